import type { Measurement } from './record.ts';

const figure = (value: number): string => String(Number(value.toPrecision(Math.abs(value) >= 1000 ? 6 : 4)));
const withUnit = (text: string, unit: string): string => `${text} ${unit}`.trim();

export function describeValue({ value, uncertainty, unit }: Measurement): string {
  return withUnit(
    uncertainty ? `${figure(value)} ± ${Number(uncertainty.toPrecision(2))}` : figure(value),
    unit,
  );
}

/** Empty when there are none. */
export function describeLimits({ min, max }: { min?: number; max?: number }, unit: string): string {
  if (min === undefined) return max === undefined ? '' : withUnit(`at most ${figure(max)}`, unit);
  if (max === undefined) return withUnit(`at least ${figure(min)}`, unit);
  return withUnit(min === max ? figure(min) : `${figure(min)} to ${figure(max)}`, unit);
}

export function isOutside(
  { value, uncertainty = 0 }: Measurement,
  { min = -Infinity, max = Infinity }: { min?: number; max?: number } = {},
): boolean {
  return value + uncertainty < min || value - uncertainty > max;
}

export function describeMeasurement(measurement: Measurement): string {
  const { name, unit, advisory } = measurement;
  const limits = describeLimits(measurement, unit);
  const remarks = [
    limits && `limit ${limits}`,
    advisory &&
      `${isOutside(measurement, advisory) ? 'outside the advisory' : 'advisory'} ${describeLimits(advisory, unit)}`,
  ].filter(Boolean);
  return `${name}: ${describeValue(measurement)}${remarks.length > 0 ? ` (${remarks.join('; ')})` : ''}`;
}
