import type { Argv } from 'yargs';
import { jsonOption, outOption, pathArgument, pathArguments, pathOption } from '../options.ts';
import { runCommand } from '../session.ts';

const actions = () => import('../actions/reports.ts');
const record = {
  ...pathArgument,
  demandOption: true,
  describe: 'A run.json, or the folder that holds one',
} as const;

export function reportCommands(parser: Argv): void {
  parser.command('report', 'Work on run records: merge, diff or pdf', (report) =>
    report
      .command(
        'merge <records..>',
        'Make one run of several, and write its reports',
        (command) =>
          command
            .positional('records', { ...record, ...pathArguments })
            .options({ ...outOption, ...jsonOption })
            .example(
              '$0 report merge shard-1 shard-2 shard-3 --out merged',
              'It fails if a shard is missing',
            ),
        (args) => runCommand(args, async (session) => (await actions()).mergeRecords(session, args)),
      )
      .command(
        'diff <before> <after>',
        'Show what changed between two runs. Exits with 1 if a test got worse',
        (command) =>
          command
            .positional('before', record)
            .positional('after', record)
            .options(jsonOption)
            .example('$0 report diff last-release rig-out', 'Outcomes and measurements'),
        (args) => runCommand(args, async (session) => (await actions()).diffRecords(session, args)),
      )
      .command(
        'pdf [record]',
        'Print a conformance report',
        (command) =>
          command
            .positional('record', { ...record, demandOption: false, default: 'rig-out' })
            .options({
              out: {
                ...pathOption('out', 'The PDF file'),
                defaultDescription: 'report.pdf beside the record',
              },
              browser: pathOption('browser', 'The path of Chromium, Chrome or Edge'),
              ...jsonOption,
            })
            .example(
              '$0 report pdf rig-out --out conformance.pdf',
              'With a browser that is found on this machine',
            ),
        (args) => runCommand(args, async (session) => (await actions()).printRecord(session, args)),
      )
      .example('$0 report pdf', 'The last run, as rig-out/report.pdf')
      .demandCommand(1, 'Name what to do: merge, diff or pdf'),
  );
}
