import { CallStack } from './call-stack.ts';
import type { IdleLoopDetector } from './idle-loop.ts';
import { MaskTimer } from './mask-timer.ts';
import { DECODED, INTERRUPT_CYCLES, STACK_PREFIX } from './opcodes.ts';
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

/** So that the cycles of one run stay a small integer. */
const LONGEST_RUN = 1 << 28;

/** The CPU08 instruction set. */
export class Cpu extends Registers {
  /** Stands still during `run`. */
  cycle = 0;
  /** During `run`, the cycles from there to the start of the present instruction. */
  elapsed = 0;
  trap: Trap | undefined = undefined;
  idleLoop: IdleLoopDetector | undefined = undefined;
  /** Set from outside, so that clearing the mask can end the run. */
  interruptWaiting = false;

  /** For the idle-loop detector, which clears it. */
  wroteRam = 0;

  /** The instruction that is being run, or was last. */
  instructionAt = 0;
  /** A stack that goes below this is told of, with the number of bytes that it has just taken. */
  lowestSp = -1;
  onDeeperStack: (bytes: number) => void = () => undefined;
  /** 1 for each byte below the stack that has been written at a fixed address. */
  readonly isVariable = new Uint8Array(0x10000);
  readonly calls = new CallStack();
  readonly masks = new MaskTimer();

  private budget = 0;
  private readonly memory: Uint8Array;
  private readonly access: Uint8Array;

  constructor(private readonly surroundings: CpuSurroundings) {
    super();
    this.memory = surroundings.memory;
    this.access = surroundings.access;
  }

