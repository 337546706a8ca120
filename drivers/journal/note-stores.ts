import {
  changesAddress,
  dataOf,
  type Frame,
  isSpecial,
  storesCausedBy,
  type Target,
} from '../dali/frames.ts';
import { partsOf } from '../dali/names.ts';
import type { GearJournal, SavedGear } from './gear-journal.ts';

const ANY_BYTE = [...Array(256).keys()];

export function mayReach(target: Target, { address, settings, stored = [] }: SavedGear): boolean {
  if (typeof target !== 'object') return target === address || target === 'broadcast';
  return (settings.groups?.includes(target.group) ?? true) || stored.includes(target.group);
}

/** Returns the listener that journals what each frame may change, before it goes. That later tells the gear from another. */
export function storeNoter(journal: GearJournal): (frame: Frame, deviceType?: number) => void {
  let dtr = ANY_BYTE;
  let initialised: number[] = [];
  return (frame, deviceType) => {
    if (isSpecial(frame, 'setDtr')) dtr = [dataOf(frame)];
    if (isSpecial(frame, 'initialise')) initialised.push(dataOf(frame));
    if (isSpecial(frame, 'terminate')) initialised = [];
    const { target, command, operand, takesDtr } = partsOf(frame, deviceType);
    if (command === 'STORE ACTUAL LEVEL IN DTR') dtr = ANY_BYTE;
    if (storesCausedBy(frame, deviceType) === 0) return;

    const { saved, underTest } = journal.entries;
    for (const gear of saved.filter(({ replacedBy }) => !replacedBy)) {
      const { address, stored = [] } = gear;
      // The gear under test may be at any address and in any group.
      const isReached =
        address === underTest?.address ||
        (target === undefined
          ? initialised.some((data) => data === 0 || data >> 1 === address)
          : mayReach(target, gear));
      const values = takesDtr ? dtr : command === 'ADD TO GROUP' ? [operand ?? 0] : [];
      if (isReached)
        journal.change(address, {
          stored: [...new Set([...stored, ...values])],
          ...(changesAddress(frame) && { mayHaveMoved: true }),
          ...(isSpecial(frame, 'randomise') && { randomAddressLow: undefined }),
        });
    }
  };
}
