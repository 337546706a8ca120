import Mocha from 'mocha';
import { codeOf } from '../../common/errors.ts';
import { type Lease, Skip } from './lease.ts';
import type { Definition } from './load-suites.ts';
import { watchLoops } from './loop-guard.ts';

const MISSING_AWAIT = 'The test ended while it was still using the bench. An "await" is missing.';
const { EVENT_TEST_PASS, EVENT_TEST_FAIL, EVENT_TEST_PENDING } = Mocha.Runner.constants;

/** Has Mocha run one test, with all the hooks around it, so that no hook can hide another test. Returns what went wrong. */
export async function runInMocha({ root, test, timeoutSeconds }: Definition, lease: Lease): Promise<unknown> {
  (root as Mocha.Suite & { reset(): void }).reset();
  const runner = new Mocha.Runner(root, { cleanReferencesAfterRun: false });
  runner.grep(new RegExp(`^${test.fullTitle().replace(/[^\w\s]/g, '\\$&')}$`), false);
  const errors: unknown[] = [];
  let passed = false;
  runner.on(EVENT_TEST_PASS, () => (passed = true));
  runner.on(EVENT_TEST_PENDING, () => errors.push(new Skip('the suite skips it')));
  runner.on(EVENT_TEST_FAIL, (_, error: unknown) => {
    errors.push(error);
    if (codeOf(error) === 'ERR_MOCHA_TIMEOUT') lease.end(error);
  });
  // Mocha's own retries would hide a failure from the rule that decides on reruns.
  test.retries(0);
  const body = test.fn;
  // On the twin a forgotten call can be over before Mocha is, so this looks as the test returns.
  if (!test.async && body) {
    test.fn = async function (this: Mocha.Context): Promise<void> {
      await (body as Mocha.AsyncFunc).call(this);
      if (lease.isBusy) lease.end(new Error(MISSING_AWAIT));
    };
  }
  const stopWatching = watchLoops(timeoutSeconds, (error) => lease.end(error));
  const finished = new Promise<undefined>((resolve) => runner.run(() => resolve(undefined)));
  const reason = await Promise.race([finished, lease.cutShort]);
  stopWatching();
  test.fn = body;
  test.clearTimeout();
  runner.abort().dispose();
  if (reason ?? errors.length > 0) return reason ?? errors[0];
  if (lease.isBusy) return new Error(MISSING_AWAIT);
  return (passed as boolean) ? undefined : new Error('Mocha did not run the test.');
}
