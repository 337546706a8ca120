import { EXIT_STATUS } from '../common/errors.ts';
import { counted, firstFew } from '../common/format.ts';
import type { BenchDescription, Case, Cause, LeftOut, Outcome, RunRecord, UnitRecord } from './record.ts';

/** An outcome, with three kinds set apart: known failures, tests that another failure kept from their rule, and rules for other gear. */
export type Standing = Outcome | 'known' | 'blocked' | 'inapplicable';

export const STANDING_LABELS: Record<Standing, string> = {
  passed: 'passed',
  failed: 'failed',
  error: 'error',
  known: 'known deviation',
  blocked: 'blocked',
  skipped: 'skipped',
  inapplicable: 'not applicable',
  'not-run': 'not run',
};
export const STANDINGS = Object.keys(STANDING_LABELS) as Standing[];

export function standingOf({ outcome, known, inapplicable, blockedBy }: Case): Standing {
  if (outcome === 'skipped' && blockedBy) return 'blocked';
  if (outcome === 'skipped' && inapplicable) return 'inapplicable';
  if (outcome !== 'failed' || known?.state !== 'as-listed') return outcome;
  return known.blocked ? 'blocked' : 'known';
}

/** Where a test was run more than once, the first of these stands, so that no pass hides a failure. */
const GRAVITY: Standing[] = [
  'failed',
  'error',
  'known',
  'blocked',
  'not-run',
  'passed',
  'skipped',
  'inapplicable',
];

export const byGravity = (a: Case, b: Case): number =>
  GRAVITY.indexOf(standingOf(a)) - GRAVITY.indexOf(standingOf(b));

export function tally(cases: Case[]): Record<Standing, number> {
  const counts = Object.fromEntries(STANDINGS.map((standing) => [standing, 0])) as Record<Standing, number>;
  for (const each of cases) counts[standingOf(each)]++;
  return counts;
}

export function describeTally(cases: Case[]): string {
  const counts = tally(cases);
  const shown = STANDINGS.filter(
    (standing) => counts[standing] > 0 || standing === 'passed' || standing === 'failed',
  );
  const isNoun = (standing: Standing): boolean => standing === 'error' || standing === 'known';
  return shown
    .map((standing) =>
      isNoun(standing)
        ? counted(counts[standing], STANDING_LABELS[standing])
        : `${counts[standing]} ${STANDING_LABELS[standing]}`,
    )
    .join(', ');
}

/** The steps of `run` before the tests are cases too. */
export const PREPARATION = { topic: 'Preparation', ids: ['flash', 'trim', 'address'] } as const;

/** A user's suite may have that topic too. */
export const isPreparation = ({ topic, id }: Pick<Case, 'topic' | 'id'>): boolean =>
  topic === PREPARATION.topic && PREPARATION.ids.some((each) => each === id);

/** The case that takes a unit's failures which came in none of its own tests. */
export const OUTSIDE_TESTS = {
  id: 'outside-tests',
  topic: 'Firmware',
  title: 'works without fault outside its own tests',
};

export const keyOf = ({ unit, topic, id }: Pick<Case, 'unit' | 'topic' | 'id'>): string =>
  JSON.stringify([unit, topic, id]);

const MOST_IDS_NAMED = 8;

export function describeLeftOut({ unit, reason, ids }: LeftOut): string {
  const named = ids.length <= MOST_IDS_NAMED ? ` (${ids.join(', ')})` : '';
  return `Left out${unit === undefined ? '' : `, ${unit}`}: ${counted(ids.length, 'rule')} ${reason}${named}.`;
}

/** The run's notes, and what it left out. */
export const remarksOnRun = ({ notes, leftOut = [] }: RunRecord): string[] => [
  ...notes.map((note) => `Note: ${note}`),
  ...leftOut.map(describeLeftOut),
];

const MOST_NAMED = 3;

/** The rules that were selected and not checked, by reason, the commonest first. */
export function uncheckedIn(cases: Case[]): [reason: string, Case[]][] {
  const unchecked = cases.filter(
    (each) => !isPreparation(each) && ['skipped', 'blocked'].includes(standingOf(each)),
  );
  return groupBy(unchecked, ({ outcome, message = '', blockedBy }) =>
    blockedBy
      ? `blocked by ${blockedBy.length > MOST_NAMED ? 'several failures' : firstFew(blockedBy)}`
      : outcome === 'skipped'
        ? message
        : 'blocked by a known deviation',
  ).sort(([, a], [, b]) => b.length - a.length);
}

const MOST_REASONS = 2;

