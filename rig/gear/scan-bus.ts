import type { Bus } from '../../drivers/dali/bus.ts';
import { commission, findShared } from '../../drivers/dali/commissioning.ts';
import { Gear } from '../../drivers/dali/gear.ts';
import { answersCollide, scanAddresses } from '../../drivers/dali/scan.ts';
import { type GearSettings, ifAnswered, readSettings } from '../../drivers/dali/settings.ts';
import type { Progress } from '../../drivers/seam.ts';
import type { Bench } from '../bench/bench.ts';
import { connect } from '../bench/connect.ts';
import { retried } from '../blame/without-verdict.ts';

export interface FoundGear extends GearSettings {
  address: number;
  /** More than one gear answers here, so nothing else could be read. */
  shared: boolean;
  level?: number;
  version?: number;
  deviceType?: number;
  physicalMinLevel?: number;
}

async function findAddresses(bus: Bus, progress: Progress): Promise<number[]> {
  return scanAddresses(bus, 2, (done, total) => {
    progress.signal.throwIfAborted();
    progress.update('scanning the short addresses', done / total);
  });
}

async function readGear(bus: Bus, address: number): Promise<FoundGear> {
  const gear = new Gear(bus, address);
  const entry: FoundGear = { address, shared: await answersCollide(bus, address) };
  if (entry.shared) return entry;
  entry.level = await ifAnswered(gear.query('actualLevel'));
  for (const name of ['version', 'deviceType', 'physicalMinLevel'] as const)
    entry[name] = await ifAnswered(gear.query(name));
  return { ...entry, ...(await readSettings(gear)) };
}

/** Lists the gear and what it holds, and changes nothing. */
export async function scanBus(
  bench: Bench,
  progress: Progress,
): Promise<{ gear: FoundGear[]; unaddressed: boolean }> {
  const bus = await connect(bench);
  const reread = <T>(read: () => Promise<T>): Promise<T> =>
    retried(bench, read, ({ message }) => progress.note(`Reading again. ${message}`));
  const addresses = await reread(() => findAddresses(bus, progress));
  const found: FoundGear[] = [];
  for (const address of addresses) {
    progress.signal.throwIfAborted();
    progress.update('reading settings', found.length / addresses.length);
    found.push(await reread(() => readGear(bus, address)));
  }
  return {
    gear: found,
    unaddressed: await reread(() => new Gear(bus, 'broadcast').query('missingShortAddress')),
  };
}

/** Gives an address to gear that has none or shares one, or with `all` to every gear afresh. */
export async function addressBus(
  bench: Bench,
  all: boolean,
  progress: Progress,
): Promise<{ kept: number[]; assigned: number[] }> {
  await connect(bench);
  const bus = bench.bus({ around: (use) => (progress.signal.aborted && !isTidying ? interrupt() : use()) });
  let isTidying = false;
  // The frames that end the initialisation and free the spare group must still get through.
  const interrupt = (): Promise<never> => {
    isTidying = true;
    return Promise.reject(progress.signal.reason as Error);
  };
  const present = all ? [] : await findAddresses(bus, progress);
  const shared = present.length > 0 ? await findShared(bus, present) : [];
  const kept = present.filter((address) => !shared.includes(address));
  progress.update('searching');
  const assigned = await commission(
    bus,
    kept,
    (_, count) => progress.update(`searching: ${count} addressed`),
    (borrowedGroup) => bench.parts.store.gear.update({ borrowedGroup }),
  );
  return { kept, assigned };
}
