import { existsSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Argv } from 'yargs';
import { writeWhole } from '../../../common/files.ts';
import { ConsoleView } from '../../../reports/console.ts';
import { describeDifference, diff } from '../../../reports/diff.ts';
import { merge } from '../../../reports/merge.ts';
import { readRecord } from '../../../reports/read-record.ts';
import type { RunRecord } from '../../../reports/record.ts';
import { problemsOf, tally, verdictOf } from '../../../reports/summary.ts';
import { REPORT_FILES, writeReports } from '../../../reports/write-reports.ts';
import { DEFAULT_OUT, jsonOption, outOption, pathArgument, pathArguments, pathOption } from '../options.ts';
import { command, type Session } from '../session.ts';
import type { Terminal } from '../terminal.ts';

/** Writes a run's reports, sums it up, and returns its exit status. */
export function concludeRun(terminal: Terminal, record: RunRecord, outDir: string): number {
  writeReports(record, outDir);
  const { name: verdict, exitStatus } = verdictOf(record);
  const files = Object.fromEntries(
    Object.entries(REPORT_FILES).map(([kind, file]) => [kind, join(outDir, file)]),
  );
  const { benchSeconds, benches, units, notes, events = [] } = record;
  const cases = record.cases.map(({ unit, id, outcome, message, known }) => ({
    unit,
    id,
    outcome,
    message,
    known: known?.state,
  }));
  terminal.print(
    `${new ConsoleView(terminal.useColor).summaryOf(record)}\nReports: ${Object.values(files).join(', ')}`,
  );
  terminal.result({
    verdict,
    counts: tally(record.cases),
    benchSeconds,
    benches,
    units,
    problems: problemsOf(record),
    notes,
    events,
    files,
    cases,
  });
  return exitStatus;
}

const recordArgument = {
  ...pathArgument,
  demandOption: true,
  describe: 'A run.json, or the folder that holds one',
} as const;

export const mergeCommand = command(
  (parser: Argv) =>
    parser
      .positional('records', { ...recordArgument, ...pathArguments })
      .options({ ...outOption, ...jsonOption })
      .example('$0 report merge shard-1 shard-2 shard-3 --out merged', 'It fails if a shard is missing'),
  mergeRecords,
);

function mergeRecords(
  { terminal }: Session,
  { records, out = DEFAULT_OUT }: { records: string[]; out?: string },
): number {
  return concludeRun(terminal, merge(records.map((path) => ({ path, record: readRecord(path) }))), out);
}

export const diffCommand = command(
  (parser: Argv) =>
    parser
      .positional('before', recordArgument)
      .positional('after', recordArgument)
      .options(jsonOption)
      .example('$0 report diff last-release rig-out', 'Outcomes and measurements'),
  diffRecords,
);

function diffRecords({ terminal }: Session, { before, after }: { before: string; after: string }): number {
  const difference = diff(readRecord(before), readRecord(after));
  terminal.result(difference, describeDifference(difference));
  return Number(difference.outcomes.some(({ worse }) => worse));
}

export const pdfCommand = command(
  (parser: Argv) =>
    parser
      .positional('record', { ...recordArgument, demandOption: false, default: 'rig-out' })
      .options({
        out: {
          ...pathOption('out', 'The PDF file'),
          defaultDescription: 'report.pdf beside the record',
        },
        browser: pathOption('browser', 'The path of Chromium, Chrome or Edge'),
        ...jsonOption,
      })
      .example('$0 report pdf rig-out --out conformance.pdf', 'With a browser that is found on this machine'),
  printRecord,
);

async function printRecord(
  { terminal, progress }: Session,
  args: { record: string; out?: string; browser?: string },
): Promise<undefined> {
  const record = readRecord(args.record);
  const isFolder = (path: string): boolean => existsSync(path) && statSync(path).isDirectory();
  const out = args.out ?? (isFolder(args.record) ? args.record : dirname(args.record));
  const file = isFolder(out) ? join(out, 'report.pdf') : out;
  progress.update('printing');
  const { pdfOf } = await import('../../../reports/pdf.ts');
  writeWhole(file, await pdfOf(record, args.browser));
  terminal.result({ file }, `Wrote ${file}.`);
}
