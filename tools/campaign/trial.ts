import { readFileSync } from 'node:fs';
import { parse } from 'yaml';
import { packageFile } from '../../common/package.ts';
import { Random } from '../../common/random.ts';
import type { InterfaceName } from '../../drivers/interfaces/open-interface.ts';
import { disagreeingAttempts } from '../../reports/details.ts';
import type { Bench } from '../../rig/bench/bench.ts';
import type { Definition } from '../../rig/runner/definitions.ts';
import { loadSuites } from '../../rig/runner/load-suites.ts';
import { whyUnmet } from '../../rig/runner/needs.ts';
import { DURATIONS_PATH } from '../../rig/runner/shards.ts';
import { type Fault, inject } from '../../sim/faults.ts';
import type { Twin } from '../../sim/twin.ts';
import { killedAfter } from '../killable.ts';
import { manualImage, quiet, runSuites, scratch, twinBench } from '../twin-job.ts';

/** One run of a few tests with a few faults, judged against what is true of the gear. */
export interface Trial {
  description: string;
  faults: Fault['kind'][];
  verdicts: number;
  falsePasses: string[];
  falseFailures: string[];
  /** Every test reached its verdict or is blocked under a failure, and the run had no problem. */
  recovered: boolean;
  /** A relay did not move when it was needed, or the cable never came back. */
  lostAPart: boolean;
  /** A rerun or a note shows that a fault was noticed. */
  noticed: boolean;
  /** The run reported no problem and no loss, and yet a stored setting differs afterwards. */
  leftChanged: boolean;
  /** An earlier run on this bench was killed. */
  isKilled: boolean;
  /** The run had to put gear back after that. */
  putBack: boolean;
  /** The settings are as they were before either run, or the journal still holds them. */
  keptSettings: boolean;
  why: string;
}

export interface Task {
  seed: number;
  link: 'master' | InterfaceName;
}

const TESTS_PER_RUN = 4;
export const PASSING_FAULTS: Fault['kind'][] = [
  'host-stall',
  'lost-byte',
  'stray-byte',
  'corrupted-byte',
  'cable-pulled',
  'master-reset',
  'stuck-bus',
];
const KINDS: Fault['kind'][] = [...PASSING_FAULTS, 'dead-relay'];
const RELAYS = ['power', 'busShort', 'slave0.lampOut', 'slave0.serialCable'];
const [SURVEY_SECONDS, PUT_BACK_SECONDS] = [8, 4];
const [SHARE_KILLED, SHARE_WITH_LATE_ANSWER] = [0.25, 0.25];

const durations = JSON.parse(readFileSync(DURATIONS_PATH, 'utf8')) as Record<string, number | undefined>;
export const defects = (
  parse(readFileSync(packageFile('suites', 'known', 'drm004.yaml'), 'utf8')) as {
    deviations: { id: string }[];
  }
).deviations.map(({ id }) => id);

/** The parameter page of each slave, less the random address, which no command can put back. */
export function storedSettings({ board }: Twin): string {
  return board.slaves
    .map(({ chip: { memory } }) => [...memory.subarray(0xfd80, 0xfd87), ...memory.subarray(0xfd8a, 0xfd9c)])
    .join(' ');
}

/** Settings that a RESET would lose. */
export function personalise({ board }: Twin, random: Random): void {
  for (const { chip } of board.slaves) {
    chip.memory.set([random.integer(2, 40), random.integer(200, 250), random.integer(1, 15)], 0xfd82);
    chip.memory.set(
      [random.byte(), random.integer(0, 0x0f), random.integer(1, 254), 0xff, random.integer(1, 254)],
      0xfd8a,
    );
  }
}

/** The quick tests of edition 0 that this bench can run. */
export async function idsFor(bench: Bench): Promise<string[]> {
  const canRun = ({ needs = [], tags, editions = [0] }: Definition): boolean =>
    editions.includes(0) &&
    !tags.includes('slow') &&
    !tags.includes('explore') &&
    !needs.some((need) => whyUnmet(need, bench, bench.slaves[0], true));
  return (await loadSuites([])).filter(canRun).map(({ id }) => id);
}

