import { isKind } from '../../common/errors.ts';
import { MASK } from './commands.ts';
import type { Gear, LaterSetting, Setting } from './gear.ts';

/** The current protector is 1 when it is enabled. */
export type LaterSettingName = LaterSetting | 'currentProtector';

export const LATER_SETTINGS: readonly LaterSettingName[] = [
  'extendedFadeTime',
  'operatingMode',
  'dimmingCurve',
  'fastFadeTime',
  'currentProtector',
];

/** What a gear has stored, less its addresses. A part is left out when it is unknown or does not matter. */
export interface GearSettings extends Partial<Record<Setting | LaterSettingName, number>> {
  groups?: number[];
  scenes?: number[];
}

export const SIXTEEN: readonly number[] = [...Array(16).keys()];

export const LATER_RESET_VALUES: Record<LaterSetting, number> = {
  extendedFadeTime: 0,
  operatingMode: 0,
  dimmingCurve: 0,
  fastFadeTime: 0,
};

export function resetValues(
  physicalMinLevel: number,
): Required<Omit<GearSettings, 'scenes' | 'currentProtector'>> {
  return {
    maxLevel: 254,
    minLevel: physicalMinLevel,
    systemFailureLevel: 254,
    powerOnLevel: 254,
    fadeTime: 0,
    fadeRate: 7,
    groups: [],
    ...LATER_RESET_VALUES,
  };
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

async function readScenes(gear: Gear): Promise<number[]> {
  const levels: number[] = [];
  for (const scene of SIXTEEN) levels.push(await gear.query('sceneLevel', scene));
  return levels;
}

export async function readLaterSettings(
  gear: Gear,
  names: readonly LaterSettingName[],
): Promise<GearSettings> {
  const settings: GearSettings = {};
  for (const name of names)
    settings[name] = await ifAnswered(
      name === 'currentProtector' ? gear.query('currentProtectorEnabled').then(Number) : gear.query(name),
    );
  return settings;
}

/** `later` are those that this gear has beyond edition 0's. */
export async function readSettings(
  gear: Gear,
  { scenes = true, later = [] }: { scenes?: boolean; later?: readonly LaterSettingName[] } = {},
): Promise<GearSettings> {
  const fade = await ifAnswered(gear.query('fade'));
  return {
    maxLevel: await ifAnswered(gear.query('maxLevel')),
    minLevel: await ifAnswered(gear.query('minLevel')),
    systemFailureLevel: await ifAnswered(gear.query('systemFailureLevel')),
    powerOnLevel: await ifAnswered(gear.query('powerOnLevel')),
    fadeTime: fade === undefined ? undefined : fade >> 4,
    fadeRate: fade === undefined ? undefined : fade & 0x0f,
    groups: await ifAnswered(gear.groups()),
    scenes: scenes ? await ifAnswered(readScenes(gear)) : undefined,
    ...(await readLaterSettings(gear, later)),
  };
}

/** The parts that are known on both sides and differ. */
export function differences(found: GearSettings, wanted: GearSettings): (keyof GearSettings)[] {
  return (Object.keys(wanted) as (keyof GearSettings)[]).filter(
    (name) =>
      wanted[name] !== undefined && found[name] !== undefined && String(wanted[name]) !== String(found[name]),
  );
}

/** Stores only what differs, to spare the flash. */
export async function changeSettings(gear: Gear, found: GearSettings, wanted: GearSettings): Promise<void> {
  const changed = differences(found, wanted);
  // Each limit is clamped to the other, so the one that makes room goes first.
  const limits: Setting[] =
    (wanted.maxLevel ?? 254) < (found.minLevel ?? 0) ? ['minLevel', 'maxLevel'] : ['maxLevel', 'minLevel'];
  const store = async (...names: (Setting | LaterSetting)[]): Promise<void> => {
    for (const name of names.filter((each) => changed.includes(each)))
      await gear.store(name, wanted[name] ?? 0);
  };
  // Only the standard mode is sure to take the rest, and the curve moves the physical minimum.
  const leavesMode = wanted.operatingMode === 0;
  if (leavesMode) await store('operatingMode');
  await store(
    'dimmingCurve',
    'systemFailureLevel',
    'powerOnLevel',
    'fadeTime',
    'fadeRate',
    ...limits,
    'extendedFadeTime',
    'fastFadeTime',
  );
  if (changed.includes('currentProtector'))
    await gear.send(wanted.currentProtector ? 'enableCurrentProtector' : 'disableCurrentProtector');
  for (const number of SIXTEEN) {
    const member = wanted.groups?.includes(number);
    if (changed.includes('groups') && member !== found.groups?.includes(number)) {
      await gear.send(member ? 'addToGroup' : 'removeFromGroup', number);
    }
    const level = wanted.scenes?.[number] ?? MASK;
    if (!changed.includes('scenes') || level === found.scenes?.[number]) continue;
    if (level === MASK) await gear.send('removeFromScene', number);
    else await gear.storeScene(number, level);
  }
  if (!leavesMode) await store('operatingMode');
}
