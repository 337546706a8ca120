import { LED_DRIVER } from './led/device-type.ts';
import type { DeviceType } from './variable.ts';

/** The device types that dali-rig knows. Each has a folder, and no other driver names one. */
const KNOWN = [LED_DRIVER] as const;

export const DEVICE_TYPES: readonly DeviceType[] = KNOWN;

export type KnownDeviceType = (typeof KNOWN)[number];
type NamesIn<Part extends keyof DeviceType, Type = KnownDeviceType> = Type extends DeviceType
  ? keyof Type[Part]
  : never;

export type ExtendedCommand = NamesIn<'commands'>;
export type ExtendedYesNoQuery = NamesIn<'yesNoQueries'>;
export type ExtendedValueQuery = NamesIn<'valueQueries'>;

export const deviceTypeNumbered = (number: number | undefined): DeviceType | undefined =>
  DEVICE_TYPES.find((type) => type.number === number);

/** The one that has a command or a query of this name. */
export const deviceTypeWith = (name: string): DeviceType | undefined =>
  DEVICE_TYPES.find(
    (type) => name in type.commands || name in type.yesNoQueries || name in type.valueQueries,
  );

/** One table for all device types. */
export function mergedTable<Part extends Exclude<keyof DeviceType, 'number'>>(part: Part): DeviceType[Part] {
  return Object.assign({}, ...DEVICE_TYPES.map((type) => type[part])) as DeviceType[Part];
}
