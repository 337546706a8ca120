import type { Case } from './record.ts';
import { nameOf, type Reading, stepsIn } from './steps.ts';

/** One fault, as the test that shows it best, and the others that ran into it. */
export interface Finding {
  lead: Case;
  others: Case[];
}

const YES = 0xff;

/** The last step, whatever its operand, and the query. */
const keyOf = ({ after, asked }: Reading): string =>
  `${after && (after.entry.command ?? nameOf(after.entry))} > ${nameOf(asked)}`;

/** A test meets the lead's fault if its set-up failed at the same command and question, or if the same store gave it the same wrong answer. */
function meets(other: Case, fault: Reading): boolean {
  const { readings } = stepsIn(other.log);
  const last = readings.at(-1);
  if (last && other.inSetUp && keyOf(last) === keyOf(fault)) return true;
  return (
    fault.after?.dtr !== undefined &&
    fault.asked.answer !== null &&
    fault.asked.answer !== YES &&
    readings.some(
      (each) =>
        keyOf(each) === keyOf(fault) &&
        each.asked.answer === fault.asked.answer &&
        each.asked.answer !== each.after?.dtr,
    )
  );
}

/** The cases that are blocked by any of these failures. A test of the master has a slave as its instrument. */
export function blockedUnder(failures: Case[], cases: Case[]): Case[] {
  return cases.filter(
    ({ unit, blockedBy }) =>
      blockedBy &&
      failures.some(
        (each) =>
          each.outcome === 'failed' &&
          blockedBy.includes(each.id) &&
          (each.unit === unit || [each.unit, unit].includes('master')),
      ),
  );
}

/** In the order of the run, but those that the most tests meet come first. */
export function findingsIn(cases: Case[]): Finding[] {
  const left = new Set(cases);
  const findings: Finding[] = [];
  // The shortest way to a fault shows it best.
  const candidates = cases.toSorted(
    (a, b) => Number(a.inSetUp ?? 0) - Number(b.inSetUp ?? 0) || a.log.length - b.log.length,
  );
  for (const lead of candidates) {
    if (!left.delete(lead)) continue;
    const fault = lead.outcome === 'failed' && !lead.events ? stepsIn(lead.log).readings.at(-1) : undefined;
    const others = [...left].filter(
      (each) =>
        each.unit === lead.unit &&
        each.outcome === lead.outcome &&
        (fault ? !each.events && meets(each, fault) : each.message === lead.message),
    );
    for (const each of others) left.delete(each);
    findings.push({ lead, others });
  }
  return findings.sort(
    (a, b) => b.others.length - a.others.length || cases.indexOf(a.lead) - cases.indexOf(b.lead),
  );
}
