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

export function writeRecord(record: RunRecord, folder: string, flush = true): void {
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
