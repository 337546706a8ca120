import { messageOf } from '../../common/errors.ts';
import { writeReports } from '../../reports/write-reports.ts';
import { causeOf } from '../recording/outcome.ts';
import { emptyRecord } from '../recording/recorder.ts';
import { DEFAULT_OUT } from './options.ts';

/** Writes reports that say why a run never began, so that those of an earlier run are not left to stand for it. */
export function reportUnstartedRun(
  { bench, out = DEFAULT_OUT }: { bench?: string; out?: string },
  error: unknown,
): void {
  const record = emptyRecord({
    kind: bench === undefined ? 'twin' : 'unknown',
    name: bench ?? 'built-in twin',
    virtualTime: false,
  });
  record.problems.push({ cause: causeOf(error), message: messageOf(error) });
  writeReports(record, out);
}