/** Empty when every rule was checked. */
export function describeUnchecked(cases: Case[], mostReasons = MOST_REASONS): string {
  const groups = uncheckedIn(cases);
  const count = (some: typeof groups): number => some.flatMap(([, own]) => own).length;
  if (groups.length === 0) return '';
  const reasons = groups
    .slice(0, mostReasons)
    .map(([reason, own]) => (groups.length === 1 ? reason : `${own.length}: ${reason}`));
  const rest = count(groups.slice(mostReasons));
  return `${counted(count(groups), 'rule')} unchecked (${[...reasons, ...(rest > 0 ? [`${rest} for other reasons`] : [])].join('; ')})`;
}

/** The record's own problems, and any that its cases imply: a run that proved nothing must never look like a pass. */
export function problemsOf({ problems, cases, shard }: RunRecord): RunRecord['problems'] {
  const counts = tally(cases);
  if (problems.length > 0 || counts.failed + counts.error > 0) return problems;
  if (counts['not-run'] > 0)
    return [{ cause: 'crash', message: `The run ended with ${counted(counts['not-run'], 'test')} not run.` }];
  const judgedAny = cases.some((each) => !isPreparation(each) && each.outcome !== 'skipped');
  // Another shard may have all that can run, and the merge will tell.
  return judgedAny || (shard?.count ?? 1) > 1
    ? []
    : [{ cause: 'input', message: 'No test ran, so the run proves nothing. See why each was skipped.' }];
}

export interface Verdict {
  name: 'passed' | 'failed' | 'error' | 'interrupted';
  headline: string;
  exitStatus: number;
}

/** A confirmed failure stands even if the bench broke down afterwards. */
export function verdictOf(record: RunRecord): Verdict {
  const { failed, known } = tally(record.cases);
  const causes = new Set<Cause | undefined>(
    [...problemsOf(record), ...record.cases.filter(({ outcome }) => outcome === 'error')].map(
      ({ cause }) => cause,
    ),
  );
  if (causes.has('interrupted'))
    return { name: 'interrupted', headline: 'Interrupted', exitStatus: EXIT_STATUS.Interrupted };
  if (failed > 0 || causes.has('device'))
    return { name: 'failed', headline: 'The device failed', exitStatus: EXIT_STATUS.DeviceFailure };
  if (causes.has('bench'))
    return { name: 'error', headline: 'No verdict: a bench fault', exitStatus: EXIT_STATUS.BenchFault };
  if (causes.has('input'))
    return {
      name: 'error',
      headline: 'No verdict: a suite or an input is at fault',
      exitStatus: EXIT_STATUS.InputError,
    };
  if (causes.size > 0)
    return {
      name: 'error',
      headline: 'No verdict: the run did not finish',
      exitStatus: EXIT_STATUS.BenchFault,
    };
  const caveats = [known > 0 && counted(known, 'known deviation'), describeUnchecked(record.cases)].filter(
    Boolean,
  );
  return {
    name: 'passed',
    headline: caveats.length > 0 ? `Passed, with ${caveats.join(' and ')}` : 'Passed',
    exitStatus: 0,
  };
}

export function describeBench({ name, seed, virtualTime }: BenchDescription): string {
  return [name, seed === undefined ? '' : `seed ${seed}`, virtualTime ? 'virtual time' : '']
    .filter(Boolean)
    .join(', ');
}

export function describeImage(image: UnitRecord['image']): string {
  if (!image) return 'unknown';
  return `${image.name} (${image.sha256.slice(0, 12)}${image.remembered ? ', as last flashed' : ''})`;
}

/** Whether hardware was tested. */
export function describeOrigin(record: RunRecord): string {
  const benches = record.benches.filter(({ kind }) => kind !== 'unknown');
  if (benches.length === 0) return 'No bench was opened';
  const twins = benches.filter(({ kind }) => kind === 'twin').length;
  if (twins === 0) return benches.length > 1 ? 'Physical benches' : 'Physical bench';
  return twins === benches.length ? 'Software twin, not hardware' : 'Partly a software twin, partly hardware';
}

export const DISCLAIMER =
  'A pre-compliance check of DALI behaviour. It tests no electrical limits, and is no certification.';

export function groupBy<T>(items: T[], keyOf: (item: T) => string): [string, T[]][] {
  const groups = new Map<string, T[]>();
  for (const item of items) {
    const group = groups.get(keyOf(item));
    if (group) group.push(item);
    else groups.set(keyOf(item), [item]);
  }
  return [...groups];
}
