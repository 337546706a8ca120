import { join } from 'node:path';
import { writeWhole } from '../common/files.ts';
import { htmlOf } from './html/page.ts';
import { junitOf } from './junit.ts';
import { markdownOf } from './markdown.ts';
import type { RunRecord } from './record.ts';

export const REPORT_FILES = {
  record: 'run.json',
  junit: 'junit.xml',
  html: 'report.html',
  summary: 'summary.md',
};

function writeRecord(record: RunRecord, folder: string, flush = true): void {
  writeWhole(
    join(folder, REPORT_FILES.record),
    `${JSON.stringify(record).replaceAll('\uFFFD', '\\ufffd')}\n`,
    { flush },
  );
}

export function writeReports(record: RunRecord, folder: string): void {
  writeRecord(record, folder);
  writeWhole(join(folder, REPORT_FILES.junit), junitOf(record));
  writeWhole(join(folder, REPORT_FILES.html), htmlOf(record));
  writeWhole(join(folder, REPORT_FILES.summary), markdownOf(record));
}

const CUT_OFF = { cause: 'crash', message: 'The run was cut off before it ended.' } as const;
/** The views take far longer to make than the record, and on the twin tests end many times a second. */
const VIEWS_EVERY_MS = 2000;

/** Returns a function to call whenever a run has moved on, so that one that is killed leaves its verdicts, and no pass. */
export function interimReports(folder: string): (record: RunRecord) => void {
  let viewsDueAt = 0;
  return (record) => {
    const interim: RunRecord = {
      ...record,
      problems: [...record.problems, CUT_OFF],
      // Most of a record's size is frames that explain nothing.
      cases: record.cases.map((each) => (each.outcome === 'passed' ? { ...each, log: [] } : each)),
      log: [],
    };
    if (performance.now() < viewsDueAt) return writeRecord(interim, folder, false);
    writeReports(interim, folder);
    viewsDueAt = performance.now() + VIEWS_EVERY_MS;
  };
}
