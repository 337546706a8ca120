import type { Bus } from './bus.ts';
import { MASK, type ValueQuery } from './commands.ts';
import type { Edition } from './editions.ts';
import { type EditionFinding, findEdition } from './find-edition.ts';
import { frames } from './frames.ts';
import { Gear } from './gear.ts';
import type { BankContents } from './memory-bank.ts';
import { ifAnswered } from './settings.ts';
import { isStored, type StoredName, VARIABLES, variablesOf } from './variables.ts';

/** From memory bank 0. A part is left out where the gear does not give it. */
export interface Identity {
  gtin?: string;
  serialNumber?: string;
  firmwareVersion?: string;
  hardwareVersion?: string;
}

/** What kind of gear is at an address. */
export interface Profile extends EditionFinding {
  deviceTypes: number[];
  /** The variables that it stores. */
  settings: StoredName[];
  identity: Identity;
}

/** As a device type. */
const NO_MORE_TYPES = 0xfe;
/** The types that existed in the time of edition 1, which cannot list its own. */
const EARLY_TYPES = [...Array(9).keys()];

async function deviceTypesOf(bus: Bus, address: number, edition: Edition): Promise<number[]> {
  const ask = frames.query(address, 'deviceType');
  const only = await bus.query(ask);
  if (only !== MASK || edition === 0) return only === null || only >= NO_MORE_TYPES ? [] : [only];
  const types: number[] = [];
  if (edition === 1) {
    for (const type of EARLY_TYPES) {
      const after = [frames.special('enableDeviceType', type)];
      if ((await bus.query(frames.query(address, 'extendedVersion'), { after })) !== null) types.push(type);
    }
    return types;
  }
  const next = frames.query(address, 'nextDeviceType');
  for (;;) {
    const type = await bus.query(next, { after: [ask, ...types.map(() => next)] });
    if (type === null || type >= NO_MORE_TYPES || type <= (types.at(-1) ?? -1)) return types;
    types.push(type);
  }
}

const known = (bytes: BankContents): number[] | undefined =>
  bytes.length > 0 && bytes.every((byte) => byte !== null) ? bytes : undefined;

async function identityOf(gear: Gear, edition: Edition): Promise<Identity> {
  if (edition === 0) return {};
  const bytes = await gear
    .memory(0)
    .readEach([...Array(edition === 2 ? 0x12 : 0x0c).keys()].map((index) => 3 + index));
  const field = (first: number, last: number): number[] | undefined =>
    known(bytes.slice(first - 3, last - 2));
  const number = (digits?: number[]): string | undefined =>
    digits?.reduce((sum, byte) => (sum << 8n) | BigInt(byte), 0n).toString();
  return {
    gtin: number(field(0x03, 0x08)),
    serialNumber: number(field(0x0b, 0x12)),
    firmwareVersion: field(0x09, 0x0a)?.join('.'),
    hardwareVersion: field(0x13, 0x14)?.join('.'),
  };
}

async function settingsOf(gear: Gear, edition: Edition, deviceTypes: number[]): Promise<StoredName[]> {
  const names: StoredName[] = [];
  for (const name of variablesOf(edition, deviceTypes).filter(isStored)) {
    const { feature } = VARIABLES[name];
    if (!feature || (((await ifAnswered(gear.query(feature.query as ValueQuery))) ?? 0) >> feature.bit) & 1)
      names.push(name);
  }
  return names;
}

/** Changes nothing but the DTRs. */
export async function profileOf(
  bus: Bus,
  address: number,
  given?: Parameters<typeof findEdition>[2],
): Promise<Profile> {
  const gear = new Gear(bus, address);
  const finding = await findEdition(bus, address, given);
  // Gear that is judged by an older edition still has the settings of its own.
  const edition = Math.max(finding.edition, finding.shown) as Edition;
  const deviceTypes = await deviceTypesOf(bus, address, edition);
  const settings = await settingsOf(gear, edition, deviceTypes);
  return { ...finding, deviceTypes, settings, identity: await identityOf(gear, edition) };
}

export const savesLate = ({ edition, shown }: EditionFinding): boolean => edition === 2 || shown === 2;

/** For gear that is not judged, where time counts for more than the reason. Most of it is known by two queries. */
export async function quickProfileOf(bus: Bus, address: number): Promise<Profile> {
  // The version's answer proves the link behind a silence.
  const isAnswered = (await bus.send(frames.query(address, 'dtr1'))).answer !== null;
  if (isAnswered || !(await bus.gives(frames.query(address, 'version'), 0))) return profileOf(bus, address);
  const settings = variablesOf(0).filter(isStored);
  return {
    edition: 0,
    shown: 0,
    version: 0,
    why: 'it gives version 00',
    isInDoubt: false,
    deviceTypes: [],
    settings,
    identity: {},
  };
}
