import { InputError } from '../../common/errors.ts';
import { hex, visible } from '../../common/format.ts';
import { didYouMean, nameAmong } from '../../common/spelling.ts';
import {
  COMMANDS,
  FIRST_EXTENDED,
  FOLLOWING_QUERIES,
  LED,
  LED_COMMANDS,
  LED_VALUE_QUERIES,
  LED_YES_NO_QUERIES,
  NUMBERED_COMMANDS,
  NUMBERED_QUERIES,
  SPECIAL_COMMANDS,
  VALUE_QUERIES,
  YES_NO_QUERIES,
} from './commands.ts';
import { addressByteOf, dataOf, type Frame, frames, inRange, type Target, targetOf } from './frames.ts';

/** Frames as people read and type them. */

interface Entry {
  /** As the standard prints it: "QUERY MAX LEVEL". */
  title: string;
  code: number;
  kind: 'plain' | 'numbered' | 'special' | 'level' | 'led';
}

export function titleOf(name: string): string {
  return name
    .replace(/(?<=[a-z])(?=[A-Z0-9])|(?<=[0-9])(?=[A-Z])/g, ' ')
    .toUpperCase()
    .replace(/DTR (?=\d)/, 'DTR');
}

function entries(table: Record<string, number>, kind: Entry['kind'], prefix = ''): Entry[] {
  return Object.entries(table).map(([name, code]) => ({ title: prefix + titleOf(name), code, kind }));
}

const ENTRIES: Entry[] = [
  { title: 'LEVEL', code: 0, kind: 'level' },
  ...entries(COMMANDS, 'plain'),
  ...entries(NUMBERED_COMMANDS, 'numbered'),
  ...entries({ ...YES_NO_QUERIES, ...VALUE_QUERIES, ...FOLLOWING_QUERIES }, 'plain', 'QUERY '),
  ...entries(NUMBERED_QUERIES, 'numbered', 'QUERY '),
  ...entries(SPECIAL_COMMANDS, 'special'),
  ...entries(LED_COMMANDS, 'led'),
  ...entries({ ...LED_YES_NO_QUERIES, ...LED_VALUE_QUERIES }, 'led', 'QUERY '),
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

/** The command alone, without whom it is for. `deviceType` is the one that the frame before has enabled. */
export function describeCommand(frame: Frame, deviceType?: number): string {
  const [address, data] = [addressByteOf(frame), dataOf(frame)];
  if (targetOf(frame) === undefined) {
    const special = ENTRIES.find(({ kind, code }) => kind === 'special' && code === address);
    if (!special) return `reserved address byte ${hex(address)}`;
    return WITHOUT_DATA.has(special.title) && data === 0 ? special.title : `${special.title} ${data}`;
  }
  if (!(address & 1)) return data === 0xff ? 'LEVEL MASK' : `LEVEL ${data}`;
  const entry = ENTRIES.find(
    ({ kind, code }) =>
      ((kind === 'plain' || (kind === 'led' && deviceType === LED)) && code === data) ||
      (kind === 'numbered' && code === (data & 0xf0)),
  );
  if (!entry)
    return `${data >= FIRST_EXTENDED && deviceType !== LED ? 'application extended' : 'reserved'} command ${hex(data)}`;
  return entry.kind === 'numbered' ? `${entry.title} ${data & 0x0f}` : entry.title;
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
  const takesValue = !['plain', 'led'].includes(entry.kind) && !WITHOUT_DATA.has(entry.title);
  if (takesValue !== (argument !== undefined)) {
    throw new RangeError(
      takesValue ? `it needs a value, as in ${typedName(entry)}=3` : `${typedName(entry)} takes no value`,
    );
  }
  if (argument !== undefined && !/^(\d+|0x[\da-f]+)$/i.test(argument))
    throw new RangeError('write the value as 200 or 0xC8');
  const value = inRange('the value', Number(argument ?? 0), entry.kind === 'numbered' ? 15 : 255);
  if (entry.kind === 'level') return [frames.level(parseTarget(targetText), value)];
  if (entry.kind === 'led')
    return [frames.special('enableDeviceType', LED), frames.opcode(parseTarget(targetText), entry.code)];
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
 * A command of device type 6 comes with its ENABLE DEVICE TYPE. `otherWords` are what else the caller takes, for suggestions.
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
