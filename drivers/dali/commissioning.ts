import { BenchFault, DeviceFailure, InputError } from '../../common/errors.ts';
import type { Bus } from './bus.ts';
import { SIXTEEN } from './commands.ts';
import { encodeAddress, frames, type Target } from './frames.ts';
import { Gear } from './gear.ts';
import { answersCollide, isPresent, SHORT_ADDRESSES } from './scan.ts';
import { Search } from './search.ts';
import { ifAnswered } from './settings.ts';

/*
 * The usual search fails on the manual's firmware, where INITIALISE FF and WITHDRAW are broken. This one needs neither:
 * the gear to be addressed is parked on one short address, and leaves it one at a time.
 */

/** Told of a spare group before gear is put in it, and again with none once all gear has left it. */
type OnBorrow = (group: number | undefined) => void;

const FRUITLESS_SEARCHES = 3;
const MOST_ROUNDS = 8;

async function initialise(bus: Bus, addresses: number[], { randomise = false } = {}): Promise<void> {
  await bus.send(frames.special('terminate'));
  for (const address of addresses) await bus.send(frames.special('initialise', encodeAddress(address)));
  if (randomise) await bus.send(frames.special('randomise'));
}

/** The groups that none of this gear is in, the highest first. */
export async function groupsWithout(bus: Bus, addresses: number[]): Promise<number[]> {
  const used = new Set<number>();
  for (const address of addresses) {
    for (const group of (await ifAnswered(new Gear(bus, address).groups())) ?? []) used.add(group);
  }
  return SIXTEEN.toReversed().filter((group) => !used.has(group));
}

/** The highest group that none of this gear is in, and in which no other, such as gear with no address, answers. */
export async function findFreeGroup(bus: Bus, addresses: number[]): Promise<number | undefined> {
  for (const group of await groupsWithout(bus, addresses)) {
    if (!(await new Gear(bus, { group }).query('ballast'))) return group;
  }
  return undefined;
}

/** Gives one short address to all gear but that at the `kept` addresses, by way of a group that only it is in. */
export async function addressAllBut(
  bus: Bus,
  kept: number[],
  address: number,
  onBorrow: OnBorrow,
): Promise<void> {
  if (kept.length === 0) return new Gear(bus, 'broadcast').storeShortAddress(address);
  const group = await findFreeGroup(bus, kept);
  if (group === undefined)
    throw new InputError(
      'All 16 groups are in use, and addressing needs a spare one. Free a group, or use "address --all".',
    );
  const target: Target = { group };
  onBorrow(group);
  await bus.send(frames.command('broadcast', 'addToGroup', group));
  try {
    for (const other of kept) {
      const gear = new Gear(bus, other);
      await gear.send('removeFromGroup', group);
      if ((await gear.groups()).includes(group))
        throw new BenchFault(
          `Gear ${other} did not leave group ${group}, so no address was changed. Try again.`,
        );
    }
    await new Gear(bus, target).storeShortAddress(address);
  } finally {
    await bus.insist(frames.command(target, 'removeFromGroup', group));
    onBorrow(undefined);
  }
}

/** The addresses that more than one gear holds. Two that drew the same random address are caught by drawing again. */
export async function findShared(bus: Bus, addresses: number[]): Promise<number[]> {
  const shared = new Set<number>();
  await initialise(bus, addresses);
  for (let draw = 0; draw < 2; draw++) {
    await bus.send(frames.special('randomise'));
    for (const address of addresses) if (await answersCollide(bus, address)) shared.add(address);
  }
  await bus.send(frames.special('terminate'));
  return [...shared];
}

/** Moves gear from the parking address to free ones until none is left there, or no address is. */
async function unpark(
  bus: Bus,
  parking: number,
  free: number[],
  onAssigned: (address: number) => void,
): Promise<void> {
  let randomise = true;
  for (let fruitless = 0; fruitless < FRUITLESS_SEARCHES && free.length > 0;) {
    await initialise(bus, [parking], { randomise });
    const selected = await new Search(bus).selectLowest();
    if (selected) await bus.send(frames.special('programShortAddress', encodeAddress(free[0])));
    const moved = selected && (await isPresent(bus, free[0]));
    if (moved) onAssigned(free.splice(0, 1)[0]);
    fruitless = moved ? 0 : fruitless + 1;
    randomise = !moved;
  }
}

interface Commissioning {
  /** Told which addresses will still answer, whenever other gear is about to be moved. */
  onMoving: (staying: number[]) => void;
  onAssigned: (address: number) => void;
  onBorrow: OnBorrow;
}

/** Gives a free address to all gear that is not at one of the `kept` addresses. Returns the addresses given. */
export async function commission(
  bus: Bus,
  kept: number[],
  { onMoving, onAssigned, onBorrow }: Commissioning,
): Promise<number[]> {
  const free = SHORT_ADDRESSES.filter((address) => !kept.includes(address));
  const parking = free.pop();
  if (parking === undefined) {
    if (!(await new Gear(bus, 'broadcast').query('missingShortAddress'))) return [];
    throw new InputError('All 64 short addresses are taken and there is more gear. A bus holds at most 64.');
  }
  onMoving(kept);
  await addressAllBut(bus, kept, parking, onBorrow);
  const assigned = new Set<number>();
  try {
    for (let round = 0; round < MOST_ROUNDS; round++) {
      const fresh: number[] = [];
      await unpark(bus, parking, free, (address) => {
        fresh.push(address);
        assigned.add(address);
        onAssigned(address);
      });
      const stillParked = await isPresent(bus, parking);
      const shared = await findShared(bus, stillParked ? [...fresh, parking] : fresh);
      if (shared.length === 0) return [...assigned, ...(stillParked ? [parking] : [])].sort((a, b) => a - b);
      if (free.length === 0 && shared.join() === String(parking))
        throw new InputError('There is more gear than short addresses. A bus holds at most 64.');
      onMoving([...kept, ...assigned].filter((address) => !shared.includes(address)));
      for (const address of shared.filter((each) => each !== parking)) {
        await new Gear(bus, address).storeShortAddress(parking);
        assigned.delete(address);
        free.push(address);
      }
      free.sort((a, b) => a - b);
    }
  } finally {
    await bus.send(frames.special('terminate'));
  }
  throw new DeviceFailure(
    `Gear still shares short address ${parking} after ${MOST_ROUNDS} rounds: it keeps drawing equal random addresses, or its answers collide. Connect and address it one at a time.`,
  );
}
