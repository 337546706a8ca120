import type { Frame } from '../frames.ts';
import { letInitialisationEnd } from './commissioning.ts';
import { hear } from './hear.ts';
import { letLampBeMissed, letLevelMove } from './levels.ts';
import type { Span } from './span.ts';
import type { GearState, Traits } from './state.ts';
import { letPowerOnLevelCome, powerOn, shortBus } from './supply.ts';
import { LeftOpen, type Objection, Turn } from './turn.ts';

/**
 * A model of conforming gear, written from the references and not from the bundled firmware. It follows every state
 * that such gear may be in. A choice splits a state, and an answer rules states out. With none left, the gear is wrong.
 */

export type GearEvent =
  /** `answer` is null for silence, and left out where nobody listened. */
  | { kind: 'frame'; frame: Frame; copies: number; answer?: number | null }
  /** `unsaved` are the earlier settings that may come back, because the last change had no time to be saved. */
  | { kind: 'power-on'; offAt: number; unsaved?: GearState['settings'][] }
  | { kind: 'bus-short'; ms: number }
  | { kind: 'lamp'; lamp: GearState['lamp'] };

export interface Outcome {
  /** Empty where the answer is one that no conforming gear gives. */
  states: GearState[];
  /** Those of the states that it ruled out. */
  objections: Objection[];
  /** Any answer would have done. */
  isOpen: boolean;
}

const MOST_STATES = 200;

function play(turn: Turn, event: GearEvent): void {
  letPowerOnLevelCome(turn);
  letLevelMove(turn);
  letLampBeMissed(turn);
  letInitialisationEnd(turn);
  if (event.kind === 'frame') hear(turn, event.frame, event.copies);
  else if (event.kind === 'power-on') powerOn(turn, event.offAt, event.unsaved);
  else if (event.kind === 'bus-short') shortBus(turn, event.ms);
  else turn.state.lamp = event.lamp;
}

/** The choices of the next way through an event, or undefined after the last. */
function after(choices: boolean[]): boolean[] | undefined {
  const last = choices.lastIndexOf(false);
  return last < 0 ? undefined : [...choices.slice(0, last), true];
}

type Parts = Record<string, unknown>;
const hasParts = (value: unknown): value is Parts => typeof value === 'object' && value !== null;

/** States share most of their parts, which makes this far quicker than a general comparison. */
function areAlike(a: unknown, b: unknown): boolean {
  if (a === b || !hasParts(a) || !hasParts(b)) return a === b;
  for (const key in a) if (a[key] !== b[key] && !areAlike(a[key], b[key])) return false;
  for (const key in b) if (b[key] !== undefined && a[key] === undefined) return false;
  return true;
}

/** Whether all gear that is in state `b` is also in `a`. */
function covers(a: GearState, b: GearState): boolean {
  return a.level.min <= b.level.min && a.level.max >= b.level.max && areAlike({ ...a, level: b.level }, b);
}

function distinct(states: GearState[]): GearState[] {
  let kept: GearState[] = [];
  for (const state of states)
    if (!kept.some((other) => covers(other, state)))
      kept = [...kept.filter((other) => !covers(state, other)), state];
  return kept;
}

/** Changes none of its arguments. Throws LeftOpen for an event whose effect is unknown. `waived` readings are not judged. */
export function advance(
  states: readonly GearState[],
  traits: Traits,
  event: GearEvent,
  at: Span,
  waived: ReadonlySet<string> = new Set(),
): Outcome {
  const outcome: Outcome = { states: [], objections: [], isOpen: false };
  const heard = event.kind === 'frame' ? event.answer : undefined;
  for (const state of states) {
    for (let choices: boolean[] | undefined = []; choices; choices = after(choices)) {
      const turn = new Turn({ ...state }, traits, at, heard, choices, waived);
      play(turn, event);
      outcome.isOpen ||= turn.isOpen;
      if (turn.objection) outcome.objections.push(turn.objection);
      else outcome.states.push(turn.state);
    }
  }
  outcome.states = distinct(outcome.states);
  if (outcome.states.length > MOST_STATES) throw new LeftOpen('too many choices at once');
  return outcome;
}
