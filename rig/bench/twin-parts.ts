import { join } from 'node:path';
import { InputError } from '../../common/errors.ts';
import { interfaceOn } from '../../drivers/interfaces/open-interface.ts';
import { signOfCut } from '../../drivers/kx8/memory-map.ts';
import type { Part } from '../../sim/board/part.ts';
import { bundledImagePath, type Role } from '../../sim/firmware/bundled.ts';
import { ProgramSlave } from '../../sim/program/program-slave.ts';
import { Twin, type TwinSpec } from '../../sim/twin.ts';
import { type LoadedBench, pathFrom } from './bench-file.ts';
import {
  type BenchParts,
  identityOf,
  imageAt,
  type NamedImage,
  NOBODY,
  powerTimesOf,
  type Slave,
  traitsOf,
  type Unit,
} from './parts.ts';
import { identityOfProgram, type Person, programOf } from './program-slaves.ts';
import type { TwinSlaveSection } from './schema.ts';
import { UnitStore } from './unit-store.ts';

export const DEMO_SLAVES: readonly { address: number }[] = [0, 1, 2, 3].map((address) => ({ address }));

export interface TwinOptions extends Pick<TwinSpec, 'realTime'>, Person {
  seed?: number;
  outDir: string;
}

/** Returns the function that gives a unit's image. Each file is read once. */
function imageReader(bench: LoadedBench): (section: TwinSlaveSection, role: Role) => NamedImage {
  const images = new Map<string, NamedImage>();
  return ({ image }, role) => {
    const path = image ? pathFrom(bench, image) : bundledImagePath(role);
    const named = images.get(path) ?? imageAt(path);
    const cut = signOfCut(named.image);
    if (cut) throw new InputError(`${path} cannot be used: ${cut}. Build or copy it again.`);
    images.set(path, named);
    return named;
  };
}

/** What differs between a KX8 and a program. */
async function ownPartsOf(
  twin: Twin,
  slave: Twin['slaves'][number],
  imageOf: () => NamedImage,
): Promise<Partial<Slave>> {
  const lightSensor = twin.lightSensor(slave);
  if (!(slave instanceof ProgramSlave))
    return { image: imageOf(), monitorCable: twin.monitorCable(slave), lightSensor };
  return {
    isProgram: true,
    lightSensor: (await slave.program.light()) === undefined ? undefined : lightSensor,
  };
}

/** Builds the twin that a bench file describes, and the bench around it. */
export async function openTwin(
  bench: LoadedBench,
  options: TwinOptions,
): Promise<{ twin: Twin; parts: BenchParts }> {
  const { outDir, realTime } = options;
  const section = bench.contents.twin ?? {};
  const seed = options.seed ?? section.seed ?? 1;
  const imageOf = imageReader(bench);
  const partOf = (unit: TwinSlaveSection, role: Role): Part => ({
    ...unit,
    image: unit.image === null ? null : imageOf(unit, role).image,
    isBundled: unit.image === undefined,
  });
  const master: TwinSlaveSection = section.master ?? {};
  const slaves: readonly TwinSlaveSection[] = section.slaves ?? DEMO_SLAVES;
  const programs = slaves.map(({ program }) => program && identityOfProgram(bench, program));
  const { break: canBreak = true, ...adapter } = section.adapter ?? {};
  const twin = new Twin({
    ...section,
    seed,
    master: partOf(master, 'master'),
    slaves: slaves.map(
      (slave, index) => programOf(bench, `slave${index}`, slave, options) ?? partOf(slave, 'slave'),
    ),
    adapter: { ...adapter, canBreak },
    realTime,
  });
  await twin.started().catch((error: unknown) => twin.close().then(() => Promise.reject(error)));

  const store = new UnitStore(undefined, join(outDir, 'backups'));
  const units: Unit[] = [];
  const add = (
    unit: Unit,
    { image, trimmed }: TwinSlaveSection,
    identity = unit.image && identityOf(unit.image),
  ): void => {
    units.push(unit);
    store.note(unit.name, {
      untrimmed: image !== null && trimmed === false,
      image: image === null ? undefined : identity,
    });
  };
  const monitorCable = twin.monitorCable(twin.board.master);
  if (!section.interface)
    add(
      { name: 'master', role: 'master', part: 'kx8', image: imageOf(master, 'master'), monitorCable },
      master,
    );
  const addresses = homeAddresses(slaves);
  for (const [index, slave] of twin.slaves.entries()) {
    const unit: Slave = {
      name: slave.name,
      role: 'slave',
      address: addresses[index],
      part: 'kx8',
      ...traitsOf(slaves[index]),
      // A KX8 is given its address along with a whole page of settings.
      hasBlankStorage:
        slave instanceof ProgramSlave || slaves[index].image === null || slaves[index].address === undefined,
      serialCable: twin.serialCable(slave),
      lampOut: twin.lampOut(slave),
      ...(await ownPartsOf(twin, slave, () => imageOf(slaves[index], 'slave'))),
    };
    add(unit, slaves[index], programs[index]);
  }

  const name = bench.contents.name ?? (bench.file ? 'twin' : 'built-in twin of the demo board');
  const parts: BenchParts = {
    description: { kind: 'twin', name, file: bench.file, seed, virtualTime: !realTime },
    clock: twin.clock,
    operator: NOBODY,
    store,
    units,
    monitor: twin.monitor,
    meter: twin.counter,
    isLinkExact: () => twin.hostPort.isExact,
    needChips: (names, options) => twin.needChips(names, options),
    probe: twin.probe,
    analyser: twin.analyser,
    waveforms: twin.generator,
    ...(section.interface
      ? interfaceOn(section.interface, twin.hostPort, twin.clock)
      : { serial: twin.serial }),
    power: twin.power,
    busShort: twin.busShort,
    ...powerTimesOf(bench.contents, slaves),
    close: () => twin.close(),
  };
  return { twin, parts };
}

/** A slave that starts with no address is meant to get its place in the list, or else the lowest that is free. */
function homeAddresses(slaves: readonly TwinSlaveSection[]): number[] {
  const taken = new Set(slaves.map(({ address }) => address));
  return slaves.map(({ address }, index) => {
    const home = address ?? [index, ...Array(64).keys()].find((each) => !taken.has(each)) ?? index;
    taken.add(home);
    return home;
  });
}
