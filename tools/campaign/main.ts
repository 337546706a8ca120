/** Runs tests on a bench with seeded faults, and counts the verdicts that were wrong. */
import { parseArgs } from 'node:util';
import { columns } from '../../common/format.ts';
import { inParallel, serveTasks } from '../pool.ts';
import { manualImage, NO_REFERENCE } from '../twin-job.ts';
import { runTrial, type Trial } from './trial.ts';

if (!serveTasks(runTrial)) {
  const { values } = parseArgs({
    options: {
      runs: { type: 'string', default: '1000' },
      first: { type: 'string', default: '1' },
      verbose: { type: 'boolean' },
    },
  });
  if (!manualImage('slave'))
    console.log(`No defective slave is tried, so no false pass can show: that ${NO_REFERENCE}.`);
  const seeds = Array.from({ length: Number(values.runs) }, (_, index) => Number(values.first) + index);
  const trials: Trial[] = [];
  await inParallel<Trial>(import.meta.url, seeds, (trial, index) => {
    if (!trial) return console.log(`HANG seed ${seeds[index]}`);
    trials.push(trial);
    for (const id of trial.falsePasses) console.log(`FALSE PASS ${trial.description}: ${id}`);
    for (const text of trial.falseFailures) console.log(`FALSE FAILURE ${trial.description}: ${text}`);
    if (trial.leftChanged) console.log(`SETTING LEFT CHANGED ${trial.description}`);
    if (trial.isKilled && !trial.keptSettings) console.log(`SETTING LOST AFTER A KILL ${trial.description}`);
    if (values.verbose && !trial.recovered) console.log(`no verdict ${trial.description}: ${trial.why}`);
  });

  const total = (pick: (trial: Trial) => number | boolean, among = trials): number =>
    among.reduce((sum, trial) => sum + Number(pick(trial)), 0);
  const recoveredOf = (among: Trial[]): string =>
    `${total(({ recovered }) => recovered, among)} of ${among.length}`;
  const wrong = {
    'false passes': total(({ falsePasses }) => falsePasses.length),
    'false failures': total(({ falseFailures }) => falseFailures.length),
    hangs: seeds.length - trials.length,
    'settings left changed and unreported': total(({ leftChanged }) => leftChanged),
    'settings lost after a kill': total(({ isKilled, keptSettings }) => isKilled && !keptSettings),
  };
  const kinds = [...new Set(trials.flatMap(({ faults }) => faults))].sort();
  console.log(
    columns([
      ['runs', String(seeds.length)],
      ['faults', String(total(({ faults }) => faults.length))],
      ['runs that followed a killed one', String(total(({ isKilled }) => isKilled))],
      ['  of those, with gear to put back', String(total(({ putBack }) => putBack))],
      ['verdicts', String(total(({ verdicts }) => verdicts))],
      ...Object.entries(wrong).map(([name, count]) => [name, String(count)]),
      ['runs that reached every verdict', recoveredOf(trials)],
      [
        '  of those where a fault showed',
        recoveredOf(trials.filter(({ noticed, recovered }) => noticed || !recovered)),
      ],
      ...kinds.map((kind) => [
        `  with ${kind}`,
        recoveredOf(trials.filter(({ faults }) => faults.includes(kind))),
      ]),
    ]),
  );
  process.exitCode = Number(Object.values(wrong).some((count) => count > 0) || trials.length === 0);
}
