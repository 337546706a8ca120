/** Runs tests on a bench with seeded faults, and counts the verdicts that were wrong. */
import { parseArgs } from 'node:util';
import { columns } from '../../common/format.ts';
import { INTERFACES } from '../../drivers/interfaces/open-interface.ts';
import { inParallel, serveTasks } from '../pool.ts';
import { manualImage, NO_REFERENCE } from '../twin-job.ts';
import { type KillTrial, runKillTrial } from './kill-trial.ts';
import { runTrial, type Task, type Trial } from './trial.ts';

const LINKS = ['master', ...INTERFACES] as const;

async function runAll(tasks: Task[], isVerbose: boolean): Promise<Trial[]> {
  const trials: Trial[] = [];
  await inParallel<Trial>(import.meta.url, tasks, (trial, index) => {
    if (!trial) return console.log(`HANG seed ${tasks[index].seed}: ${tasks[index].link}`);
    trials.push(trial);
    for (const id of trial.falsePasses) console.log(`FALSE PASS ${trial.description}: ${id}`);
    for (const text of trial.falseFailures) console.log(`FALSE FAILURE ${trial.description}: ${text}`);
    if (trial.leftChanged) console.log(`SETTING LEFT CHANGED ${trial.description}`);
    if (trial.isKilled && !trial.keptSettings) console.log(`SETTING LOST AFTER A KILL ${trial.description}`);
    if (isVerbose && !trial.recovered) console.log(`no verdict ${trial.description}: ${trial.why}`);
  });
  return trials;
}

/** Prints the counts, and returns whether anything was wrong. */
function sumUp(link: string, runs: number, trials: Trial[]): boolean {
  const total = (pick: (trial: Trial) => number | boolean, among = trials): number =>
    among.reduce((sum, trial) => sum + Number(pick(trial)), 0);
  const recoveredOf = (pick: (trial: Trial) => boolean): string =>
    `${total(({ recovered }) => recovered, trials.filter(pick))} of ${total(pick)}`;
  const wrong = {
    'false passes': total(({ falsePasses }) => falsePasses.length),
    'false failures': total(({ falseFailures }) => falseFailures.length),
    hangs: runs - trials.length,
    'settings left changed and unreported': total(({ leftChanged }) => leftChanged),
    'settings lost after a kill': total(({ isKilled, keptSettings }) => isKilled && !keptSettings),
  };
  const kinds = [...new Set(trials.flatMap(({ faults }) => faults))].sort();
  const rows = [
    ['link', link],
    ['runs', String(runs)],
    ['faults', String(total(({ faults }) => faults.length))],
    ['runs that followed a killed one', String(total(({ isKilled }) => isKilled))],
    ['  of those, with gear to put back', String(total(({ putBack }) => putBack))],
    ['verdicts', String(total(({ verdicts }) => verdicts))],
    ...Object.entries(wrong).map(([name, count]) => [name, String(count)]),
    ['runs that reached every verdict', recoveredOf(() => true)],
    ['  of those that lost a relay or the cable for good', recoveredOf(({ lostAPart }) => lostAPart)],
    ['  of the others', recoveredOf(({ lostAPart }) => !lostAPart)],
    ['  of those where a fault showed', recoveredOf(({ noticed, recovered }) => noticed || !recovered)],
    ...kinds.map((kind) => [`  with ${kind}`, recoveredOf(({ faults }) => faults.includes(kind))]),
  ];
  console.log(`${columns(rows)}\n`);
  return Object.values(wrong).some((count) => count > 0) || trials.length === 0;
}

/** Prints the counts, and returns whether anything was wrong. */
async function killWorkers(seeds: number[]): Promise<boolean> {
  const trials: KillTrial[] = [];
  const tasks = seeds.map((seed) => ({ seed }));
  await inParallel<KillTrial>(import.meta.url, tasks, (trial, index) => {
    if (!trial) return console.log(`HANG seed ${seeds[index]}: kills`);
    trials.push(trial);
    for (const [name, isSo] of Object.entries(trial.wrong))
      if (isSo) console.log(`${name.toUpperCase()} ${trial.description}`);
  });
  const count = (pick: (trial: KillTrial) => number | boolean): number =>
    trials.reduce((sum, trial) => sum + Number(pick(trial)), 0);
  const names = Object.keys(trials.at(0)?.wrong ?? {}) as (keyof KillTrial['wrong'])[];
  const wrong: [string, number][] = [
    ...names.map((name): [string, number] => [name, count((trial) => trial.wrong[name])]),
    ['hangs', seeds.length - trials.length],
  ];
  const rows = [
    ['runs whose worker was killed', seeds.length],
    ['  kills', count(({ kills }) => kills)],
    ['  runs killed with the bus shorted', count(({ hadShort }) => hadShort)],
    ['  runs killed with settings changed', count(({ hadChangedSettings }) => hadChangedSettings)],
    ...wrong,
  ];
  console.log(`${columns(rows.map((row) => row.map(String)))}\n`);
  return wrong.some(([, times]) => times > 0);
}

if (!serveTasks((task: Task | { seed: number }) => ('link' in task ? runTrial(task) : runKillTrial(task)))) {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: {
      runs: { type: 'string' },
      first: { type: 'string', default: '1' },
      verbose: { type: 'boolean', default: false },
    },
  });
  if (!manualImage('slave'))
    console.log(`No defective slave is tried, so no false pass can show: that ${NO_REFERENCE}.`);
  for (const name of positionals.length > 0 ? positionals : [...LINKS, 'kills']) {
    const length = Number(values.runs ?? (name === 'kills' ? 200 : 1000));
    const seeds = Array.from({ length }, (_, index) => Number(values.first) + index);
    if (name === 'kills') {
      if (await killWorkers(seeds)) process.exitCode = 1;
      continue;
    }
    const link = LINKS.find((each) => each === name);
    if (!link) throw new Error(`There is no part "${name}". Use ${LINKS.join(', ')} or kills.`);
    const tasks = seeds.map((seed) => ({ seed, link }));
    if (sumUp(link, seeds.length, await runAll(tasks, values.verbose))) process.exitCode = 1;
  }
}
