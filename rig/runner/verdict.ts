import type { Attempt } from '../../reports/record.ts';

const AGREEING_FAILURES = 3;
const PASSES_TO_OUTWEIGH_A_FAILURE = 3;
const MOST_FAULTS = 4;
const MOST_ATTEMPTS = 10;

/**
 * Decides a test from its attempts so far, or returns undefined to ask for another. The link has no checksum, so a
 * failure may be a corrupted byte that nothing noticed: it becomes a verdict only by repeating.
 */
export function decide<A extends Attempt>(attempts: A[], isKnown: (failure: A) => boolean): A | undefined {
  const last = attempts[attempts.length - 1];
  const passes = attempts.filter(({ outcome }) => outcome === 'passed');
  const failures = attempts.filter(({ outcome }) => outcome === 'failed');
  const faults = attempts.filter(({ cause }) => cause === 'bench');

  if (last.outcome === 'failed') {
    const alike = failures.filter(({ symptom }) => symptom === last.symptom);
    if (
      isKnown(last) ||
      alike.length >= AGREEING_FAILURES ||
      (failures.length > AGREEING_FAILURES && passes.length === 0)
    )
      return last;
  } else if (last.outcome === 'passed') {
    if (failures.length === 0 || (failures.length === 1 && passes.length >= PASSES_TO_OUTWEIGH_A_FAILURE))
      return last;
  } else if (last.cause !== 'bench') return last;

  if (faults.length >= MOST_FAULTS) return faults[0];
  if (attempts.length < MOST_ATTEMPTS) return undefined;
  const message = `It failed ${failures.length} times in ${attempts.length}, and the bench cannot tell an intermittent defect from a noisy link. First: ${failures[0].message}`;
  return { ...failures[0], outcome: 'error', cause: 'bench', message };
}
