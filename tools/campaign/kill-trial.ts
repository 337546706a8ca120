import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Random } from '../../common/random.ts';
import { GearJournal } from '../../drivers/journal/gear-journal.ts';
import { readRecord } from '../../reports/read-record.ts';
import type { RunRecord } from '../../reports/record.ts';
import { verdictOf } from '../../reports/summary.ts';
import { NOBODY } from '../../rig/bench/parts.ts';
import { Supervisor } from '../../rig/supervisor/supervisor.ts';
import { mortalWorker } from '../killable.ts';
import { manualImage, quiet, scratch, twinBench } from '../twin-job.ts';
import { idsFor, personalise, storedSettings } from './trial.ts';

/** A run whose worker is killed at a random moment, after the same run has passed into the same folder. */
export interface KillTrial {
  description: string;
  kills: number;
  /** What was so at the moment of a kill. */
  hadShort: boolean;
  hadChangedSettings: boolean;
  /** Each of these is a defect. */
  wrong: Record<
    | 'exit 0'
    | 'stale reports'
    | 'bus shorts held'
    | 'settings lost'
    | 'false failures'
    | 'other verdicts lost',
    boolean
  >;
}

const TESTS_PER_RUN = 4;
const SHARE_KILLED_TWICE = 0.25;

export async function runKillTrial({ seed }: { seed: number }): Promise<KillTrial> {
  const random = new Random(seed, 'kills');
  const image = seed % 2 === 0 ? manualImage('slave') : undefined;
  const { bench, twin } = await twinBench(
    { seed, slaves: [0, 1].map((address) => ({ image, address })) },
    { asHardware: true },
  );
  personalise(twin, random);
  const candidates = random.shuffled(await idsFor(bench));
  // A short is brief, so every run has a test that makes one.
  const ids = [
    ...new Set([candidates.find((id) => id.startsWith('bus-failure')) ?? [], candidates].flat()),
  ].slice(0, TESTS_PER_RUN);
  const [stateDir, out, before] = [scratch(), scratch(), storedSettings(twin)];
  let isShorted = false;
  const parts = { ...bench.parts, busShort: { set: (on: boolean) => twin.busShort.set((isShorted = on)) } };
  const trial = { kills: 0, hadShort: false, hadChangedSettings: false };
  const onKill = (): void => {
    trial.kills++;
    trial.hadShort ||= isShorted;
    trial.hadChangedSettings ||= storedSettings(twin) !== before;
  };
  const run = (killsAtMs: number[]): Promise<RunRecord> =>
    new Supervisor(
      { task: 'test', args: { id: ids, shuffle: seed, out, known: image && 'drm004' } },
      {
        host: {
          progress: quiet(),
          operator: NOBODY,
          say: () => undefined,
          lock: () => Promise.resolve(() => undefined),
          lastResorts: new Set(),
        },
        startWorker: () => mortalWorker(twin, parts, stateDir, killsAtMs.shift(), onKill),
      },
    ).run();

  const description = `seed ${seed}: ${image ? 'manual' : 'bundled'} slaves, ${ids.join(', ')}`;
  const whole = await run([]);
  if (verdictOf(whole).exitStatus !== 0) throw new Error(`With no kill, this did not pass: ${description}`);
  // The same run may be a little shorter the second time, and then ends before its kill.
  let record = whole;
  const moment = (): number => random.between(0, 1000 * whole.benchSeconds);
  while (trial.kills === 0)
    record = await run(random.chance(SHARE_KILLED_TWICE) ? [moment(), moment()] : [moment()]);

  const outcomes = record.cases.map(({ outcome }) => outcome);
  return {
    description,
    ...trial,
    wrong: {
      'exit 0': verdictOf(record).exitStatus === 0,
      'stale reports':
        verdictOf(readRecord(out)).exitStatus === 0 ||
        !readFileSync(join(out, 'junit.xml'), 'utf8').includes('SIGKILL'),
      'bus shorts held': isShorted,
      'settings lost': storedSettings(twin) !== before || !new GearJournal(stateDir).isEmpty,
      'false failures': verdictOf(record).name === 'failed',
      'other verdicts lost':
        outcomes.filter((outcome) => outcome === 'error').length > trial.kills ||
        (trial.kills === 1 && outcomes.includes('not-run')),
    },
  };
}
