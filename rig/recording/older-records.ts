import { typeEnabledBy } from '../../drivers/dali/frames.ts';
import type { Case, RunRecord } from '../../reports/record.ts';
import { fieldsOf, frameIn } from './log-entry.ts';

/** The releases up to e12cf2c had only words for what findings are grouped by. This gives their failures the keys of today. */
export function withFailureFields(record: RunRecord): RunRecord {
  const upgraded = (each: Case): Case => ({
    ...each,
    inSetUp: /\bset-up\b/.test(each.symptom ?? '') || undefined,
    log: each.log.map((entry, index, log) => {
      const frame = frameIn(entry);
      const deviceType = index > 0 ? typeEnabledBy(frameIn(log[index - 1])) : undefined;
      return frame === undefined ? entry : { ...fieldsOf(frame, deviceType), ...entry };
    }),
  });
  const isOlder = ({ outcome, log }: Case): boolean =>
    outcome === 'failed' && log.some(({ frame, command }) => frame !== undefined && command === undefined);
  return { ...record, cases: record.cases.map((each) => (isOlder(each) ? upgraded(each) : each)) };
}
