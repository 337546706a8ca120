import { EXIT_STATUS } from '../common/errors.ts';
import { counted } from '../common/format.ts';
import type { BenchDescription, Case, Cause, Outcome, RunRecord } from './record.ts';

/** An outcome, with the failures that are listed as known set apart. */
export type Standing = Outcome | 'known';

export const STANDING_LABELS: Record<Standing, string> = {
  passed: 'passed',
  failed: 'failed',
  error: 'error',
  known: 'known deviation',
  skipped: 'skipped',
  'not-run': 'not run',
};
export const STANDINGS = Object.keys(STANDING_LABELS) as Standing[];

export function standingOf({ outcome, known }: Case): Standing {
  return outcome === 'failed' && known?.state === 'as-listed' ? 'known' : outcome;
}

export function tally(cases: Case[]): Record<Standing, number> {
  const counts = { passed: 0, failed: 0, error: 0, known: 0, skipped: 0, 'not-run': 0 };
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

/** The flash, trim and address steps are cases too, under this topic. */
export const PREPARATION = 'Preparation';

/** The record's own problems, and any that its cases imply: a run that proved nothing must never look like a pass. */
export function problemsOf({ problems, cases, shard }: RunRecord): RunRecord['problems'] {
  const counts = tally(cases);
  if (problems.length > 0 || counts.failed + counts.error > 0) return problems;
  if (counts['not-run'] > 0)
    return [{ cause: 'crash', message: `The run ended with ${counted(counts['not-run'], 'test')} not run.` }];
  const judgedAny = cases.some(({ topic, outcome }) => topic !== PREPARATION && outcome !== 'skipped');
  return judgedAny || shard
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
  return {
    name: 'passed',
    headline: known > 0 ? `Passed, with ${counted(known, 'known deviation')}` : 'Passed',
    exitStatus: 0,
  };
}

export function describeBench({ name, seed, virtualTime }: BenchDescription): string {
  return [name, seed === undefined ? '' : `seed ${seed}`, virtualTime ? 'virtual time' : '']
    .filter(Boolean)
    .join(', ');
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
  'A pre-compliance check of DALI behaviour. It tests neither electrical limits nor bit timing, and is no certification.';

export function groupBy<T>(items: T[], keyOf: (item: T) => string): [string, T[]][] {
  const groups = new Map<string, T[]>();
  for (const item of items) {
    const group = groups.get(keyOf(item));
    if (group) group.push(item);
    else groups.set(keyOf(item), [item]);
  }
  return [...groups];
}