  /**
   * Executes every instruction that begins before `limit`, unless a trap or `pause` comes first. Each goes through the
   * same four steps: address, read, operate, and write back or branch. It is one function with numbers for labels
   * because that is what V8 turns into jump tables, and this is where the twin spends its time.
   */
  run(limit: number): void {
    const { memory, access } = this;
    const decoded = DECODED;
    let pc = this.pc;
    let elapsed = 0;
    this.budget = Math.min(limit - this.cycle, LONGEST_RUN) | 0;

    while (elapsed < this.budget) {
      if (!(access[pc] & EXECUTABLE)) {
        this.trap = 'not executable';
        break;
      }
      this.elapsed = elapsed;
      this.instructionAt = pc;
      const opcode = memory[pc++];
      const instruction = decoded[opcode === STACK_PREFIX ? 0x100 | memory[pc++] : opcode];
      const mode = (instruction >> 8) & 0x0f;
      elapsed += instruction >> 16;

      let address = 0;
      let value = 0;
      // prettier-ignore
      switch (mode) {
        case 0x0: address = (this.sp + memory[pc++]) & 0xffff; break;
        case 0x1: address = (this.sp + (memory[pc++] << 8) + memory[pc++]) & 0xffff; break;
        case 0x2: break;
        case 0x4: value = this.a; break;
        case 0x5: value = this.x; break;
        case 0xa: value = memory[(address = pc++)]; break;
        case 0xb: address = memory[pc++]; break;
        case 0xc: address = (memory[pc++] << 8) | memory[pc++]; break;
        case 0xd: address = (this.hx + (memory[pc++] << 8) + memory[pc++]) & 0xffff; break;
        case 0xe: address = (this.hx + memory[pc++]) & 0xffff; break;
        case 0xf: address = this.hx; break;
      }
      if (instruction & 0x1000)
        value = access[address] & READABLE ? memory[address] : this.surroundings.read(address);

      // Each stays negative unless the operation has something to write back, a branch to decide, or a place to go.
      let result = -1;
      let branches = -1;
      let target = -1;
      // prettier-ignore
      switch (instruction & 0xff) {
        case 0x00: branches = this.carry = (value >> (opcode >> 1)) & 1; break; // BRSET
        case 0x01: branches = (this.carry = (value >> (opcode >> 1)) & 1) ^ 1; break; // BRCLR
        case 0x10: result = value | (1 << ((opcode >> 1) & 7)); break; // BSET
        case 0x11: result = value & ~(1 << ((opcode >> 1) & 7)); break; // BCLR

        // Branches come in pairs, of which the odd one is taken when the condition is 1.
        case 0x20: case 0x21: branches = ~opcode & 1; break; // BRA BRN
        case 0x22: case 0x23: branches = ~(opcode ^ (this.carry | this.zero)) & 1; break; // BHI BLS
        case 0x24: case 0x25: branches = ~(opcode ^ this.carry) & 1; break; // BCC BCS
        case 0x26: case 0x27: branches = ~(opcode ^ this.zero) & 1; break; // BNE BEQ
        case 0x28: case 0x29: branches = ~(opcode ^ this.halfCarry) & 1; break; // BHCC BHCS
        case 0x2a: case 0x2b: branches = ~(opcode ^ this.negative) & 1; break; // BPL BMI
        case 0x2c: case 0x2d: branches = ~(opcode ^ this.interruptMask) & 1; break; // BMC BMS
        case 0x2e: case 0x2f: branches = ~(opcode ^ Number(this.surroundings.irqPinIsHigh())) & 1; break; // BIL BIH
        case 0x90: case 0x91: branches = ~(opcode ^ this.negative ^ this.overflow) & 1; break; // BGE BLT
        case 0x92: case 0x93: branches = ~(opcode ^ ((this.negative ^ this.overflow) | this.zero)) & 1; break; // BGT BLE
        case 0x31: case 0x41: branches = this.a === value ? 1 : 0; break; // CBEQ
        case 0x51: branches = this.x === value ? 1 : 0; break; // CBEQX
        case 0x61: case 0x71: branches = this.a === value ? 1 : 0; this.hx++; break; // CBEQ X+
        case 0x3b: result = (value - 1) & 0xff; branches = result === 0 ? 0 : 1; break; // DBNZ

        case 0x30: result = this.subtracted(0, value); break; // NEG
        case 0x33: result = this.tested(value ^ 0xff); this.carry = 1; break; // COM
        case 0x34: result = this.shifted(value >> 1, value & 1); break; // LSR
        case 0x36: result = this.shifted((value >> 1) | (this.carry << 7), value & 1); break; // ROR
        case 0x37: result = this.shifted((value >> 1) | (value & 0x80), value & 1); break; // ASR
        case 0x38: result = this.shifted((value << 1) & 0xff, value >> 7); break; // LSL
        case 0x39: result = this.shifted(((value << 1) & 0xff) | this.carry, value >> 7); break; // ROL
        case 0x3a: result = this.tested((value - 1) & 0xff); this.overflow = result === 0x7f ? 1 : 0; break; // DEC
        case 0x3c: result = this.tested((value + 1) & 0xff); this.overflow = result === 0x80 ? 1 : 0; break; // INC
        case 0x3d: this.tested(value); break; // TST
        case 0x3f: result = this.tested(0); break; // CLR

        case 0xb0: this.a = this.subtracted(this.a, value); break; // SUB
        case 0xb1: this.subtracted(this.a, value); break; // CMP
        case 0xb2: this.a = this.subtracted(this.a, value, this.carry); break; // SBC
        case 0xb3: this.subtracted(this.x, value); break; // CPX
        case 0xb4: this.a = this.tested(this.a & value); break; // AND
        case 0xb5: this.tested(this.a & value); break; // BIT
        case 0xb6: this.a = this.tested(value); break; // LDA
        case 0xb7: result = this.tested(this.a); break; // STA
        case 0xb8: this.a = this.tested(this.a ^ value); break; // EOR
        case 0xb9: this.a = this.added(this.a, value, this.carry); break; // ADC
        case 0xba: this.a = this.tested(this.a | value); break; // ORA
        case 0xbb: this.a = this.added(this.a, value, 0); break; // ADD
        case 0xbc: target = address; break; // JMP
        case 0xbd: pc = this.call(pc, address); break; // JSR
        case 0xbe: this.x = this.tested(value); break; // LDX
        case 0xbf: result = this.tested(this.x); break; // STX

        case 0x4e: case 0x6e: this.writeVariable(memory[pc++], this.tested(value)); break; // MOV to direct
        case 0x7e: this.writeVariable(memory[pc++], this.tested(value)); this.hx++; break; // MOV X+,direct
        case 0x5e: this.write(this.hx++, this.tested(value)); break; // MOV direct,X+
        case 0x35: this.testedWord(this.hx); this.writeVariable(address, this.h); this.writeVariable(address + 1, this.x); break; // STHX
        case 0x45: this.hx = this.testedWord((value << 8) | memory[pc++]); break; // LDHX #
        case 0x55: this.hx = this.testedWord((value << 8) | this.read(address + 1)); break; // LDHX
        case 0x65: this.compareIndex((value << 8) | memory[pc++]); break; // CPHX #
        case 0x75: this.compareIndex((value << 8) | this.read(address + 1)); break; // CPHX
        case 0xa7: this.growStack(-((value << 24) >> 24)); break; // AIS
        case 0xaf: this.hx += (value << 24) >> 24; break; // AIX
        case 0xad: pc = this.call(pc, (pc + ((value << 24) >> 24)) & 0xffff); break; // BSR
        case 0x42: this.multiply(); break;
        case 0x52: this.divide(); break;
        case 0x62: this.a = ((this.a << 4) | (this.a >> 4)) & 0xff; break; // NSA
        case 0x72: this.adjustDecimal(); break;

        case 0x80: this.returnFromInterrupt(); pc = this.pc; this.admitInterrupt(); break; // RTI
        case 0x81: this.returnFromSubroutine(); pc = this.pc; break; // RTS
        case 0x83: this.pc = pc; this.stackRegisters(); this.raise('swi'); break; // SWI
        case 0x84: this.ccr = this.a; this.admitInterrupt(); break; // TAP
        case 0x85: this.a = this.ccr; break; // TPA
        case 0x86: this.a = this.pull(); break; // PULA
        case 0x87: this.push(this.a); break; // PSHA
        case 0x88: this.x = this.pull(); break; // PULX
        case 0x89: this.push(this.x); break; // PSHX
        case 0x8a: this.h = this.pull(); break; // PULH
        case 0x8b: this.push(this.h); break; // PSHH
        case 0x8c: this.h = this.tested(0); break; // CLRH
        case 0x8e: this.setMask(0); this.raise('stop'); break;
        case 0x8f: this.setMask(0); this.raise('wait'); break;
        case 0x94: this.sp = (this.hx - 1) & 0xffff; break; // TXS
        case 0x95: this.hx = this.sp + 1; break; // TSX
        case 0x97: this.x = this.a; break; // TAX
        case 0x98: case 0x99: this.carry = opcode & 1; break; // CLC SEC
        case 0x9a: case 0x9b: this.interruptMask = opcode & 1; this.admitInterrupt(); break; // CLI SEI
        case 0x9c: this.sp |= 0xff; break; // RSP
        case 0x9d: break; // NOP
        case 0x9f: this.a = this.x; break; // TXA
        default: this.raise('illegal opcode');
      }

      if (result >= 0) {
        if (mode === 0x4) this.a = result;
        else if (mode === 0x5) this.x = result;
        else if (access[address] & WRITABLE) {
          memory[address] = result;
          this.wroteRam = 1;
          if ((mode === 0xb || mode === 0xc) && address <= this.sp) this.isVariable[address] = 1;
        } else this.surroundings.write(address, result);
      }
      pc &= 0xffff;
      // Negative only if both are.
      if ((branches & target) < 0) continue;
      if (branches > 0) target = (pc + 1 + ((memory[pc] << 24) >> 24)) & 0xffff;
      if (branches >= 0) pc++;
      const jumpsBack = target >= 0 && target < pc;
      pc = target >= 0 ? target : pc & 0xffff;
      if (jumpsBack && this.idleLoop?.repeats(this, pc, this.cycle + elapsed)) this.raise('idle loop');
    }
    this.pc = pc;
    this.cycle += elapsed;
    this.elapsed = 0;
  }

