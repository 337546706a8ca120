import { hex } from '../../common/format.ts';
import { MASK } from '../../drivers/dali/commands.ts';
import { Gear } from '../../drivers/dali/gear.ts';
import {
  changeSettings,
  differences,
  type GearSettings,
  ifAnswered,
  LATER_SETTINGS,
  readSettings,
} from '../../drivers/dali/settings.ts';
import type { BankContents } from '../../drivers/dali/memory-bank.ts';
import { type Profile, savesLate } from '../../drivers/dali/profile.ts';
import type { Bench } from '../bench/bench.ts';
import type { SavedGear } from '../bench/gear-journal.ts';

export function unreadIn(settings: GearSettings): (keyof GearSettings)[] {
  return (Object.keys(settings) as (keyof GearSettings)[]).filter((name) => settings[name] === undefined);
}

/** Only gear that is tested has a `profile`, since nothing reaches the later settings of the others. */
export async function saveGear(bench: Bench, address: number, profile?: Profile): Promise<SavedGear> {
  const gear = new Gear(bench.bus(), address);
  return {
    address,
    level: await ifAnswered(gear.query('actualLevel')),
    settings: await readSettings(gear, { later: profile?.laterSettings }),
    savesLate: profile && savesLate(profile) ? { version: profile.version ?? 0xff } : undefined,
  };
}

/** The GTIN and the serial number. */
const IDENTITY_LOCATIONS = [3, 4, 5, 6, 7, 8, 11, 12, 13, 14, 15, 16, 17, 18];

function identityAt(bench: Bench, address: number): Promise<BankContents> {
  return new Gear(bench.bus(), address).memory(0).readEach(IDENTITY_LOCATIONS);
}

/** Journals a bank before a test writes it, and returns what it held before the run. */
export async function saveBank(bench: Bench, address: number, number: number): Promise<BankContents> {
  const journal = bench.parts.store.gear;
  const banks = journal.entries.saved.find((gear) => gear.address === address)?.banks ?? [];
  const earlier = banks.find((bank) => bank.number === number);
  if (earlier) return earlier.contents;
  const contents = await new Gear(bench.bus(), address).memory(number).contents();
  const identity = await identityAt(bench, address);
  journal.update({
    saved: journal.entries.saved.map((gear) =>
      gear.address === address ? { identity, ...gear, banks: [...banks, { number, contents }] } : gear,
    ),
  });
  return contents;
}

/** Returns the places that would not take their old bytes. */
export async function restoreBanks(bench: Bench, address: number, numbers?: Set<number>): Promise<string[]> {
  const banks = bench.parts.store.gear.entries.saved.find((gear) => gear.address === address)?.banks ?? [];
  const refused: string[] = [];
  for (const { number, contents } of banks.filter((bank) => numbers?.has(bank.number) ?? true)) {
    for (const location of await new Gear(bench.bus(), address).memory(number).restore(contents))
      refused.push(
        `byte ${hex(contents[location] ?? 0)} at location ${hex(location)} of memory bank ${number}`,
      );
  }
  return refused;
}

/** Puts a gear back as it was. Returns the settings that it would not take, or undefined if it does not answer. */
export async function restoreGear(
  bench: Bench,
  { address, settings, level, identity }: SavedGear,
): Promise<string[] | undefined> {
  const bus = bench.bus();
  const gear = new Gear(bus, address);
  const later = LATER_SETTINGS.filter((name) => settings[name] !== undefined);
  const glance = (): Promise<GearSettings> =>
    readSettings(new Gear(bench.bus({ askOnce: true }), address), { later });
  let found = await glance();
  if (found.maxLevel === undefined && !(await gear.query('ballast'))) return undefined;
  // After a run that was cut off, other gear may have been fitted, whose memory must not get this one's.
  const isSame = !identity || String(identity) === String(await identityAt(bench, address));
  const unwritten = isSame
    ? await restoreBanks(bench, address)
    : ['memory banks, since it gives another GTIN or serial number than before'];
  if (differences(found, settings).length > 0) {
    await bus.confirm(
      `Storing the old ${differences(found, settings).join(', ')} of gear ${address}`,
      async () => {
        const movesLimits = differences(found, settings).some(
          (name) => name === 'dimmingCurve' || name === 'operatingMode',
        );
        await changeSettings(gear, found, settings);
        if (movesLimits) await changeSettings(gear, await glance(), settings);
      },
      async () => differences((found = await glance()), settings).length === 0,
    );
  }
  if (level !== undefined && level !== MASK) {
    // Sent even when the level is right, to end any fade that is under way.
    await gear.setLevel(level);
    if (
      !settings.fadeTime &&
      !settings.extendedFadeTime &&
      !settings.fastFadeTime &&
      (await ifAnswered(gear.query('actualLevel'))) !== level
    )
      await gear.setLevel(level);
  }
  // The journal is about to forget it, and the power may go at any time after the run.
  await bench.lateSaves.settle();
  return [
    ...differences(found, settings),
    ...unreadIn(found).filter((name) => settings[name] !== undefined),
    ...unwritten,
  ];
}
