/** Builds the bundled slave with one fault at a time, and counts the faults that make a run exit with 1. */
import { readFileSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { parse } from 'yaml';
import { packageFile } from '../../common/package.ts';
import { Random } from '../../common/random.ts';
import { inParallel, serveTasks } from '../pool.ts';
import { judge, type Result, sources, type Task } from './judge.ts';
import { laterMutants } from './later-editions.ts';
import { EDITION_0_FILES, type Mutant, mutantsOf } from './mutants.ts';
import { listNeverFailed } from './never-failed.ts';
import { faultsOverTime } from './over-time.ts';

type Judged = Result & { name: string };
type Reasons = Record<'equivalent' | 'different', Record<string, string | undefined>>;

const isOfLink = ({ name }: { name: string }): boolean => name.startsWith('link.c');

/** Each is scored by itself. A receiver has more grey areas, in which a fault still conforms. */
const SCORES = [
  {
    mode: 'single',
    title: 'Single faults above the link layer',
    least: 0.97,
    has: (each: Judged) => !isOfLink(each),
  },
  { mode: 'single', title: 'Single faults in the link layer', least: 0.95, has: isOfLink },
  { mode: 'later', title: 'Single faults in the code of later editions', least: 0.95, has: () => true },
] as const;

async function judgeAll(
  mutants: Mutant[],
  mode: Task['mode'],
  remark: (result: Judged) => string | undefined,
): Promise<Judged[]> {
  const judged: Judged[] = [];
  const tasks = mutants.map((mutant): Task => ({ ...mutant, mode }));
  await inParallel<Result>(import.meta.url, tasks, (result, index) => {
    const { name } = tasks[index];
    if (!result) throw new Error(`The run hung on ${name}`);
    const each = { ...result, name };
    judged.push(each);
    const fate = result.exitStatus === undefined ? 'not built' : `exit ${result.exitStatus}`;
    console.log(
      `${fate.padEnd(9)} ${mode}: ${name}\n          ${(remark(each) ?? result.by ?? '').slice(0, 200)}`,
    );
  });
  return judged;
}

const exiting = (judged: Judged[], status: number): Judged[] =>
  judged.filter(({ exitStatus }) => exitStatus === status);

type Summary = [text: string, meetsTarget: boolean];

async function scoreSingle(
  mutants: Mutant[],
  mode: 'single' | 'later',
  isWhole: boolean,
): Promise<Summary[]> {
  const reasons = parse(readFileSync(packageFile('tools', 'mutation', 'survivors.yaml'), 'utf8')) as Reasons;
  const reasonFor = ({ name }: Judged): string | undefined =>
    reasons.equivalent[name] ?? reasons.different[name];
  const all = await judgeAll(mutants, mode, (each) =>
    each.exitStatus === 0 ? (reasonFor(each) ?? 'UNEXPLAINED') : undefined,
  );
  return SCORES.filter((score) => score.mode === mode && (isWhole || all.some(score.has))).map(
    ({ title, least, has }) => {
      const judged = all.filter(has);
      const built = judged.filter(({ exitStatus }) => exitStatus !== undefined);
      const [caught, passed] = [exiting(built, 1), exiting(built, 0)];
      const equivalent = passed.filter(({ name }) => reasons.equivalent[name]);
      const unexplained = built.filter((each) => each.exitStatus !== 1 && !reasonFor(each));
      const score = caught.length / (built.length - equivalent.length);
      return [
        `${title}: ${judged.length} made, ${built.length} built, ${equivalent.length} of them equivalent to the original. ` +
          `Of the other ${built.length - equivalent.length}, ${caught.length} exit with 1 (${(100 * score).toFixed(1)} %), ` +
          `${passed.length - equivalent.length} pass, and ${built.length - caught.length - passed.length} get no verdict. ` +
          `${unexplained.length} have no reason in tools/mutation/survivors.yaml.`,
        unexplained.length === 0 && exiting(all, 1).length > 0 && (!isWhole || score >= least),
      ];
    },
  );
}

async function scoreOverTime(mutants: Mutant[], mode: 'exact' | 'noisy'): Promise<Summary> {
  const judged = await judgeAll(mutants, mode, ({ acted }) => (acted ? undefined : 'It never acted.'));
  const acted = judged.filter((each) => each.acted);
  const [caught, passed] = [exiting(acted, 1).length, exiting(acted, 0).length];
  const where = mode === 'exact' ? 'on an exact link' : 'behind 16 ms of latency, with bench faults';
  return [
    `Faults over time, ${where}: ${mutants.length} made, ${acted.length} acted during the run. ` +
      `${caught} exit with 1, ${passed} pass, and ${acted.length - caught - passed} get no verdict.`,
    judged.every(({ exitStatus }) => exitStatus !== undefined) &&
      acted.length > 0 &&
      (mode === 'exact' ? caught === acted.length : passed === 0),
  ];
}

if (!serveTasks(judge)) {
  const text = { type: 'string' } as const;
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: {
      count: { ...text, default: 'Infinity' },
      seed: { ...text, default: '1' },
      grep: { ...text, default: '' },
    },
  });
  const draw = <Named extends { name: string }>(all: Named[]): Named[] =>
    new Random(Number(values.seed), 'mutants')
      .shuffled(all)
      .filter(({ name }) => new RegExp(values.grep).test(name))
      .slice(0, Number(values.count));
  const [single, later, overTime] = [
    mutantsOf(sources, EDITION_0_FILES),
    laterMutants(),
    faultsOverTime(sources),
  ];
  const parts: Record<string, (() => Promise<Summary[]>) | undefined> = {
    tests: async () => [await listNeverFailed(draw)],
    single: () => scoreSingle(draw(single), 'single', draw(single).length === single.length),
    later: () => scoreSingle(draw(later), 'later', draw(later).length === later.length),
    exact: async () => [await scoreOverTime(draw(overTime), 'exact')],
    noisy: async () => [await scoreOverTime(draw(overTime), 'noisy')],
  };
  const results: Summary[] = [];
  for (const name of positionals.length > 0 ? positionals : Object.keys(parts))
    results.push(
      ...((await parts[name]?.()) ?? [
        [`There is no part "${name}". Use ${Object.keys(parts).join(', ')}.`, false] as Summary,
      ]),
    );
  console.log(`\n${results.map(([summary, isMet]) => `${summary}${isMet ? '' : ' MISSED'}`).join('\n')}`);
  process.exitCode = Number(results.some(([, isMet]) => !isMet));
}
