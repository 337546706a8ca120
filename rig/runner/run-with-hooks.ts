import type Mocha from 'mocha';
import { codeOf } from '../../common/errors.ts';
import type { Definition, Hooks } from './definitions.ts';
import { type Lease, Skip } from './lease.ts';
import { watchLoops } from './loop-guard.ts';

const MISSING_AWAIT = 'The test ended while it was still using the bench. An "await" is missing.';

/** One test inside all of its hooks, in Mocha's order, so that no hook can hide another test. */
class Run {
  readonly errors: unknown[] = [];
  current: Mocha.Runnable | undefined;

  constructor(
    private readonly definition: Definition,
    private readonly lease: Lease,
    private readonly onError: () => void,
  ) {}

  all(): Promise<void> {
    const { hooks, test } = this.definition;
    return this.nested(hooks, 'beforeAll', 'afterAll', () =>
      this.nested(hooks, 'beforeEach', 'afterEach', async () => {
        await this.step(test);
        // On the twin a forgotten call can be over before the hooks are.
        if (this.errors.length === 0 && this.lease.isBusy) this.lease.end(new Error(MISSING_AWAIT));
      }),
    );
  }

  private async nested(
    levels: Hooks[],
    enter: keyof Hooks,
    leave: keyof Hooks,
    inner: () => Promise<void>,
  ): Promise<void> {
    if (levels.length === 0) return inner();
    const [own, ...rest] = levels;
    for (const hook of own[enter]) if (this.errors.length === 0) await this.step(hook);
    if (this.errors.length === 0) await this.nested(rest, enter, leave, inner);
    for (const hook of own[leave]) await this.step(hook);
  }

  private async step(runnable: Mocha.Runnable): Promise<void> {
    if (this.lease.signal.aborted) return;
    const { test } = this.definition;
    this.current = runnable;
    Object.assign(runnable, { pending: !runnable.fn, timedOut: false });
    if (runnable.ctx) runnable.ctx.currentTest = runnable === test ? undefined : test;
    // A second call of `done` comes as an event.
    runnable.removeAllListeners('error').on('error', (error) => this.errors.push(error));
    const error = await new Promise((resolve) => runnable.run(resolve));
    if (runnable.isPending()) this.errors.push(new Skip('the suite skips it'));
    else if (error && this.errors.push(error) === 1) this.onError();
    if (codeOf(error) === 'ERR_MOCHA_TIMEOUT') this.lease.end(error);
  }
}

/** Returns what went wrong first. `onError` is called then, before any hook cleans up. */
export async function runWithHooks(
  definition: Definition,
  lease: Lease,
  onError: () => void,
): Promise<unknown> {
  if (definition.isSkipped) return new Skip('the suite skips it');
  const run = new Run(definition, lease, onError);
  const stopWatching = watchLoops(definition.timeoutSeconds, (error) => lease.end(error));
  const reason = await Promise.race([run.all(), lease.cutShort]);
  stopWatching();
  run.current?.clearTimeout();
  return reason ?? run.errors.at(0) ?? (lease.isBusy ? new Error(MISSING_AWAIT) : undefined);
}
