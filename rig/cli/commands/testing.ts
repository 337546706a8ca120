import { join } from 'node:path';
import type { Argv } from 'yargs';
import { InputError } from '../../../common/errors.ts';
import { writeWhole } from '../../../common/files.ts';
import { columns, counted, visible } from '../../../common/format.ts';
import { didYouMean } from '../../../common/spelling.ts';
import type { Edition } from '../../../drivers/dali/editions.ts';
import { ConsoleView } from '../../../reports/console.ts';
import type { Case, RunRecord } from '../../../reports/record.ts';
import { interimReports } from '../../../reports/write-reports.ts';
import { OUTSIDE_TESTS } from '../../blame/blame.ts';
import { builtInBench } from '../../bench/open.ts';
import { imageAt, type NamedImage } from '../../bench/parts.ts';
import { type Job, runJob } from '../../job/run-job.ts';
import { KnownDeviations } from '../../recording/known.ts';
import { knownFileWriter } from '../../recording/write-known.ts';
import type { Definition } from '../../runner/definitions.ts';
import { loadSuites } from '../../runner/load-suites.ts';
import { select, type Shard } from '../../runner/selection.ts';
import { type PreparationOptions, STEP_IDS } from '../../job/preparation.ts';
import {
  type ArgumentsOf,
  type BenchArguments,
  benchOptions,
  DEFAULT_OUT,
  DEFAULT_UNIT,
  eraseLockedOption,
  flag,
  keepOptions,
  listOption,
  monitorOptions,
  pathArguments,
  pathOption,
  testOptions,
  trimOptions,
  wholeNumber,
} from '../options.ts';
import { inOrderOf, isOtherJob, jobsFor, serveAsJob, shardOfThisJob, withOtherJobs } from '../jobs.ts';
import { command, type Session } from '../session.ts';
import { reportUnstartedRun } from '../unstarted-run.ts';
import { inputsOf } from '../run-inputs.ts';
import { watchAndRun, WATCHED_RUN } from '../watch.ts';
import { withBench } from '../with-bench.ts';
import { type MonitorArguments, monitorSettings } from '../monitor-settings.ts';
import { concludeRun } from './reports.ts';

type TestArguments = BenchArguments &
  ArgumentsOf<typeof testOptions> & { suites?: string[]; address?: string[]; list?: boolean };

interface RunArguments
  extends
    TestArguments,
    MonitorArguments,
    Pick<PreparationOptions, 'dropTrim' | 'dropSettings' | 'meter' | 'store' | 'retrim'> {
  image?: string;
  masterImage?: string;
}

const MOST_UNMATCHED = 10;

function parseShard(text: string): Shard {
  const [index, count] = /^(\d{1,3})\/(\d{1,3})$/.exec(text)?.slice(1).map(Number) ?? [0, 0];
  if (index >= 1 && index <= count) return { index, count };
  throw new InputError(
    `--shard takes a number and a count, from 1/3 to 3/3 for three shards, not "${text}".`,
  );
}

async function selected({ suites = [], id, tag, skipTag, grep }: TestArguments): Promise<Definition[]> {
  return select(await loadSuites(suites), { ids: id, tags: tag, skipTags: skipTag, grep });
}

/** An entry whose id is mistyped excuses nothing, and would otherwise stay on the list for good. */
async function unmatchedIn(known: KnownDeviations, { suites = [] }: TestArguments): Promise<string[]> {
  if (known.ids.length === 0) return [];
  const tests = [...(await loadSuites([])), ...(await loadSuites(suites))];
  const ids = [...tests.map(({ id }) => id), ...STEP_IDS, OUTSIDE_TESTS.id];
  const unmatched = known.ids.filter((id) => !ids.includes(id));
  return [
    ...unmatched
      .slice(0, MOST_UNMATCHED)
      .map(
        (id) =>
          `The known deviation "${id}" matches no test of the built-in or named suites. ${didYouMean(id, ids) ?? 'See "dali-rig test --list".'}`,
      ),
    ...(unmatched.length > MOST_UNMATCHED
      ? [`${unmatched.length - MOST_UNMATCHED} more known deviations match no test.`]
      : []),
  ];
}

/** On a bench the image stays on the part. A twin starts afresh each time, so its rerun must flash again. */
function rerunArguments(args: RunArguments, isTwin: boolean, prepares: boolean): string[] {
  const flashesAgain = isTwin && prepares;
  const options = {
    bench: args.bench,
    seed: args.seed,
    image: flashesAgain ? args.image : undefined,
    symbols: args.symbols,
    known: args.known,
    edition: args.edition,
  };
  return [
    flashesAgain ? 'run' : 'test',
    ...Object.entries(options).flatMap(([name, value]) =>
      value === undefined ? [] : [`--${name}`, String(value)],
    ),
  ];
}

const lastFailures = ({ watch }: RunArguments): string[] =>
  watch ? (JSON.parse(process.env[WATCHED_RUN] ?? '[]') as string[]) : [];

async function runOnBench(
  session: Session,
  args: RunArguments,
  job: Omit<Job, 'progress' | 'units'>,
): Promise<RunRecord> {
  const addresses = args.address?.map((text) => wholeNumber('address', text, 0, 63));
  const units = args.unit ?? (addresses ? [] : [DEFAULT_UNIT]);
  const { slow, bail, strict, repeat, shuffle, symbols, out: outDir = DEFAULT_OUT } = args;
  const notes = await unmatchedIn(job.known, args);
  const builtIn = builtInBench(job.prepare ? 'blank' : 'ready', units);
  return withBench(session, args, { builtIn, outDir, use: 'judges' }, ({ bench, twin }) =>
    runJob(bench, {
      ...{ units, addresses, slow, bail, strict, repeat, shuffle, symbols, notes },
      edition: args.edition as Edition | undefined,
      first: lastFailures(args),
      rerun: rerunArguments(args, twin !== undefined, job.prepare !== undefined),
      progress: session.progress,
      ...job,
    }),
  );
}

