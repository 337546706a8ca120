import type { Bus } from '../dali/bus.ts';
import { MASK } from '../dali/commands.ts';
import { frames } from '../dali/frames.ts';
import { Gear } from '../dali/gear.ts';
import { titleOf } from '../dali/names.ts';
import { type Profile, profileOf } from '../dali/profile.ts';
import {
  differences,
  type GearSettings,
  ifAnswered,
  namesIn,
  readSettings,
  resetValues,
} from '../dali/settings.ts';
import { type StoredName, VARIABLES } from '../dali/variables.ts';
import type { Loan, SavedGear } from './gear-journal.ts';
import type { JournalledBus } from './journalled-bus.ts';

/** An address is not an identity. This tells whether gear is the one that a journal entry came from. */

/** The GTIN and the serial number. */
const IDENTITY_LOCATIONS = [3, 4, 5, 6, 7, 8, 11, 12, 13, 14, 15, 16, 17, 18];

/** Gear of edition 0 has no serial number, so its random address and its settings must tell. */
export const EDITION_0_NAMEPLATE = 'edition 0';

export function nameplateOf({ shown, deviceTypes, identity }: Profile): string {
  return shown === 0
    ? EDITION_0_NAMEPLATE
    : `edition ${shown}, types ${deviceTypes.join(' ')}, GTIN ${identity.gtin ?? '-'}, serial ${identity.serialNumber ?? '-'}`;
}

/** One byte tells 255 gear in 256 apart, in a third of the time. */
export async function readRandomByte(bus: Bus, address: number): Promise<number | undefined> {
  const frame = frames.query(address, 'randomAddressLow');
  return (await bus.gives(frame, MASK)) ? MASK : ((await bus.query(frame)) ?? undefined);
}

/** A level goes by its value alone, since a store may be clamped to another, and faulty gear may put it in the wrong place. */
async function holdsOnlyWhatItWasSent(
  gear: Gear,
  { settings, stored, storedBy = [] }: SavedGear,
  found: GearSettings,
): Promise<boolean> {
  const changed = differences(found, settings);
  if (!stored) return changed.length === 0;
  const physicalMinLevel = (await ifAnswered(gear.query('physicalMinLevel'))) ?? MASK;
  const [names, valuesIn] = [
    namesIn(settings),
    (all: GearSettings, name: StoredName): number[] => [all[name] ?? []].flat(),
  ];
  const reset = resetValues(names, physicalMinLevel);
  return changed.every((name) => {
    const { isLevel, list, store = '', switches = [] } = VARIABLES[name];
    const kin = isLevel ? names.filter((each) => VARIABLES[each].isLevel) : [name];
    const allowed = kin.flatMap((each) => [...valuesIn(settings, each), ...valuesIn(reset, each)]);
    if (isLevel || list) allowed.push(...stored);
    else if ([store, ...switches].some((command) => storedBy.includes(titleOf(command)))) return true;
    return valuesIn(found, name).every((value) => allowed.includes(value));
  });
}

/** False if anything that the gear at `address` shows rules it out. */
export async function isSavedGear(
  bench: JournalledBus,
  saved: SavedGear,
  address = saved.address,
): Promise<boolean> {
  const { nameplate, identity, randomAddressLow, stored, replacedBy } = saved;
  const gear = new Gear(bench.bus(), address);
  if (identity && String(identity) !== String(await gear.memory(0).readEach(IDENTITY_LOCATIONS)))
    return false;
  if (nameplate === undefined) return true;
  if (nameplate !== nameplateOf(await profileOf(bench.bus(), address))) return false;
  // RESET makes it FF.
  const random = randomAddressLow === undefined ? undefined : await readRandomByte(bench.bus(), address);
  if (random !== randomAddressLow && !(stored && random === MASK)) return false;
  const found = await readSettings(gear, namesIn(saved.settings));
  if (
    replacedBy &&
    replacedBy.nameplate === nameplate &&
    differences(found, replacedBy.settings).length === 0
  )
    return false;
  return holdsOnlyWhatItWasSent(gear, saved, found);
}

/** Keeps an entry from the gear that has its address now. */
export async function markAsReplaced(
  bench: JournalledBus,
  { address, settings }: SavedGear,
  loan?: Loan,
): Promise<void> {
  const replacedBy = {
    nameplate: nameplateOf(await profileOf(bench.bus(), address)),
    settings: await readSettings(new Gear(bench.bus(), address), namesIn(settings)),
    loan,
  };
  bench.journal.change(address, { replacedBy });
  bench.journal.update({ lent: bench.journal.entries.lent.filter((each) => each !== loan) });
}

/** Settles whether the entry for an address is that of the gear there, and returns it if so. */
export async function claimEntry(bench: JournalledBus, address: number): Promise<SavedGear | undefined> {
  const journal = bench.journal;
  const current = journal.savedAt(address);
  if (current && journal.seen.includes(address) && !current.mayHaveMoved) return current;
  if (current && !(await isSavedGear(bench, current)))
    await markAsReplaced(
      bench,
      current,
      journal.entries.lent.find((loan) => loan.address === address),
    );
  for (const earlier of journal.entries.saved.filter((gear) => gear.address === address && gear.replacedBy)) {
    if (journal.savedAt(address) || !(await isSavedGear(bench, earlier))) continue;
    const saved = journal.entries.saved.map((gear) =>
      gear === earlier ? { ...gear, replacedBy: undefined } : gear,
    );
    journal.update({ saved, lent: journal.entries.lent.concat(earlier.replacedBy?.loan ?? []) });
  }
  journal.change(address, { mayHaveMoved: undefined, run: journal.run });
  return journal.savedAt(address);
}
