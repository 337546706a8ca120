import { BenchFault } from './errors.ts';

const TICK_MS = 20;
const LONGEST_TICK_MS = 50;

/**
 * A limit in real time. Time in which this process did not run is not counted: after a stall Node runs timers before
 * it reads, and would blame the other end.
 */
export class Watchdog {
  private leftMs: number;
  private tickedAt = performance.now();
  private readonly ticker: NodeJS.Timeout;

  constructor(ms: number, onExpiry: () => void) {
    this.leftMs = ms;
    this.ticker = setInterval(() => {
      this.leftMs -= Math.min(performance.now() - this.tickedAt, LONGEST_TICK_MS);
      this.tickedAt = performance.now();
      if (this.leftMs > 0) return;
      this.stop();
      onExpiry();
    }, TICK_MS);
  }

  /** Gives it so long from now. */
  feed(ms: number): void {
    this.leftMs = ms;
  }

  stop(): void {
    clearInterval(this.ticker);
  }
}

/** For calls into the operating system, which run in real time on every bench. */
export function withDeadline<T>(work: Promise<T>, ms: number, complaint: string): Promise<T> {
  return new Promise((resolve, reject) => {
    const watchdog = new Watchdog(ms, () => reject(new BenchFault(complaint)));
    work.then(resolve, reject).finally(() => watchdog.stop());
  });
}
