import type { Bench } from '../bench/bench.ts';
import type { Result } from '../recording/outcome.ts';
import type { Definition } from './definitions.ts';
import type { GearUnderTest } from './gear-under-test.ts';
import { whyUnmet } from './needs.ts';

/** Undefined for a test that is for this gear, and that this bench can run. */
export function resultWithoutRunning(
  { editions, deviceType, needs = [], tags, builtIn }: Definition,
  bench: Bench,
  { profile, unit, others }: GearUnderTest,
  runsSlow: boolean,
): Result | undefined {
  const forOtherGear = (message: string): Result => ({
    outcome: 'skipped',
    message,
    inapplicable: builtIn || undefined,
  });
  if (editions && !editions.includes(profile.edition))
    return forOtherGear(
      `holds for edition ${editions.join(' and ')}, and the gear reports edition ${profile.edition}`,
    );
  if (deviceType !== undefined && !profile.deviceTypes.includes(deviceType))
    return forOtherGear(`holds for device type ${deviceType}, which the gear lacks`);
  const message =
    tags.includes('slow') && !runsSlow
      ? 'takes many minutes of bench time; run it with --slow'
      : needs.map((need) => whyUnmet(need, bench, unit, others.length > 0)).find(Boolean);
  return message === undefined ? undefined : { outcome: 'skipped', message };
}
