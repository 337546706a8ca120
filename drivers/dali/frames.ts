import { closest } from 'fastest-levenshtein';
import {
  type Command,
  COMMANDS,
  FIRST_EXTENDED,
  FOLLOWING_QUERIES,
  type FollowingQuery,
  NUMBERED_COMMANDS,
  NUMBERED_QUERIES,
  type NumberedCommand,
  type NumberedQuery,
  SPECIAL_COMMANDS,
  type SpecialCommand,
  VALUE_QUERIES,
  type ValueQuery,
  YES_NO_QUERIES,
  type YesNoQuery,
} from './commands.ts';
import {
  deviceTypeNumbered,
  type ExtendedCommand,
  type ExtendedValueQuery,
  type ExtendedYesNoQuery,
  mergedTable,
} from './device-types.ts';

/** A forward frame: the address byte, then the data byte. 0xFF90 asks all gear for its status. */
export type Frame = number;

/** A short address, a group, all gear, or in DALI-2 all gear that has no short address. */
export type Target = number | { group: number } | 'broadcast' | 'unaddressed';

export const addressByteOf = (frame: Frame): number => frame >> 8;
export const dataOf = (frame: Frame): number => frame & 0xff;

export function inRange(what: string, value: number | undefined, highest: number): number {
  if (value !== undefined && Number.isInteger(value) && value >= 0 && value <= highest) return value;
  throw new RangeError(`${what} must be a whole number from 0 to ${highest}, not ${value}`);
}

/** 0AAAAAA1, as special commands and the DTR carry a short address. */
export function encodeAddress(shortAddress: number): number {
  return (inRange('A short address', shortAddress, 63) << 1) | 1;
}

function addressByte(target: Target): number {
  if (target === 'broadcast') return 0xff;
  if (target === 'unaddressed') return 0xfd;
  return typeof target === 'number'
    ? encodeAddress(target)
    : 0x81 | (inRange('A group', target.group, 15) << 1);
}

function lookUp(table: Record<string, number>, name: string): number | undefined {
  return Object.hasOwn(table, name) ? table[name] : undefined;
}

function opcodeOf(
  name: string,
  number: number | undefined,
  plain: Record<string, number>,
  numbered: Record<string, number>,
): number {
  const first = lookUp(numbered, name);
  const opcode =
    first === undefined ? lookUp(plain, name) : first + inRange(`The number for ${name}`, number, 15);
  if (opcode === undefined) {
    const nearest = closest(name, Object.keys({ ...plain, ...numbered }));
    throw new RangeError(`"${name}" is unknown. Did you mean "${nearest}"?`);
  }
  return opcode;
}

const ALL_COMMANDS = { ...COMMANDS, ...mergedTable('commands') };
const QUERIES = {
  ...YES_NO_QUERIES,
  ...VALUE_QUERIES,
  ...FOLLOWING_QUERIES,
  ...mergedTable('yesNoQueries'),
  ...mergedTable('valueQueries'),
};
export type Query =
  YesNoQuery | ValueQuery | NumberedQuery | FollowingQuery | ExtendedYesNoQuery | ExtendedValueQuery;

/** Builds frames. */
export const frames = {
  /** Direct arc power control (DAPC). */
  level: (target: Target, level: number): Frame =>
    ((addressByte(target) & 0xfe) << 8) | inRange('A level', level, 255),

  opcode: (target: Target, opcode: number): Frame =>
    (addressByte(target) << 8) | inRange('An opcode', opcode, 255),

  command: (target: Target, name: Command | NumberedCommand | ExtendedCommand, number?: number): Frame =>
    frames.opcode(target, opcodeOf(name, number, ALL_COMMANDS, NUMBERED_COMMANDS)),

  query: (target: Target, name: Query, number?: number): Frame =>
    frames.opcode(target, opcodeOf(name, number, QUERIES, NUMBERED_QUERIES)),

  special: (name: SpecialCommand, data = 0): Frame =>
    (opcodeOf(name, undefined, SPECIAL_COMMANDS, {}) << 8) | inRange(`The data for ${name}`, data, 255),
};

/** Undefined for a special command or a reserved address byte. */
export function targetOf(frame: Frame): Target | undefined {
  const address = addressByteOf(frame);
  if (address < 0x80) return address >> 1;
  if (address < 0xa0) return { group: (address >> 1) & 0x0f };
  return address >= 0xfe ? 'broadcast' : address >= 0xfc ? 'unaddressed' : undefined;
}

export function isSpecial(frame: Frame, ...names: SpecialCommand[]): boolean {
  return names.some((name) => SPECIAL_COMMANDS[name] === addressByteOf(frame));
}

