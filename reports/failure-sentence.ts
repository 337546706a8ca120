import { inspect } from 'node:util';
import type { LogEntry } from './record.ts';
import { afterSteps, nameOf, stepsIn } from './steps.ts';

/** Turns a failed check into a sentence about the gear: what was done, what it answered, and what the rule wants. */

export interface FailedCheck {
  /** The check's own words. */
  message: string;
  /** Only a check for equality has one, which may be empty. */
  label?: string;
  actual?: unknown;
  expected?: unknown;
  inSetUp?: boolean;
}

function spoken(value: unknown): string {
  if (typeof value === 'boolean') return value ? 'YES' : 'NO';
  if (Array.isArray(value)) return value.length === 0 ? 'none' : value.map(spoken).join(', ');
  if (value === null || value === undefined) return 'no answer';
  return typeof value === 'string' ? value : inspect(value, { breakLength: Infinity });
}

/** Whether the value that the test compared is the answer to this query. */
function isAnswerTo({ answer, isYesOrNo }: LogEntry, value: unknown): boolean {
  return typeof value === 'boolean' ? isYesOrNo === true && (answer !== null) === value : answer === value;
}

function comparison({ label = '', actual, expected }: FailedCheck, asked: LogEntry | undefined): string {
  if (!asked || !isAnswerTo(asked, actual))
    return `the test found ${label && `"${label}" to be `}${spoken(actual)}. The rule wants ${spoken(expected)}.`;
  const query = nameOf(asked);
  const gave = asked.answer === null ? `did not answer ${query}` : `answered ${spoken(actual)} to ${query}`;
  const words = label.toUpperCase().split(' ');
  const repeatsQuery = query.includes(
    words.slice(words[0] === 'ANSWERS' && words.length > 1 ? 1 : 0).join(' '),
  );
  return `the gear ${gave}. The rule wants ${expected === false ? 'no answer' : spoken(expected)}${repeatsQuery ? '' : ` (check: ${label})`}.`;
}

export function sentenceOf(check: FailedCheck, log: LogEntry[]): string {
  const { readings, steps } = stepsIn(log);
  const { label, message, inSetUp } = check;
  const finding =
    label !== undefined
      ? comparison(check, readings.at(-1)?.asked)
      : `${message}${message.endsWith('.') ? '' : '.'}`;
  const sentence = [inSetUp && 'in the set-up', afterSteps(steps), finding].filter(Boolean).join(', ');
  return sentence.charAt(0).toUpperCase() + sentence.slice(1);
}
