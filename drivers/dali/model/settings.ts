import { MASK } from '../commands.ts';
import { VERSIONS } from '../editions.ts';
import { LOCK_LOCATION } from '../memory-bank.ts';
import { VARIABLES } from '../variables.ts';
import { applyLimits, jumpTo, stopFade } from './levels.ts';
import { clamp, exactly, isExact } from './span.ts';
import { limitsOf, NO_RANDOM_ADDRESS, type NumberName, resetSettings } from './state.ts';
import type { Turn } from './turn.ts';

/** The configuration commands. */

const FIRST_MAKERS_MODE = 0x80;

export const dtrOf = (turn: Turn): number =>
  turn.state.dtr ?? turn.leaveOpen('a command that takes a DTR of unknown content');

/** `allowed` gives the value that is stored for what the DTR holds. */
export function store(turn: Turn, name: NumberName, allowed?: (dtr: number) => number): void {
  const { state, traits } = turn;
  const dtr = dtrOf(turn);
  const value = allowed ? allowed(dtr) : clamp(dtr, ...VARIABLES[name].range);
  state.settings = { ...state.settings, [name]: value };
  // Some gear clamps in the DTR itself.
  if (value !== dtr && traits.edition !== 1 && turn.either()) state.dtr = value;
}

function storeLimit(turn: Turn, name: 'minLevel' | 'maxLevel', min: number, max: number): void {
  const before = turn.state.settings[name];
  store(turn, name, (dtr) => clamp(dtr, min, max));
  applyLimits(turn, turn.state.settings[name] !== before);
}

function storeInRange(turn: Turn, name: NumberName, [min, max] = VARIABLES[name].range): void {
  const dtr = dtrOf(turn);
  if (turn.traits.edition === 0 && (dtr < min || dtr > max))
    turn.leaveOpen('a value out of range in edition 0');
  store(turn, name);
}

/** 0AAAAAA1 is an address, FF is none, and any other byte is ignored. */
export function takeShortAddress({ state }: Turn, byte: number): void {
  if (byte === MASK) state.shortAddress = null;
  else if ((byte & 0x81) === 0x01) state.shortAddress = byte >> 1;
}

function reset(turn: Turn): void {
  const { state, traits } = turn;
  if (state.poweringOn) turn.leaveOpen('RESET before the power-on level');
  state.settings = resetSettings(traits);
  state.groups = 0;
  state.scenes = state.scenes.map(() => MASK);
  state.randomAddress = state.searchAddress = NO_RANDOM_ADDRESS;
  state.limitError = state.powerFailure = false;
  state.isResetStateOpen = undefined;
  state.bank1 = state.bank1.map((byte, location) => (location === LOCK_LOCATION ? undefined : byte));
  if (state.isWithdrawn && state.initialisedUntil && turn.either()) state.isWithdrawn = undefined;
  if (traits.edition === 0) state.dtr = state.dtrWithin = undefined;
  jumpTo(turn, exactly(254));
}

export const CONFIGURATION: Record<string, ((turn: Turn, number: number) => void) | undefined> = {
  reset,
  storeActualLevelInDtr({ state }) {
    const isSteady = state.lamp === 'in' && isExact(state.level);
    state.dtr = isSteady ? state.level.min : undefined;
    state.dtrWithin = state.lamp === 'in' ? state.level : undefined;
  },
  savePersistentVariables(turn) {
    if (turn.traits.version >= VERSIONS.savesUnasked)
      turn.leaveOpen('SAVE PERSISTENT VARIABLES from version 3.0');
    stopFade(turn);
  },
  identifyDevice: stopFade,
  setOperatingMode(turn) {
    if (dtrOf(turn) >= FIRST_MAKERS_MODE) turn.leaveOpen('the maker’s operating modes');
  },
  storeMaxLevel: (turn) => storeLimit(turn, 'maxLevel', limitsOf(turn.state).min, 254),
  storeMinLevel: (turn) =>
    storeLimit(turn, 'minLevel', turn.traits.physicalMinLevel, limitsOf(turn.state).max),
  storeSystemFailureLevel: (turn) => store(turn, 'systemFailureLevel'),
  storePowerOnLevel(turn) {
    if (turn.state.poweringOn) turn.leaveOpen('a new POWER ON LEVEL before the old one has come');
    // Gear may keep its last level only while that is asked for.
    turn.state.restsSince = Math.max(turn.state.restsSince, turn.at.max);
    storeInRange(turn, 'powerOnLevel', [1, 254]);
  },
  storeFadeTime: (turn) => storeInRange(turn, 'fadeTime'),
  storeFadeRate(turn) {
    const { motion } = turn.state;
    if (motion?.pace && 'stepsPerMs' in motion.pace) turn.leaveOpen('a new fade rate while dimming');
    storeInRange(turn, 'fadeRate');
  },
  setExtendedFadeTime: (turn) =>
    store(turn, 'extendedFadeTime', (dtr) => (dtr > VARIABLES.extendedFadeTime.range[1] ? 0 : dtr)),
  storeScene: (turn, scene) => (turn.state.scenes = turn.state.scenes.with(scene, dtrOf(turn))),
  removeFromScene: ({ state }, scene) => (state.scenes = state.scenes.with(scene, MASK)),
  addToGroup: ({ state }, group) => (state.groups |= 1 << group),
  removeFromGroup: ({ state }, group) => (state.groups &= ~(1 << group)),
  storeShortAddress: (turn) => takeShortAddress(turn, dtrOf(turn)),
};
