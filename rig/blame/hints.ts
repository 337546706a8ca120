import { frames, storesCausedBy } from '../../drivers/dali/frames.ts';
import { savesLate } from '../../drivers/dali/profile.ts';
import { frameIn } from '../recording/log-entry.ts';
import type { Result } from '../recording/outcome.ts';
import type { GearUnderTest } from '../runner/gear-under-test.ts';

/** Names the key of the bench file that would explain what went wrong. */
export function hintFor(
  { outcome, known, events, log = [] }: Result,
  { unit, profile }: GearUnderTest,
): string | undefined {
  if ((outcome !== 'failed' && outcome !== 'error') || known?.state === 'as-listed' || events)
    return undefined;
  const removal = log.findIndex(({ action }) => action === 'lamp-out');
  const asked = log
    .slice(removal)
    .filter((entry) => frameIn(entry) === frames.query(unit.address, 'lampFailure'));
  if (removal >= 0 && asked.length > 0 && asked.every(({ answer }) => answer === null))
    return `If this gear has no lamp sensing, give ${unit.name} "sensesLamp: false" in the bench file.`;

  const store = log.findIndex((entry) => storesCausedBy(frameIn(entry) ?? 0, entry.deviceType) > 0);
  const wasCutAfter = store >= 0 && log.slice(store).some(({ action }) => action === 'power-off');
  if (outcome === 'failed' && wasCutAfter && !savesLate(profile) && unit.savesWithinMs === undefined)
    return `If this gear saves a change only some time later, give ${unit.name} that time as "savesWithinMs" in the bench file.`;
  return undefined;
}
