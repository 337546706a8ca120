import { InputError } from '../../common/errors.ts';
import { hex, visible } from '../../common/format.ts';
import { didYouMean, nameAmong } from '../../common/spelling.ts';
import {
  COMMANDS,
  FIRST_EXTENDED,
  FOLLOWING_QUERIES,
  NUMBERED_COMMANDS,
  NUMBERED_QUERIES,
  SPECIAL_COMMANDS,
  VALUE_QUERIES,
  YES_NO_QUERIES,
} from './commands.ts';
import { DEVICE_TYPES, deviceTypeNumbered } from './device-types.ts';
import { addressByteOf, dataOf, type Frame, frames, inRange, type Target, targetOf } from './frames.ts';
import { VARIABLES } from './variables.ts';

/** Frames as people read and type them. */

interface Entry {
  /** As the standard prints it: "QUERY MAX LEVEL". */
  title: string;
  code: number;
  kind: 'plain' | 'numbered' | 'special' | 'level';
  deviceType?: number;
  isQuery?: true;
  takesDtr?: true;
}

/** A frame's meaning. `target` is left out for a special command, which all gear hears. */
export interface FrameParts extends Pick<Entry, 'isQuery' | 'takesDtr'> {
  target?: Target;
  /** A title, such as "GO TO SCENE". */
  command: string;
  operand?: number;
}

export function titleOf(name: string): string {
  return name
    .replace(/(?<=[a-z])(?=[A-Z0-9])|(?<=[0-9])(?=[A-Z])/g, ' ')
    .toUpperCase()
    .replace(/DTR (?=\d)/, 'DTR');
}

const OTHER_QUERIES = ['compare', 'verifyShortAddress', 'queryShortAddress', 'readMemoryLocation'];
const TAKE_DTR = [
  ...Object.values(VARIABLES).map(({ store }) => store),
  ...['storeScene', 'storeShortAddress', 'resetMemoryBank'],
];

function commands(table: Record<string, number>, kind: Entry['kind']): Entry[] {
  return Object.entries(table).map(([name, code]) => ({
    title: titleOf(name),
    code,
    kind,
    isQuery: OTHER_QUERIES.includes(name) || undefined,
    takesDtr: TAKE_DTR.includes(name) || undefined,
  }));
}

function queries(table: Record<string, number>, kind: Entry['kind']): Entry[] {
  return commands(table, kind).map((entry) => ({ ...entry, title: `QUERY ${entry.title}`, isQuery: true }));
}

const ENTRIES: Entry[] = [
  { title: 'LEVEL', code: 0, kind: 'level' },
  ...commands(COMMANDS, 'plain'),
  ...commands(NUMBERED_COMMANDS, 'numbered'),
  ...queries({ ...YES_NO_QUERIES, ...VALUE_QUERIES, ...FOLLOWING_QUERIES }, 'plain'),
  ...queries(NUMBERED_QUERIES, 'numbered'),
  ...commands(SPECIAL_COMMANDS, 'special'),
  ...DEVICE_TYPES.flatMap((type) =>
    [
      ...commands(type.commands, 'plain'),
      ...queries({ ...type.yesNoQueries, ...type.valueQueries }, 'plain'),
    ].map((entry) => ({ ...entry, deviceType: type.number })),
  ),
];
const WITHOUT_DATA = new Set([
  'TERMINATE',
  'RANDOMISE',
  'COMPARE',
  'WITHDRAW',
  'QUERY SHORT ADDRESS',
  'PHYSICAL SELECTION',
  'PING',
]);

const typedName = ({ title }: Entry): string => title.toLowerCase().replaceAll(' ', '-');

export const FRAME_NAMES: string[] = ENTRIES.map(typedName);

function describeTarget(target: Target): string {
  if (typeof target === 'string') return target === 'broadcast' ? 'all' : target;
  return typeof target === 'number' ? `gear ${target}` : `group ${target.group}`;
}

/** `deviceType` is the one that the frame before has enabled. */
export function partsOf(frame: Frame, deviceType?: number): FrameParts {
  const [address, data, target] = [addressByteOf(frame), dataOf(frame), targetOf(frame)];
  if (target === undefined) {
    const special = ENTRIES.find(({ kind, code }) => kind === 'special' && code === address);
    if (!special) return { command: `reserved address byte ${hex(address)}` };
    const { title, isQuery } = special;
    return { command: title, operand: WITHOUT_DATA.has(title) && data === 0 ? undefined : data, isQuery };
  }
  if (!(address & 1))
    return data === 0xff ? { target, command: 'LEVEL MASK' } : { target, command: 'LEVEL', operand: data };
  const entry = ENTRIES.find(
    ({ kind, code, deviceType: own = deviceType }) =>
      (kind === 'plain' && own === deviceType && code === data) ||
      (kind === 'numbered' && code === (data & 0xf0)),
  );
  if (!entry) {
    const isExtended = data >= FIRST_EXTENDED && !deviceTypeNumbered(deviceType);
    return { target, command: `${isExtended ? 'application extended' : 'reserved'} command ${hex(data)}` };
  }
  const { title, kind, isQuery, takesDtr } = entry;
  return {
    target,
    command: title,
    operand: kind === 'numbered' ? data & 0x0f : undefined,
    isQuery,
    takesDtr,
  };
}