export async function runTrial({ seed, link }: Task): Promise<Trial> {
  const viaInterface = link === 'master' ? undefined : link;
  const random = new Random(seed, 'trial');
  const [master, slave] = [
    seed % 2 === 1 && !viaInterface ? manualImage('master') : undefined,
    seed % 4 >= 2 ? manualImage('slave') : undefined,
  ];
  const adapter = {
    latencyMs: random.pick([0, 1, 16]),
    jitterMs: random.pick([0, 1, 2]),
    framingErrors: random.pick(['pass', 'drop'] as const),
  };
  const opened = await twinBench(
    {
      seed,
      adapter,
      interface: viaInterface,
      master: { image: master },
      slaves: [0, 1].map((address) => ({ image: slave, address })),
    },
    { asHardware: true },
  );
  const { twin } = opened;
  const candidates = random.shuffled(await idsFor(opened.bench));
  const ids = [
    ...new Set([
      ...(slave
        ? random.shuffled(defects.filter((id) => candidates.includes(id))).slice(0, TESTS_PER_RUN - 1)
        : []),
      ...candidates,
    ]),
  ].slice(0, TESTS_PER_RUN);
  const testSeconds = ids.reduce((sum, id) => sum + (durations[id] ?? 2), 0);

  // These have a stream of their own, and come on top of the faults.
  const extra = new Random(seed, 'late answers and kills');
  const isKilled = extra.chance(SHARE_KILLED);
  if (isKilled) personalise(twin, extra);
  const before = storedSettings(twin);
  const killAtMs = 1000 * extra.between(0, SURVEY_SECONDS + testSeconds + PUT_BACK_SECONDS);
  const bench = isKilled
    ? await killedAfter(twin, opened.bench.parts, scratch(), killAtMs, (doomed) =>
        runSuites(doomed, { ids, shuffle: seed + 1 }),
      )
    : opened.bench;

  const faults = Array.from({ length: random.integer(1, 3) }, (): Fault => {
    const kind = random.pick(viaInterface ? KINDS.filter((each) => each !== 'master-reset') : KINDS);
    return {
      kind,
      target: random.pick(RELAYS),
      forSeconds: kind === 'cable-pulled' && random.chance(0.1) ? 3600 : undefined,
    };
  });
  const schedule = (chosen: Fault[], seconds: number): void => {
    for (const fault of chosen)
      inject(twin, { ...fault, atSeconds: twin.board.now / 1000 + random.between(0.001, seconds) }, random);
  };
  // Most faults are aimed at the tests themselves, and the rest at the survey before them.
  const early = faults.filter(() => random.chance(0.15));
  const late = faults.filter((fault) => !early.includes(fault));
  schedule(early, SURVEY_SECONDS);
  if (extra.chance(SHARE_WITH_LATE_ANSWER)) {
    const lateAnswer: Fault = { kind: 'late-byte', forSeconds: extra.between(0.02, 0.3) };
    faults.push(lateAnswer);
    // Half are the very first answer.
    if (extra.chance(0.5)) inject(twin, lateAnswer, extra);
    else late.push(lateAnswer);
  }
  const progress = {
    ...quiet(),
    update: (activity: string) => activity.startsWith('testing') && schedule(late.splice(0), testSeconds),
  };

  const record = await runSuites(bench, { ids, shuffle: seed, progress });
  const isDefective = (id: string): boolean => slave !== undefined && defects.includes(id);
  const judged = record.cases.filter(({ outcome }) => outcome === 'passed' || outcome === 'failed');
  // LUBA does not say when an answer came, and a slow adapter cannot time a pair. Neither is a fault's doing.
  const undecidable = viaInterface ? record.cases.filter(({ outcome }) => outcome === 'skipped') : [];
  const isSettled = (id: string): boolean =>
    [...judged, ...undecidable, ...record.cases.filter(({ blockedBy }) => blockedBy)].some(
      (each) => each.id === id,
    );
  const undecided = record.cases.find(({ outcome }) => outcome === 'error');
  const admitsLoss =
    record.problems.length > 0 || record.notes.some((note) => note.includes('Before the run it had'));
  return {
    description: `seed ${seed}: ${viaInterface ?? `${master ? 'manual' : 'bundled'} master`}, ${slave ? 'manual' : 'bundled'} slaves, ${faults.map(({ kind }) => kind).join(' + ')}`,
    faults: faults.map(({ kind }) => kind),
    verdicts: judged.length,
    falsePasses: judged
      .filter(({ id, outcome }) => outcome === 'passed' && isDefective(id))
      .map(({ id }) => id),
    falseFailures: judged
      .filter(({ id, outcome }) => outcome === 'failed' && !isDefective(id))
      .map(({ id, message = '' }) => `${id}: ${message}`),
    recovered: ids.every(isSettled) && !undecided && record.problems.length === 0,
    lostAPart: twin.failedMoves > 0 || twin.hostPort.unplugged,
    noticed:
      record.cases.some((each) => disagreeingAttempts(each).length > 0) ||
      record.notes.some((note) => note.includes('between tests')),
    leftChanged: !admitsLoss && storedSettings(twin) !== before,
    isKilled,
    putBack: record.notes.some((note) => note.includes('was cut off')),
    keptSettings: storedSettings(twin) === before || !bench.journal.isEmpty,
    why: undecided
      ? `${undecided.id}: ${undecided.message} ${undecided.evidence ?? ''}`
      : (record.problems.at(0)?.message ?? ''),
  };
}
