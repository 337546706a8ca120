import { join } from 'node:path';
import { writeWhole } from '../common/files.ts';
import type { Problem, RunRecord } from './record.ts';
import { recordOf, type RunEvent, type RunStart } from './run-events.ts';
import { writeRecord, writeReports } from './write-reports.ts';

const CUT_OFF = { cause: 'crash', message: 'The run was cut off before it ended.' } as const;
/** On the twin tests end many times a second, and the views take far longer to make than the record. */
const EVERY_MS = { record: 1000, views: 10_000, viewsOfFailures: 2000 };

/**
 * The events and the reports of a run that is under way. Every `run` and `test` begins by making one, which replaces an
 * earlier run's reports at once. Until `finish` they say that the run was cut off, so one that is killed leaves no pass.
 */
export class LiveReports {
  /** By job, and then by worker. */
  readonly events: RunEvent[][][] = [];
  private readonly own: RunEvent[] = [];
  private readonly start: RunStart;
  private viewsWrittenAt = -Infinity;
  private timer: NodeJS.Timeout | undefined;

  /** With no folder, nothing is written. */
  constructor(
    private readonly folder: string | undefined,
    { bench, coverage }: { bench?: string; coverage?: boolean },
  ) {
    const kind = bench === undefined ? 'twin' : 'unknown';
    this.start = {
      startedAt: new Date(),
      bench: { kind, name: bench ?? 'built-in twin', virtualTime: false },
    };
    this.write();
    if (coverage) this.writeCoverage('');
  }

  record(): RunRecord {
    return recordOf(this.start, [...this.events.flat(), this.own]);
  }

  addNote(note: string): void {
    this.own.push({ type: 'note', note });
  }

  addProblem(problem: Problem): void {
    this.own.push({ type: 'problem', problem });
  }

  /** What is not `urgent` is written within a moment. */
  update({ urgent = false } = {}): void {
    const write = (): void => {
      try {
        this.write();
      } catch {
        // The run must still put the gear back. If the trouble lasts, `finish` tells of it.
      }
    };
    if (urgent) write();
    else this.timer ??= setTimeout(write, EVERY_MS.record);
  }

  writeCoverage(lcov: string): void {
    if (this.folder !== undefined) writeWhole(join(this.folder, 'lcov.info'), lcov);
  }

  /** `problem` is what ended the run, if anything did. */
  finish(problem?: Problem): RunRecord {
    clearTimeout(this.timer);
    if (problem) this.addProblem(problem);
    const record = this.record();
    if (this.folder !== undefined) writeReports(record, this.folder);
    return record;
  }

  private write(): void {
    this.timer = void clearTimeout(this.timer);
    if (this.folder === undefined) return;
    const record = this.record();
    const interim: RunRecord = {
      ...record,
      problems: [...record.problems, CUT_OFF],
      // Most of a record's size is frames that explain nothing.
      cases: record.cases.map((each) => (each.outcome === 'passed' ? { ...each, log: [] } : each)),
      log: [],
    };
    const hasFailure = record.cases.some(({ outcome }) => outcome === 'failed');
    if (performance.now() < this.viewsWrittenAt + EVERY_MS[hasFailure ? 'viewsOfFailures' : 'views'])
      return writeRecord(interim, this.folder, false);
    writeReports(interim, this.folder);
    this.viewsWrittenAt = performance.now();
  }
}
