import Mocha from 'mocha';
import { codeOf, DeviceFailure, isKind } from '../../common/errors.ts';
import { Gear, type Setting } from '../../drivers/dali/gear.ts';
import { titleOf } from '../../drivers/dali/names.ts';
import type { Bench } from '../bench/bench.ts';
import { Fixture } from './fixture.ts';
import { Lease, Skip } from './lease.ts';
import type { Definition } from './load-suites.ts';
import { type Ending, endingOf } from './outcome.ts';
import type { Readings } from './readings.ts';
import { scopes } from './scope.ts';
import type { Subject } from './subject.ts';

const DEFAULT_TIMEOUT_SECONDS = 120;
const MISSING_AWAIT = 'The test ended while it was still using the bench. An "await" is missing.';
const { EVENT_TEST_PASS, EVENT_TEST_FAIL, EVENT_TEST_PENDING } = Mocha.Runner.constants;

/** Has Mocha run one test, with all the hooks around it, so that no hook can hide another test. Returns what went wrong. */
async function runInMocha({ root, test }: Definition, lease: Lease): Promise<unknown> {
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
  const finished = new Promise<undefined>((resolve) => runner.run(() => resolve(undefined)));
  const reason = await Promise.race([finished, lease.cutShort]);
  test.fn = body;
  runner.abort().dispose();
  if (reason ?? errors.length > 0) return reason ?? errors[0];
  if (lease.isBusy) return new Error(MISSING_AWAIT);
  return (passed as boolean) ? undefined : new Error('Mocha did not run the test.');
}

async function settingNotTaken(
  { settings = {} }: Definition,
  gear: Gear,
): Promise<DeviceFailure | undefined> {
  for (const [name, wanted] of Object.entries(settings)) {
    const found = await gear.query(name as Setting);
    if (found !== wanted)
      return new DeviceFailure(
        `set-up: ${titleOf(name)}: expected ${found} to equal ${wanted}`,
        wanted,
        found,
      );
  }
  return undefined;
}

/** Runs a test once, from the prepared state. */
export async function attempt(
  definition: Definition,
  bench: Bench,
  subject: Subject,
  readings: Readings,
  signal: AbortSignal,
): Promise<Ending> {
  const lease = new Lease(bench.clock, (definition.timeoutSeconds ?? DEFAULT_TIMEOUT_SECONDS) * 1000);
  const interrupt = (): void => lease.end(signal.reason);
  signal.addEventListener('abort', interrupt);
  if (signal.aborted) interrupt();
  const bus = bench.bus({ around: (use) => lease.use(use), onFault: (fault) => lease.noteFault(fault) });
  const scope = {
    bus,
    gear: new Gear(bus, subject.address),
    bench: new Fixture(bench, subject, lease, bus),
    readings,
  };
  const unset = await settingNotTaken(definition, new Gear(bench.bus(), subject.address)).catch(
    (fault: unknown) => fault,
  );
  const error = unset ?? (await scopes.run(scope, () => runInMocha(definition, lease)));
  signal.removeEventListener('abort', interrupt);
  lease.end();
  await lease.drained();
  if (signal.aborted) return endingOf(signal.reason, 'crash');
  if (lease.fault) return endingOf(lease.fault, 'bench');
  const ending: Ending = error === undefined ? { outcome: 'passed' } : endingOf(error, 'input');
  try {
    // A frame lost at the very end, or a byte left over, would otherwise go unnoticed.
    await bench.booted();
    await bench.bus().proveAlive();
    return ending;
  } catch (fault) {
    if (!isKind(fault, 'BenchFault')) throw fault;
    return ending.outcome === 'error' ? ending : endingOf(fault, 'bench');
  }
}
