import type { Argv } from 'yargs';
import { columns, counted, visible } from '../../../common/format.ts';
import { ConsoleView } from '../../../reports/console.ts';
import { LiveReports } from '../../../reports/live-reports.ts';
import type { Case, RunRecord } from '../../../reports/record.ts';
import { isPreparation, keyOf } from '../../../reports/summary.ts';
import { problemOf } from '../../recording/outcome.ts';
import type { Assignment, RunArguments } from '../../supervisor/messages.ts';
import { Supervisor } from '../../supervisor/supervisor.ts';
import {
  benchOptions,
  DEFAULT_OUT,
  eraseLockedOption,
  flag,
  keepOptions,
  listOption,
  monitorOptions,
  pathArguments,
  pathOption,
  testOptions,
  trimOptions,
} from '../options.ts';
import { command, type Session } from '../session.ts';
import { sumUp } from '../sum-up.ts';
import { hostOf } from '../terminal-host.ts';

/** One twin must see the whole run to stop it early, to trace it, or to wait for a debugger. */
export async function countJobs({
  jobs = 1,
  bench,
  bail,
  coverage,
  vcd,
  shard,
}: RunArguments): Promise<number> {
  if (jobs === 1 || bail || coverage || (vcd ?? shard) !== undefined) return 1;
  if (bench === undefined) return jobs;
  const { twin } = (await import('../../bench/bench-file.ts')).readBenchFile(bench).contents;
  return twin && !twin.slaves?.some(({ waitForDebugger }) => waitForDebugger) ? jobs : 1;
}

async function runOnce(
  session: Session,
  assignment: Pick<Assignment, 'task' | 'args' | 'first'>,
): Promise<{ record: RunRecord; status: number }> {
  const { terminal } = session;
  const { args } = assignment;
  const [view, steps] = [new ConsoleView(terminal.useColor), new Set<string>()];
  const onResult = (result: Case): void => {
    // Each worker prepares a twin of its own.
    const step = `${keyOf(result)} ${result.outcome}`;
    if (!steps.has(step)) terminal.print(view.linesFor(result));
    if (isPreparation(result)) steps.add(step);
  };
  let writeKnown: ((record: RunRecord) => void) | undefined;
  const supervisor = new Supervisor(assignment, { ...session, host: hostOf(session), onResult });
  const record = await supervisor.run(async () => {
    if (args.writeKnown !== undefined)
      writeKnown = (await import('../../recording/write-known.ts')).knownFileWriter(
        args.writeKnown,
        args.known,
      );
    return countJobs(args);
  });
  const status = sumUp(terminal, record, args.out ?? DEFAULT_OUT);
  writeKnown?.(record);
  return { record, status };
}

async function execute(session: Session, task: 'run' | 'test', args: RunArguments): Promise<number> {
  if (!args.watch) return (await runOnce(session, { task, args })).status;
  const [{ watchAndRun }, { inputsOf }] = [await import('../watch.ts'), await import('../run-inputs.ts')];
  // What keeps it from being watched must replace the last run's reports too.
  const reports = new LiveReports(args.out ?? DEFAULT_OUT, args);
  const inputs = await Promise.resolve(args)
    .then(inputsOf)
    .catch((error: unknown) => (reports.finish(problemOf(error)), Promise.reject(error)));
  return watchAndRun(session, inputs, (own, first) => runOnce(own, { task, args, first }));
}

async function list(session: Session, args: RunArguments): Promise<number> {
  const { terminal } = session;
  const supervisor = new Supervisor({ task: 'list', args }, { ...session, host: hostOf(session) });
  await supervisor.run();
  const tests = supervisor.listing;
  const rows = tests.map(({ id, topic, title, tags }) =>
    [id, `${topic}: ${title}${tags.map((tag) => ` #${tag}`).join('')}`].map(visible),
  );
  terminal.result(tests, `${columns(rows)}\n${counted(tests.length, 'test')}`);
  return 0;
}

const suites = {
  ...pathArguments,
  describe: 'Built-in suites by name, "all", or your own files and folders',
} as const;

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
  (session, args) => (args.list ? list(session, args) : execute(session, 'test', args)),
);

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
  (session, args) => execute(session, 'run', args),
);
