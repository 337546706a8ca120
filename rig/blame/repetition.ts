import type { Trial } from './trial.ts';

/** How often work is run on a link that is not exact. */

export const SAME_PLACE_TIMES = 3;
const MOST_DISTURBED = 4;
const MOST_UNEXPLAINED = 4;
/** A failure that has not come back is looked for until one of these is reached. The stores spare the flash. */
const ENOUGH = { passes: 20, stores: 30, benchMs: 30_000 };
const FEWEST_PASSES = 2;

export type Next =
  | 'repeat'
  /** The last trial's own outcome is the verdict. */
  | 'stands'
  /** It keeps coming back at the same frame. */
  | 'same place'
  /** The bench keeps getting in the way. */
  | 'give up'
  /** Only traffic to the gear and to a control can tell. */
  | 'compare';

type Summary = Pick<Trial, 'finding' | 'place' | 'stores' | 'benchMs'>;

function passedEnough(passes: Summary[]): boolean {
  const total = (key: 'stores' | 'benchMs'): number => passes.reduce((sum, each) => sum + each[key], 0);
  return (
    passes.length >= FEWEST_PASSES &&
    (passes.length >= ENOUGH.passes || total('stores') >= ENOUGH.stores || total('benchMs') >= ENOUGH.benchMs)
  );
}

export function nextAfter(trials: Summary[], { isTest }: { isTest: boolean }): Next {
  const last = trials[trials.length - 1];
  const having = (wanted: Trial['finding'], among = trials): Summary[] =>
    among.filter(({ finding }) => finding === wanted);
  const since = (wanted: Trial['finding']): Summary[] =>
    trials.slice(trials.findLastIndex(({ finding }) => finding === wanted) + 1);

  if (last.finding === 'decisive') return 'stands';
  if (last.finding === 'passed') {
    if (having('unexplained').length === 0) return 'stands';
    return !isTest || passedEnough(having('passed', since('unexplained'))) ? 'compare' : 'repeat';
  }
  if (
    last.place !== undefined &&
    since('passed').filter(({ place }) => place === last.place).length >= SAME_PLACE_TIMES
  )
    return 'same place';
  if (having('unexplained').length >= MOST_UNEXPLAINED) return 'compare';
  return having('disturbed').length >= MOST_DISTURBED ? 'give up' : 'repeat';
}
