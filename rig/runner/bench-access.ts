import { isKind } from '../../common/errors.ts';
import type { Clock } from '../../drivers/seam.ts';

/** Thrown by `bench.skip`, and when a test uses what the bench lacks. */
export class Skip extends Error {
  override readonly name = 'Skip';
}

/** Thrown by `bench.doesNotApply`. */
export class Inapplicable extends Skip {
  readonly inapplicable = true;
}

/** Thrown by `bench.blockedBy`. */
export class Blocked extends Skip {
  constructor(readonly blockedBy: string[]) {
    super(`blocked by ${blockedBy.join(', ')}`);
  }
}

/** What a call counts as, at the least, so that no loop of calls outlasts the limit. */
const LEAST_MS = { call: 1, switch: 100 };
const NEVER = (): Promise<never> => new Promise(() => undefined);

/**
 * One attempt's use of the bench, for so much bench time. Once it has ended, whatever the test still asks for never
 * happens and never returns, so it cannot disturb the next.
 */
export class BenchAccess {
  /** Resolves with the reason if access is ended before the test is. */
  readonly cutShort: Promise<Error>;

  private readonly controller = new AbortController();
  private readonly inFlight = new Set<Promise<unknown>>();
  private deadline: number;
  private wasUsed = true;

  /** `onFault` hears of a bench fault even if the test catches it. */
  constructor(
    private readonly clock: Clock,
    private readonly limitMs: number,
    private readonly onFault: (fault: Error) => void,
  ) {
    this.deadline = clock.now() + limitMs;
    this.cutShort = new Promise((resolve) =>
      this.signal.addEventListener('abort', () => resolve(this.signal.reason as Error)),
    );
  }

  get signal(): AbortSignal {
    return this.controller.signal;
  }

  get isBusy(): boolean {
    return this.inFlight.size > 0;
  }

  /** Whether the test has left the bench alone since this was last asked. */
  hasBeenIdle(): boolean {
    const isIdle = !this.wasUsed && !this.isBusy && !this.hasEnded();
    this.wasUsed = false;
    return isIdle;
  }

  /** `expectedMs` lets a wait that cannot end in time fail at once. */
  async use<T>(job: () => Promise<T>, expectedMs = 0): Promise<T> {
    const startedAt = this.clock.now();
    if (startedAt + expectedMs > this.deadline)
      this.end(
        new Error(
          `The test needs more than its ${this.limitMs / 1000} s of bench time. Raise its timeoutSeconds.`,
        ),
      );
    if (this.hasEnded()) return NEVER();
    const work = job();
    this.inFlight.add(work);
    const [outcome] = await Promise.allSettled([work]);
    this.inFlight.delete(work);
    this.wasUsed = true;
    this.deadline -= Math.max(0, startedAt + LEAST_MS.call - this.clock.now());
    if (this.hasEnded()) return NEVER();
    if (outcome.status === 'fulfilled') return outcome.value;
    if (isKind(outcome.reason, 'BenchFault')) this.onFault(outcome.reason);
    throw outcome.reason;
  }

  /** For work on switches, where the time of a person or a slow supply is not the test's. */
  useUntimed<T>(job: () => Promise<T>): Promise<T> {
    const startedAt = this.clock.now();
    return this.use(() =>
      job().finally(() => (this.deadline += this.clock.now() - startedAt - LEAST_MS.switch)),
    );
  }

  /** For work that has an end of its own, however long it takes. */
  liftLimit(): void {
    this.deadline = Infinity;
  }

  end(reason?: unknown): void {
    this.controller.abort(reason);
  }

  /** Resolves when what was under way at the end is over. */
  async drained(): Promise<void> {
    await Promise.allSettled(this.inFlight);
  }

  private hasEnded(): boolean {
    return this.signal.aborted;
  }
}
