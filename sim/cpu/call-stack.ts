const DEEPEST = 64;

export interface Call {
  /** The calling instruction, or the one that the interrupt came before. */
  from: number;
  to: number;
  isInterrupt: boolean;
  cycle: number;
}

/** The calls and interrupts that have not returned. It goes by the stack pointer, so it survives a program's tricks with the stack. */
export class CallStack {
  private depth = 0;
  private readonly pointers = new Int32Array(DEEPEST);
  private readonly froms = new Int32Array(DEEPEST);
  /** Negative for an interrupt. */
  private readonly targets = new Int32Array(DEEPEST);
  private readonly cycles = new Float64Array(DEEPEST);
  /** By depth, the RTS that last came back to it. */
  private readonly returns = new Int32Array(DEEPEST + 1).fill(-1);

  /** `sp` is the stack pointer as the callee finds it. */
  enter(sp: number, from: number, to: number, isInterrupt: boolean, cycle: number): void {
    this.leave(sp, -1);
    if (this.depth === DEEPEST) return;
    const index = this.depth++;
    this.pointers[index] = sp;
    this.froms[index] = from;
    this.targets[index] = isInterrupt ? ~to : to;
    this.cycles[index] = cycle;
    this.returns[index + 1] = -1;
  }

  /** `sp` is the stack pointer before the return. `at` is the RTS, or negative. */
  leave(sp: number, at: number): void {
    while (this.depth > 0 && this.pointers[this.depth - 1] <= sp) this.depth--;
    if (at >= 0) this.returns[this.depth] = at;
  }

  clear(): void {
    this.depth = 0;
    this.returns[0] = -1;
  }

  /** Innermost first. */
  get calls(): Call[] {
    return Array.from({ length: this.depth }, (_, index) => {
      const target = this.targets[index];
      return {
        from: this.froms[index],
        to: target < 0 ? ~target : target,
        isInterrupt: target < 0,
        cycle: this.cycles[index],
      };
    }).reverse();
  }

  /** The RTS that last came back into the code that is so many calls out from the innermost. */
  lastReturnTo(callsOut: number): number | undefined {
    const at = this.returns[this.depth - callsOut];
    return at < 0 ? undefined : at;
  }
}
