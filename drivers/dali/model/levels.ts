import { MASK } from '../commands.ts';
import { LAMP_NOTICED_MS, VERSIONS } from '../editions.ts';
import { VARIABLES } from '../variables.ts';
import { ARRIVAL_MS, dim, drift, fade, fadeSeconds, levelOnTheWay, type Motion } from './motion.ts';
import { clamped, contains, exactly, hull, isExact, mapped, plus, type Span } from './span.ts';
import { type GearState, isBright, isOff, limitsOf, NUMBER_NAMES } from './state.ts';
import type { Turn } from './turn.ts';

/** The level commands, and what they do to the limit error and the last active level. */

const OFF = exactly(0);
const SEQUENCE = { fadeMs: 200, gapMs: { min: 180, max: 260 } };
const EXTENDED_UNITS_MS = [0, 100, 1000, 10_000, 60_000];

function lastActiveOf({ lastActive, level, motion }: GearState): Span {
  return lastActive !== 'level' ? lastActive : motion ? hull(level, motion.to) : level;
}

function move({ state, traits, at }: Turn, level: Span, motion?: Motion): void {
  if (isOff(state) && level.max > 0 && traits.startUpMs > 0)
    state.lampStartsUntil = at.max + traits.startUpMs;
  if (state.lamp === 'noticed') state.lamp = 'out';
  state.level = level;
  state.motion = motion;
  state.restsSince = motion?.end.max ?? at.max;
  state.poweringOn = undefined;
}

export function jumpTo(turn: Turn, level: Span): void {
  turn.state.lastActive = level.max > 0 ? 'level' : lastActiveOf(turn.state);
  move(turn, level);
}

export function stopFade(turn: Turn): void {
  const { state } = turn;
  if (!state.motion) return;
  state.lastActive = hull(lastActiveOf(state), state.level);
  move(turn, state.level);
}

export function letLevelMove(turn: Turn): void {
  const { state, at } = turn;
  const { motion, level } = state;
  if (!motion) return;
  if (!turn.hasPassed(motion.end)) return void (state.level = levelOnTheWay(motion, level, at));
  state.level = motion.endsOff ? OFF : motion.to;
  state.motion = undefined;
}

export function letLampBeMissed({ state, traits, at }: Turn): void {
  const isSteady = isBright(state) && !state.motion && !state.poweringOn;
  const missedAt = state.restsSince + traits.startUpMs + LAMP_NOTICED_MS[traits.edition];
  if (state.lamp === 'out' && isSteady && at.min > missedAt) state.lamp = 'noticed';
}

/** 0 for none. */
function fadeMsOf(turn: Turn): number {
  const { settings } = turn.state;
  const { fadeTime = 0, extendedFadeTime = 0 } = settings;
  if (fadeTime > 0) return 1000 * fadeSeconds(fadeTime);
  const ofType = NUMBER_NAMES.map((name) => (VARIABLES[name].fadeUnitMs ?? 0) * (settings[name] ?? 0));
  return ofType.find(Boolean) ?? EXTENDED_UNITS_MS[extendedFadeTime >> 4] * ((extendedFadeTime & 0x0f) + 1);
}

export function fadeTo(turn: Turn, wanted: Span, ms = fadeMsOf(turn)): void {
  const { state, traits, at } = turn;
  const [limits, endsOff, wasOff] = [limitsOf(state), wanted.max === 0, isOff(state)];
  const to = clamped(wanted, limits);
  if (endsOff && wasOff) return jumpTo(turn, OFF);
  const { motion } = state;
  const isUnderWay = motion && motion.to.min === to.min && Boolean(motion.endsOff) === endsOff;
  state.lastActive = endsOff ? lastActiveOf(state) : to;
  // Gear need not start again a fade that is heading there already.
  if (isUnderWay && isExact(motion.to) && turn.either()) return;
  const from = wasOff ? exactly(limits.min) : state.level;
  const start = wasOff ? plus(at, { min: 0, max: traits.startUpMs }) : at;
  if (ms === 0) return move(turn, hull(from, to), drift(to, start, ARRIVAL_MS, endsOff));
  const isWhole =
    traits.edition === 2 && (endsOff || wasOff) && from.max === limits.min && to.max === limits.min;
  move(turn, from, fade(from, to, start, ms, { endsOff, isWhole }));
}

