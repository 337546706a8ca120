import { InputError, messageOf } from '../../../common/errors.ts';
import { writeWhole } from '../../../common/files.ts';
import { columns, counted, visible } from '../../../common/format.ts';
import { readImage } from '../../../drivers/images/read-image.ts';
import { ConsoleView } from '../../../reports/console.ts';
import type { RunRecord } from '../../../reports/record.ts';
import { interimReports, writeReports } from '../../../reports/write-reports.ts';
import { builtInBench } from '../../bench/open.ts';
import type { NamedImage } from '../../bench/parts.ts';
import { type Job, runJob } from '../../job/run-job.ts';
import { KnownDeviations } from '../../recording/known.ts';
import { type Definition, loadSuites } from '../../runner/load-suites.ts';
import { causeOf } from '../../recording/outcome.ts';
import { emptyRecord } from '../../recording/recorder.ts';
import { select, type Shard } from '../../runner/selection.ts';
import type { PreparationOptions } from '../../job/preparation.ts';
import { type BenchArguments, DEFAULT_OUT, DEFAULT_UNIT, wholeNumber } from '../options.ts';
import type { Session } from '../session.ts';
import { withBench } from '../with-bench.ts';
import { type MonitorArguments, monitorSettings } from './keys.ts';
import { concludeRun } from './reports.ts';

interface TestArguments extends BenchArguments {
  suites?: string[];
  unit?: string[];
  address?: string[];
  id?: string[];
  tag?: string[];
  skipTag?: string[];
  grep?: string;
  known?: string;
  writeKnown?: string;
  slow?: boolean;
  shuffle?: number;
  shard?: string;
  bail?: boolean;
  strict?: boolean;
  repeat?: number;
  out?: string;
  list?: boolean;
}

interface RunArguments
  extends
    TestArguments,
    MonitorArguments,
    Pick<PreparationOptions, 'dropTrim' | 'dropSettings' | 'meter' | 'store' | 'retrim'> {
  image?: string;
  masterImage?: string;
}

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

/** On a bench the image stays on the part. A twin starts afresh each time, so its rerun must flash again. */
function rerunArguments(args: RunArguments, isTwin: boolean, prepares: boolean): string[] {
  const flashesAgain = isTwin && prepares;
  const options = {
    bench: args.bench,
    seed: args.seed,
    image: flashesAgain ? args.image : undefined,
    known: args.known,
  };
  return [
    flashesAgain ? 'run' : 'test',
    ...Object.entries(options).flatMap(([name, value]) =>
      value === undefined ? [] : [`--${name}`, String(value)],
    ),
  ];
}

async function execute(
  session: Session,
  args: RunArguments,
  preparation?: () => Job['prepare'],
): Promise<number> {
  const { terminal, progress } = session;
  const outDir = args.out ?? DEFAULT_OUT;
  const view = new ConsoleView(terminal.useColor);
  let record: RunRecord;
  try {
    const addresses = args.address?.map((text) => wholeNumber('address', text, 0, 63));
    const units = args.unit ?? (addresses ? [] : [DEFAULT_UNIT]);
    const { slow, bail, strict, repeat, shuffle } = args;
    const shard = args.shard === undefined ? undefined : parseShard(args.shard);
    const [prepare, known, definitions] = [
      preparation?.(),
      KnownDeviations.read(args.known),
      await selected(args),
    ];
    const setup = {
      builtIn: builtInBench(prepare ? 'blank' : 'ready', units),
      outDir,
      use: 'judges' as const,
    };
    record = await withBench(session, args, setup, ({ bench, twin }) =>
      runJob(bench, {
        ...{
          definitions,
          units,
          addresses,
          prepare,
          known,
          slow,
          bail,
          strict,
          repeat,
          shuffle,
          shard,
          progress,
        },
        rerun: rerunArguments(args, twin !== undefined, prepare !== undefined),
        onCase: (finished) => terminal.print(view.linesFor(finished)),
        onCheckpoint: interimReports(outDir),
      }),
    );
    if (args.writeKnown !== undefined) writeWhole(args.writeKnown, known.updatedWith(record));
  } catch (error) {
    // The reports of an earlier run must not be left to stand for this one.
    const unstarted = emptyRecord({
      kind: args.bench === undefined ? 'twin' : 'unknown',
      name: args.bench ?? 'built-in twin',
      virtualTime: false,
    });
    unstarted.problems.push({ cause: causeOf(error), message: messageOf(error) });
    writeReports(unstarted, outDir);
    throw error;
  }
  return concludeRun(terminal, record, outDir);
}

export async function test(session: Session, args: TestArguments): Promise<number> {
  if (!args.list) return execute(session, args);
  const tests = (await selected(args)).map(
    ({ id, suite, topic, title, source, editions = [0, 1, 2], needs, tags }) => ({
      id,
      suite,
      topic,
      title,
      source,
      editions,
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

export function run(session: Session, args: RunArguments): Promise<number> {
  const named = (path: string | undefined): NamedImage | undefined =>
    path === undefined ? undefined : { path, image: readImage(path) };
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
