const [UNMASKED, STARTING] = [-1, Infinity];

/** Finds the longest stretch with interrupts masked. The one from a reset to the first CLI does not count. */
export class MaskTimer {
  longest = { cycles: 0, address: 0 };
  private since = STARTING;
  private address = 0;

  note(isMasked: number, cycle: number, address: number): void {
    if (!isMasked) {
      this.measure(cycle);
      this.since = UNMASKED;
    } else if (this.since === UNMASKED) {
      this.since = cycle;
      this.address = address;
    }
  }

  /** Counts a stretch that has not ended. */
  measure(cycle: number): void {
    if (this.since !== UNMASKED && cycle - this.since > this.longest.cycles)
      this.longest = { cycles: cycle - this.since, address: this.address };
  }

  /** The skipped turns of a loop that began at `loopStart` are no part of a stretch that began inside it. */
  skip(loopStart: number, cycles: number): void {
    if (this.since >= loopStart) this.since += cycles;
  }

  restart(cycle: number): void {
    this.measure(cycle);
    this.since = STARTING;
  }
}
