import { hex } from '../../common/format.ts';
import { MASK } from '../dali/commands.ts';
import { frames } from '../dali/frames.ts';
import { Gear, TrustedGear } from '../dali/gear.ts';
import type { BankContents } from '../dali/memory-bank.ts';
import { type Profile, savesLate } from '../dali/profile.ts';
import {
  changeSettings,
  differences,
  type GearSettings,
  ifAnswered,
  namesIn,
  pick,
  readSettings,
} from '../dali/settings.ts';
import { type StoredName, VARIABLES } from '../dali/variables.ts';
import type { SavedGear } from './gear-journal.ts';
import { claimEntry, nameplateOf, readRandomByte } from './identity.ts';
import type { JournalledBus } from './journalled-bus.ts';

/** Journals what a gear holds, and returns that. What an earlier run could not put back is the true original, and stays. */
export async function saveGear(
  bench: JournalledBus,
  address: number,
  profile: Profile,
): Promise<GearSettings> {
  const journal = bench.journal;
  const gear = new Gear(bench.bus(), address);
  const earlier = await claimEntry(bench, address);
  const level = await ifAnswered(gear.query('actualLevel'));
  const settings = await readSettings(gear, profile.settings);
  const entry: SavedGear = {
    address,
    level,
    ...earlier,
    settings: { ...settings, ...earlier?.settings },
    run: journal.run,
    nameplate: nameplateOf(profile),
    randomAddressLow: await readRandomByte(bench.bus(), address),
    savesLate: savesLate(profile) ? { version: profile.version ?? 0xff } : undefined,
  };
  journal.update({ saved: [...journal.entries.saved.filter((each) => each !== earlier), entry] });
  return settings;
}

/** Journals a bank before a test writes it, and returns what it held before the run. */
export async function saveBank(bench: JournalledBus, address: number, number: number): Promise<BankContents> {
  const journal = bench.journal;
  const banks = journal.savedAt(address)?.banks ?? [];
  const earlier = banks.find((bank) => bank.number === number);
  if (earlier) return earlier.contents;
  const contents = await new Gear(bench.bus(), address).memory(number).contents();
  journal.change(address, { banks: [...banks, { number, contents }] });
  return contents;
}

/** Returns the places that would not take their old bytes. */
export async function restoreBanks(
  bench: JournalledBus,
  address: number,
  numbers?: Set<number>,
): Promise<string[]> {
  const banks = bench.journal.savedAt(address)?.banks ?? [];
  const refused: string[] = [];
  for (const { number, contents } of banks.filter((bank) => numbers?.has(bank.number) ?? true)) {
    for (const location of await new Gear(bench.bus(), address).memory(number).restore(contents))
      refused.push(
        `byte ${hex(contents[location] ?? 0)} at location ${hex(location)} of memory bank ${number}`,
      );
  }
  return refused;
}

/** Gear may hold such a value from its factory, or by a defect, and is right to refuse it. */
async function isOutOfRange(gear: Gear, name: StoredName, settings: GearSettings): Promise<boolean> {
  const [lowest, highest] = VARIABLES[name].range;
  const isLimit = name === 'minLevel' || name === 'maxLevel';
  const floor = isLimit ? ((await ifAnswered(gear.query('physicalMinLevel'))) ?? lowest) : lowest;
  const isCrossed = isLimit && (settings.minLevel ?? 0) > (settings.maxLevel ?? 254);
  return isCrossed || [settings[name] ?? []].flat().some((value) => value < floor || value > highest);
}

/** Puts a gear back as it was, and takes out of the journal what it then reads back. Returns what it would not take. */
export async function restoreGear(
  bench: JournalledBus,
  { address, settings, level }: SavedGear,
  note: (message: string) => void,
): Promise<string[]> {
  const [bus, journal] = [bench.bus(), bench.journal];
  const gear = new TrustedGear(bus, address);
  const names = namesIn(settings).filter((name) => settings[name] !== undefined);
  const readOnce = (): Promise<GearSettings> =>
    readSettings(new Gear(bench.bus({ askOnce: true }), address), names);
  let found = await readOnce();
  const wrong = (): typeof names => names.filter((name) => String(found[name]) !== String(settings[name]));
  const refusedBytes = await restoreBanks(bench, address);
  if (wrong().length > 0) {
    await bus.confirm(
      `Storing the old ${wrong().join(', ')} of gear ${address}`,
      async () => {
        const movesLimits = differences(found, settings).some((name) => VARIABLES[name].movesLimits);
        await changeSettings(gear, found, settings);
        if (movesLimits) await changeSettings(gear, await readOnce(), settings);
      },
      async () => ((found = await readOnce()), wrong().length === 0),
    );
  }
  // The journal is about to forget it, and the power may go at any time after the run.
  const { savesLate, stored, banks, nameplate } = journal.savedAt(address) ?? {};
  if (savesLate && (stored || banks || !nameplate))
    bench.lateSaves.watch(address, savesLate.version, { isUnsaved: true });
  await bench.lateSaves.settle();
  if (level !== undefined && level !== MASK) {
    // Last, since a save stops a fade. Sent even when the level is right, to end any fade that is under way.
    await gear.setLevel(level);
    const isImmediate = !names.some((name) => VARIABLES[name].slowsLevels && settings[name]);
    if (isImmediate && (await bus.sample(frames.query(address, 'actualLevel'))).answer !== level)
      await gear.setLevel(level);
  }
  const kept: StoredName[] = [];
  for (const name of wrong()) {
    if (!(await isOutOfRange(gear, name, settings))) kept.push(name);
    else
      note(
        `Before the run, gear ${address} had a ${name} of ${String(settings[name])}, which is out of range and cannot be put back.`,
      );
  }
  const refused = [...kept, ...refusedBytes];
  const left = {
    settings: pick(settings, kept),
    level: undefined,
    ...(refusedBytes.length === 0 && { banks: undefined }),
  };
  journal.change(address, refused.length > 0 ? left : undefined);
  return refused;
}
