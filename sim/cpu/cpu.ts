import { CYCLES, INTERRUPT_CYCLES, STACK_CYCLES, STACK_PREFIX } from './cycles.ts';
import type { IdleLoopDetector } from './idle-loop.ts';
import { Registers } from './registers.ts';

/** Bits of `CpuSurroundings.access`: what the CPU may do at an address without asking. */
export const READABLE = 1;
export const WRITABLE = 2;
export const EXECUTABLE = 4;

export interface CpuSurroundings {
  readonly memory: Uint8Array;
  readonly access: Uint8Array;
  read(address: number): number;
  write(address: number, value: number): void;
  irqPinIsHigh(): boolean;
}

/** Why `run` ended before its cycle limit. */
export type Trap = 'idle loop' | 'wait' | 'stop' | 'swi' | 'illegal opcode' | 'not executable';

const signed = (byte: number): number => (byte << 24) >> 24;

/** The CPU08 instruction set, decoded along the rows (addressing modes) and columns (operations) of its opcode map. */
export class Cpu extends Registers {
  /** During an instruction, the cycle on which it began. */
  cycle = 0;
  trap: Trap | undefined = undefined;
  idleLoop: IdleLoopDetector | undefined = undefined;
  /** Set from outside, so that clearing the mask can end the run. */
  interruptWaiting = false;

  private stopAt = 0;
  private jumpedBack = false;
  private readonly memory: Uint8Array;
  private readonly access: Uint8Array;

  constructor(private readonly surroundings: CpuSurroundings) {
    super();
    this.memory = surroundings.memory;
    this.access = surroundings.access;
  }

  /** Executes every instruction that begins before `limit`, unless a trap or `pause` comes first. */
  run(limit: number): void {
    const { memory, access } = this;
    this.stopAt = limit;
    while (this.cycle < this.stopAt) {
      const pc = this.pc;
      if (!(access[pc] & EXECUTABLE)) return this.raise('not executable');
      const opcode = memory[pc];
      this.pc = (pc + 1) & 0xffff;
      let cycles = CYCLES[opcode];
      if (cycles === 0) cycles = this.executePrefixed(opcode);
      else this.execute(opcode);
      this.cycle += cycles;
      if (this.jumpedBack) {
        this.jumpedBack = false;
        if (this.idleLoop?.repeats(this, this.cycle)) return this.raise('idle loop');
      }
    }
  }

  /** Ends `run` after the present instruction. */
  pause(): void {
    this.stopAt = 0;
  }

  /** Stacks the registers, all but H, as an interrupt or SWI does. */
  stackRegisters(): void {
    this.pushWord(this.pc);
    this.push(this.x);
    this.push(this.a);
    this.push(this.ccr);
    this.interruptMask = 1;
  }

  interrupt(vector: number): void {
    this.stackRegisters();
    this.pc = this.readWord(vector);
    this.cycle += INTERRUPT_CYCLES;
  }

  returnFromInterrupt(): void {
    this.ccr = this.pull();
    this.a = this.pull();
    this.x = this.pull();
    this.returnFromSubroutine();
  }

  returnFromSubroutine(): void {
    this.pc = (this.pull() << 8) | this.pull();
  }

  push(value: number): void {
    this.write(this.sp, value);
    this.sp = (this.sp - 1) & 0xffff;
  }

  pull(): number {
    this.sp = (this.sp + 1) & 0xffff;
    return this.read(this.sp);
  }

  read(address: number): number {
    return this.access[address] & READABLE ? this.memory[address] : this.surroundings.read(address);
  }

  readWord(address: number): number {
    return (this.read(address) << 8) | this.read((address + 1) & 0xffff);
  }

  write(address: number, value: number): void {
    if (this.access[address] & WRITABLE) this.memory[address] = value;
    else this.surroundings.write(address, value);
  }

  private execute(opcode: number): void {
    const column = opcode & 0x0f;
    // prettier-ignore
    switch (opcode >> 4) {
      case 0x0: return this.branchOnBit(column);
      case 0x1: return this.changeBit(column);
      case 0x2: return this.branchIf(this.condition(column >> 1) === (column & 1));
      case 0x3: return column === 0x5 ? this.storeIndex() : this.modifyMemory(column, this.fetch());
      case 0x4: return this.executeOnA(column);
      case 0x5: return this.executeOnX(column);
      case 0x6: return this.executeWithOffset(column);
      case 0x7: return this.executeIndexed(column);
      case 0x8: return this.executeStackControl(column);
      case 0x9: return this.executeRegisterControl(column);
      case 0xa: return this.executeImmediate(column);
      case 0xb: return this.useMemory(column, this.fetch());
      case 0xc: return this.useMemory(column, this.fetchWord());
      case 0xd: return this.useMemory(column, (this.hx + this.fetchWord()) & 0xffff);
      case 0xe: return this.useMemory(column, (this.hx + this.fetch()) & 0xffff);
      default: return this.useMemory(column, this.hx);
    }
  }

