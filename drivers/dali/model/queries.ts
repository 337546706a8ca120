import { MASK } from '../commands.ts';
import { VARIABLES } from '../variables.ts';
import { showsAsFade } from './motion.ts';
import { isExact } from './span.ts';
import { type Byte, type GearState, isOff, NUMBER_NAMES, type NumberName, resetSettings } from './state.ts';
import type { Turn } from './turn.ts';

/** What the queries are answered with. Undefined is either YES or NO. */

type Flag = boolean | undefined;

const isStarting = ({ state, at }: Turn): boolean => at.min <= (state.lampStartsUntil ?? -Infinity);
const hasLampFailed = ({ state: { lamp } }: Turn): Flag =>
  lamp === 'in' ? false : lamp === 'noticed' ? true : undefined;

function isLampOn(turn: Turn): Flag {
  if (isOff(turn.state)) return false;
  const failed = hasLampFailed(turn);
  return failed === undefined || isStarting(turn) ? undefined : !failed;
}

function isFading(turn: Turn): Flag {
  const { motion } = turn.state;
  if (!motion) return false;
  return (showsAsFade(motion) && !isStarting(turn) && turn.state.lamp === 'in') || undefined;
}

function isInResetState({ state, traits }: Turn): Flag {
  const { edition } = traits;
  const wanted = resetSettings(traits);
  const changed = NUMBER_NAMES.filter((name) => name in wanted && state.settings[name] !== wanted[name]);
  const isOfAllGear = (name: NumberName): boolean => VARIABLES[name].since === 0;
  const hasRandomAddress = state.randomAddress.some((byte) => byte !== undefined && byte !== MASK);
  if (state.groups !== 0 || state.scenes.some((level) => level !== MASK)) return false;
  if (changed.some((name) => edition === 2 || isOfAllGear(name)) || (hasRandomAddress && edition > 0))
    return false;
  const isInDoubt =
    state.isResetStateOpen === true ||
    changed.length > 0 ||
    [...state.randomAddress, ...state.searchAddress].some((byte) => byte !== MASK && byte !== undefined) ||
    state.randomAddress.includes(undefined) ||
    (edition === 0 && (state.level.min !== 254 || state.motion !== undefined));
  return isInDoubt ? undefined : true;
}

/** In the order of the status byte. */
const FLAGS = {
  controlGearFailure: ({ state }: Turn): Flag => (state.lamp === 'in' ? false : undefined),
  lampFailure: hasLampFailed,
  lampPowerOn: isLampOn,
  limitError: ({ state }: Turn): Flag => state.limitError,
  fadeRunning: isFading,
  resetState: isInResetState,
  missingShortAddress: ({ state }: Turn): Flag => state.shortAddress === null,
  powerFailure: ({ state }: Turn): Flag => state.powerFailure,
};
const FLAG_NAMES = Object.keys(FLAGS) as (keyof typeof FLAGS)[];

function learn(state: GearState, name: keyof typeof FLAGS, value: Flag): void {
  if (name === 'limitError' || name === 'powerFailure') state[name] = value;
}

export function answerSetting(turn: Turn, name: NumberName): void {
  turn.answer(name, turn.state.settings[name]);
}

/** Any answer will do, if it is always the same. */
export function answerConstant(turn: Turn, name: string): Byte {
  const { constants } = turn.state;
  const value = turn.answer(name, constants[name]);
  if (value !== constants[name]) turn.state.constants = { ...constants, [name]: value };
  return value;
}

function answerActualLevel(turn: Turn): void {
  const { state } = turn;
  if (state.lamp === 'noticed') turn.answer('actualLevel', MASK);
  else if (state.lamp !== 'in' || isStarting(turn)) turn.answerAnything();
  else state.level = turn.answerWithin('actualLevel', state.level);
}

function answerRandomAddress(turn: Turn, name: string, index: number): void {
  const { randomAddress } = turn.state;
  turn.state.randomAddress = randomAddress.with(index, turn.answer(name, randomAddress[index]));
}

type Answer = (turn: Turn, name: string, number: number) => void;

const setting: Answer = (turn, name) => answerSetting(turn, name as NumberName);
const register: Answer = (turn, name) => {
  const which = name as 'dtr' | 'dtr1' | 'dtr2';
  turn.state[which] = turn.answer(name, turn.state[which]);
};
const flag: Answer = (turn, name) => {
  const which = name as keyof typeof FLAGS;
  learn(turn.state, which, turn.answerYesIf(name, FLAGS[which](turn)));
};

export const QUERIES: Record<string, Answer | undefined> = {
  ...Object.fromEntries(FLAG_NAMES.map((name) => [name, flag])),
  status(turn, name) {
    const seen = turn.answerBits(
      name,
      FLAG_NAMES.map((each) => [each, FLAGS[each](turn)]),
    );
    FLAG_NAMES.forEach((each, bit) => learn(turn.state, each, seen[bit]));
  },
  ballast: (turn, name) => turn.answerYesIf(name, true),
  manufacturerSpecificMode: (turn, name) => turn.answerYesIf(name, false),
  version: answerConstant,
  physicalMinLevel: (turn, name) => turn.answer(name, turn.traits.physicalMinLevel),
  deviceType: (turn, name) =>
    (turn.state.isListingTypes = (answerConstant(turn, name) ?? MASK) === MASK || undefined),
  lightSourceType(turn, name) {
    // Several types are given in the DTRs.
    if ((answerConstant(turn, name) ?? MASK) === MASK)
      turn.state.dtr = turn.state.dtr1 = turn.state.dtr2 = undefined;
  },
  nextDeviceType: (turn, name) =>
    turn.state.isListingTypes ? turn.answerAnything() : turn.answerNothing(name),
  dtr(turn, name, number) {
    const { dtr, dtrWithin } = turn.state;
    if (dtr !== undefined || !dtrWithin) return register(turn, name, number);
    const left = turn.answerWithin(name, dtrWithin);
    turn.state.dtr = isExact(left) ? left.min : undefined;
  },
  dtr1: register,
  dtr2: register,
  actualLevel: answerActualLevel,
  maxLevel: setting,
  minLevel: setting,
  powerOnLevel: setting,
  systemFailureLevel: setting,
  extendedFadeTime: setting,
  operatingMode: setting,
  fade(turn, name) {
    const { fadeTime = 0, fadeRate = 7 } = turn.state.settings;
    turn.answer(name, (fadeTime << 4) | fadeRate);
  },
  sceneLevel: (turn, name, scene) => turn.answer(name, turn.state.scenes[scene]),
  groups0To7: (turn) => turn.answer('groups', turn.state.groups & 0xff),
  groups8To15: (turn) => turn.answer('groups', turn.state.groups >> 8),
  randomAddressHigh: (turn) => answerRandomAddress(turn, 'randomAddress', 0),
  randomAddressMiddle: (turn) => answerRandomAddress(turn, 'randomAddress', 1),
  randomAddressLow: (turn) => answerRandomAddress(turn, 'randomAddress', 2),
};
