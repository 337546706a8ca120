import type { Difference, Taken } from './player.ts';
import type { Step } from './steps.ts';

/** Plays steps, and returns the difference if they show it. */
export type Retry = (steps: Step[]) => Promise<Difference | undefined>;

const SHORTEST_WAIT_MS = 50;

const asPlayed = ({ step, ms }: Taken): Step => ('restMs' in step ? { waitMs: Math.ceil(ms) } : step);
export const stepsOf = ({ trace }: Pick<Difference, 'trace'>): Step[] => trace.map(asPlayed);

/** Most queries matter only for the time that they take. */
function withoutQueries(trace: Taken[], keeps: (taken: Taken) => boolean): Step[] {
  const steps: Step[] = [];
  for (const [index, taken] of trace.entries()) {
    const last = steps.at(-1);
    const next = trace.at(index + 1)?.step;
    const isPause = taken.name === 'wait' || (taken.isQuery && next && !('atLevel' in next) && !keeps(taken));
    if (!isPause) steps.push(taken.step);
    else if (last && 'waitMs' in last) last.waitMs += Math.round(taken.ms);
    else steps.push({ waitMs: Math.round(taken.ms) });
  }
  return steps;
}

/** Takes out ever smaller runs of steps, and then shortens the waits, for as long as `mayGoOn`. */
export async function shrink(found: Difference, retry: Retry, mayGoOn: () => boolean): Promise<Difference> {
  let best = found;
  const stillDiffers = async (steps: Step[]): Promise<boolean> => {
    const again = mayGoOn() ? await retry(steps) : undefined;
    best = again ?? best;
    return again !== undefined;
  };
  const lastName = found.trace.at(-1)?.name;
  if (!(await stillDiffers(withoutQueries(best.trace, () => false))))
    await stillDiffers(withoutQueries(best.trace, ({ name }) => name === lastName));
  // A crash has no last query to keep.
  const kept = found.exchange ? 1 : 0;
  for (let size = 2 ** Math.floor(Math.log2(best.trace.length)); size >= 1;) {
    const before = best.trace.length;
    for (let end = before - kept; end > 0; end = Math.min(end - size, best.trace.length - kept))
      await stillDiffers(stepsOf(best).toSpliced(Math.max(0, end - size), Math.min(size, end)));
    if (size > 1 || best.trace.length === before) size /= 2;
  }
  for (let index = 0; index < best.trace.length; index++) {
    const step = stepsOf(best)[index];
    if (!('waitMs' in step)) continue;
    // Not down to the very edge of a tolerance, where the next run could differ.
    const waitMs = Math.round(step.waitMs / 4);
    if (
      waitMs >= 4 * SHORTEST_WAIT_MS &&
      (await stillDiffers(stepsOf(best).with(index, { waitMs: waitMs >> 1 })))
    )
      await stillDiffers(stepsOf(best).with(index, { waitMs }));
  }
  return best;
}
