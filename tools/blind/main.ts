/**
 * Judges the suites by gear that they were not tuned on: sets of defects that must fail, and conforming gear that must pass.
 * The sets and the choices were written by a model that saw only the firmware and the references.
 */
import { readFileSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { parse } from 'yaml';
import { packageFile } from '../../common/package.ts';
import { verdictOf } from '../../reports/summary.ts';
import type { TwinSection } from '../../rig/bench/schema.ts';
import { buildForHost, hostSourcesOf } from '../firmware/host.ts';
import { inParallel, serveTasks } from '../pool.ts';
import { runSuites, twinBench } from '../twin-job.ts';

const BUILDS = ['edition0', 'edition1', 'dali2'] as const;
type Build = (typeof BUILDS)[number];

interface Edit {
  file: string;
  from: string;
  to: string;
}

interface Task {
  name: string;
  build: Build;
  edits: Edit[];
  suites: string[];
  seed?: number;
  savesWithinMs?: number;
  /** On the KX8 and through the master, as on hardware, behind this latency. */
  latencyMs?: number;
}

interface Result {
  exitStatus: number;
  by: string;
}

const read = <T>(name: string): T[] =>
  parse(readFileSync(packageFile('tools', 'blind', `${name}.yaml`), 'utf8')) as T[];

function sectionOf({ build, edits, latencyMs, savesWithinMs }: Task): TwinSection {
  const sources = hostSourcesOf(build);
  for (const { file, from, to } of edits) {
    const text = sources.get(file) ?? '';
    if (!text.includes(from)) throw new Error(`${file} no longer has "${from}"`);
    sources.set(
      file,
      text.replace(from, () => to),
    );
  }
  const slaves = [{ program: [buildForHost(sources).path], address: 5, savesWithinMs }];
  return latencyMs
    ? { slaves: [...slaves, { address: 1 }], adapter: { latencyMs, jitterMs: 2 } }
    : { interface: 'lpc1114', slaves };
}

async function judge(task: Task): Promise<Result> {
  const { bench, twin } = await twinBench(sectionOf(task), {
    seed: task.seed,
    asHardware: task.latencyMs !== undefined,
  });
  const record = await runSuites(bench, { suites: task.suites, bail: true });
  await twin.close();
  const culprit = record.cases.find(({ outcome }) => outcome === 'failed' || outcome === 'error');
  const by = culprit ? `${culprit.id}: ${culprit.message}` : (record.problems.at(0)?.message ?? '');
  return { exitStatus: verdictOf(record).exitStatus, by };
}

function choices(): Task[] {
  const all = read<{ name: string; builds: Build[]; edits: Edit[]; alone?: boolean }>('choices');
  return BUILDS.flatMap((build) => {
    const own = all.filter(({ builds }) => builds.includes(build));
    const together = {
      name: 'all choices together',
      edits: own.flatMap(({ edits, alone }) => (alone ? [] : edits)),
    };
    return [together, ...own.filter(({ alone }) => alone)].map(({ name, edits }) => ({
      name,
      edits,
      build,
      suites: ['explore'],
      // Only DALI-2 has a rule for that.
      savesWithinMs: build === 'dali2' ? undefined : 30_000,
    }));
  });
}

function bundled(seeds: number, latencyMs?: number): Task[] {
  return Array.from({ length: seeds }, (_, index) => index + 1).flatMap((seed) =>
    BUILDS.map((build) => ({ name: `seed ${seed}`, build, edits: [], suites: ['explore'], seed, latencyMs })),
  );
}

const defects = (set: string): Task[] => read<Task>(set).map((each) => ({ ...each, suites: [] }));

if (!serveTasks(judge)) {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: { grep: { type: 'string', default: '' }, seeds: { type: 'string', default: '50' } },
  });
  /** The exit status that each part's gear should get, and the share that must. */
  const parts: Record<string, [tasks: () => Task[], wanted: number, least: number] | undefined> = {
    'first-set': [() => defects('first-set'), 1, 0.9],
    'second-set': [() => defects('second-set'), 1, 0.9],
    'third-set': [() => defects('third-set'), 1, 0.9],
    choices: [choices, 0, 1],
    seeds: [() => bundled(Number(values.seeds)), 0, 1],
    latency: [() => bundled(1, 16), 0, 1],
  };
  const summaries: string[] = [];
  for (const part of positionals.length > 0 ? positionals : Object.keys(parts)) {
    const [list, wanted, least] = parts[part] ?? [];
    if (!list) throw new Error(`There is no part "${part}". Use ${Object.keys(parts).join(', ')}.`);
    const tasks = list().filter(({ name, build }) => new RegExp(values.grep).test(`${build} ${name}`));
    const right: Result[] = [];
    await inParallel<Result>(import.meta.url, tasks, (result, index) => {
      const { build, name } = tasks[index];
      console.log(
        `${result ? `exit ${result.exitStatus}` : 'hung  '} ${build} ${name}  ${result?.by.slice(0, 300) ?? ''}`,
      );
      if (result && result.exitStatus === wanted) right.push(result);
    });
    const byExplore = right.filter(({ by }) => /^(finding|explore)-/.test(by)).length;
    const isMet = tasks.length > 0 && right.length >= (least ?? 1) * tasks.length;
    if (!isMet) process.exitCode = 1;
    summaries.push(
      `${part}: ${right.length} of ${tasks.length} exit with ${wanted}${wanted ? `, ${byExplore} of them only by explore` : ''}.${isMet ? '' : ' MISSED'}`,
    );
  }
  console.log(`\n${summaries.join('\n')}`);
}
