import { COMMANDS } from '../dali/commands.ts';
import {
  changesAddress,
  dataOf,
  type Frame,
  isSpecial,
  opcodeIn,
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

/** Journals what each frame may change, before it goes. That later tells the gear from another. */
export class StoreNoter {
  /** The data of each INITIALISE that is in force. */
  initialised: number[] = [];
  hasRandomised = false;
  private dtr = ANY_BYTE;

  constructor(private readonly journal: GearJournal) {}

  note(frame: Frame, deviceType?: number): void {
    if (isSpecial(frame, 'setDtr')) this.dtr = [dataOf(frame)];
    if (isSpecial(frame, 'initialise')) this.initialised.push(dataOf(frame));
    this.hasRandomised ||= isSpecial(frame, 'randomise');
    if (isSpecial(frame, 'terminate')) this.initialised = [];
    if (opcodeIn(frame) === COMMANDS.storeActualLevelInDtr) this.dtr = ANY_BYTE;
    if (storesCausedBy(frame, deviceType) === 0) return;

    const { target, command, operand = 0, takesDtr } = partsOf(frame, deviceType);
    const values = takesDtr ? this.dtr : command === 'ADD TO GROUP' ? [operand] : [];
    const { saved, underTest } = this.journal.entries;
    for (const gear of saved.filter(({ replacedBy }) => !replacedBy)) {
      const { address, stored = [], storedBy = [] } = gear;
      // The gear under test may be at any address and in any group.
      const isReached =
        address === underTest?.address ||
        (target === undefined
          ? this.initialised.some((data) => data === 0 || data >> 1 === address)
          : mayReach(target, gear));
      if (isReached)
        this.journal.change(address, {
          stored: [...new Set([...stored, ...values])],
          storedBy: [...new Set([...storedBy, command])],
          ...(changesAddress(frame) && { mayHaveMoved: true }),
          ...(isSpecial(frame, 'randomise') && { randomAddressLow: undefined }),
        });
    }
  }
}
