import { clamp, clamped, exactly, hull, mapped, plus, type Span } from './span.ts';

/** How a level moves with time, within every tolerance that the references allow. */

export const fadeSeconds = (fadeTime: number): number => 0.5 * Math.sqrt(2 ** fadeTime);
export const stepsPerSecond = (fadeRate: number): number => 506 / Math.sqrt(2 ** fadeRate);

/**
 * No source confirms edition 0's tolerance. So gear fails only when it behaves as the next entry of a table would, to
 * within DALI-2's 10 %.
 */
export const FADE_TOLERANCE: Span = { min: 1.1 / Math.SQRT2, max: 0.9 * Math.SQRT2 };
/** Gear changes its level in ticks of its own, 20 ms apart in the manual's firmware. */
export const FADE_TICK_MS = 20;
/** Fade time 0 means "under 0.7 s". */
export const ARRIVAL_MS = 700;
const DIM_MS = 200;

export interface Motion {
  /** Where it may come to rest, unless it `endsOff`. */
  to: Span;
  endsOff?: boolean;
  end: Span;
  /** Without one, the level may be anywhere on its way. */
  pace?: { from: Span; start: Span } & ({ ms: Span } | { stepsPerMs: Span; forMs: number; atOnce: number });
}

const ticked = ({ min, max }: Span): Span => ({ min: min - FADE_TICK_MS, max: max + 2 * FADE_TICK_MS });
const tolerated = (nominal: number): Span => mapped(FADE_TOLERANCE, (share) => share * nominal);

/** At any pace, and over within `ms`. */
export function drift(to: Span, start: Span, ms: number, endsOff?: boolean): Motion {
  return { to, endsOff, end: { min: start.min, max: start.max + ms } };
}

/** `isWhole` is for a fade that lasts its whole time, however few its steps. */
export function fade(
  from: Span,
  to: Span,
  start: Span,
  nominalMs: number,
  { endsOff = false, isWhole = false }: { endsOff?: boolean; isWhole?: boolean },
): Motion {
  const ms = tolerated(nominalMs);
  const steps = Math.max(0, to.min - from.max, from.min - to.max);
  // The last step may come a step early, and gear may count its way to 0 and stop at MIN LEVEL.
  const share = isWhole ? 1 : Math.max(0, steps - 1) / Math.max(1, endsOff ? from.max : steps);
  return {
    to,
    endsOff,
    end: plus(start, ticked({ min: ms.min * share, max: ms.max })),
    pace: { from, start, ms },
  };
}

/** At the fade rate towards a limit: for 200 ms, or until it is there. */
export function dim(
  from: Span,
  limit: number,
  start: Span,
  fadeRate: number,
  { atOnce = 0, toTheEnd = false }: { atOnce?: number; toTheEnd?: boolean },
): Motion {
  const stepsPerMs = tolerated(stepsPerSecond(fadeRate) / 1000);
  const way = Math.max(Math.abs(limit - from.min), Math.abs(limit - from.max));
  const forMs = toTheEnd ? (way + 1) / stepsPerMs.min : DIM_MS;
  const pace = { from, start, stepsPerMs, forMs, atOnce };
  const end = { min: start.min, max: start.max + forMs * FADE_TOLERANCE.max + 2 * FADE_TICK_MS };
  const to = toTheEnd ? exactly(limit) : dimmedFor(pace, limit, exactly(forMs), 0);
  return { to, end, pace };
}

type DimPace = Extract<Motion['pace'], { stepsPerMs: Span }>;

function dimmedFor({ from, stepsPerMs, atOnce }: DimPace, limit: number, ms: Span, slack: number): Span {
  const fewest = Math.max(0, Math.floor(stepsPerMs.min * ms.min) - slack);
  const most = Math.ceil(stepsPerMs.max * ms.max) + atOnce + slack;
  const reach =
    limit >= from.max ? plus(from, { min: fewest, max: most }) : plus(from, { min: -most, max: -fewest });
  return clamped(reach, hull(from, exactly(limit)));
}

function levelsByPace({ pace, to, endsOff }: Motion, at: Span): Span | undefined {
  if (!pace) return undefined;
  const { from, start } = pace;
  const ms = mapped(ticked({ min: at.min - start.max, max: at.max - start.min }), (each) =>
    Math.max(0, each),
  );
  if ('stepsPerMs' in pace) {
    const limit = to.max > from.max || to.min > from.min ? to.max : to.min;
    return dimmedFor(pace, limit, clamped(ms, { min: 0, max: pace.forMs }), 1);
  }
  const levels = [ms.min / pace.ms.max, ms.max / pace.ms.min].flatMap((share) =>
    [from.min, from.max].flatMap((first) =>
      [endsOff ? 0 : to.min, to.max].map((last) => first + (last - first) * clamp(share, 0, 1)),
    ),
  );
  return { min: Math.floor(Math.min(...levels)) - 1, max: Math.ceil(Math.max(...levels)) + 1 };
}

/** Where the level may be now, given where it was. It never turns back, or overshoots. */
export function levelOnTheWay(motion: Motion, before: Span, at: Span): Span {
  const way = hull(before, motion.to);
  return clamped(levelsByPace(motion, at) ?? way, way);
}

/** Whether status bit 4 must be set. No source says that of UP and DOWN, or of fade time 0. */
export const showsAsFade = ({ pace }: Motion): boolean => pace !== undefined && 'ms' in pace;