  /** Ends `run` after the present instruction. */
  pause(): void {
    this.budget = 0;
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
    this.enterHandler(vector);
    this.cycle += INTERRUPT_CYCLES;
  }

  /** With the registers stacked. */
  enterHandler(vector: number): void {
    const from = this.pc;
    this.pc = this.readWord(vector);
    this.calls.enter(this.sp, from, this.pc, true, this.cycle);
    this.masks.note(1, this.cycle, this.pc);
  }

  setMask(value: number): void {
    this.interruptMask = value;
    this.masks.note(value, this.cycle + this.elapsed, this.instructionAt);
  }

  returnFromInterrupt(): void {
    this.calls.leave(this.sp, -1);
    this.ccr = this.pull();
    this.a = this.pull();
    this.x = this.pull();
    this.pc = (this.pull() << 8) | this.pull();
  }

  returnFromSubroutine(): void {
    this.calls.leave(this.sp, this.instructionAt);
    this.pc = (this.pull() << 8) | this.pull();
  }

  push(value: number): void {
    this.write(this.sp, value);
    this.growStack(1);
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
    this.wroteRam = 1;
    if (this.access[address] & WRITABLE) this.memory[address] = value;
    else this.surroundings.write(address, value);
  }

  private writeVariable(address: number, value: number): void {
    if (address <= this.sp && this.access[address] & WRITABLE) this.isVariable[address] = 1;
    this.write(address, value);
  }

  private growStack(bytes: number): void {
    this.sp = (this.sp - bytes) & 0xffff;
    if (this.sp < this.lowestSp && bytes > 0) this.onDeeperStack(bytes);
  }

  private call(returnTo: number, target: number): number {
    this.pushWord(returnTo);
    this.calls.enter(this.sp, this.instructionAt, target, false, 0);
    return target;
  }

  private pushWord(value: number): void {
    this.push(value & 0xff);
    this.push((value >> 8) & 0xff);
  }

  private admitInterrupt(): void {
    this.setMask(this.interruptMask);
    if (this.interruptWaiting) this.pause();
  }

  private raise(trap: Trap): void {
    this.trap = trap;
    this.pause();
  }
}
