import { type Frame, isSentTwice, storesCausedBy, typeEnabledBy } from '../../drivers/dali/frames.ts';

export interface FrameStep {
  /** One for the gear's own address follows the gear when that changes, unless it is `asWritten`. */
  frame: Frame;
  asWritten?: boolean;
  once?: boolean;
  twice?: boolean;
  /** For a byte of the search address: by how much that is above the gear's random address. */
  aboveRandom?: number;
  /** Its data is the level that the gear has just reported. */
  atLevel?: boolean;
}

export type Step =
  | FrameStep
  | { waitMs: number }
  /** Waits until the level must have come to rest, but for no longer. */
  | { restMs: number }
  | { shortMs: number }
  /** `power-on` goes on as soon as the gear answers, before its power-on level. `power-cut` waits for no save. */
  | { action: 'power-cycle' | 'power-cut' | 'power-on' | 'lamp-out' | 'lamp-in' };

/** Steps from a known start: the gear has been reset, and is at full light. */
export type Episode = Step[];

export interface Cost {
  stores: number;
  ms: number;
}

/** Through the DRM004 master, which is the slowest link. */
const USUAL_MS = { frame: 33, pair: 90, action: 2500, start: 500 };
const MOST_REST_MS = 1500;

/** The stores are at most so many, and the time is about that. */
export function costOf(episode: Episode): Cost {
  const cost = { stores: 1, ms: USUAL_MS.start };
  let last: Frame | undefined;
  for (const step of episode) {
    if ('frame' in step) {
      const deviceType = typeEnabledBy(last);
      cost.stores += storesCausedBy(step.frame, deviceType);
      cost.ms += isSentTwice(step.frame, deviceType) ? USUAL_MS.pair : USUAL_MS.frame;
      last = step.frame;
    } else if ('action' in step) cost.ms += USUAL_MS.action;
    else if ('restMs' in step) cost.ms += Math.min(step.restMs, MOST_REST_MS) / 2;
    else cost.ms += 'waitMs' in step ? step.waitMs : step.shortMs;
  }
  return cost;
}
