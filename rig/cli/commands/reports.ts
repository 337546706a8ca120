import { existsSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Argv } from 'yargs';
import { writeWhole } from '../../../common/files.ts';
import { describeDifference, diff } from '../../../reports/diff.ts';
import { merge } from '../../../reports/merge.ts';
import { readRecord } from '../../../reports/read-record.ts';
import { writeReports } from '../../../reports/write-reports.ts';
import { withFailureFields } from '../../recording/older-records.ts';
import { DEFAULT_OUT, jsonOption, outOption, pathArgument, pathArguments, pathOption } from '../options.ts';
import { command, type Session } from '../session.ts';
import { sumUp } from '../sum-up.ts';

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
  const record = merge(records.map((path) => ({ path, record: withFailureFields(readRecord(path)) })));
  writeReports(record, out);
  return sumUp(terminal, record, out);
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
  const record = withFailureFields(readRecord(args.record));
  const isFolder = (path: string): boolean => existsSync(path) && statSync(path).isDirectory();
  const out = args.out ?? (isFolder(args.record) ? args.record : dirname(args.record));
  const file = isFolder(out) ? join(out, 'report.pdf') : out;
  progress.update('printing');
  const { pdfOf } = await import('../../../reports/pdf.ts');
  writeWhole(file, await pdfOf(record, args.browser));
  terminal.result({ file }, `Wrote ${file}.`);
}
