import { MASK } from '../dali/commands.ts';
import { Gear } from '../dali/gear.ts';
import { type Profile, profileOf } from '../dali/profile.ts';
import { differences, type GearSettings, ifAnswered, namesIn, readSettings } from '../dali/settings.ts';
import { VARIABLES } from '../dali/variables.ts';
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

const levelsIn = (settings: GearSettings): number[] =>
  namesIn(settings).flatMap((name) => (VARIABLES[name].isLevel && settings[name]) || []);

/** By value and not by variable, since a store may be clamped, and faulty gear may put it in the wrong place. */
async function holdsOnlyWhatItWasSent(
  gear: Gear,
  { settings, stored }: SavedGear,
  found: GearSettings,
): Promise<boolean> {
  if (!stored) return differences(found, settings).length === 0;
  const levels = [
    ...levelsIn(settings),
    ...stored,
    254,
    MASK,
    await ifAnswered(gear.query('physicalMinLevel')),
  ];
  const groups = [...(settings.groups ?? found.groups ?? []), ...stored];
  const known = namesIn(settings).filter((name) => settings[name] !== undefined);
  return (
    levelsIn(Object.fromEntries(known.map((name) => [name, found[name]]))).every((level) =>
      levels.includes(level),
    ) && (found.groups ?? []).every((group) => groups.includes(group))
  );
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
  const random =
    randomAddressLow === undefined ? undefined : await ifAnswered(gear.query('randomAddressLow'));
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
  if (current && journal.verified.has(address) && !current.mayHaveMoved) return current;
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
  if (journal.savedAt(address)) journal.verified.add(address);
  journal.change(address, { mayHaveMoved: undefined });
  return journal.savedAt(address);
}
