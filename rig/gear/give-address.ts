import { BenchFault } from '../../common/errors.ts';
import { Anomaly } from '../../drivers/anomaly.ts';
import { MASK } from '../../drivers/dali/commands.ts';
import { findEdition } from '../../drivers/dali/find-edition.ts';
import { Gear } from '../../drivers/dali/gear.ts';
import { answersAt, scanAddresses } from '../../drivers/dali/scan.ts';
import { markAsReplaced } from '../../drivers/journal/identity.ts';
import { addressOnlyStray } from '../../drivers/journal/recover-address.ts';
import type { Bench } from '../bench/bench.ts';
import type { Unit } from '../bench/parts.ts';
import { enterSlavePort } from '../bench/slave-port.ts';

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
  const present = await scanAddresses(await bench.connect(), 1);
  const taken = (): BenchFault =>
    new BenchFault(
      `Short address ${address} is meant for ${unit.name}, and other gear has it. Correct the bench file, or run "dali-rig scan".`,
    );
  const journal = bench.journal;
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
    if (!isBlank && journal.savedAt(address)?.besideUnaddressed)
      throw new BenchFault(
        `${unit.name} does not answer at short address ${address}, and the gear that has no address was there beside it, so is not ${unit.name}. Cycle its power. If it has been replaced, run "dali-rig address".`,
      );
    beforeChange?.(null);
    await addressOnlyStray(bench, present, address);
  }
  if (await new Gear(await bench.connect(), address).query('ballast')) {
    // The gear that an earlier run saved at this address would have been found there, or brought back.
    const earlier = journal.savedAt(address);
    if (earlier) await markAsReplaced(bench, earlier);
    return { changed: true, before };
  }
  throw new Anomaly(
    'no-effect',
    `${unit.name} does not answer at short address ${address}.`,
    'Check its power and its bus wires, or run "dali-rig scan".',
  );
}
