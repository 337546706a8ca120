import { join } from 'node:path';
import { InputError } from '../../common/errors.ts';
import { readImage } from '../../drivers/images/read-image.ts';
import { signOfCut } from '../../drivers/kx8/memory-map.ts';
import type { Part } from '../../sim/board/part.ts';
import { bundledImagePath, type Role } from '../../sim/firmware/bundled.ts';
import { Twin, type TwinSpec } from '../../sim/twin.ts';
import { type LoadedBench, pathFrom } from './bench-file.ts';
import {
  type BenchParts,
  DEFAULT_POWER_MS,
  identityOf,
  type NamedImage,
  NOBODY,
  type Unit,
} from './parts.ts';
import type { TwinSection } from './schema.ts';
import { UnitStore } from './unit-store.ts';

export const DEMO_SLAVES: readonly { address: number }[] = [0, 1, 2, 3].map((address) => ({ address }));

export interface TwinOptions extends Pick<TwinSpec, 'realTime' | 'skipIdleLoops'> {
  seed?: number;
  outDir: string;
  /** Offers only what a physical bench has: a link that is not exact, and no probe, analyser or generator. */
  asHardware?: boolean;
}

type UnitSection = NonNullable<TwinSection['slaves']>[number];

/** Builds the twin that a bench file describes, and the bench around it. */
export function openTwin(
  bench: LoadedBench,
  { outDir, realTime, skipIdleLoops, asHardware, ...options }: TwinOptions,
): { twin: Twin; parts: BenchParts } {
  const section = bench.contents.twin ?? {};
  const seed = options.seed ?? section.seed ?? 1;
  const images = new Map<string, NamedImage>();
  const imageOf = ({ image }: UnitSection, role: Role): NamedImage => {
    const path = image ? pathFrom(bench, image) : bundledImagePath(role);
    const named = images.get(path) ?? { path, image: readImage(path) };
    const cut = signOfCut(named.image);
    if (cut) throw new InputError(`${path} cannot be used: ${cut}. Build or copy it again.`);
    images.set(path, named);
    return named;
  };
  const partOf = (unit: UnitSection, role: Role): Part => ({
    ...unit,
    image: unit.image === null ? null : imageOf(unit, role).image,
  });

  const master: UnitSection = section.master ?? {};
  const slaves: readonly UnitSection[] = section.slaves ?? DEMO_SLAVES;
  const { break: canBreak = true, ...adapter } = section.adapter ?? {};
  const twin = new Twin({
    seed,
    master: partOf(master, 'master'),
    slaves: slaves.map((slave) => partOf(slave, 'slave')),
    adapter: { ...adapter, canBreak },
    busSkewUs: section.busSkewUs,
    faults: section.faults,
    realTime,
    skipIdleLoops,
  });
  if (asHardware) twin.serial.mayMisbehave = true;

  const addresses = homeAddresses(slaves);
  const units: Unit[] = [
    {
      name: 'master',
      role: 'master',
      part: 'kx8',
      image: imageOf(master, 'master'),
      monitorCable: twin.monitorCable(twin.board.master),
    },
    ...twin.board.slaves.map((slave, index): Unit => ({
      name: slave.name,
      role: 'slave',
      address: addresses[index],
      part: 'kx8',
      image: imageOf(slaves[index], 'slave'),
      monitorCable: twin.monitorCable(slave),
      serialCable: twin.serialCable(slave),
      lampOut: twin.lampOut(slave),
      lightSensor: twin.lightSensor(slave),
    })),
  ];
  const store = new UnitStore(undefined, join(outDir, 'backups'));
  [master, ...slaves].forEach(({ image, trimmed }, index) => {
    const unit = units[index];
    store.note(unit.name, {
      untrimmed: image !== null && trimmed === false,
      image: image === null ? undefined : unit.image && identityOf(unit.image),
    });
  });

  const name = bench.contents.name ?? (bench.file ? 'twin' : 'built-in twin of the demo board');
  const parts: BenchParts = {
    description: { kind: 'twin', name, file: bench.file, seed, virtualTime: !realTime },
    clock: twin.clock,
    operator: NOBODY,
    store,
    units,
    serial: twin.serial,
    monitor: twin.monitor,
    meter: twin.counter,
    ...(asHardware ? {} : { probe: twin.probe, analyser: twin.analyser, waveforms: twin.generator }),
    power: twin.power,
    busShort: twin.busShort,
    powerOffMs: bench.contents.powerOffMs ?? DEFAULT_POWER_MS.off,
    powerOnMs: bench.contents.powerOnMs ?? DEFAULT_POWER_MS.on,
    close: () => Promise.resolve(twin.clock.stop()),
  };
  return { twin, parts };
}

/** A slave that starts with no address is meant to get its place in the list, or else the lowest that is free. */
function homeAddresses(slaves: readonly UnitSection[]): number[] {
  const taken = new Set(slaves.map(({ address }) => address));
  return slaves.map(({ address }, index) => {
    const home = address ?? [index, ...Array(64).keys()].find((each) => !taken.has(each)) ?? index;
    taken.add(home);
    return home;
  });
}
