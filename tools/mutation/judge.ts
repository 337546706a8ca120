import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Random } from '../../common/random.ts';
import { hashOf, type Image } from '../../drivers/images/image.ts';
import { formatSRecords } from '../../drivers/images/s-records.ts';
import { problemsOf, verdictOf } from '../../reports/summary.ts';
import { type Definition, loadSuites } from '../../rig/runner/load-suites.ts';
import type { Fault } from '../../sim/faults.ts';
import { PASSING_FAULTS } from '../campaign/trial.ts';
import { build as compile, sourcesOf } from '../firmware/compile.ts';
import { runSuites, scratch, twinBench } from '../twin-job.ts';
import type { Mutant } from './mutants.ts';
import { MARKER_ADDRESS } from './over-time.ts';

export interface Task extends Mutant {
  /** `single` and `exact` run on an exact link. `noisy` runs as on hardware, behind latency and with bench faults. */
  mode: 'single' | 'exact' | 'noisy';
}

export interface Result {
  /** Undefined if it does not compile, or compiles to the same bytes. */
  exitStatus?: number;
  /** A fault over time acted at least once. */
  acted?: boolean;
  by?: string;
}

export const sources = sourcesOf('slave');
let originalHash: string | undefined;

/** Only the order of the tests, so that most single faults are found early. */
const LIKELY_SUITES: Record<string, string[] | undefined> = {
  'commands.c': ['levels', 'settings', 'status', 'groups'],
  'commissioning.c': ['search', 'initialisation'],
  'level.c': ['levels', 'fades', 'failures', 'power'],
  'link.c': ['transmitter', 'malformed', 'receiver', 'send-twice', 'failures'],
  'settings.c': ['reset', 'addresses'],
};
const RUN_SECONDS = 800;

function build({ file, source }: Mutant): Image | undefined {
  originalHash ??= hashOf(compile(sources, ['--debug']).image);
  try {
    const image = compile(new Map([...sources, [file, source]]), ['--debug']).image;
    return hashOf(image) === originalHash ? undefined : image;
  } catch {
    return undefined;
  }
}

async function testsFor({ mode, file }: Task): Promise<Definition[]> {
  if (mode !== 'single') return loadSuites([]);
  const all = await loadSuites([...(LIKELY_SUITES[file] ?? []), 'all']);
  return [...new Set([...all.filter(({ tags }) => tags.includes('smoke')), ...all])];
}

/** Only faults that pass, and few of them, since a bench that never gives a verdict would never pass a mutant either. */
function benchFaultsFor(name: string): Fault[] {
  const random = new Random(1, name);
  return Array.from({ length: random.integer(1, 3) }, () => ({
    kind: random.pick(PASSING_FAULTS),
    atSeconds: RUN_SECONDS * random.between(0.001, 1) ** 2,
  }));
}

export async function judge(task: Task): Promise<Result> {
  const image = build(task);
  if (!image) return {};
  const path = join(scratch(), 'mutant.s19');
  writeFileSync(path, formatSRecords(image, ''));
  const isNoisy = task.mode === 'noisy';
  const noise = isNoisy && { adapter: { latencyMs: 16, jitterMs: 2 }, faults: benchFaultsFor(task.name) };
  const { bench, twin } = await twinBench(
    { slaves: [{ image: path, address: 5 }, { address: 1 }], ...noise },
    { asHardware: isNoisy },
  );
  const record = await runSuites(bench, {
    definitions: await testsFor(task),
    bail: true,
    slow: task.mode === 'single',
  });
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
