import { BenchFault } from '../../common/errors.ts';
import { addressAllBut, findFreeGroup, findShared, groupsWithout } from '../dali/commissioning.ts';
import { frames, type Target } from '../dali/frames.ts';
import { Gear, TrustedGear } from '../dali/gear.ts';
import { answersAt, scanAddresses, SHORT_ADDRESSES } from '../dali/scan.ts';
import { isSavedGear } from './identity.ts';
import type { JournalledBus } from './journalled-bus.ts';

/** Gives an address to the one gear that has none. False if there is none such, or it takes none. */
export async function addressOnlyStray(
  bench: JournalledBus,
  addressed: number[],
  address: number,
): Promise<boolean> {
  const bus = bench.bus();
  const anyLacksOne = (): Promise<boolean> => new Gear(bus, 'broadcast').query('missingShortAddress');
  if (!(await anyLacksOne())) return false;
  // Gear that is in every group leaves none to borrow, but one that no other gear is in reaches it.
  const canBorrow = addressed.length === 0 || (await findFreeGroup(bus, addressed)) !== undefined;
  const group = canBorrow ? undefined : (await groupsWithout(bus, addressed)).at(0);
  if (group !== undefined) await new Gear(bus, { group }).storeShortAddress(address);
  else
    await addressAllBut(bus, addressed, address, (borrowedGroup) => bench.journal.update({ borrowedGroup }));
  const isAnyLeft = await anyLacksOne();
  // Gear that is silent there is not several whose answers collide.
  if ((isAnyLeft && group === undefined) || !(await answersAt(bus, address))) return false;
  if (!isAnyLeft && (await findShared(bus, [address])).length === 0) return true;
  await new TrustedGear(bus, address).storeShortAddress(null);
  throw new BenchFault(
    'More than one gear has no short address, and this bench cannot tell which is which. Run "dali-rig address", and put the addresses in the bench file.',
  );
}

/** Gives saved gear back the address that it has lost, and never to other gear. False if it cannot be found. */
export async function recoverAddress(bench: JournalledBus, address: number): Promise<boolean> {
  const journal = bench.journal;
  const [saved, { underTest }] = [journal.savedAt(address), journal.entries];
  const wasSeen = journal.seen.includes(address);
  const isUnderTest = underTest?.address === address;
  // Between two commands it may have been taken away. Earlier releases did not note whether it could have moved.
  if (!saved || !(saved.mayHaveMoved || (isUnderTest && (wasSeen || !saved.nameplate)))) return false;
  const bus = bench.bus({ underTest: address });
  const move = (from: Target): Promise<boolean> =>
    bus.confirm(
      'STORE SHORT ADDRESS',
      () => new TrustedGear(bus, from).storeShortAddress(address),
      () => answersAt(bus, address),
    );
  const tether = isUnderTest && underTest.tether !== undefined ? { group: underTest.tether } : undefined;
  if (tether && wasSeen && (await move(tether))) return true;

  const present = await scanAddresses(bus, 1);
  if (present.includes(address)) return true;
  const strays = present.filter((each) => !saved.present?.includes(each) && !journal.savedAt(each));
  if (wasSeen && saved.mayHaveMoved && strays.length === 1) return move(strays[0]);
  for (const stray of strays) if (await isSavedGear(bench, saved, stray)) return move(stray);
  // Gear with no address, or with a neighbour's, can be examined only once it has its own.
  const isMoved =
    (tether !== undefined && strays.length === 0 && (await move(tether))) ||
    (!saved.besideUnaddressed && (await addressOnlyStray(bench, present, address)));
  if (!isMoved && wasSeen && saved.mayHaveMoved) {
    // A scan cannot see gear that lacks one of its two queries.
    for (const each of SHORT_ADDRESSES.filter((other) => !present.includes(other))) {
      const isAnswered = (await bus.send(frames.query(each, 'maxLevel'))).answer !== null;
      if (isAnswered && !journal.savedAt(each) && (await isSavedGear(bench, saved, each))) return move(each);
    }
  }
  // All other gear of this run is where it was, so this is the one, whatever else it has forgotten.
  const isOnlyOneMissing =
    wasSeen &&
    !saved.besideUnaddressed &&
    saved.present?.every((each) => each === address || present.includes(each));
  if (!isMoved || isOnlyOneMissing || (await isSavedGear(bench, saved))) return isMoved;
  const now = await scanAddresses(bus, 1);
  await new TrustedGear(bus, address).storeShortAddress(present.find((each) => !now.includes(each)) ?? null);
  return false;
}
