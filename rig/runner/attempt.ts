import { expect } from 'chai';
import { DeviceFailure, isKind } from '../../common/errors.ts';
import { Anomaly } from '../../drivers/anomaly.ts';
import { isSentTwice, isSpecial, targetOf } from '../../drivers/dali/frames.ts';
import { Gear, type Setting } from '../../drivers/dali/gear.ts';
import type { Exchange } from '../../drivers/dali/link.ts';
import { titleOf } from '../../drivers/dali/names.ts';
import type { LogEntry } from '../../reports/record.ts';
import type { Bench } from '../bench/bench.ts';
import type { Observation } from '../blame/trial.ts';
import { type Ending, endingOf, shortened } from '../recording/outcome.ts';
import type { Recorder } from '../recording/recorder.ts';
import { sentenceOf } from '../recording/sentence.ts';
import { BitLevel } from './bit-level.ts';
import type { GearUnderTest } from './gear-under-test.ts';
import { Lease } from './lease.ts';
import type { Definition } from './definitions.ts';
import { locationOf } from './location.ts';
import { Readings } from './readings.ts';
import { runWithHooks } from './run-with-hooks.ts';
import { scopes } from './scope.ts';
import { TestBench } from './test-bench.ts';

const DEFAULT_TIMEOUT_SECONDS = 120;

async function checkSettings({ settings = {} }: Definition, gear: Gear): Promise<void> {
  const { groups, ...values } = settings;
  if (groups) expect(await gear.groups(), 'set-up: groups').to.deep.equal(groups.toSorted((a, b) => a - b));
  for (const [name, wanted] of Object.entries(values)) {
    const found = await gear.query(name as Setting);
    if (found !== wanted)
      throw new DeviceFailure(
        `set-up: ${titleOf(name)}: expected ${found} to equal ${wanted}`,
        wanted,
        found,
      );
  }
}

interface Surroundings {
  bench: Bench;
  recorder: Recorder;
  gear: GearUnderTest;
  /** Where the test's frames are going. */
  log: LogEntry[];
  signal: AbortSignal;
}

function explained(error: unknown, { test }: Definition, log: LogEntry[]): Ending {
  const ending = endingOf(error, 'input');
  if (ending.outcome === 'skipped') return ending;
  const message = ending.outcome === 'failed' ? shortened(sentenceOf(error as Error, log)) : ending.message;
  return { ...ending, message, location: locationOf(error, test.file) };
}

async function runBody(
  definition: Definition,
  { bench, gear, log, signal }: Surroundings,
): Promise<Observation> {
  const lease = new Lease(bench.clock, (definition.timeoutSeconds ?? DEFAULT_TIMEOUT_SECONDS) * 1000);
  const interrupt = (): void => lease.end(signal.reason);
  signal.addEventListener('abort', interrupt);
  if (signal.aborted) interrupt();
  const { address } = gear.unit;
  const bus = bench.bus({
    underTest: address,
    around: (use) => lease.use(use),
    onFault: (fault) => lease.noteFault(fault),
  });
  const readings = new Readings();
  const scope = {
    bus,
    gear: new Gear(bus, address),
    bench: new TestBench(bench, gear, lease, bus),
    wire: new BitLevel(bench, lease, readings),
    readings,
  };
  let story = log;
  const error = await scopes.run(scope, () => runWithHooks(definition, lease, () => (story = [...log])));
  signal.removeEventListener('abort', interrupt);
  lease.end();
  await lease.drained();

  const { measurements, plots, waveform } = readings;
  const details = { measurements, plots, waveform };
  if (signal.aborted) return { ending: endingOf(signal.reason, 'crash'), details };
  const fault = lease.fault ?? (isKind(error, 'BenchFault') ? error : undefined);
  if (fault) return { ending: endingOf(fault, 'bench'), fault, details };
  return {
    ending: error === undefined ? { outcome: 'passed' } : explained(error, definition, story),
    details,
  };
}

/** Prepares the gear, runs a test once, and checks that the gear is still there. */
export async function attempt(definition: Definition, surroundings: Surroundings): Promise<Observation> {
  const { bench, recorder, gear, log, signal } = surroundings;
  // Moving the cable costs two power cycles, or a person's time.
  const keepCable = definition.needs?.includes('singleFrames');
  await gear.prepare({ keepCable, settings: definition.settings }).catch((error: unknown) => {
    throw error instanceof Anomaly
      ? new Anomaly(error.kind, `set-up: ${error.seen}`, error.advice, error.frame)
      : error;
  });
  recorder.file(log.splice(0));
  gear.distrust();
  try {
    await checkSettings(definition, new Gear(bench.bus(), gear.unit.address));
  } catch (error) {
    if (endingOf(error, 'crash').outcome !== 'failed') throw error;
    return { ending: explained(error, definition, log) };
  }

  const { seen, changesSettings } = await watchingFrames(bench, () => runBody(definition, surroundings));
  if (seen.fault || signal.aborted) return seen;
  try {
    // A frame lost at the very end, a byte left over or a hang would otherwise go unnoticed.
    await recorder.during(gear.unit.name, undefined, () => gear.confirmPresent());
  } catch (fault) {
    if (!isKind(fault, 'BenchFault')) throw fault;
    // A test that broke off may have left the bench in any state.
    const mayBeBench = !bench.isExact || bench.state.name === 'off';
    return seen.ending.outcome === 'error' && mayBeBench ? seen : { ...seen, fault };
  }
  if (seen.ending.outcome === 'passed' && !changesSettings && !definition.settings) gear.trust();
  return seen;
}

async function watchingFrames(
  bench: Bench,
  body: () => Promise<Observation>,
): Promise<{ seen: Observation; changesSettings: boolean }> {
  let changesSettings = false;
  const note = ({ frame }: Exchange): void => {
    changesSettings ||= isSentTwice(frame) || (targetOf(frame) === undefined && !isSpecial(frame, 'setDtr'));
  };
  const noteWaveform = (): void => void (changesSettings = true);
  bench.activity.on('exchange', note).on('waveform', noteWaveform);
  const seen = await body().finally(() => bench.activity.off('exchange', note).off('waveform', noteWaveform));
  return { seen, changesSettings };
}
