import { DeviceFailure, isKind } from '../../common/errors.ts';
import { Gear, type Setting } from '../../drivers/dali/gear.ts';
import { titleOf } from '../../drivers/dali/names.ts';
import type { Bench } from '../bench/bench.ts';
import { TestBench } from './test-bench.ts';
import { Lease } from './lease.ts';
import type { Definition } from './load-suites.ts';
import { type Ending, endingOf } from '../recording/outcome.ts';
import type { Readings } from './readings.ts';
import { runInMocha } from './run-in-mocha.ts';
import { scopes } from './scope.ts';
import type { GearUnderTest } from './gear-under-test.ts';

const DEFAULT_TIMEOUT_SECONDS = 120;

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
  subject: GearUnderTest,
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
    bench: new TestBench(bench, subject, lease, bus),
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