async function execute(
  session: Session,
  args: RunArguments,
  preparation?: () => Job['prepare'],
): Promise<number> {
  const { terminal } = session;
  const outDir = args.out ?? DEFAULT_OUT;
  if (args.watch && process.env[WATCHED_RUN] === undefined)
    return watchAndRun(session, { ...inputsOf(args), outDir }, (own) => execute(own, args, preparation));
  if (args.watch && process.channel) process.on('disconnect', session.interrupt).channel?.unref();
  const view = new ConsoleView(terminal.useColor);
  const onCase = (finished: Case): void => terminal.print(view.linesFor(finished));
  let writeKnown: ((record: RunRecord) => void) | undefined;
  const run = async (more: Partial<Job>): Promise<RunRecord> => {
    const [prepare, known, definitions] = [
      preparation?.(),
      KnownDeviations.read(args.known),
      await selected(args),
    ];
    if (args.writeKnown !== undefined) writeKnown = knownFileWriter(args.writeKnown, known);
    return runOnBench(session, args, { prepare, known, definitions, ...more });
  };
  if (isOtherJob()) return serveAsJob(session, () => run({ shard: shardOfThisJob(args.jobs ?? 1) }));

  const onCheckpoint = interimReports(outDir);
  const onCoverage = args.coverage
    ? (lcov: string): void => writeWhole(join(outDir, 'lcov.info'), lcov)
    : undefined;
  let record: RunRecord;
  try {
    // An earlier run's must not be left to stand for this one.
    onCoverage?.('');
    const jobs = jobsFor(args);
    const shard = args.shard === undefined ? undefined : parseShard(args.shard);
    if (jobs === 1) record = await run({ shard, onCase, onCheckpoint, onCoverage });
    else {
      record = await withOtherJobs(session, jobs, () => run({ shard: shardOfThisJob(jobs), onCheckpoint }));
      const ids = (await selected(args)).map(({ id }) => id);
      record.cases = inOrderOf(
        [...ids.filter((id) => lastFailures(args).includes(id)), ...ids],
        record.cases,
      );
      record.cases.filter(({ outcome }) => outcome !== 'not-run').forEach(onCase);
    }
  } catch (error) {
    reportUnstartedRun(args, error);
    throw error;
  }
  const status = concludeRun(terminal, record, outDir);
  writeKnown?.(record);
  return status;
}

export const testCommand = command(
  (parser: Argv) =>
    parser
      .positional('suites', suites)
      .options({
        ...benchOptions,
        ...testOptions,
        address: listOption('Test the gear at these short addresses'),
        list: flag('List the tests, and run none'),
      })
      .example('$0 test levels scenes', 'Two of the built-in suites')
      .example(
        '$0 test --bench bench.yaml --known drm004',
        'The manual’s firmware, with its known defects expected',
      )
      .example('$0 test all my-suite.ts --list', 'What would run'),
  test,
);

async function test(session: Session, args: TestArguments): Promise<number> {
  if (!args.list) return execute(session, args);
  const tests = (await selected(args)).map(
    ({ id, suite, topic, title, source, editions = [0, 1, 2], deviceType, needs, tags }) => ({
      id,
      suite,
      topic,
      title,
      source,
      editions,
      deviceType,
      needs,
      tags,
    }),
  );
  const rows = tests.map(({ id, topic, title, tags }) =>
    [id, `${topic}: ${title}${tags.map((tag) => ` #${tag}`).join('')}`].map(visible),
  );
  session.terminal.result(tests, `${columns(rows)}\n${counted(tests.length, 'test')}`);
  return 0;
}

const suites = {
  ...pathArguments,
  describe: 'Built-in suites by name, "all", or your own files and folders',
} as const;

export const runCommand = command(
  (parser: Argv) =>
    parser
      .positional('suites', suites)
      .options({
        image: pathOption('image', 'The image for the slaves'),
        'master-image': pathOption('master-image', 'The image for the master, with --unit master or all'),
      })
      .options({
        ...benchOptions,
        ...testOptions,
        ...monitorOptions,
        ...eraseLockedOption,
        ...keepOptions,
        ...trimOptions,
      })
      .example('$0 run', 'The whole job on a blank slave of the twin')
      .example('$0 run --image slave.s19 --tag smoke', 'Try a build quickly, with no hardware')
      .example(
        '$0 run --bench bench.yaml --image slave.s19 --unit slave0,slave1',
        'Two slaves of a real bench',
      ),
  run,
);

function run(session: Session, args: RunArguments): Promise<number> {
  const named = (path: string | undefined): NamedImage | undefined =>
    path === undefined ? undefined : imageAt(path);
  const { dropTrim, dropSettings, meter, store, retrim, unit = [DEFAULT_UNIT] } = args;
  return execute(session, args, () => {
    if (args.masterImage !== undefined && !unit.includes('master') && !unit.includes('all'))
      throw new InputError('--master-image needs --unit master or --unit all.');
    if (args.image !== undefined && unit.every((name) => name === 'master'))
      throw new InputError('--image is for slaves. Give the master’s with --master-image.');
    return {
      ...monitorSettings(args),
      dropTrim,
      dropSettings,
      meter,
      store,
      retrim,
      image: named(args.image),
      masterImage: named(args.masterImage),
    };
  });
}
