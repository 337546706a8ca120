import type { Alarm, Timeline } from '../timeline.ts';

const LONG_TIMEOUT = (2 ** 18 - 2 ** 4) / 4;
const SHORT_TIMEOUT = (2 ** 13 - 2 ** 4) / 4;

/** The COP counter. Servicing it only notes the cycle; its alarm looks at that note when it rings. */
export class Watchdog {
  private servicedAt = 0;
  private timeout = Infinity;
  private keptByIdleLoop = false;
  readonly alarm: Alarm;

  constructor(
    private readonly timeline: Timeline,
    bite: () => void,
  ) {
    this.alarm = timeline.alarm(() => {
      if (timeline.now >= this.servicedAt + this.timeout) bite();
      else this.arm();
    });
  }

  configure(period: 'long' | 'short' | 'off'): void {
    this.timeout = { long: LONG_TIMEOUT, short: SHORT_TIMEOUT, off: Infinity }[period];
    this.keptByIdleLoop = false;
    this.arm();
  }

  service(): void {
    this.servicedAt = this.timeline.now;
  }

  staysQuiet(since: number, period: number): boolean {
    return this.timeout === Infinity || (this.servicedAt >= since && period < this.timeout);
  }

  /** An idle loop that services the counter, here one that began at `since`, need not be woken for it. */
  enterIdleLoop(since: number, period: number): void {
    this.keptByIdleLoop = this.servicedAt >= since && period < this.timeout;
    if (this.keptByIdleLoop && this.alarm.isNext) this.alarm.cancel();
  }

  leaveIdleLoop(skippedCycles: number): void {
    if (!this.keptByIdleLoop) return;
    this.keptByIdleLoop = false;
    this.servicedAt += skippedCycles;
    if (!this.alarm.isSet) this.arm();
  }

  private arm(): void {
    this.alarm.at(Math.max(this.timeline.now, this.servicedAt + this.timeout));
  }
}
