import type { Bus } from './bus.ts';
import { LED, MASK } from './commands.ts';
import { type Edition, type EditionFinding, findEdition } from './editions.ts';
import { frames } from './frames.ts';
import { Gear } from './gear.ts';
import type { BankContents } from './memory-bank.ts';
import { ifAnswered, type LaterSettingName } from './settings.ts';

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
  /** What it stores beyond the settings of edition 0. */
  laterSettings: LaterSettingName[];
  identity: Identity;
}

/** As a device type. */
const NO_MORE_TYPES = 0xfe;
/** The types that existed in the time of edition 1, which cannot list its own. */
const EARLY_TYPES = [...Array(9).keys()];
const HAS_CURRENT_PROTECTOR = 0x10;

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
  const laterSettings: LaterSettingName[] = edition === 2 ? ['extendedFadeTime', 'operatingMode'] : [];
  if (edition > 0 && deviceTypes.includes(LED)) {
    laterSettings.push('dimmingCurve', 'fastFadeTime');
    if (((await ifAnswered(gear.query('features'))) ?? 0) & HAS_CURRENT_PROTECTOR)
      laterSettings.push('currentProtector');
  }
  return { ...finding, deviceTypes, laterSettings, identity: await identityOf(gear, edition) };
}

export const savesLate = ({ edition, shown }: EditionFinding): boolean => edition === 2 || shown === 2;
