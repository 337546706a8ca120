import type { Bus } from '../../drivers/dali/bus.ts';
import type { Edition } from '../../drivers/dali/editions.ts';
import { frames } from '../../drivers/dali/frames.ts';
import { isAnswered, TELLING_QUERIES } from '../../drivers/dali/framing.ts';
import { Gear } from '../../drivers/dali/gear.ts';
import { type Identity, profileOf } from '../../drivers/dali/profile.ts';
import { answersCollide, scanAddresses, SHORT_ADDRESSES } from '../../drivers/dali/scan.ts';
import { type GearSettings, ifAnswered, readSettings } from '../../drivers/dali/settings.ts';
import type { Progress } from '../../drivers/seam.ts';
import type { Bench } from '../bench/bench.ts';
import { retryAfterFaults } from '../blame/without-verdict.ts';

export interface FoundGear extends GearSettings, Identity {
  address: number;
  /** More than one gear answers here, so nothing else could be read. */
  shared: boolean;
  level?: number;
  version?: number;
  edition?: Edition;
  deviceType?: number;
  deviceTypes?: number[];
  physicalMinLevel?: number;
}

export interface Scan {
  gear: FoundGear[];
  unaddressed: boolean;
  /** The bench file's addresses at which nothing answers. */
  silent: number[];
}

export function findAddresses(bus: Bus, progress: Progress): Promise<number[]> {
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
  const { edition, deviceTypes, identity, settings } = await profileOf(bus, address);
  return {
    ...entry,
    edition,
    deviceTypes,
    ...identity,
    ...(await readSettings(gear, settings)),
  };
}

/** The master drops answers that collide, so an address that two firmwares share may answer only where they differ. */
async function isSharedInSilence(bench: Bench, bus: Bus, address: number): Promise<boolean> {
  const isExpected = bench.slaves.some((slave) => slave.address === address);
  // The others are slow to go unanswered.
  for (const name of isExpected ? TELLING_QUERIES : TELLING_QUERIES.slice(0, 1))
    if (await isAnswered(bus, frames.query(address, name))) return true;
  return false;
}

/** Lists the gear and what it holds, and changes nothing but the DTRs of later gear. */
export async function scanBus(bench: Bench, progress: Progress): Promise<Scan> {
  const bus = await bench.connect();
  const reread = <T>(read: () => Promise<T>): Promise<T> =>
    retryAfterFaults(bench, read, ({ message }) => progress.note(`Reading again. ${message}`));
  const addresses = await reread(() => findAddresses(bus, progress));
  const found: FoundGear[] = [];
  for (const address of addresses) {
    progress.signal.throwIfAborted();
    progress.update('reading settings', found.length / addresses.length);
    found.push(await reread(() => readGear(bus, address)));
  }
  for (const address of bench.link().hasFraming ? [] : SHORT_ADDRESSES) {
    progress.signal.throwIfAborted();
    progress.update('looking for answers that collide', address / SHORT_ADDRESSES.length);
    if (!addresses.includes(address) && (await isSharedInSilence(bench, bus, address)))
      found.push({ address, shared: true });
  }
  return {
    gear: found.sort((a, b) => a.address - b.address),
    silent: [...new Set(bench.slaves.map(({ address }) => address))].filter(
      (address) => !found.some((gear) => gear.address === address),
    ),
    unaddressed: await reread(() => new Gear(bus, 'broadcast').query('missingShortAddress')),
  };
}
