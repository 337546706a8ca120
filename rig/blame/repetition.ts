import type { Trial } from './trial.ts';

/** How often work is run on a link that is not exact. */

/** A failure must repeat three times at the same frame. Noise can do that by chance, so each error elsewhere adds one. */
const SAME_PLACE_TIMES = { fewest: 3, most: 6 };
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

/** How often the last trial's failure has come at its frame since the last pass. */
export function timesAtSamePlace(trials: Summary[]): number {
  const { place } = trials[trials.length - 1];
  const sincePass = trials.slice(trials.findLastIndex(({ finding }) => finding === 'passed') + 1);
  return place === undefined ? 0 : sincePass.filter((each) => each.place === place).length;
}

/** The trials that went wrong, other than those that point to one frame. */
export function countScatteredErrors(trials: Summary[]): number {
  const wrong = trials.filter(({ finding }) => finding === 'unexplained' || finding === 'disturbed');
  const times = timesAtSamePlace(trials);
  return wrong.length - (times > 1 ? times : 0);
}

/** A failure that did not come back may be one of the first command after power-on, which needs a power cycle each time. */
export function needsColdStart(trials: Summary[]): boolean {
  const passes = trials.filter(({ finding }) => finding === 'passed').length;
  return passes === 1 || (passes > 1 && trials[trials.length - 1].finding !== 'passed');
}

export function nextAfter(
  trials: Summary[],
  { isTest, earlierErrors = 0 }: { isTest: boolean; earlierErrors?: number },
): Next {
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
  const [times, { fewest, most }] = [timesAtSamePlace(trials), SAME_PLACE_TIMES];
  if (times >= Math.min(most, fewest + earlierErrors + countScatteredErrors(trials))) return 'same place';
  if (times >= fewest && trials.at(-2)?.place === last.place) return 'repeat';
  if (having('unexplained').length >= MOST_UNEXPLAINED) return 'compare';
  return having('disturbed').length >= MOST_DISTURBED ? 'give up' : 'repeat';
}
