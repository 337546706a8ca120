import { isKind } from '../../common/errors.ts';
import { MASK, SIXTEEN } from './commands.ts';
import type { ExtendedCommand } from './device-types.ts';
import type { Gear } from './gear.ts';
import { type ListName, type Setting, type StoredName, VARIABLES } from './variables.ts';

/** What a gear has stored, less its addresses. A part is left out when it is unknown or does not matter. */
export type GearSettings = { [Name in StoredName]?: Name extends ListName ? number[] : number };

export const namesIn = (settings: GearSettings): StoredName[] => Object.keys(settings) as StoredName[];

export const pick = (settings: GearSettings, names: readonly StoredName[]): GearSettings =>
  Object.fromEntries(names.map((name) => [name, settings[name]]));

export function resetValues(names: readonly StoredName[], physicalMinLevel: number): GearSettings {
  return Object.fromEntries(
    names.flatMap((name) => {
      const { reset } = VARIABLES[name];
      return reset === undefined ? [] : [[name, reset === 'physicalMinLevel' ? physicalMinLevel : reset]];
    }),
  );
}

/** Undefined where the gear does not answer. */
export async function ifAnswered<T>(reading: Promise<T>): Promise<T | undefined> {
  try {
    return await reading;
  } catch (error) {
    if (isKind(error, 'DeviceFailure')) return undefined;
    throw error;
  }
}

export async function readSettings(gear: Gear, names: readonly StoredName[]): Promise<GearSettings> {
  const answers = new Map<string, Promise<number>>();
  const values: [StoredName, unknown][] = [];
  for (const name of names) values.push([name, await ifAnswered(gear.read(name, answers))]);
  return Object.fromEntries(values);
}

/** The parts that are known on both sides and differ. */
export function differences(found: GearSettings, wanted: GearSettings): StoredName[] {
  return namesIn(wanted).filter(
    (name) =>
      wanted[name] !== undefined && found[name] !== undefined && String(wanted[name]) !== String(found[name]),
  );
}

/** Lower goes first. */
function turnOf(name: StoredName, found: GearSettings, wanted: GearSettings): number {
  // Only the standard mode is sure to take the rest.
  if (name === 'operatingMode') return wanted.operatingMode === 0 ? 0 : 5;
  if (VARIABLES[name].movesLimits) return 1;
  if (name !== 'minLevel' && name !== 'maxLevel') return 2;
  // Each limit is clamped to the other, so the one that makes room goes first.
  return (name === 'minLevel') === (wanted.maxLevel ?? 254) < (found.minLevel ?? 0) ? 3 : 4;
}

/** In an order in which gear takes them all. */
export const inTurn = (names: StoredName[], found: GearSettings, wanted: GearSettings): StoredName[] =>
  names.toSorted((a, b) => turnOf(a, found, wanted) - turnOf(b, found, wanted));

async function write(gear: Gear, name: StoredName, found: GearSettings, wanted: GearSettings): Promise<void> {
  const { list, switches } = VARIABLES[name];
  const value = Number(wanted[name]);
  if (switches) return void (await gear.send(switches[value] as ExtendedCommand));
  if (!list) return gear.store(name as Setting, value);
  for (const number of SIXTEEN) {
    const [isMember, level] = [wanted.groups?.includes(number), wanted.scenes?.[number] ?? MASK];
    if (list === 'groups' && isMember !== found.groups?.includes(number))
      await gear.send(isMember ? 'addToGroup' : 'removeFromGroup', number);
    if (list === 'scenes' && level !== found.scenes?.[number])
      await (level === MASK ? gear.send('removeFromScene', number) : gear.storeScene(number, level));
  }
}

/** Stores only what differs, to spare the flash. Whatever the gear does not take shows when it is read back. */
export async function changeSettings(gear: Gear, found: GearSettings, wanted: GearSettings): Promise<void> {
  for (const name of inTurn(differences(found, wanted), found, wanted))
    await ifAnswered(write(gear, name, found, wanted));
}
