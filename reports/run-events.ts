import { rounded } from '../common/format.ts';
import { VERSION } from '../common/package.ts';
import { combined } from './events.ts';
import { distinct, mergeLeftOut, mergeUnits } from './merge.ts';
import type {
  BenchDescription,
  Case,
  LeftOut,
  LogEntry,
  Problem,
  RecordedEvent,
  RunRecord,
  UnitRecord,
} from './record.ts';
import { byGravity, groupBy, isPreparation, keyOf } from './summary.ts';

/** What the workers of a run tell, and the record that follows from it. */

export type PlannedCase = Pick<Case, 'id' | 'unit' | 'topic' | 'title' | 'source' | 'rerun' | 'repeats'>;

export type RunEvent =
  | { type: 'plan'; bench: BenchDescription; cases: PlannedCase[]; shard?: RunRecord['shard'] }
  /** Takes these out of the plan. */
  | { type: 'left-out'; leftOut: LeftOut; keys: string[] }
  | { type: 'result'; result: Case }
  /** `log` has the frames outside any test since the last one, and `benchMs` is the time since then. */
  | { type: 'bench'; log: LogEntry[]; benchMs: number }
  /** All that one worker knows of the units. It replaces what that worker told before. */
  | { type: 'units'; units: UnitRecord[] }
  | { type: 'firmware'; event: RecordedEvent }
  | { type: 'problem'; problem: Problem }
  | { type: 'note'; note: string };

/** Those of a job that are not for the record. */
export type JobEvent =
  | RunEvent
  | { type: 'test-start'; planned: PlannedCase; timeoutSeconds?: number }
  /** The test's first failed check, in case its worker is lost before the test ends. */
  | { type: 'check-failed'; message: string }
  | { type: 'coverage'; lcov: string };

const TYPES: RunEvent['type'][] = [
  'plan',
  'left-out',
  'result',
  'bench',
  'units',
  'firmware',
  'problem',
  'note',
];
export const isRunEvent = (message: { type: string }): message is RunEvent =>
  TYPES.some((type) => type === message.type);

type EventOf<Type extends RunEvent['type']> = Extract<RunEvent, { type: Type }>;

const NOT_REACHED = 'The run ended before this test.';

/** With no result, it is not run. */
export function caseOf(planned: PlannedCase, result?: Partial<Case>): Case {
  const blank = { benchSeconds: 0, measurements: [], plots: [], otherAttempts: [], log: [] };
  return {
    ...planned,
    outcome: 'not-run',
    ...blank,
    ...(result ?? { message: NOT_REACHED }),
  };
}

/** Of a test's results, the gravest stands. So does a pass that took a rerun, to keep what happened in view. */
function withResults(planned: PlannedCase, results: Case[], whyEnded: string | undefined): Case {
  const runs = results.filter(({ outcome }) => outcome !== 'not-run');
  const gravest = runs.toSorted((a, b) => byGravity(a, b) || b.otherAttempts.length - a.otherAttempts.length);
  const notPassed = runs.filter(({ outcome }) => outcome !== 'passed').length;
  return {
    ...(gravest.at(0) ??
      results.at(-1) ??
      caseOf(planned, { message: `${NOT_REACHED} ${whyEnded ?? ''}`.trim() })),
    repeats: planned.repeats && { runs: runs.length, notPassed },
  };
}

export interface RunStart {
  startedAt: Date;
  /** It stands until a worker has opened the bench. */
  bench: BenchDescription;
}

/** Takes each worker's events in a list of its own, so that the record does not depend on which was quicker. */
export function recordOf({ startedAt, bench }: RunStart, workers: RunEvent[][]): RunRecord {
  const all = <Type extends RunEvent['type']>(type: Type, events = workers.flat()): EventOf<Type>[] =>
    events.filter((event): event is EventOf<Type> => event.type === type);
  const [plans, results] = [all('plan'), all('result').map(({ result }) => result)];
  const leftOut = new Set(all('left-out').flatMap(({ keys }) => keys));
  const resultsByKey = new Map(groupBy(results, keyOf));
  const problems = distinct(all('problem').map(({ problem }) => problem));
  const lastStep = results.filter(isPreparation).at(-1);
  const whyEnded = (
    problems.at(0) ?? (lastStep?.outcome === 'failed' || lastStep?.outcome === 'error' ? lastStep : undefined)
  )?.message?.split('\n')[0];
  const cases = groupBy([...plans.flatMap((plan) => plan.cases), ...results], keyOf)
    .filter(([key]) => !leftOut.has(key))
    .map(([key, [planned]]) => withResults(planned, resultsByKey.get(key) ?? [], whyEnded));
  const units = workers.flatMap((events) => all('units', events).at(-1)?.units ?? []);
  return {
    format: 'dali-rig/run',
    version: 1,
    rigVersion: VERSION,
    startedAt: startedAt.toISOString(),
    wallSeconds: rounded((Date.now() - startedAt.getTime()) / 1000),
    benchSeconds: rounded(all('bench').reduce((sum, { benchMs }) => sum + benchMs, 0) / 1000),
    benches: [plans.at(0)?.bench ?? bench],
    shard: plans.at(0)?.shard,
    units: groupBy(units, ({ name }) => name).map(([, same]) => mergeUnits(same)),
    cases,
    leftOut: mergeLeftOut(all('left-out').map((event) => event.leftOut)),
    problems,
    notes: distinct(all('note').map(({ note }) => note)),
    events: all('firmware').length > 0 ? combined(all('firmware').map(({ event }) => event)) : undefined,
    log: all('bench').flatMap(({ log }) => log),
  };
}
