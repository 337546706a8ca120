import { isKind, SetUpFailure } from '../../common/errors.ts';
import { Anomaly } from '../../drivers/anomaly.ts';
import { type Frame, isSentTwice, isSpecial, targetOf } from '../../drivers/dali/frames.ts';
import { Gear } from '../../drivers/dali/gear.ts';
import { titleOf } from '../../drivers/dali/names.ts';
import type { Setting } from '../../drivers/dali/variables.ts';
import { saveMemory, unsavedMemories, whyHarmful } from '../../drivers/journal/neighbours.ts';
import { sentenceOf } from '../../reports/failure-sentence.ts';
import type { LogEntry } from '../../reports/record.ts';
import type { Bench } from '../bench/bench.ts';
import type { Observation } from '../blame/trial.ts';
import { isFailure, type Result, resultOf, shortened } from '../recording/outcome.ts';
import type { Recorder } from '../recording/recorder.ts';
import { BenchAccess, Skip } from './bench-access.ts';
import { BitLevel, type Send } from './bit-level.ts';
import { Checks } from './checks.ts';
import type { Definition } from './definitions.ts';
import { expect } from './expect.ts';
import type { GearUnderTest } from './gear-under-test.ts';
import { locationOf } from './location.ts';
import { runWithHooks } from './run-with-hooks.ts';
import { type Scope, scopes } from './scope.ts';
import { TestBench } from './test-bench.ts';

const DEFAULT_TIMEOUT_SECONDS = 120;

interface Surroundings {
  bench: Bench;
  recorder: Recorder;
  gear: GearUnderTest;
  /** Where the test's frames are going. */
  log: LogEntry[];
  signal: AbortSignal;
  /** Called as the suite's own code begins. */
  onAccess: (access: BenchAccess) => void;
  explore: (id: string, scope: Scope) => Promise<void>;
}

async function checkSettings({ settings = {} }: Definition, gear: Gear): Promise<void> {
  const { groups, ...values } = settings;
  if (groups) expect(await gear.groups(), 'groups').to.deep.equal(groups.toSorted((a, b) => a - b));
  for (const [name, wanted] of Object.entries(values)) {
    const [label, found] = [titleOf(name), await gear.query(name as Setting)];
    if (found !== wanted)
      throw Object.assign(new SetUpFailure(`${label}: expected ${found} to equal ${wanted}`, wanted, found), {
        label,
      });
  }
}

function explained(error: unknown, { test }: Definition, log: LogEntry[]): Result {
  const result = resultOf(error, 'input');
  if (result.outcome === 'skipped' || result.cause === 'bench') return result;
  const message = isFailure(error) ? shortened(sentenceOf(error, log)) : result.message;
  return { ...result, message, location: locationOf(error, test.file) };
}

/** Returns the reason if it was cut short. */
async function runSuiteCode(
  definition: Definition,
  checks: Checks,
  { bench, gear, signal, onAccess, explore }: Surroundings,
): Promise<unknown> {
  const limitMs = (definition.timeoutSeconds ?? DEFAULT_TIMEOUT_SECONDS) * 1000;
  const access = new BenchAccess(bench.clock, limitMs, checks.record);
  const { address } = gear.unit;
  const send: Send = async (frames, use, expectedMs) => {
    for (const frame of frames) {
      const harm = bench.route === 'bus' && whyHarmful(bench, address, frame);
      if (harm) access.end(new Skip(harm));
      for (const other of unsavedMemories(bench, address, frame))
        await access.useUntimed(() => saveMemory(bench, other));
    }
    return access.use(use, expectedMs);
  };
  const bus = bench.bus({
    underTest: address,
    around: (use, frame = 0) => send([frame], use),
    onFault: checks.record,
  });
  const scope: Scope = {
    bus,
    gear: new Gear(bus, address),
    bench: new TestBench(bench, gear, access, checks, bus),
    wire: new BitLevel(bench, access, checks, send),
    checks,
    explore: (id) => (access.liftLimit(), explore(id, scope)),
  };
  const interrupt = (): void => access.end(signal.reason);
  const noteFrame = (frame: Frame): void => {
    if (isSentTwice(frame) || (targetOf(frame) === undefined && !isSpecial(frame, 'setDtr')))
      gear.mayHaveChanged();
  };
  const noteAction = (action: string): unknown => action === 'waveform' && gear.mayHaveChanged();
  signal.addEventListener('abort', interrupt);
  if (signal.aborted) interrupt();
  bench.activity.on('sending', noteFrame).on('action', noteAction);
  onAccess(access);
  const reason = await scopes.run(scope, () => runWithHooks(definition, access, checks.record));
  signal.removeEventListener('abort', interrupt);
  access.end();
  await access.drained();
  bench.activity.off('sending', noteFrame).off('action', noteAction);
  return reason;
}

/** Prepares the gear, runs a test once, and checks that the gear is still there. */
export async function attempt(definition: Definition, surroundings: Surroundings): Promise<Observation> {
  const { bench, recorder, gear, log, signal } = surroundings;
  const { needs, settings } = definition;
  // Moving the cable costs two power cycles, or a person's time.
  await gear.prepare({ keepCable: needs?.includes('singleFrames'), settings }).catch((error: unknown) => {
    throw error instanceof Anomaly ? Object.assign(error, { inSetUp: true }) : error;
  });
  recorder.file(log.splice(0));
  const checks = new Checks(log, recorder);
  try {
    await checks.setUp(() => checkSettings(definition, new Gear(bench.bus(), gear.unit.address)));
  } catch (error) {
    if (!isFailure(error)) throw error;
    return { result: explained(error, definition, log), wrong: { error, log } };
  }

  const reason = await runSuiteCode(definition, checks, surroundings);
  const { first, measurements, plots, waveform } = checks;
  // A failure stands, whatever became of the test afterwards.
  const wrong = reason === undefined || isFailure(first?.error) ? first : { error: reason, log };
  const own: Result = wrong ? explained(wrong.error, definition, wrong.log) : { outcome: 'passed' };
  const result = {
    ...(signal.aborted ? resultOf(signal.reason, 'crash') : own),
    measurements,
    plots,
    waveform,
  };
  // What a test only suspects leaves the link as it was, and may come from gear that has left its address.
  const isLinkInDoubt =
    checks.fault && !(checks.fault instanceof Anomaly && checks.fault.kind === 'no-effect');
  if (isLinkInDoubt || signal.aborted) return { result, wrong, fault: checks.fault };
  try {
    // A frame lost at the very end, a byte left over or a hang would otherwise go unnoticed.
    await recorder.during(gear.unit.name, undefined, () => gear.confirmPresent());
  } catch (fault) {
    if (!isKind(fault, 'BenchFault')) throw fault;
    return { result, wrong, fault: checks.fault ?? fault };
  }
  if (checks.fault) return { result, wrong, fault: checks.fault };
  if (result.outcome === 'passed') gear.notePass();
  return { result, wrong };
}
