import { Gear } from '../../drivers/dali/gear.ts';
import { MASK } from '../../drivers/dali/commands.ts';
import {
  changeSettings,
  differences,
  type GearSettings,
  ifAnswered,
  readSettings,
} from '../../drivers/dali/settings.ts';
import type { Bench } from '../bench/bench.ts';

/** How a gear was before the run. */
export interface SavedGear {
  address: number;
  settings: GearSettings;
  level: number | undefined;
}

export function unreadIn(settings: GearSettings): (keyof GearSettings)[] {
  return (Object.keys(settings) as (keyof GearSettings)[]).filter((name) => settings[name] === undefined);
}

export async function remember(bench: Bench, address: number): Promise<SavedGear> {
  const gear = new Gear(bench.bus(), address);
  return { address, level: await ifAnswered(gear.query('actualLevel')), settings: await readSettings(gear) };
}

/** Puts a gear back as it was. Returns the settings that it would not take. */
export async function restore(bench: Bench, { address, settings, level }: SavedGear): Promise<string[]> {
  const gear = new Gear(bench.bus(), address);
  const glance = async (): Promise<GearSettings> => {
    const seen = await readSettings(new Gear(bench.bus({ askOnce: true }), address));
    // One lost answer must not pass for a setting that is in order.
    return unreadIn(seen).some((name) => settings[name] !== undefined) ? readSettings(gear) : seen;
  };
  let found = await glance();
  if (found.maxLevel === undefined && !(await gear.query('ballast'))) return ['short address'];
  for (let attempt = 0; attempt < 2 && differences(found, settings).length > 0; attempt++) {
    await changeSettings(gear, found, settings);
    found = await glance();
  }
  if (level !== undefined && level !== MASK) {
    // Sent even when the level is right, to end any fade that is under way.
    await gear.setLevel(level);
    if (!settings.fadeTime && (await ifAnswered(gear.query('actualLevel'))) !== level)
      await gear.setLevel(level);
  }
  return [...differences(found, settings), ...unreadIn(found).filter((name) => settings[name] !== undefined)];
}
