import type Mocha from 'mocha';
import { codeOf } from '../../common/errors.ts';
import { type BenchAccess, Skip } from './bench-access.ts';
import type { Definition, Hooks } from './definitions.ts';

const MISSING_AWAIT = 'The test ended while it was still using the bench. An "await" is missing.';

/**
 * Runs one test inside all of its hooks, in Mocha's order, so that no hook can hide another test. `onError` is called
 * before any hook cleans up. Returns the reason if it was cut short.
 */
export async function runWithHooks(
  { hooks, test, isSkipped }: Definition,
  access: BenchAccess,
  onError: (error: unknown) => void,
): Promise<Error | undefined> {
  if (isSkipped) return new Skip('the suite skips it');
  let hasThrown = false;
  let current: Mocha.Runnable | undefined;
  const thrown = (error: unknown): void => ((hasThrown = true), onError(error));

  const step = async (runnable: Mocha.Runnable): Promise<void> => {
    if (access.signal.aborted) return;
    current = runnable;
    Object.assign(runnable, { pending: !runnable.fn, timedOut: false });
    if (runnable.ctx) runnable.ctx.currentTest = runnable === test ? undefined : test;
    // A second call of `done` comes as an event.
    runnable.removeAllListeners('error').on('error', thrown);
    const error = await new Promise((resolve) => runnable.run(resolve));
    if (runnable.isPending()) thrown(new Skip('the suite skips it'));
    else if (error) thrown(error);
    if (codeOf(error) === 'ERR_MOCHA_TIMEOUT') access.end(error);
  };
  const nested = async (
    levels: Hooks[],
    enter: keyof Hooks,
    leave: keyof Hooks,
    inner: () => Promise<void>,
  ): Promise<void> => {
    if (levels.length === 0) return inner();
    const [own, ...rest] = levels;
    for (const hook of own[enter]) if (!hasThrown) await step(hook);
    if (!hasThrown) await nested(rest, enter, leave, inner);
    for (const hook of own[leave]) await step(hook);
  };
  // On the twin a forgotten call can be over before the hooks are, so this looks after the test as well as after them.
  const refuseMissingAwait = (): void =>
    void (!hasThrown && access.isBusy && access.end(new Error(MISSING_AWAIT)));

  const all = nested(hooks, 'beforeAll', 'afterAll', () =>
    nested(hooks, 'beforeEach', 'afterEach', () => step(test).then(refuseMissingAwait)),
  );
  await Promise.race([all.then(refuseMissingAwait), access.cutShort]);
  current?.clearTimeout();
  return access.signal.reason as Error | undefined;
}
