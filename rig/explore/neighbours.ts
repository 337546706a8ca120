import { MASK, SIXTEEN } from '../../drivers/dali/commands.ts';
import {
  changesAddress,
  dataOf,
  type Frame,
  isSpecial,
  mayBeAnswered,
  targetOf,
} from '../../drivers/dali/frames.ts';
import type { Meaning } from '../../drivers/dali/model/meaning.ts';
import type { GearState } from '../../drivers/dali/model/state.ts';
import { whyHarmful } from '../../drivers/journal/neighbours.ts';
import type { Bench } from '../bench/bench.ts';
import type { GearUnderTest } from '../runner/gear-under-test.ts';

/** These would let a neighbour answer for the gear later, or change what is not put back after every run. */
const NEVER_TO_ALL =
  /^(addToGroup|storeShortAddress|enableWriteMemory|resetMemoryBank|setOperatingMode|reserved)$/;

/** Keeps a search from other gear's addresses, groups and answers. */
export class Neighbours {
  readonly freeGroups: number[];
  private readonly anyLacksAddress: boolean;

  constructor(
    private readonly bench: Bench,
    private readonly gear: GearUnderTest,
    takenGroups: number[],
  ) {
    this.freeGroups = SIXTEEN.filter((group) => !takenGroups.includes(group));
    this.anyLacksAddress = bench.journal.savedAt(gear.unit.address)?.besideUnaddressed ?? false;
  }

  private get areNone(): boolean {
    return this.bench.route === 'slave port' || (this.gear.others.length === 0 && !this.anyLacksAddress);
  }

  areSafeFrom(frame: Frame, { name }: Meaning, { dtr }: GearState): boolean {
    const { bench, gear, anyLacksAddress } = this;
    const target = targetOf(frame);
    // Faulty gear may take a malformed byte for an address too.
    const isTaken = (byte: number): boolean =>
      byte === MASK ? anyLacksAddress : gear.others.includes((byte >> 1) & 63);
    if (
      changesAddress(frame) &&
      (anyLacksAddress || isTaken(target === undefined ? dataOf(frame) : (dtr ?? 0)))
    )
      return false;
    if (this.areNone) return true;
    if (whyHarmful(bench, gear.unit.address, frame)) return false;
    if (isSpecial(frame, 'initialise')) return dataOf(frame) !== 0 && !isTaken(dataOf(frame));
    if (typeof target === 'number') return !gear.others.includes(target);
    if (typeof target === 'object') return this.freeGroups.includes(target.group) && !anyLacksAddress;
    if (target === 'unaddressed') return !anyLacksAddress;
    return target === undefined || !(mayBeAnswered(frame) || NEVER_TO_ALL.test(name));
  }
}
