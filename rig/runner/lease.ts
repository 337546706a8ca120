import inspector from 'node:inspector';
import { isKind } from '../../common/errors.ts';
import type { Cancel, Clock } from '../../drivers/seam.ts';
import { systemClock } from '../../drivers/time.ts';

/** Thrown by `bench.skip`, and when a test uses what the bench lacks. */
export class Skip extends Error {
  override readonly name = 'Skip';
}

/** Thrown by `bench.doesNotApply`. */
export class Inapplicable extends Skip {
  readonly inapplicable = true;
}

export class TimedOut extends Error {
  override readonly name = 'TimedOut';
}

/** The wall time for which a test may do nothing on the bench. */
const LONGEST_IDLE_MS = 60_000;
const NEVER = (): Promise<never> => new Promise(() => undefined);

/**
 * One attempt's right to the bench. Once it has ended, whatever the test still asks for never happens and never returns,
 * so a test that timed out cannot disturb the next. A bench fault is noted here even if the test catches it.
 */
export class Lease {
  fault: Error | undefined;
  /** Resolves with the reason if the lease is ended before the test is. */
  readonly cutShort: Promise<Error>;

  private readonly controller = new AbortController();
  private readonly inFlight = new Set<Promise<unknown>>();
  private deadline: number;
  private cancelIdleTimer: Cancel = () => undefined;

  constructor(
    private readonly clock: Clock,
    private readonly limitMs: number,
  ) {
    this.deadline = clock.now() + limitMs;
    this.cutShort = new Promise((resolve) =>
      this.signal.addEventListener('abort', () => resolve(this.signal.reason as Error)),
    );
    this.watchForIdleness();
  }

  get signal(): AbortSignal {
    return this.controller.signal;
  }

  get isBusy(): boolean {
    return this.inFlight.size > 0;
  }

  /** `expectedMs` lets a wait that cannot end in time fail at once. */
  async use<T>(job: () => Promise<T>, expectedMs = 0): Promise<T> {
    if (this.clock.now() + expectedMs > this.deadline) {
      this.end(
        new TimedOut(
          `The test needs more than its ${this.limitMs / 1000} s of bench time. Raise its timeoutSeconds.`,
        ),
      );
    }
    if (this.hasEnded()) return NEVER();
    this.cancelIdleTimer();
    const work = job();
    this.inFlight.add(work);
    const [outcome] = await Promise.allSettled([work]);
    this.inFlight.delete(work);
    if (this.hasEnded()) return NEVER();
    if (!this.isBusy) this.watchForIdleness();
    if (outcome.status === 'fulfilled') return outcome.value;
    this.noteFault(outcome.reason);
    throw outcome.reason;
  }

  /** For work on switches, where a person's time is not the test's. */
  useUntimed<T>(job: () => Promise<T>): Promise<T> {
    const startedAt = this.clock.now();
    return this.use(() => job().finally(() => (this.deadline += this.clock.now() - startedAt)));
  }

  noteFault(error: unknown): void {
    if (isKind(error, 'BenchFault')) this.fault ??= error;
  }

  end(reason?: unknown): void {
    this.cancelIdleTimer();
    this.controller.abort(reason);
  }

  /** Resolves when what was under way at the end is over. */
  async drained(): Promise<void> {
    await Promise.allSettled(this.inFlight);
  }

  private hasEnded(): boolean {
    return this.signal.aborted;
  }

  private watchForIdleness(): void {
    // A person may be at a breakpoint.
    if (inspector.url()) return;
    const ms = Math.min(LONGEST_IDLE_MS, this.limitMs);
    this.cancelIdleTimer = systemClock.after(ms, () =>
      this.end(new TimedOut(`The test hung: it did nothing on the bench for ${ms / 1000} s.`)),
    );
  }
}
