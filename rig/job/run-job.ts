import { InputError } from '../../common/errors.ts';
import type { Edition } from '../../drivers/dali/editions.ts';
import type { Progress } from '../../drivers/seam.ts';
import type { Case, RunRecord } from '../../reports/record.ts';
import { describeUnchecked } from '../../reports/summary.ts';
import type { Bench } from '../bench/bench.ts';
import { isKx8, type Slave, type Unit } from '../bench/parts.ts';
import { Blame } from '../blame/blame.ts';
import { type Attempter, putBackAfterCutOffRun, putGearBack } from '../gear/put-back.ts';
import type { KnownDeviations } from '../recording/known.ts';
import { Recorder } from '../recording/recorder.ts';
import type { Definition } from '../runner/definitions.ts';
import { type Entry, Schedule } from '../runner/schedule.ts';
import { plan, type Planned, type Shard, takeShard } from '../runner/selection.ts';
import { Survey } from '../runner/survey.ts';
import { Inspection, type InspectionOptions } from './inspection.ts';
import { imageFor, Preparation, type PreparationOptions } from './preparation.ts';

export interface Job extends InspectionOptions {
  definitions: Definition[];
  /** Unit names, or "all". */
  units: string[];
  /** Gear to test that the bench file need not name. */
  addresses?: number[];
  /** Flash, trim and address first. */
  prepare?: Omit<PreparationOptions, 'progress'>;
  known: KnownDeviations;
  /** Overrides what the gear reports. */
  edition?: Edition;
  slow?: boolean;
  bail?: boolean;
  /** A rule that goes unchecked leaves the run with no verdict. */
  strict?: boolean;
  repeat?: number;
  shuffle?: number;
  /** Ids of tests to run before the others. */
  first?: string[];
  shard?: Shard;
  /** Lets another runner pick the tests and their order. Undefined ends the job. */
  nextTest?: () => Promise<Definition | undefined>;
  /** The start of the command line that runs one test again on this bench. */
  rerun?: string[];
  /** For the record, from before the job. */
  notes?: string[];
  progress: Progress;
  onCase?(finished: Case): void;
  /** Called at the start and after each case, so that a run that is killed leaves a true report. */
  onCheckpoint?(record: RunRecord): void;
}

function unitsOf(bench: Bench, { units, addresses = [] }: Job): Unit[] {
  const named = units.flatMap((name) => (name === 'all' ? bench.parts.units : bench.unit(name)));
  return [...new Set([...named, ...[...new Set(addresses)].map((address) => bench.slaveAt(address))])];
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
  const isFirst = ({ definition }: Planned): number => Number(job.first?.includes(definition.id) ?? false);
  return planned
    .toSorted((a, b) => isFirst(b) - isFirst(a))
    .flatMap(({ definition, unit: name }) =>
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
            planned: recorder.plan({
              id,
              topic,
              title,
              source,
              rerun,
              unit: about ?? name,
              repeats: job.repeat === undefined ? undefined : { runs: 0, notPassed: 0 },
            }),
          };
        }),
    );
}

/** Whatever is tested is recorded with the image that it is known to hold. A flash then replaces that. */
function recordImages(bench: Bench, recorder: Recorder, entries: Entry[]): void {
  const { store, probe } = bench.parts;
  for (const { name, address } of entries.map(({ unit }) => unit)) recorder.unit(name, address);
  for (const name of new Set(entries.map(({ planned }) => planned.unit))) {
    const { image } = store.notesOn(name);
    recorder.unit(name).image ??= image && { ...image, ...(!probe && { remembered: true }) };
  }
}

/** The main job. Once it has begun it does not throw: whatever goes wrong is in the record. */
export async function runJob(bench: Bench, job: Job): Promise<RunRecord> {
  const recorder = new Recorder(bench, (finished) => {
    job.onCheckpoint?.(recorder.snapshot());
    job.onCase?.(finished);
  });
  const progress: Progress = { ...job.progress, note: (message) => recorder.note(message) };
  for (const note of job.notes ?? []) recorder.note(note);
  const blame = new Blame(bench, recorder, job.known, progress);
  const units = unitsOf(bench, job);
  const runsSlow = job.slow ?? bench.parts.description.virtualTime;
  const onBench = units.filter((unit) => bench.parts.units.includes(unit));
  const preparation =
    job.prepare && new Preparation(bench, recorder, blame, onBench, { ...job.prepare, progress });
  const entries = planEntries(bench, recorder, units, job, runsSlow);
  const images = new Map(
    units.map((unit) => [unit, isKx8(unit) ? (imageFor(unit, job.prepare) ?? unit.image) : undefined]),
  );
  const inspection = new Inspection(bench, images, job);
  const schedule = new Schedule(bench, recorder, blame, {
    bail: job.bail,
    repeat: job.repeat,
    runsSlow,
    progress,
  });
  const orProblem = (work: () => unknown): Promise<unknown> =>
    Promise.resolve()
      .then(work)
      .catch((error: unknown) => {
        recorder.problem(error);
        job.onCheckpoint?.(recorder.snapshot());
      });

  job.onCheckpoint?.(recorder.snapshot());
  let hasSurveyed = false;
  await orProblem(async () => {
    await putBackAfterCutOffRun(bench, progress);
    if (preparation && !(await preparation.run())) return;
    recordImages(bench, recorder, entries);
    if (entries.length === 0) return;
    hasSurveyed = true;
    const tested = [...new Set(entries.map(({ unit }) => unit))];
    const surveyed = await new Survey(bench, recorder, blame, progress, job.edition).run(tested);
    await (job.nextTest
      ? schedule.runAsAsked(entries, surveyed, job.nextTest)
      : schedule.run(entries, surveyed));
  });
  if (hasSurveyed && !bench.parts.store.gear.isEmpty) {
    progress.update('putting the gear back');
    await orProblem(() => schedule.finish());
    const attempt: Attempter = (address, chore) => blame.chore(bench.slaveAt(address), chore);
    await orProblem(() => putGearBack(bench, attempt, (message) => recorder.note(message)));
  }
  blame.takeEvents();
  await orProblem(() => inspection.finish(recorder));
  const unchecked = job.strict && describeUnchecked(recorder.record.cases, Infinity);
  if (unchecked)
    recorder.problem(
      new InputError(
        `--strict gives no verdict with ${unchecked}. Leave those tests out, or give them what they need.`,
      ),
    );
  return recorder.close();
}
