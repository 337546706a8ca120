import type { Cancel, Clock } from './seam.ts';

export const systemClock: Clock = {
  now: () => performance.now(),

  after(delayMs: number, callback: () => void): Cancel {
    const due = performance.now() + delayMs;
    // Node counts from the start of the event loop's turn and in whole milliseconds, so a timer can be early.
    const check = (): void => {
      const remaining = due - performance.now();
      if (remaining > 0) timer = setTimeout(check, Math.ceil(remaining));
      else callback();
    };
    let timer = setTimeout(check, Math.ceil(delayMs));
    return () => clearTimeout(timer);
  },
};

export async function sleep(clock: Clock, ms: number, signal?: AbortSignal): Promise<void> {
  signal?.throwIfAborted();
  if (ms <= 0) return;
  await new Promise<void>((resolve) => {
    const wake = (): void => {
      cancel();
      signal?.removeEventListener('abort', wake);
      resolve();
    };
    const cancel = clock.after(ms, wake);
    signal?.addEventListener('abort', wake);
  });
  signal?.throwIfAborted();
}

export function sleepUntil(clock: Clock, time: number, signal?: AbortSignal): Promise<void> {
  return sleep(clock, time - clock.now(), signal);
}

/** Runs jobs one at a time, in the order given. */
export class Turns {
  private last: Promise<unknown> = Promise.resolve();

  take<T>(job: () => Promise<T>): Promise<T> {
    const result = this.last.then(job);
    this.last = result.catch(() => undefined);
    return result;
  }
}
