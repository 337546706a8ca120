import { inspect } from 'node:util';
import { isYesOrNo } from '../../drivers/dali/frames.ts';
import type { LogEntry } from '../../reports/record.ts';
import { afterDeeds, type Reading, storyOf } from '../../reports/story.ts';
import { frameIn } from './log-entry.ts';

/** Turns a failed assertion into a sentence about the gear: what was done, what it answered, and what the rule wants. */

const EQUALITY = /^(?:(.*): )?expected (?:(?!expected ).)* to (?:deeply )?equal /s;
const SET_UP = /^set-up: /;

function spoken(value: unknown): string {
  if (typeof value === 'boolean') return value ? 'YES' : 'NO';
  if (Array.isArray(value)) return value.length === 0 ? 'none' : value.map(spoken).join(', ');
  if (value === null || value === undefined) return 'no answer';
  return typeof value === 'string' ? value : inspect(value, { breakLength: Infinity });
}

/** Whether the value that the test compared is the answer to this question. */
function isAnswerIn({ asked }: Reading, value: unknown): boolean {
  if (typeof value !== 'boolean') return asked.answer === value;
  return isYesOrNo(frameIn(asked) ?? 0) && (asked.answer !== null) === value;
}

function comparison(
  label: string | undefined,
  actual: unknown,
  expected: unknown,
  reading: Reading | undefined,
): string {
  if (!reading || !isAnswerIn(reading, actual))
    return `the test found ${label ? `"${label}" to be ` : ''}${spoken(actual)}. The rule wants ${spoken(expected)}.`;
  const { question } = reading;
  const gave =
    reading.asked.answer === null
      ? `did not answer ${question}`
      : `answered ${spoken(actual)} to ${question}`;
  const check =
    label && !question.includes(label.toUpperCase().replace(/^ANSWERS /, '')) ? ` (check: ${label})` : '';
  return `the gear ${gave}. The rule wants ${expected === false ? 'no answer' : spoken(expected)}${check}.`;
}

export function sentenceOf(error: Error & { actual?: unknown; expected?: unknown }, log: LogEntry[]): string {
  const { readings, deeds } = storyOf(log);
  const text = error.message.replace(SET_UP, '');
  const [isEquality, label] = EQUALITY.exec(text) ?? [];
  const finding = isEquality
    ? comparison(label, error.actual, error.expected, readings.at(-1))
    : text.replace(/[^.]$/, '$&.');
  const sentence = [SET_UP.test(error.message) && 'in the set-up', afterDeeds(deeds), finding]
    .filter(Boolean)
    .join(', ');
  return sentence.charAt(0).toUpperCase() + sentence.slice(1);
}
