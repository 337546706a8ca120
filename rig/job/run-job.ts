import { InputError } from '../../common/errors.ts';
import type { Progress } from '../../drivers/seam.ts';
import type { Case, RunRecord } from '../../reports/record.ts';
import type { Bench } from '../bench/bench.ts';
import type { Slave, Unit } from '../bench/parts.ts';
import type { KnownDeviations } from '../runner/known.ts';
import type { Definition } from '../runner/load-suites.ts';
import { Recorder } from '../recording/recorder.ts';
import { plan, type Shard, takeShard } from '../runner/selection.ts';
import { type Entry, TestRun } from '../runner/test-run.ts';
import { type PreparationOptions, Preparation } from './preparation.ts';

export interface Job {
  definitions: Definition[];
  /** Unit names, or "all". */
  units: string[];
  /** Gear to test that the bench file need not name. */
  addresses?: number[];
  /** Flash, trim and address first. */
  prepare?: Omit<PreparationOptions, 'progress'>;
  known: KnownDeviations;
  slow?: boolean;
  bail?: boolean;
  shuffle?: number;
  shard?: Shard;
  /** The start of the command line that runs one test again on this bench. */
  rerun?: string[];
  progress: Progress;
  onCase?(finished: Case): void;
  /** Called before the tests and again before the gear is put back, so that a run that is killed leaves a true report. */
  onCheckpoint?(record: RunRecord): void;
}

function unitsOf(bench: Bench, { units, addresses = [] }: Job): Unit[] {
  const named = units.flatMap((name) => (name === 'all' ? bench.parts.units : bench.unit(name)));
  const atAddress = (address: number): Unit =>
    bench.slaves.find((slave) => slave.address === address) ?? {
      name: `address${address}`,
      role: 'slave',
      address,
      part: 'kx8',
    };
  return [...new Set([...named, ...[...new Set(addresses)].map(atAddress)])];
}

function planEntries(bench: Bench, recorder: Recorder, units: Unit[], job: Job, runsSlow: boolean): Entry[] {
  const asked = units.filter((unit) => unit.role === 'slave');
  // The master is tested through a slave.
  const slaves: Slave[] = asked.length > 0 ? asked : bench.slaves.slice(0, 1);
  const definitions = job.definitions.filter(({ about }) => asked.length > 0 || about === 'master');
  if (definitions.length === 0 || slaves.length === 0)
    throw new InputError(
      'No selected test applies to these units. The master has its own suite, "master", which needs a slave.',
    );
  let planned = plan(
    definitions,
    slaves.map(({ name }) => name),
    job.shuffle,
  );
  if (job.shard) ({ planned, shard: recorder.record.shard } = takeShard(planned, job.shard, runsSlow));
  return planned.flatMap(({ definition, unit: name }) =>
    slaves
      .filter((slave) => slave.name === name)
      .map((unit) => {
        const { id, topic, title, source, about, tags, suite, builtIn } = definition;
        const where = bench.slaves.includes(unit) ? ['--unit', name] : ['--address', String(unit.address)];
        const rerun = job.rerun && [
          ...job.rerun,
          ...(builtIn ? [] : [suite]),
          ...where,
          '--id',
          id,
          ...(tags.includes('slow') ? ['--slow'] : []),
        ];
        return {
          definition,
          unit,
          planned: recorder.plan({ id, topic, title, source, rerun, unit: about ?? name }),
        };
      }),
  );
}

/** The main job. Once it has begun it does not throw: whatever goes wrong is in the record. */
export async function runJob(bench: Bench, job: Job): Promise<RunRecord> {
  const recorder = new Recorder(bench);
  recorder.onCase = (finished) => job.onCase?.(finished);
  const progress: Progress = { ...job.progress, note: (message) => recorder.note(message) };
  const units = unitsOf(bench, job);
  const runsSlow = job.slow ?? bench.parts.description.virtualTime;
  const steps =
    job.prepare &&
    new Preparation(
      bench,
      recorder,
      units.filter((unit) => bench.parts.units.includes(unit)),
      { ...job.prepare, progress },
    );
  const entries = planEntries(bench, recorder, units, job, runsSlow);
  const tests = new TestRun(bench, recorder, { known: job.known, bail: job.bail, runsSlow, progress });
  job.onCheckpoint?.(recorder.snapshot());
  try {
    if (!steps || (await steps.run())) await tests.run(entries);
  } catch (error) {
    recorder.problem(error);
    job.onCheckpoint?.(recorder.snapshot());
  }
  await tests.putBack();
  return recorder.snapshot();
}
