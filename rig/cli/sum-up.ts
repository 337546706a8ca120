import { join } from 'node:path';
import { ConsoleView } from '../../reports/console.ts';
import type { RunRecord } from '../../reports/record.ts';
import { problemsOf, tally, verdictOf } from '../../reports/summary.ts';
import { REPORT_FILES } from '../../reports/write-reports.ts';
import type { Terminal } from './terminal.ts';

/** Sums up a run whose reports are written, and returns its exit status. */
export function sumUp(terminal: Terminal, record: RunRecord, outDir: string): number {
  const { name: verdict, exitStatus } = verdictOf(record);
  const files = Object.fromEntries(
    Object.entries(REPORT_FILES).map(([kind, file]) => [kind, join(outDir, file)]),
  );
  const { benchSeconds, benches, units, notes, leftOut = [], events = [] } = record;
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
    leftOut,
    events,
    files,
    cases,
  });
  return exitStatus;
}
