import { BenchFault } from '../../common/errors.ts';
import { Anomaly } from '../../drivers/anomaly.ts';
import type { Bus } from '../../drivers/dali/bus.ts';
import { YES } from '../../drivers/dali/commands.ts';
import { addressAllBut, findShared } from '../../drivers/dali/commissioning.ts';
import { frames, type Target } from '../../drivers/dali/frames.ts';
import { MASK } from '../../drivers/dali/commands.ts';
import { findEdition } from '../../drivers/dali/editions.ts';
import { Gear } from '../../drivers/dali/gear.ts';
import { scanAddresses } from '../../drivers/dali/scan.ts';
import type { Bench } from '../bench/bench.ts';
import { connect } from '../bench/connect.ts';
import type { Unit } from '../bench/parts.ts';
import { enterSlavePort } from '../bench/slave-port.ts';

/** Gives an address to the one gear that has none. False if there is none such, or it takes none. */
async function addressOnlyStray(bench: Bench, addressed: number[], address: number): Promise<boolean> {
  const bus = bench.bus();
  const anyLacksOne = (): Promise<boolean> => new Gear(bus, 'broadcast').query('missingShortAddress');
  if (!(await anyLacksOne())) return false;
  await addressAllBut(bus, addressed, address, (borrowedGroup) =>
    bench.parts.store.gear.update({ borrowedGroup }),
  );
  // Gear that is silent there is not several whose answers collide.
  if ((await anyLacksOne()) || !(await answersAt(bus, address))) return false;
  if ((await findShared(bus, [address])).length === 0) return true;
  await new Gear(bus, address).storeShortAddress(null);
  throw new BenchFault(
    'More than one gear has no short address, and this bench cannot tell which is which. Run "dali-rig address", and put the addresses in the bench file.',
  );
}

/** Gear that lacks one of these two queries still answers the other. */
export async function answersAt(bus: Bus, address: number): Promise<boolean> {
  return (
    (await bus.gives(frames.query(address, 'ballast'), YES)) ||
    (await bus.sample(frames.query(address, 'dtr'))).answer !== null
  );
}

/** Gives a gear back the address that a test has changed or deleted. False if it cannot be found. */
export async function recoverAddress(
  bench: Bench,
  { address, tether, others }: { address: number; tether?: number; others: number[] },
): Promise<boolean> {
  const bus = bench.bus({ underTest: address });
  const move = (from: Target): Promise<boolean> =>
    bus.confirm(
      'STORE SHORT ADDRESS',
      () => new Gear(bus, from).storeShortAddress(address),
      () => answersAt(bus, address),
    );
  if (tether !== undefined && (await move({ group: tether }))) return true;
  const strays = (await scanAddresses(bus, 1)).filter((each) => !others.includes(each));
  if (strays.includes(address)) return true;
  if (strays.length === 1) return move(strays[0]);
  return strays.length === 0 && (await addressOnlyStray(bench, others, address)) && answersAt(bus, address);
}

interface AddressOptions {
  /** It is known to have no address, so any gear that answers there is another. */
  isBlank?: boolean;
  /** Called with the address that it has, just before that is changed. */
  beforeChange?: (before: number | null) => void;
}

export interface Addressed {
  changed: boolean;
  /** The address that it had. */
  before: number | null;
}

/**
 * Sees that a slave answers at the address that the bench gives it. Through its own serial port there is no doubt which
 * gear that is. Over the bus, it is taken to be the one gear with no address.
 */
export async function giveAddress(
  bench: Bench,
  unit: Unit,
  address: number,
  { isBlank, beforeChange }: AddressOptions = {},
): Promise<Addressed> {
  const present = await scanAddresses(await connect(bench), 1);
  const taken = (): BenchFault =>
    new BenchFault(
      `Short address ${address} is meant for ${unit.name}, and other gear has it. Correct the bench file, or run "dali-rig scan".`,
    );
  let before: number | null = null;
  if (
    bench.parts.serial &&
    bench.switches.isAutomatic('serialCable', unit) &&
    bench.switches.isAutomatic('power')
  ) {
    const bus = await enterSlavePort(
      bench,
      unit,
      present.filter((each) => each !== address),
    );
    if (await new Gear(bus, address).query('ballast')) return { changed: false, before: address };
    if (present.includes(address)) throw taken();
    before = (await scanAddresses(bus, 1)).at(0) ?? null;
    beforeChange?.(before);
    await bus.confirm(
      'STORE SHORT ADDRESS',
      () => new Gear(bus, 'broadcast').storeShortAddress(address),
      () => answersAt(bus, address),
    );
    // The cable goes back with the power off.
    const { shown, version = MASK } = await findEdition(bus, address);
    if (shown === 2) bench.lateSaves.watch(address, version);
  } else if (present.includes(address)) {
    if (isBlank) throw taken();
    return { changed: false, before: address };
  } else {
    beforeChange?.(null);
    await addressOnlyStray(bench, present, address);
  }
  if (await new Gear(await connect(bench), address).query('ballast')) return { changed: true, before };
  throw new Anomaly(
    'no-effect',
    `${unit.name} does not answer at short address ${address}.`,
    'Check its power and its bus wires, or run "dali-rig scan".',
  );
}
