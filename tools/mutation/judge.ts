import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Random } from '../../common/random.ts';
import { hashOf } from '../../drivers/images/image.ts';
import { formatSRecords } from '../../drivers/images/s-records.ts';
import { problemsOf, verdictOf } from '../../reports/summary.ts';
import type { TwinSection, TwinSlaveSection } from '../../rig/bench/schema.ts';
import type { Definition } from '../../rig/runner/definitions.ts';
import { loadSuites } from '../../rig/runner/load-suites.ts';
import type { Fault } from '../../sim/faults.ts';
import { PASSING_FAULTS } from '../campaign/trial.ts';
import { build as buildForKx8, flagsOf, sourcesOf } from '../firmware/compile.ts';
import { buildForHost } from '../firmware/host.ts';
import { runSuites, scratch, twinBench } from '../twin-job.ts';
import { type Build, LATER_BUILDS } from './later-editions.ts';
import type { Mutant } from './mutants.ts';
import { MARKER_ADDRESS } from './over-time.ts';

export interface Task extends Mutant {
  /** `noisy` runs as on hardware, behind latency and with bench faults, and the others on an exact link. */
  mode: 'single' | 'later' | 'exact' | 'noisy';
}

export interface Result {
  /** Undefined if it does not compile, or compiles to the same bytes. */
  exitStatus?: number;
  /** A fault over time acted at least once. */
  acted?: boolean;
  by?: string;
}

export const sources = sourcesOf('slave');

/** Only the order of the tests, so that most single faults are found early. */
const LIKELY_SUITES: Record<string, string | undefined> = {
  'bank1.c': 'memory-writes memory',
  'clock.c': 'receiver',
  'commands.c': 'levels settings status groups',
  'commissioning.c': 'search initialisation',
  'dali2.c': 'status modes last-active power-later identify sequences',
  'device.h': 'memory status led',
  'edition.h': 'settings addresses memory-writes reserved sequences fades led transmitter receiver reset',
  'edition1.c': 'sequences power-later',
  'extended_fade.c': 'extended-fades',
  'identify.c': 'identify',
  'last_level.c': 'power-later',
  'led.c': 'led device-types',
  'level.c': 'levels fades failures power',
  'levels.c': 'last-active continuous fade-ends settings power-later power',
  'link.c': 'transmitter malformed receiver send-twice failures',
  'memory1.c': 'memory memory-writes',
  'memory2.c': 'memory memory-writes',
  'opcodes.h': 'levels settings status groups scenes',
  'pairs.c': 'send-twice receiver',
  'sequence.c': 'sequences',
  'settings.c': 'reset addresses',
};
const RUN_SECONDS = 800;
const EDITION_0: [Build, Map<string, string>] = [{ name: 'slave', isForHost: false }, sources];

export function compile(build: Build, files: Map<string, string>): { slave: TwinSlaveSection; hash: string } {
  if (build.isForHost) {
    const { path, hash } = buildForHost(files);
    return { slave: { program: [path] }, hash };
  }
  const { image } = buildForKx8(files, flagsOf(build.name));
  const path = join(scratch(), 'mutant.s19');
  writeFileSync(path, formatSRecords(image, ''));
  return { slave: { image: path }, hash: hashOf(image) };
}

const originalHashes = new Map<Build, string>();

/** Undefined if it does not compile, or compiles to the same bytes. */
function compileMutant(
  [build, files]: typeof EDITION_0,
  { file, source }: Mutant,
): TwinSlaveSection | undefined {
  if (!originalHashes.has(build)) originalHashes.set(build, compile(build, files).hash);
  try {
    const { slave, hash } = compile(build, new Map([...files, [file, source]]));
    return hash === originalHashes.get(build) ? undefined : slave;
  } catch {
    return undefined;
  }
}

async function testsFor({ mode, file }: Task): Promise<Definition[]> {
  if (mode === 'exact' || mode === 'noisy') return loadSuites([]);
  const likely = await loadSuites(LIKELY_SUITES[file]?.split(' ') ?? ['registers']);
  const all = await loadSuites([]);
  const smoke = all.filter(({ tags }) => tags.includes('smoke'));
  return [...new Set(mode === 'later' ? [...likely, ...smoke, ...all] : [...smoke, ...likely, ...all])];
}

/** Only faults that pass, and few of them, since a bench that never gives a verdict would never pass a mutant either. */
function benchFaultsFor(name: string): Fault[] {
  const random = new Random(1, name);
  return Array.from({ length: random.integer(1, 3) }, () => ({
    kind: random.pick(PASSING_FAULTS),
    atSeconds: RUN_SECONDS * random.between(0.001, 1) ** 2,
  }));
}

/** A later edition's mutant is run in each build that it changes, until one catches it. */
export async function judge(task: Task): Promise<Result> {
  const builds =
    task.mode === 'later'
      ? LATER_BUILDS.filter(([, files]) => files.get(task.file) === task.original)
      : [EDITION_0];
  let result: Result = {};
  let hasRunOnHost = false;
  for (const build of builds) {
    const [{ isForHost }] = build;
    // Of the files that the host has too, only these have a say in when the KX8 listens.
    if (!isForHost && hasRunOnHost && !['edition.h', 'last_level.c'].includes(task.file)) break;
    const slave = compileMutant(build, task);
    if (!slave) continue;
    hasRunOnHost ||= isForHost;
    result = await run(task, slave);
    if (result.exitStatus === 1) break;
  }
  return result;
}

async function run(task: Task, slave: TwinSlaveSection): Promise<Result> {
  const isNoisy = task.mode === 'noisy';
  const noise = isNoisy && { adapter: { latencyMs: 16, jitterMs: 2 }, faults: benchFaultsFor(task.name) };
  const section: TwinSection = slave.program
    ? { interface: 'lpc1114', slaves: [{ ...slave, address: 5 }] }
    : { slaves: [{ ...slave, address: 5 }, { address: 1 }], ...noise };
  const { bench, twin } = await twinBench(section, { asHardware: isNoisy });
  const record = await runSuites(bench, {
    definitions: await testsFor(task),
    bail: true,
    slow: task.mode === 'single' || task.mode === 'later',
  });
  await twin.close();
  const { exitStatus } = verdictOf(record);
  const culprit = ['failed', 'error']
    .flatMap((wanted) => record.cases.filter(({ outcome }) => outcome === wanted))
    .at(0);
  return {
    exitStatus,
    acted: [...(record.events ?? []), ...twin.board.log.take()].some(
      ({ address }) => address === MARKER_ADDRESS,
    ),
    by: culprit ? `${culprit.id}: ${culprit.message}` : problemsOf(record).at(0)?.message,
  };
}