function request(turn: Turn, level: number, ms?: number): void {
  const { state } = turn;
  state.limitError = level !== 0 && !contains(limitsOf(state), level);
  state.powerFailure = false;
  fadeTo(turn, exactly(level), ms);
}

/** For a flag that some gear sets to this value here, and other gear leaves. */
export const perhaps = (value: boolean, flag: boolean | undefined): boolean | undefined =>
  flag === value ? value : undefined;

function perhapsCancelPowerOn(turn: Turn, isCertain: boolean): void {
  if (turn.state.poweringOn && (isCertain || turn.either())) turn.state.poweringOn = undefined;
}

export function takeLevel(turn: Turn, level: number): void {
  const { state, traits, at } = turn;
  const inSequence = state.sequenceUntil !== undefined && !turn.hasPassed(state.sequenceUntil);
  state.sequenceUntil = inSequence ? plus(at, SEQUENCE.gapMs) : undefined;
  if (level === MASK) {
    if (inSequence && turn.either()) state.sequenceUntil = undefined;
    perhapsCancelPowerOn(turn, traits.edition === 2);
    state.powerFailure = perhaps(false, state.powerFailure);
    return stopFade(turn);
  }
  const wasOff = isOff(state);
  request(turn, level, inSequence ? SEQUENCE.fadeMs : undefined);
  if (inSequence && wasOff && state.motion) jumpTo(turn, state.motion.to);
}

export function goToScene(turn: Turn, scene: number): void {
  const { state, traits, at } = turn;
  const { motion, scenes } = state;
  if (scenes[scene] !== MASK) {
    state.sequenceUntil = undefined;
    return request(turn, scenes[scene]);
  }
  if (state.sequenceUntil && turn.either()) state.sequenceUntil = undefined;
  if (traits.edition < 2) perhapsCancelPowerOn(turn, false);
  state.powerFailure = perhaps(false, state.powerFailure);
  if (traits.edition !== 1 || !motion) return;
  if (turn.either()) return stopFade(turn);
  const longestMs = Math.max(motion.end.max - at.min, 1.3 * fadeMsOf(turn) + ARRIVAL_MS);
  move(turn, state.level, drift(motion.to, at, longestMs, motion.endsOff));
}

/** Whether the level is at this limit. Each case then has the levels that are left to it. */
function isAt(turn: Turn, limit: number): boolean {
  const { state } = turn;
  const { level } = state;
  if (!contains(level, limit)) return false;
  const isThere = isExact(level) || turn.either();
  const rest = level.min === limit ? { ...level, min: limit + 1 } : { ...level, max: limit - 1 };
  state.level = isThere ? exactly(limit) : rest;
  return isThere;
}

/** A command that moves the level from where it is. `go` is not called while off, or at the limit. */
function towards(turn: Turn, end: 'min' | 'max', go: (limit: number) => void): void {
  const { state, traits } = turn;
  const limit = limitsOf(state)[end];
  const isDali2 = traits.edition === 2;
  state.limitError = perhaps(false, state.limitError);
  state.powerFailure = isDali2 ? false : perhaps(false, state.powerFailure);
  perhapsCancelPowerOn(turn, isDali2);
  if (isOff(state)) return;
  if (!isAt(turn, limit)) return go(limit);
  if (isDali2) state.limitError = undefined;
  if (state.motion && turn.either()) stopFade(turn);
}

function step(turn: Turn, end: 'min' | 'max'): void {
  const by = end === 'max' ? 1 : -1;
  towards(turn, end, () =>
    jumpTo(
      turn,
      mapped(turn.state.level, (level) => level + by),
    ),
  );
}

