import { hexAddress } from '../../common/format.ts';
import type { ProgramTrace, ProgramUsage, Variable } from '../../drivers/debug-probe.ts';
import type { Cpu } from '../cpu/cpu.ts';
import { RAM_END, RAM_START } from './address-space.ts';
import type { Chip } from './peripheral.ts';
import { ARRAY_START, type Flash } from './peripherals/flash.ts';

const CODE_BYTES = { before: 32, after: 16 };
/** A handler that has run for less than this is only passing through, and the trouble is in what it interrupted. */
const PASSING_MS = 5;
const NO_STACK = 0x10000;

/** What a debug probe sees of one chip's program: where it is, how it came there, and what it uses. */
export class Inspector {
  /** From the image's symbols. Without them, a variable is known by being written at its own address. */
  variablesNow: () => Variable[] = () => [];
  private stackTop = -1;
  /** It outlasts a reset, unlike `stackTop`. */
  private lastStackTop = -1;
  private stackBytes = 0;
  private isInMonitorMode = false;

  constructor(
    private readonly chip: Chip,
    private readonly cpu: Cpu,
    private readonly memory: Uint8Array,
    private readonly flash: Flash,
  ) {}

  /** Call at each reset. What ran in monitor mode was not the program, and may have replaced it. */
  restart(inMonitorMode: boolean): void {
    const { cpu } = this;
    cpu.calls.clear();
    cpu.masks.restart(cpu.cycle);
    this.stackTop = -1;
    this.watchStackAfresh();
    if (this.isInMonitorMode) {
      this.stackBytes = 0;
      cpu.masks.longest = { cycles: 0, address: 0 };
      cpu.isVariable.fill(0);
      this.flash.forgetFetches();
    }
    this.isInMonitorMode = inMonitorMode;
  }

  /** So that a stack which goes too deep again is reported again. */
  watchStackAfresh(): void {
    this.cpu.lowestSp = NO_STACK;
  }

  /** The stack has just taken so many bytes, down to the one above `sp`. */
  noteStack(sp: number, bytes: number): void {
    this.cpu.lowestSp = Math.min(this.cpu.lowestSp, sp);
    if (this.isInMonitorMode) return;
    this.lastStackTop = this.stackTop = Math.max(this.stackTop, sp + bytes);
    this.stackBytes = Math.max(this.stackBytes, this.stackTop - sp);
    for (let address = sp + bytes; address > sp; address--) {
      const victim = this.variableAt(address);
      if (!victim) continue;
      // One report is enough, until it is watched afresh.
      this.cpu.lowestSp = -1;
      return this.chip.report(`the stack ran into ${victim}`, 'stack-overflow', address);
    }
  }

  /** `at` is the instruction at fault. Left out, it is wherever the program spends its time. */
  trace(at?: number): ProgramTrace {
    const { cpu, memory } = this;
    const { timeline } = this.chip;
    const { calls } = cpu.calls;
    const passing =
      at === undefined
        ? calls.findLastIndex(
            ({ isInterrupt, cycle }) => isInterrupt && timeline.time - timeline.timeOf(cycle) < PASSING_MS,
          )
        : -1;
    const pc = at ?? (passing < 0 ? cpu.pc : calls[passing].from);
    const first = Math.max(pc >= ARRAY_START ? ARRAY_START : Math.min(pc, RAM_START), pc - CODE_BYTES.before);
    return {
      pc,
      registers: { a: cpu.a, hx: cpu.hx, sp: cpu.sp, ccr: cpu.ccr },
      isInterrupted: passing >= 0,
      calls: calls.slice(passing + 1).map(({ from, to, isInterrupt }) => ({ from, to, isInterrupt })),
      lastReturn: cpu.calls.lastReturnTo(passing + 1),
      code: { address: first, data: memory.slice(first, pc + CODE_BYTES.after) },
    };
  }

  get usage(): ProgramUsage {
    const { cpu, lastStackTop: stackTop } = this;
    const { timeline } = this.chip;
    cpu.masks.measure(cpu.cycle);
    const { cycles, address } = cpu.masks.longest;
    let floor = Math.min(stackTop, RAM_END);
    while (floor >= RAM_START && !this.variableAt(floor)) floor--;
    return {
      stackBytes: this.stackBytes,
      stackRoom: Math.max(0, stackTop - floor),
      maskedMs: timeline.timeOf(cycles) - timeline.timeOf(0),
      maskedAt: address,
      flashErases: this.flash.erasePulses,
    };
  }

  private variableAt(address: number): string | undefined {
    if (address < RAM_START) return 'the registers';
    // An array that holds the top of the stack is the stack.
    const named = this.variablesNow().find(
      (each) =>
        address >= each.address &&
        address < each.address + each.length &&
        each.address + each.length <= this.lastStackTop,
    );
    return (
      named?.name ?? (this.cpu.isVariable[address] ? `the variable at ${hexAddress(address)}` : undefined)
    );
  }
}