/** The command that a frame carries, or undefined for a direct level or a special command. */
export function opcodeIn(frame: Frame): number | undefined {
  const address = addressByteOf(frame);
  return address & 1 && (address < 0xa0 || address >= 0xe0) ? dataOf(frame) : undefined;
}

/** The frames that edition 0 sends twice. The DRM004 master repeats exactly these. */
export function isRepeatedByMaster(frame: Frame): boolean {
  const opcode = opcodeIn(frame) ?? 0;
  return (
    (opcode >= COMMANDS.reset && opcode <= COMMANDS.storeShortAddress) ||
    isSpecial(frame, 'initialise', 'randomise')
  );
}

/** The frames that gear obeys only when they come twice. `deviceType` is the one that the frame before has enabled. */
export function isSentTwice(frame: Frame, deviceType?: number): boolean {
  const opcode = opcodeIn(frame);
  return (
    isRepeatedByMaster(frame) ||
    opcode === COMMANDS.enableWriteMemory ||
    Object.values<number | undefined>(deviceTypeNumbered(deviceType)?.commands ?? {}).includes(opcode)
  );
}

/** The device type that a frame enables for the next. */
export function typeEnabledBy(frame: Frame | undefined): number | undefined {
  return frame !== undefined && isSpecial(frame, 'enableDeviceType') ? dataOf(frame) : undefined;
}

/** Whether it may give gear another short address, or take that away. */
export function changesAddress(frame: Frame): boolean {
  return opcodeIn(frame) === COMMANDS.storeShortAddress || isSpecial(frame, 'programShortAddress');
}

/** The byte of the random address that a frame asks for: 0 for the high one, up to 2. */
export function randomByteAskedBy(frame: Frame): number | undefined {
  const index = (opcodeIn(frame) ?? 0) - VALUE_QUERIES.randomAddressHigh;
  return index >= 0 && index <= 2 ? index : undefined;
}

/** The same, of the search address. */
export function searchByteSetBy(frame: Frame): number | undefined {
  const index = (addressByteOf(frame) - SPECIAL_COMMANDS.searchAddressHigh) / 2;
  return [0, 1, 2].includes(index) ? index : undefined;
}

/** False only where an answer is ruled out. */
export function mayBeAnswered(frame: Frame): boolean {
  const opcode = opcodeIn(frame);
  if (opcode !== undefined) return opcode > COMMANDS.enableWriteMemory;
  const address = addressByteOf(frame);
  return Object.values<number>(SPECIAL_COMMANDS).includes(address)
    ? isSpecial(frame, 'compare', 'verifyShortAddress', 'queryShortAddress', 'writeMemoryLocation')
    : (address & 1) === 1;
}

/** A query that any gear can be asked at any time, with the same answer. */
export function isPlainQuery(frame: Frame): boolean {
  const opcode = opcodeIn(frame) ?? 0;
  return (
    opcode > COMMANDS.enableWriteMemory &&
    opcode < FIRST_EXTENDED &&
    opcode !== COMMANDS.readMemoryLocation &&
    opcode !== FOLLOWING_QUERIES.nextDeviceType
  );
}

export function isYesOrNo(frame: Frame): boolean {
  return (
    Object.values<number | undefined>(YES_NO_QUERIES).includes(opcodeIn(frame)) ||
    isSpecial(frame, 'compare', 'verifyShortAddress')
  );
}

/** The manual's slave tests its lamp for up to 100 ms before it answers these. */
export function mayBeAnsweredLate(frame: Frame): boolean {
  const opcode = opcodeIn(frame);
  return (
    opcode === VALUE_QUERIES.status ||
    opcode === YES_NO_QUERIES.lampFailure ||
    isSpecial(frame, 'queryShortAddress')
  );
}

/** The page erases that a frame may cost a gear that obeys it, going by the manual's firmware. */
export function storesCausedBy(frame: Frame, deviceType?: number): number {
  if (isSpecial(frame, 'randomise')) return 3;
  if (isSpecial(frame, 'programShortAddress', 'writeMemoryLocation', 'writeMemoryLocationNoReply')) return 1;
  const opcode = opcodeIn(frame) ?? 0;
  if (opcode >= FIRST_EXTENDED) return Number(isSentTwice(frame, deviceType));
  const { reset, setOperatingMode, resetMemoryBank, storeMaxLevel, setExtendedFadeTime } = COMMANDS;
  return Number(
    [reset, setOperatingMode, resetMemoryBank].some((each) => each === opcode) ||
      (opcode >= storeMaxLevel && opcode <= setExtendedFadeTime) ||
      (opcode >= NUMBERED_COMMANDS.storeScene && opcode <= COMMANDS.storeShortAddress),
  );
}