function dimTowards(turn: Turn, end: 'min' | 'max', toTheEnd = false): void {
  const { state, traits, at } = turn;
  if (toTheEnd && traits.version < VERSIONS.continuous)
    turn.leaveOpen('CONTINUOUS UP and DOWN before version 2.1');
  towards(turn, end, (limit) => {
    const atOnce = traits.edition === 2 ? 1 : 0;
    const motion = dim(state.level, limit, at, state.settings.fadeRate ?? 7, { atOnce, toTheEnd });
    if (atOnce && contains(motion.to, limit)) state.limitError = undefined;
    state.lastActive = 'level';
    move(turn, state.level, motion);
  });
}

function recall(turn: Turn, level: number): void {
  turn.state.limitError = turn.state.powerFailure = false;
  jumpTo(turn, exactly(level));
}

function switchOrStep(turn: Turn, switches: boolean, level: number, end: 'min' | 'max'): void {
  const { state } = turn;
  if (switches) {
    state.limitError = perhaps(false, state.limitError);
    jumpTo(turn, exactly(level));
  } else step(turn, end);
  state.powerFailure = false;
}

/** Each of them ends a DAPC sequence. */
export const LEVEL_COMMANDS: Record<string, ((turn: Turn) => void) | undefined> = {
  off: (turn) => recall(turn, 0),
  up: (turn) => dimTowards(turn, 'max'),
  down: (turn) => dimTowards(turn, 'min'),
  stepUp: (turn) => step(turn, 'max'),
  stepDown: (turn) => step(turn, 'min'),
  recallMaxLevel: (turn) => recall(turn, limitsOf(turn.state).max),
  recallMinLevel: (turn) => recall(turn, limitsOf(turn.state).min),
  stepDownAndOff: (turn) => switchOrStep(turn, isAt(turn, limitsOf(turn.state).min), 0, 'min'),
  onAndStepUp: (turn) => switchOrStep(turn, isOff(turn.state), limitsOf(turn.state).min, 'max'),
  continuousUp: (turn) => dimTowards(turn, 'max', true),
  continuousDown: (turn) => dimTowards(turn, 'min', true),
  goToLastActiveLevel(turn) {
    const { state } = turn;
    const [wanted, limits] = [lastActiveOf(state), limitsOf(state)];
    const isInside = contains(limits, wanted.min) && contains(limits, wanted.max);
    state.limitError = isInside ? perhaps(false, state.limitError) : undefined;
    state.powerFailure = false;
    fadeTo(turn, wanted);
  },
  enableDapcSequence(turn) {
    const { state, at } = turn;
    state.powerFailure = perhaps(false, state.powerFailure);
    perhapsCancelPowerOn(turn, false);
    state.sequenceUntil = plus(at, SEQUENCE.gapMs);
  },
};

/** After MIN LEVEL or MAX LEVEL has been stored. */
export function applyLimits(turn: Turn, haveChanged: boolean): void {
  const { state, traits, at } = turn;
  const [limits, { level, motion }] = [limitsOf(state), state];
  state.lastActive = hull(lastActiveOf(state), clamped(lastActiveOf(state), limits));
  state.limitError = perhaps(false, state.limitError);
  if (isOff(state)) return;
  const moved = clamped(level, limits);
  const isInside = (span: Span): boolean => contains(limits, span.min) && contains(limits, span.max);
  const isOutside = level.min > limits.max || level.max < limits.min;
  if (traits.edition !== 1 && !(isInside(level) && isInside(motion?.to ?? level)))
    state.limitError = traits.edition === 2 && isOutside ? true : undefined;
  if (!motion) return void (isInside(level) || move(turn, moved));
  state.level = moved;
  if ((traits.edition === 2 && haveChanged) || turn.either()) return stopFade(turn);
  // No source says how an older gear's fade goes on, but it keeps to the limits.
  const mayRunOn = motion.pace !== undefined && 'stepsPerMs' in motion.pace;
  const to = mayRunOn ? limits : motion.endsOff ? exactly(limits.min) : clamped(motion.to, limits);
  const longestMs = motion.end.max - (motion.pace?.start.min ?? at.min);
  if (haveChanged) move(turn, moved, drift(to, at, Math.max(longestMs, ARRIVAL_MS), motion.endsOff));
}
