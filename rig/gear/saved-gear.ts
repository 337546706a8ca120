import { MASK } from '../../drivers/dali/commands.ts';
import { Gear } from '../../drivers/dali/gear.ts';
import {
  changeSettings,
  differences,
  type GearSettings,
  ifAnswered,
  readSettings,
} from '../../drivers/dali/settings.ts';
import type { Bench } from '../bench/bench.ts';
import type { SavedGear } from '../bench/gear-journal.ts';

export function unreadIn(settings: GearSettings): (keyof GearSettings)[] {
  return (Object.keys(settings) as (keyof GearSettings)[]).filter((name) => settings[name] === undefined);
}

export async function saveGear(bench: Bench, address: number): Promise<SavedGear> {
  const gear = new Gear(bench.bus(), address);
  return { address, level: await ifAnswered(gear.query('actualLevel')), settings: await readSettings(gear) };
}

/** Puts a gear back as it was. Returns the settings that it would not take, or undefined if it does not answer. */
export async function restoreGear(
  bench: Bench,
  { address, settings, level }: SavedGear,
): Promise<string[] | undefined> {
  const bus = bench.bus();
  const gear = new Gear(bus, address);
  const glance = (): Promise<GearSettings> => readSettings(new Gear(bench.bus({ askOnce: true }), address));
  let found = await glance();
  if (found.maxLevel === undefined && !(await gear.query('ballast'))) return undefined;
  if (differences(found, settings).length > 0) {
    await bus.confirm(
      `Storing the old ${differences(found, settings).join(', ')} of gear ${address}`,
      () => changeSettings(gear, found, settings),
      async () => differences((found = await glance()), settings).length === 0,
    );
  }
  if (level !== undefined && level !== MASK) {
    // Sent even when the level is right, to end any fade that is under way.
    await gear.setLevel(level);
    if (!settings.fadeTime && (await ifAnswered(gear.query('actualLevel'))) !== level)
      await gear.setLevel(level);
  }
  return [...differences(found, settings), ...unreadIn(found).filter((name) => settings[name] !== undefined)];
}
