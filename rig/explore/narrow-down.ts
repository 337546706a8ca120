import type { Clock } from '../../drivers/seam.ts';
import type { Words } from './episodes/words.ts';
import type { Difference } from './player.ts';
import { type Retry, shrink, stepsOf } from './shrink.ts';
import type { Step } from './steps.ts';

const MOST_SHRINKING = { plays: 150, benchMs: 4 * 3_600_000 };

interface Means {
  /** From a power cycle and a RESET. */
  play: Retry;
  /** The episodes since the last power cycle that was meant to clear the gear. */
  history: Step[][];
  say: Words;
  clock: Clock;
}

/** What earlier episodes left behind is part of the defect, if it does not show without them. */
async function reproduce(seen: Difference, { play, history, say }: Means): Promise<Difference | undefined> {
  const start = [...say.special('terminate'), ...say.send('reset')];
  let found: Difference | undefined;
  for (const count of new Set([0, Math.min(1, history.length), history.length]))
    found ??= await play([
      ...history.slice(history.length - count).flatMap((each) => [...each, ...start]),
      ...stepsOf(seen),
    ]);
  return found;
}

/** A variable that one step spoils may show in many ways later on. This looks at the settings after each step. */
async function earliestSignOf(difference: Difference, { play, say }: Means): Promise<Difference | undefined> {
  const { trace } = difference;
  const last = trace.findLastIndex(({ name, isQuery }) => name !== 'wait' && !isQuery);
  for (const [index, { name, isQuery }] of trace.slice(0, Math.max(0, last)).entries()) {
    if (name === 'wait' || name === 'setDtr' || name === 'loneCopy' || isQuery) continue;
    const found = await play([...stepsOf(difference).slice(0, index + 1), ...say.askSettings]);
    if (found) return found;
  }
  return undefined;
}

/** The fewest steps that show a difference, and then the longer way by which it came back. Undefined if it does not. */
export async function narrowDown(seen: Difference, means: Means): Promise<Difference[] | undefined> {
  const { play, clock } = means;
  const found = await reproduce(seen, means);
  if (!found) return undefined;
  const startedAt = clock.now();
  let plays = 0;
  const mayGoOn = (): boolean =>
    plays++ < MOST_SHRINKING.plays && clock.now() - startedAt < MOST_SHRINKING.benchMs;
  const shrunk = (difference: Difference): Promise<Difference> =>
    shrink(
      difference,
      async (steps) => {
        const again = await play(steps);
        return again?.reading === difference.reading ? again : undefined;
      },
      mayGoOn,
    );
  const fewest = await shrunk(found);
  const earlier = mayGoOn() ? await earliestSignOf(fewest, means) : undefined;
  return earlier ? [await shrunk(earlier), earlier] : [fewest, found];
}
