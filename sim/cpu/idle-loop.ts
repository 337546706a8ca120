import type { Registers } from './registers.ts';

type Watched = Registers & { wroteRam: number };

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
  private hasSnapshot = false;
  private jumpsLeft = 0;
  private span = 0;

  constructor(private readonly ram: Int32Array) {
    this.snapshot = new Int32Array(ram.length);
  }

  forget(): void {
    this.pc = -1;
    this.jumpsLeft = this.span = 0;
  }

  repeats(cpu: Watched, pc: number, cycle: number): boolean {
    if (pc === this.pc && this.matches(cpu)) return true;
    if (this.jumpsLeft-- > 0) return false;
    this.jumpsLeft = this.span;
    // Most idle loops write nothing at all, so the first try does without a copy of RAM.
    this.hasSnapshot = this.span > 0;
    if (this.hasSnapshot) this.snapshot.set(this.ram);
    cpu.wroteRam = 0;
    if (this.span < LONGEST_SPAN) this.span = 2 * this.span + 1;
    this.since = cycle;
    this.pc = pc;
    this.dataRegisters = (cpu.hx << 8) | cpu.a;
    this.stackAndFlags = (cpu.sp << 8) | cpu.ccr;
    return false;
  }

  private matches(cpu: Watched): boolean {
    if (((cpu.hx << 8) | cpu.a) !== this.dataRegisters || ((cpu.sp << 8) | cpu.ccr) !== this.stackAndFlags)
      return false;
    if (!cpu.wroteRam || !this.hasSnapshot) return !cpu.wroteRam;
    const { ram, snapshot } = this;
    for (let index = 0; index < ram.length; index++) if (ram[index] !== snapshot[index]) return false;
    return true;
  }
}
