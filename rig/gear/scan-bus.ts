import type { Bus } from '../../drivers/dali/bus.ts';
import { commission, findShared } from '../../drivers/dali/commissioning.ts';
import { Gear } from '../../drivers/dali/gear.ts';
import { answersCollide, scanAddresses } from '../../drivers/dali/scan.ts';
import { type GearSettings, ifAnswered, readSettings } from '../../drivers/dali/settings.ts';
import type { Progress } from '../../drivers/seam.ts';
import type { Bench } from '../bench/bench.ts';

export interface FoundGear extends GearSettings {
  address: number;
  /** More than one gear answers here, so nothing else could be read. */
  shared: boolean;
  level?: number;
  version?: number;
  deviceType?: number;
  physicalMinLevel?: number;
}

async function findAddresses(bench: Bench, bus: Bus, progress: Progress): Promise<number[]> {
  const addresses = await scanAddresses(bus, 2, (done, total) => {
    progress.signal.throwIfAborted();
    progress.update('scanning the short addresses', done / total);
  });
  bench.witnesses.splice(0, Infinity, ...addresses);
  return addresses;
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
  const bus = await bench.connect();
  const reread = <T>(read: () => Promise<T>): Promise<T> =>
    bench.reread(read, ({ message }) => progress.note(`Reading again. ${message}`));
  const addresses = await reread(() => findAddresses(bench, bus, progress));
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
  await bench.connect();
  const bus = bench.bus({ around: (use) => (progress.signal.aborted && !isTidying ? interrupt() : use()) });
  let isTidying = false;
  // The frames that end the initialisation and free the spare group must still get through.
  const interrupt = (): Promise<never> => {
    isTidying = true;
    return Promise.reject(progress.signal.reason as Error);
  };
  const present = all ? [] : await findAddresses(bench, bus, progress);
  const shared = present.length > 0 ? await findShared(bus, present) : [];
  const kept = present.filter((address) => !shared.includes(address));
  bench.witnesses.splice(0, Infinity, ...kept);
  progress.update('searching');
  const assigned = await commission(bus, kept, (address, count) => {
    if (!bench.witnesses.includes(address)) bench.witnesses.push(address);
    progress.update(`searching: ${count} addressed`);
  });
  return { kept, assigned };
}
