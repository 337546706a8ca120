import { BenchFault } from './errors.ts';

const TICK_MS = 20;
const LONGEST_TICK_MS = 50;

/**
 * For calls into the operating system, which run in real time on every bench. Time in which this process did not run
 * is not counted: after a stall Node runs timers before it reads, and would blame the other end.
 */
export function withDeadline<T>(work: Promise<T>, ms: number, complaint: string): Promise<T> {
  return new Promise((resolve, reject) => {
    let [leftMs, tickedAt] = [ms, performance.now()];
    const ticker = setInterval(() => {
      leftMs -= Math.min(performance.now() - tickedAt, LONGEST_TICK_MS);
      tickedAt = performance.now();
      if (leftMs > 0) return;
      clearInterval(ticker);
      reject(new BenchFault(complaint));
    }, TICK_MS);
    work.then(resolve, reject).finally(() => clearInterval(ticker));
  });
}
