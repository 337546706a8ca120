import { BenchFault } from '../../common/errors.ts';
import { Anomaly } from '../../drivers/anomaly.ts';
import type { Bus } from '../../drivers/dali/bus.ts';
import { MASK } from '../../drivers/dali/commands.ts';
import { findEdition } from '../../drivers/dali/find-edition.ts';
import { type Frame, frames } from '../../drivers/dali/frames.ts';
import { isAnswered } from '../../drivers/dali/framing.ts';
import { Gear } from '../../drivers/dali/gear.ts';
import { answersAt, scanAddresses } from '../../drivers/dali/scan.ts';
import { markAsReplaced } from '../../drivers/journal/identity.ts';
import { addressOnlyStray } from '../../drivers/journal/recover-address.ts';
import type { Bench } from '../bench/bench.ts';
import type { Slave, Unit } from '../bench/parts.ts';
import { enterSlavePort } from '../bench/slave-port.ts';

interface AddressOptions {
  /** It is known to have no address, so any gear that answers there is another. */
  isBlank?: boolean;
  /** Other gear had no address while this one had its own. */
  isBesideSpare?: boolean;
  note: (message: string) => void;
  /** Called with the address that it has, just before that is changed. */
  beforeChange?: (before: number | null) => void;
  /** Told if it loses the address at the power cycle that moves the cable back. It is then given it over the bus. */
  onLost?: () => void;
}

const isKnownBlank = ({ parts: { probe } }: Bench, { name }: Unit): boolean =>
  probe !== undefined && !probe.whereabouts(name);

/**
 * Sees that a slave answers at the address that the bench gives it. Through its own serial port there is no doubt which
 * gear that is. Over the bus, it is taken to be the one gear with no address. Returns whether it had to be given it.
 */
export async function giveAddress(
  bench: Bench,
  unit: Unit,
  address: number,
  { isBlank, isBesideSpare, beforeChange, onLost, note }: AddressOptions,
): Promise<boolean> {
  const present = await scanAddresses(await bench.connect(), 1);
  const taken = (): BenchFault =>
    new BenchFault(
      `Short address ${address} is meant for ${unit.name}, and other gear has it. Correct the bench file, or run "dali-rig scan".`,
    );
  const { journal } = bench;
  const addressOverBus = async (): Promise<void> => {
    const rival = bench.slaves.find(
      (other) =>
        other !== unit && !other.isAssumed && !present.includes(other.address) && !isKnownBlank(bench, other),
    );
    const hadSpare = isBesideSpare || (!isBlank && journal.savedAt(address)?.besideUnaddressed);
    if ((rival || hadSpare) && (await new Gear(bench.bus(), 'broadcast').query('missingShortAddress')))
      throw new BenchFault(
        `${unit.name} does not answer at short address ${address}, and the gear that has no address ${hadSpare ? `was there beside it, so is not ${unit.name}` : `may be ${rival?.name}`}. Check ${unit.name}'s power and firmware, or run "dali-rig address".`,
      );
    beforeChange?.(null);
    await addressOnlyStray(bench, present, address);
  };
  const ownPort = (): Promise<Bus> =>
    enterSlavePort(
      bench,
      unit,
      present.filter((each) => each !== address),
    );
  const isThere = async (): Promise<boolean> => answersAt(await bench.connect(), address);
  let [isInferred, isGiven] = [false, false];
  if (
    bench.parts.serial &&
    bench.switches.isAutomatic('serialCable', unit) &&
    bench.switches.isAutomatic('power')
  ) {
    const bus = await ownPort();
    if (await new Gear(bus, address).query('ballast')) return false;
    if (present.includes(address)) throw taken();
    beforeChange?.((await scanAddresses(bus, 1)).at(0) ?? null);
    await bus.confirm(
      'STORE SHORT ADDRESS',
      () => new Gear(bus, 'broadcast').storeShortAddress(address),
      () => answersAt(bus, address),
    );
    // The cable goes back with the power off.
    const { shown, version = MASK } = await findEdition(bus, address);
    if (shown === 2) bench.lateSaves.watch(address, version);
    const tookIt = onLost !== undefined && (await answersAt(bus, address));
    isGiven = await isThere();
    // Its own port tells gear that has forgotten the address from gear that is off the bus.
    if (!isGiven && tookIt && !(await answersAt(await ownPort(), address))) {
      onLost();
      await bench.connect();
      await addressOverBus();
    }
  } else if (present.includes(address)) {
    if (isBlank) throw taken();
    return false;
  } else {
    isInferred = true;
    await addressOverBus();
  }
  if (isGiven || (await isThere())) {
    // The gear that an earlier run saved at this address would have been found there, or brought back.
    const earlier = journal.savedAt(address);
    if (earlier) await markAsReplaced(bench, earlier);
    if (isInferred) note(`The only gear with no short address was taken to be ${unit.name}.`);
    return true;
  }
  throw new Anomaly(
    'no-effect',
    `${unit.name} does not answer at short address ${address}.`,
    'Check its power and its bus wires, or run "dali-rig scan".',
  );
}

/** To ask before a flash that may wipe its address. Gear that is blank or dead answers nothing, which is no fault here. */
export async function isBesideSpare(bench: Bench, { address }: Slave): Promise<boolean> {
  if (!bench.parts.link) return false;
  const isYes = (frame: Frame): Promise<boolean> => isAnswered(bench.bus(), frame);
  return (
    (await isYes(frames.query(address, 'ballast'))) && isYes(frames.query('broadcast', 'missingShortAddress'))
  );
}