/** The command alone, without whom it is for. */
export function describeCommand(frame: Frame, deviceType?: number): string {
  const { command, operand } = partsOf(frame, deviceType);
  return operand === undefined ? command : `${command} ${operand}`;
}

export function describeFrame(frame: Frame, deviceType?: number): string {
  const target = targetOf(frame);
  return target === undefined
    ? describeCommand(frame)
    : `${describeTarget(target)}: ${describeCommand(frame, deviceType)}`;
}

function parseTarget(text: string | undefined): Target {
  if (text === undefined || /^(all|broadcast)$/i.test(text)) return 'broadcast';
  if (/^unaddressed$/i.test(text)) return 'unaddressed';
  const match = /^(?:(g|group)[-_ ]?)?(\d+)$/i.exec(text);
  if (!match)
    throw new RangeError(
      'the part before the colon must be a short address, a group such as g3, "all" or "unaddressed"',
    );
  return match[1] ? { group: Number(match[2]) } : Number(match[2]);
}

function parseNamed(
  targetText: string | undefined,
  name: string,
  argument: string | undefined,
  otherWords: readonly string[],
): Frame[] {
  const meant = nameAmong(name, FRAME_NAMES);
  const entry = ENTRIES.find((each) => typedName(each) === meant);
  if (!entry) {
    const advice =
      didYouMean(name, [...FRAME_NAMES, ...otherWords]) ?? 'Write it as FF90, off or 3:level=200';
    throw new RangeError(`it is not four hex digits or a known name. ${advice}`);
  }
  const takesValue = entry.kind !== 'plain' && !WITHOUT_DATA.has(entry.title);
  if (takesValue !== (argument !== undefined)) {
    throw new RangeError(
      takesValue ? `it needs a value, as in ${typedName(entry)}=3` : `${typedName(entry)} takes no value`,
    );
  }
  if (argument !== undefined && !/^(\d+|0x[\da-f]+)$/i.test(argument))
    throw new RangeError('write the value as 200 or 0xC8');
  const value = inRange('the value', Number(argument ?? 0), entry.kind === 'numbered' ? 15 : 255);
  if (entry.kind === 'level') return [frames.level(parseTarget(targetText), value)];
  if (entry.deviceType !== undefined)
    return [
      frames.special('enableDeviceType', entry.deviceType),
      frames.opcode(parseTarget(targetText), entry.code),
    ];
  if (entry.kind !== 'special') return [frames.opcode(parseTarget(targetText), entry.code + value)];
  if (targetText !== undefined)
    throw new RangeError(`${typedName(entry)} goes to all gear and takes no address`);
  return [(entry.code << 8) | value];
}

const BYTE = String.raw`(?:0x|\$)?([\da-f]{2})h?`;
const ONE_BYTE = new RegExp(`^${BYTE},?$`, 'i');
const TWO_BYTES = new RegExp(String.raw`^${BYTE}[\s:,_-]*${BYTE}\*?$`, 'i');

/** Puts together the frames that a shell has split, as "FF 90". A byte left over stays alone, to be refused. */
export function joinBytes(words: string[]): string[] {
  const joined: string[] = [];
  for (let index = 0; index < words.length; index++) {
    const isPair = [words[index], words[index + 1] ?? ''].every((word) => ONE_BYTE.test(word));
    joined.push(isPair ? `${words[index]} ${words[++index]}` : words[index]);
  }
  return joined;
}

/**
 * Takes "FF90", or a name as in "off", "3:level=200" and "g1:go-to-scene=2". A name with no address is broadcast.
 * A command of a device type comes with its ENABLE DEVICE TYPE. `otherWords` are what else the caller takes, for suggestions.
 */
export function parseFrames(text: string, otherWords: readonly string[] = []): Frame[] {
  const digits = TWO_BYTES.exec(text.trim());
  if (digits) return [parseInt(digits[1] + digits[2], 16)];
  const [, target, name, argument] =
    /^(?:([^:]*):)?([^=]*)(?:=(.*))?$/s.exec(text.trim().slice(0, 100)) ?? [];
  try {
    return parseNamed(target?.trim(), name, argument?.trim().replace(/^\$/, '0x'), otherWords);
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    throw new InputError(
      `Cannot read the frame "${visible(text.slice(0, 100))}": ${error.message.replace(/[^?]$/, '$&.')}`,
    );
  }
}
