import { DeviceFailure, isKind } from '../../common/errors.ts';
import { Anomaly } from '../../drivers/anomaly.ts';
import { bringInStep } from '../../drivers/dali/framing.ts';
import type { Bench } from '../bench/bench.ts';
import { isLinkExact } from './assess.ts';

/** For commands that judge nothing, such as scan and doctor. */

const MOST_TRIES = 3;

/** Starts work that is safe to repeat again after a fault, which `onFault` must tell of. */
export async function retryAfterFaults<T>(
  bench: Bench,
  job: () => Promise<T>,
  onFault: (fault: Error) => void,
): Promise<T> {
  for (let tries = 1; ; tries++) {
    try {
      return await job();
    } catch (error) {
      if (!isKind(error, 'BenchFault') || tries === MOST_TRIES) throw error;
      onFault(error);
      await bench.bus().settle();
      if (!(await bringInStep(bench.bus()))) throw error;
    }
  }
}

/** On an exact link no cable is loose, so silence from units that all have a program is the firmware's. */
export function blameOutsideRun(bench: Bench, error: unknown): unknown {
  if (!(error instanceof Anomaly) || error.kind !== 'silence' || !isLinkExact(bench)) return error;
  const states = bench.parts.units.map(({ name }) => bench.debugger?.whereabouts(name)?.text);
  if (bench.slaves.length === 0 || states.includes(undefined)) return error;
  return new DeviceFailure(
    `${error.seen} The link is exact, so the cause is in the firmware: ${states.slice(0, 5).join('; ')}.`,
  );
}