  /** Returns the cycles taken. */
  private executePrefixed(prefix: number): number {
    const opcode = this.memory[this.pc];
    if (prefix !== STACK_PREFIX || STACK_CYCLES[opcode] === 0) {
      this.raise('illegal opcode');
      return 0;
    }
    this.fetch();
    const row = opcode >> 4;
    const address = (this.sp + (row === 0xd ? this.fetchWord() : this.fetch())) & 0xffff;
    if (row === 0x6) this.modifyMemory(opcode & 0x0f, address);
    else this.useMemory(opcode & 0x0f, address);
    return STACK_CYCLES[opcode];
  }

  /** BRSET and BRCLR. */
  private branchOnBit(column: number): void {
    this.carry = (this.read(this.fetch()) >> (column >> 1)) & 1;
    this.branchIf(this.carry !== (column & 1));
  }

  /** BSET and BCLR. */
  private changeBit(column: number): void {
    const address = this.fetch();
    const bit = 1 << (column >> 1);
    this.write(address, column & 1 ? this.read(address) & ~bit : this.read(address) | bit);
  }

  /** Branches come in pairs: the even one is taken on 0 and the odd one on 1. */
  private condition(pair: number): number {
    // prettier-ignore
    switch (pair) {
      case 0: return 0; // BRA BRN
      case 1: return this.carry | this.zero; // BHI BLS
      case 2: return this.carry; // BCC BCS
      case 3: return this.zero; // BNE BEQ
      case 4: return this.halfCarry; // BHCC BHCS
      case 5: return this.negative; // BPL BMI
      case 6: return this.interruptMask; // BMC BMS
      default: return this.surroundings.irqPinIsHigh() ? 1 : 0; // BIL BIH
    }
  }

  private executeOnA(column: number): void {
    // prettier-ignore
    switch (column) {
      case 0x1: return this.branchIf(this.a === this.fetch()); // CBEQA
      case 0x2: return this.multiply();
      case 0x5: this.hx = this.testedWord(this.fetchWord()); return; // LDHX #
      case 0xb: this.a = (this.a - 1) & 0xff; return this.branchIf(this.a !== 0); // DBNZA
      case 0xe: return this.moveToDirect(this.read(this.fetch())); // MOV direct,direct
      default: this.a = this.modified(column, this.a);
    }
  }

  private executeOnX(column: number): void {
    // prettier-ignore
    switch (column) {
      case 0x1: return this.branchIf(this.x === this.fetch()); // CBEQX
      case 0x2: return this.divide();
      case 0x5: this.hx = this.testedWord(this.readWord(this.fetch())); return; // LDHX direct
      case 0xb: this.x = (this.x - 1) & 0xff; return this.branchIf(this.x !== 0); // DBNZX
      case 0xe: return this.write(this.hx++, this.tested(this.read(this.fetch()))); // MOV direct,X+
      default: this.x = this.modified(column, this.x);
    }
  }

  private executeWithOffset(column: number): void {
    // prettier-ignore
    switch (column) {
      case 0x1: return this.modifyMemory(column, (this.hx++ + this.fetch()) & 0xffff); // CBEQ offset,X+
      case 0x2: this.a = ((this.a << 4) | (this.a >> 4)) & 0xff; return; // NSA
      case 0x5: return this.compareIndex(this.fetchWord()); // CPHX #
      case 0xe: return this.moveToDirect(this.fetch()); // MOV #,direct
      default: return this.modifyMemory(column, (this.hx + this.fetch()) & 0xffff);
    }
  }

  private executeIndexed(column: number): void {
    // prettier-ignore
    switch (column) {
      case 0x1: return this.modifyMemory(column, this.hx++); // CBEQ X+
      case 0x2: return this.adjustDecimal();
      case 0x5: return this.compareIndex(this.readWord(this.fetch())); // CPHX direct
      case 0xe: return this.moveToDirect(this.read(this.hx++)); // MOV X+,direct
      default: return this.modifyMemory(column, this.hx);
    }
  }

  private modifyMemory(column: number, address: number): void {
    if (column === 0xf) return this.write(address, this.tested(0)); // CLR
    const value = this.read(address);
    // prettier-ignore
    switch (column) {
      case 0x1: return this.branchIf(this.a === value); // CBEQ
      case 0xb: this.write(address, (value - 1) & 0xff); return this.branchIf(value !== 1); // DBNZ
      case 0xd: this.tested(value); return; // TST
      default: return this.write(address, this.modified(column, value));
    }
  }

  private modified(column: number, value: number): number {
    // prettier-ignore
    switch (column) {
      case 0x0: return this.subtracted(0, value, 0); // NEG
      case 0x3: this.carry = 1; return this.tested(value ^ 0xff); // COM
      case 0x4: return this.shifted(value >> 1, value & 1); // LSR
      case 0x6: return this.shifted((value >> 1) | (this.carry << 7), value & 1); // ROR
      case 0x7: return this.shifted(signed(value) >> 1, value & 1); // ASR
      case 0x8: return this.shifted(value << 1, value >> 7); // LSL
      case 0x9: return this.shifted((value << 1) | this.carry, value >> 7); // ROL
      case 0xa: return this.stepped(value - 1, 0x7f); // DEC
      case 0xc: return this.stepped(value + 1, 0x80); // INC
      case 0xd: return this.tested(value); // TST
      default: return this.tested(0); // CLR
    }
  }

