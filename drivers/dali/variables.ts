import { MASK } from './commands.ts';
import { DEVICE_TYPES, type KnownDeviceType, mergedTable } from './device-types.ts';
import type { Edition } from './editions.ts';
import type { Variable } from './variable.ts';

/** The one table of a gear's variables. Saving, restoring, the journal, each test's set-up, `scan` and the API read it. */

const level = { since: 0, range: [0, MASK], reset: 254, isLevel: true } as const;
const register = { range: [0, 0xff], powerOn: 0 } as const;

const OF_ALL_GEAR = {
  maxLevel: { ...level, query: 'maxLevel', store: 'storeMaxLevel', range: [1, 254] },
  minLevel: {
    ...level,
    query: 'minLevel',
    store: 'storeMinLevel',
    range: [1, 254],
    reset: 'physicalMinLevel',
  },
  systemFailureLevel: { ...level, query: 'systemFailureLevel', store: 'storeSystemFailureLevel' },
  powerOnLevel: { ...level, query: 'powerOnLevel', store: 'storePowerOnLevel' },
  fadeTime: {
    since: 0,
    query: 'fade',
    nibble: 'high',
    store: 'storeFadeTime',
    range: [0, 15],
    reset: 0,
    slowsLevels: true,
  },
  fadeRate: { since: 0, query: 'fade', nibble: 'low', store: 'storeFadeRate', range: [1, 15], reset: 7 },
  groups: { since: 0, query: 'groups0To7', list: 'groups', range: [0, 15], reset: [] },
  scenes: { ...level, query: 'sceneLevel', list: 'scenes', reset: Array<number>(16).fill(MASK) },
  actualLevel: { ...level, query: 'actualLevel', range: [0, 254], powerOn: 'powerOnLevel' },
  dtr: { ...register, since: 0, query: 'dtr', load: 'setDtr' },
  dtr1: { ...register, since: 1, query: 'dtr1', load: 'setDtr1' },
  dtr2: { ...register, since: 1, query: 'dtr2', load: 'setDtr2' },
  extendedFadeTime: {
    since: 2,
    query: 'extendedFadeTime',
    store: 'setExtendedFadeTime',
    range: [0, 0x4f],
    reset: 0,
    slowsLevels: true,
  },
  // Some gear keeps it through a RESET. 0 is the standard mode, in which the rules hold.
  operatingMode: {
    since: 2,
    query: 'operatingMode',
    store: 'setOperatingMode',
    range: [0, 0xff],
    reset: 0,
    movesLimits: true,
  },
} as const satisfies Record<string, Variable>;

type NamesOf<Shape, Table = typeof OF_ALL_GEAR | KnownDeviceType['variables']> = Table extends unknown
  ? { [Name in keyof Table]: Table[Name] extends Shape ? Name : never }[keyof Table]
  : never;

export type VariableName = NamesOf<Variable>;
export type ListName = NamesOf<{ list: string }>;
export type Register = NamesOf<{ load: string }>;
/** A stored variable of edition 0 that is set through the DTR. */
export type Setting = NamesOf<{ since: 0; store: string }>;
/** The same, of a later edition or a device type. */
export type LaterSetting = NamesOf<{ since: 1 | 2; store: string }>;
export type StoredName = Exclude<VariableName, NamesOf<{ powerOn: unknown }>>;

export const VARIABLES = { ...OF_ALL_GEAR, ...mergedTable('variables') } as Record<
  string,
  Variable
> as Record<VariableName, Variable>;

const NAMES = Object.keys(VARIABLES) as VariableName[];
export const isStored = (name: VariableName): name is StoredName => VARIABLES[name].powerOn === undefined;
export const STORED_NAMES: readonly StoredName[] = NAMES.filter(isStored);

/** Those that gear of this kind may have. Some also depend on a `feature`. */
export function variablesOf(edition: Edition, deviceTypes: readonly number[] = []): VariableName[] {
  const lacking = DEVICE_TYPES.filter(({ number }) => !deviceTypes.includes(number));
  return NAMES.filter(
    (name) => VARIABLES[name].since <= edition && !lacking.some(({ variables }) => name in variables),
  );
}
