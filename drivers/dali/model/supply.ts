import { SAVED_WITHIN_MS } from '../../journal/late-saves.ts';
import { MASK } from '../commands.ts';
import { LOCK_LOCATION } from '../memory-bank.ts';
import { fadeTo, jumpTo, perhaps, stopFade } from './levels.ts';
import { clamped, contains, exactly, hull, type Span } from './span.ts';
import { type GearState, limitsOf, NO_RANDOM_ADDRESS } from './state.ts';
import type { Turn } from './turn.ts';

/** Power cuts and bus shorts. */

/** When the power-on level has come. Only DALI-2's time has a source. */
const POWER_ON_MS = { dali2: 700, older: 1500 };
/** A short of up to `min` is no failure, and one from `max` up is. */
export const BUS_FAILURE_MS: Span = { min: 400, max: 600 };

/** `offAt` is when the power went, and the turn is when it came back. */
export function powerOn(turn: Turn, offAt: number, unsaved: GearState['settings'][] = []): void {
  const { state, traits, at } = turn;
  const { edition } = traits;
  state.settings = unsaved.find(() => turn.either()) ?? state.settings;
  const isSaved = !state.poweringOn && offAt - state.restsSince >= SAVED_WITHIN_MS;
  const lastLevel = isSaved && (edition === 2 || state.level.max > 0) ? state.level : undefined;
  const register = edition === 2 ? 0 : undefined;
  const fresh: Partial<GearState> = {
    dtr: register,
    dtrWithin: undefined,
    dtr1: register,
    dtr2: register,
    level: exactly(0),
    motion: undefined,
    lastActive: exactly(limitsOf(state).max),
    limitError: false,
    powerFailure: true,
    poweringOn: {
      at: { min: at.min, max: at.max + traits.bootMs + POWER_ON_MS[edition === 2 ? 'dali2' : 'older'] },
      lastLevel,
    },
    lampStartsUntil: undefined,
    lamp: state.lamp === 'in' ? 'in' : 'out',
    sequenceUntil: undefined,
    firstCopy: undefined,
    enabledType: undefined,
    isListingTypes: undefined,
    initialisedUntil: undefined,
    searchAddress: NO_RANDOM_ADDRESS.map((byte) => (edition === 2 ? byte : undefined)),
    isWriteEnabled: undefined,
    bank1: state.bank1.map((byte, location) =>
      location !== LOCK_LOCATION ? byte : edition === 2 ? MASK : undefined,
    ),
  };
  Object.assign(state, fresh);
}

/** A stored level is clamped as it is used, and no source says whether that is a limit error. */
function use(turn: Turn, level: Span, isAtOnce: boolean): void {
  const { state } = turn;
  const [limits, before] = [limitsOf(state), state.lastActive === 'level' ? state.level : state.lastActive];
  const isInside = level.max === 0 || (contains(limits, level.min) && contains(limits, level.max));
  const lit = level.max === 0 ? level : clamped(level, limits);
  state.limitError = isInside ? perhaps(false, state.limitError) : undefined;
  if (isAtOnce) jumpTo(turn, lit);
  else fadeTo(turn, lit, 0);
  if (lit.max > 0) state.lastActive = hull(before, lit);
}

export function letPowerOnLevelCome(turn: Turn): void {
  const { state, at } = turn;
  const { poweringOn, settings } = state;
  if (!poweringOn || !turn.hasPassed(poweringOn.at)) return;
  const { powerOnLevel = 254 } = settings;
  const level =
    powerOnLevel === MASK
      ? (poweringOn.lastLevel ?? (turn.either() ? exactly(0) : limitsOf(state)))
      : exactly(powerOnLevel);
  use(turn, level, false);
  // It came no later than its time, however long ago that is.
  const lateMs = Math.max(0, at.max - poweringOn.at.max);
  if (state.lampStartsUntil !== undefined) state.lampStartsUntil -= lateMs;
  if (state.motion)
    state.motion = { ...state.motion, end: { min: -Infinity, max: state.motion.end.max - lateMs } };
  state.restsSince = poweringOn.at.max;
}

/** The turn is the end of the short. */
export function shortBus(turn: Turn, ms: number): void {
  const { state, traits } = turn;
  const { systemFailureLevel = 254 } = state.settings;
  if (state.poweringOn) turn.leaveOpen('a bus short before the power-on level');
  if (state.isWriteEnabled && turn.either()) state.isWriteEnabled = undefined;
  if (ms <= BUS_FAILURE_MS.min) return;
  if (ms < BUS_FAILURE_MS.max) turn.leaveOpen('a bus short of about 500 ms');
  if (systemFailureLevel !== MASK) {
    stopFade(turn);
    use(turn, exactly(systemFailureLevel), traits.edition > 0);
  }
}
