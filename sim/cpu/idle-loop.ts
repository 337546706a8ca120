import type { Registers } from './registers.ts';

const LONGEST_SPAN = 256;

/**
 * Recognises a loop that changes nothing, in any program. At backward jumps it compares the registers and all of
 * RAM with an earlier snapshot, retaken at doubling intervals (Brent's cycle search). A match means that the CPU will
 * repeat itself exactly until something outside it changes, and whoever changes something calls `forget`.
 */
export class IdleLoopDetector {
  /** The cycle of the snapshot, which after a match is where the repeating stretch began. */
  since = 0;
  private pc = -1;
  private dataRegisters = 0;
  private stackAndFlags = 0;
  private readonly snapshot: Int32Array;
  private jumpsLeft = 0;
  private span = 0;

  constructor(private readonly ram: Int32Array) {
    this.snapshot = new Int32Array(ram.length);
  }

  forget(): void {
    this.pc = -1;
    this.jumpsLeft = this.span = 0;
  }

  repeats(cpu: Registers, cycle: number): boolean {
    if (cpu.pc === this.pc && this.matches(cpu)) return true;
    if (this.jumpsLeft-- > 0) return false;
    this.jumpsLeft = this.span;
    if (this.span < LONGEST_SPAN) this.span = 2 * this.span + 1;
    this.since = cycle;
    this.pc = cpu.pc;
    this.dataRegisters = (cpu.hx << 8) | cpu.a;
    this.stackAndFlags = (cpu.sp << 8) | cpu.ccr;
    this.snapshot.set(this.ram);
    return false;
  }

  private matches(cpu: Registers): boolean {
    if (((cpu.hx << 8) | cpu.a) !== this.dataRegisters || ((cpu.sp << 8) | cpu.ccr) !== this.stackAndFlags)
      return false;
    const { ram, snapshot } = this;
    for (let index = 0; index < ram.length; index++) if (ram[index] !== snapshot[index]) return false;
    return true;
  }
}