  private executeStackControl(column: number): void {
    // prettier-ignore
    switch (column) {
      case 0x0: this.returnFromInterrupt(); return this.admitInterrupt();
      case 0x1: return this.returnFromSubroutine();
      case 0x3: this.stackRegisters(); return this.raise('swi');
      case 0x4: this.ccr = this.a; return this.admitInterrupt(); // TAP
      case 0x5: this.a = this.ccr; return; // TPA
      case 0x6: this.a = this.pull(); return;
      case 0x7: return this.push(this.a);
      case 0x8: this.x = this.pull(); return;
      case 0x9: return this.push(this.x);
      case 0xa: this.h = this.pull(); return;
      case 0xb: return this.push(this.h);
      case 0xc: this.h = this.tested(0); return; // CLRH
      case 0xe: this.interruptMask = 0; return this.raise('stop');
      default: this.interruptMask = 0; return this.raise('wait');
    }
  }

  private executeRegisterControl(column: number): void {
    const less = this.negative ^ this.overflow;
    // prettier-ignore
    switch (column) {
      case 0x0: case 0x1: return this.branchIf(less === (column & 1)); // BGE BLT
      case 0x2: case 0x3: return this.branchIf((less | this.zero) === (column & 1)); // BGT BLE
      case 0x4: this.sp = (this.hx - 1) & 0xffff; return; // TXS
      case 0x5: this.hx = this.sp + 1; return; // TSX
      case 0x7: this.x = this.a; return; // TAX
      case 0x8: case 0x9: this.carry = column & 1; return; // CLC SEC
      case 0xa: case 0xb: this.interruptMask = column & 1; return this.admitInterrupt(); // CLI SEI
      case 0xc: this.sp |= 0xff; return; // RSP
      case 0xd: return; // NOP
      default: this.a = this.x; // TXA
    }
  }

  private executeImmediate(column: number): void {
    const value = this.fetch();
    // prettier-ignore
    switch (column) {
      case 0x7: this.sp = (this.sp + signed(value)) & 0xffff; return; // AIS
      case 0xd: return this.call((this.pc + signed(value)) & 0xffff); // BSR
      case 0xf: this.hx += signed(value); return; // AIX
      default: return this.useValue(column, value);
    }
  }

  private useMemory(column: number, address: number): void {
    // prettier-ignore
    switch (column) {
      case 0x7: return this.write(address, this.tested(this.a)); // STA
      case 0xc: return this.jump(address);
      case 0xd: return this.call(address);
      case 0xf: return this.write(address, this.tested(this.x)); // STX
      default: return this.useValue(column, this.read(address));
    }
  }

  private useValue(column: number, value: number): void {
    // prettier-ignore
    switch (column) {
      case 0x0: this.a = this.subtracted(this.a, value, 0); return; // SUB
      case 0x1: this.subtracted(this.a, value, 0); return; // CMP
      case 0x2: this.a = this.subtracted(this.a, value, this.carry); return; // SBC
      case 0x3: this.subtracted(this.x, value, 0); return; // CPX
      case 0x4: this.a = this.tested(this.a & value); return; // AND
      case 0x5: this.tested(this.a & value); return; // BIT
      case 0x6: this.a = this.tested(value); return; // LDA
      case 0x8: this.a = this.tested(this.a ^ value); return; // EOR
      case 0x9: this.a = this.added(this.a, value, this.carry); return; // ADC
      case 0xa: this.a = this.tested(this.a | value); return; // ORA
      case 0xb: this.a = this.added(this.a, value, 0); return; // ADD
      default: this.x = this.tested(value); // LDX
    }
  }

  /** STHX. */
  private storeIndex(): void {
    const address = this.fetch();
    this.testedWord(this.hx);
    this.write(address, this.h);
    this.write(address + 1, this.x);
  }

  private moveToDirect(value: number): void {
    this.write(this.fetch(), this.tested(value));
  }

  private branchIf(taken: boolean): void {
    const offset = signed(this.fetch());
    if (taken) this.jump((this.pc + offset) & 0xffff);
  }

  private jump(address: number): void {
    this.jumpedBack = address < this.pc;
    this.pc = address;
  }

  private call(address: number): void {
    this.pushWord(this.pc);
    this.pc = address;
  }

  private pushWord(value: number): void {
    this.push(value & 0xff);
    this.push(value >> 8);
  }

  private fetch(): number {
    const pc = this.pc;
    this.pc = (pc + 1) & 0xffff;
    return this.memory[pc];
  }

  private fetchWord(): number {
    return (this.fetch() << 8) | this.fetch();
  }

  private admitInterrupt(): void {
    if (this.interruptWaiting) this.pause();
  }

  private raise(trap: Trap): void {
    this.trap = trap;
    this.pause();
  }
}
