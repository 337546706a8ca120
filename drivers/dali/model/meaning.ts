import {
  COMMANDS,
  FIRST_EXTENDED,
  FOLLOWING_QUERIES,
  NUMBERED_COMMANDS,
  NUMBERED_QUERIES,
  SIXTEEN,
  SPECIAL_COMMANDS,
  VALUE_QUERIES,
  YES_NO_QUERIES,
} from '../commands.ts';
import { deviceTypeNumbered } from '../device-types.ts';
import type { Edition } from '../editions.ts';
import { addressByteOf, dataOf, type Frame, targetOf } from '../frames.ts';

/** What a frame is, to gear of one edition. `name` is that in the tables of commands, or "level" or "reserved". */
export interface Meaning {
  name: string;
  /** Its level, scene, group or data. */
  operand: number;
  kind: 'level' | 'configuration' | 'query' | 'special' | 'extended' | 'reserved address';
}

/** By the edition that added them. */
const ADDED: string[][] = [
  '',
  'enableDapcSequence enableWriteMemory dtr1 dtr2 readMemoryLocation enableDeviceType setDtr1 setDtr2 writeMemoryLocation',
  'goToLastActiveLevel continuousUp continuousDown savePersistentVariables setOperatingMode resetMemoryBank identifyDevice ' +
    'setExtendedFadeTime operatingMode lightSourceType manufacturerSpecificMode nextDeviceType extendedFadeTime ' +
    'controlGearFailure writeMemoryLocationNoReply',
].map((names) => names.split(' '));

/** PING is as good as reserved, since gear ignores it. */
export function hasCommand(edition: Edition, name: string): boolean {
  if (name === 'physicalSelection') return edition < 2;
  return name !== 'ping' && ADDED.findIndex((names) => names.includes(name)) <= edition;
}

type Named = [code: number, [name: string, operand: number]];
const named = (table: Record<string, number>, numbers: readonly number[] = [0]): Named[] =>
  Object.entries(table).flatMap(([name, code]) =>
    numbers.map((number): Named => [code + number, [name, number]]),
  );

const OPCODES = [
  ...named({ ...COMMANDS, ...YES_NO_QUERIES, ...VALUE_QUERIES, ...FOLLOWING_QUERIES }),
  ...named({ ...NUMBERED_COMMANDS, ...NUMBERED_QUERIES }, SIXTEEN),
];
const TABLES = ([0, 1, 2] as const).map((edition) => {
  const own = (all: Named[]): Map<number, Named[1]> =>
    new Map(all.filter(([, [name]]) => hasCommand(edition, name)));
  return { opcodes: own(OPCODES), specials: own(named(SPECIAL_COMMANDS)) };
});

/** `deviceType` is the one that is enabled. */
export function meaningOf(frame: Frame, edition: Edition, deviceType?: number): Meaning {
  const [address, data, target] = [addressByteOf(frame), dataOf(frame), targetOf(frame)];
  const { opcodes, specials } = TABLES[edition];
  if (target === undefined || (target === 'unaddressed' && edition < 2)) {
    const [name] = specials.get(address) ?? [];
    return { name: name ?? 'reservedAddress', operand: data, kind: name ? 'special' : 'reserved address' };
  }
  if (!(address & 1)) return { name: 'level', operand: data, kind: 'level' };
  if (data >= FIRST_EXTENDED) {
    const type = deviceTypeNumbered(deviceType);
    const { extendedVersion } = FOLLOWING_QUERIES;
    const codes = type
      ? { ...type.commands, ...type.yesNoQueries, ...type.valueQueries, extendedVersion }
      : {};
    const [name = 'reserved'] = Object.entries(codes).find(([, code]) => code === data) ?? [];
    return { name, operand: 0, kind: 'extended' };
  }
  const [name, operand] = opcodes.get(data) ?? ['reserved', 0];
  const kind = data < COMMANDS.reset ? 'level' : data < VALUE_QUERIES.status ? 'configuration' : 'query';
  return { name, operand, kind };
}
