import { BenchFault } from '../../common/errors.ts';
import type { Bus } from '../../drivers/dali/bus.ts';
import { addressAllBut, findShared } from '../../drivers/dali/commissioning.ts';
import { frames } from '../../drivers/dali/frames.ts';
import { Gear } from '../../drivers/dali/gear.ts';
import { MASTER_PORT } from '../../drivers/dali/pair-link.ts';
import { scanAddresses } from '../../drivers/dali/scan.ts';
import type { Bench } from '../bench/bench.ts';
import type { Unit } from '../bench/parts.ts';

/** Moves the serial cable to a slave, and makes sure that it moved: a broadcast meant for one slave must not reach the bus. */
export async function enterSlavePort(bench: Bench, unit: Unit, others: number[]): Promise<Bus> {
  await bench.enter({ name: 'serial', unit });
  await bench.powered();
  const bus = bench.bus();
  if (await bus.recover(1000)) {
    for (let attempt = 0; attempt < 3; attempt++) {
      const { sentAt, answeredAt = Infinity } = await bus.sample(frames.query('broadcast', 'ballast'));
      if (answeredAt - sentAt < MASTER_PORT.answerMs.earliest) return bus;
    }
    // The link is too slow for the time to tell, but other gear would answer through the master.
    if (
      others.length > 0 &&
      (await bus.sample(frames.query(others[0], 'ballast'), 'patiently')).answer === null
    )
      return bus;
  }
  throw new BenchFault(
    `${unit.name} does not answer on its own serial port. Check its serialCable switch, and that its image serves that port.`,
  );
}

/** Gives an address to the one gear that has none. False if there is none such. */
export async function addressOnlyStray(bus: Bus, addressed: number[], address: number): Promise<boolean> {
  if (!(await new Gear(bus, 'broadcast').query('missingShortAddress'))) return false;
  await addressAllBut(bus, addressed, address);
  if ((await findShared(bus, [address])).length === 0) return true;
  await new Gear(bus, address).storeShortAddress(null);
  throw new BenchFault(
    'More than one gear has no short address, and this bench cannot tell which is which. Run "dali-rig address", and put the addresses in the bench file.',
  );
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
  { isBlank = false } = {},
): Promise<Addressed> {
  const present = await scanAddresses(await bench.connect(), 1);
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
    await new Gear(bus, 'broadcast').storeShortAddress(address);
  } else if (present.includes(address)) {
    if (isBlank) throw taken();
    return { changed: false, before: address };
  } else await addressOnlyStray(bench.bus(), present, address);
  if (await new Gear(await bench.connect(), address).query('ballast')) return { changed: true, before };
  throw new BenchFault(
    `${unit.name} does not answer at short address ${address}. Check its power and its bus wires, or run "dali-rig scan".`,
  );
}
