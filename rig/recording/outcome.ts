import { inspect } from 'node:util';
import { ERRORS, type ErrorKind, kindOf, messageOf } from '../../common/errors.ts';
import { hex } from '../../common/format.ts';
import type { FailedCheck } from '../../reports/failure-sentence.ts';
import type { Case, Cause, Problem } from '../../reports/record.ts';

/** What is known so far of how some work went. */
export type Result = Partial<Case> & Pick<Case, 'outcome'>;

/** Released known-deviation files have these words before the symptom of a failure in a set-up. */
export const SET_UP_WORDS = 'set-up: ';

const LONGEST_TEXT = 4000;

export const shortened = (text: string): string =>
  text.length > LONGEST_TEXT ? `${text.slice(0, LONGEST_TEXT)} ...` : text;

function shown(value: unknown): string | undefined {
  if (value === undefined) return undefined;
  if (value === null) return 'no answer';
  if (typeof value === 'boolean') return value ? 'YES' : 'NO';
  if (typeof value === 'number' && Number.isInteger(value) && value >= 0 && value <= 0xff)
    return `${value} (${hex(value)} hex)`;
  return shortened(
    typeof value === 'string' ? value : inspect(value, { breakLength: Infinity, compact: true }),
  );
}

const CAUSES: Record<ErrorKind, Cause> = {
  BenchFault: 'bench',
  DeviceFailure: 'device',
  Interrupted: 'interrupted',
  InputError: 'input',
};

export function problemOf(error: unknown): Problem {
  const kind = kindOf(error);
  return { cause: kind ? CAUSES[kind] : 'crash', message: messageOf(error) };
}

export function errorOf({ cause, message }: Partial<Problem>): Error {
  const kind = (Object.keys(CAUSES) as ErrorKind[]).find((each) => CAUSES[each] === cause);
  return new (kind ? ERRORS[kind] : Error)(message ?? '');
}

/** Only an assertion, or the DALI layer's own finding, says anything about the device. */
export const isFailure = (
  error: unknown,
): error is Error & FailedCheck & Pick<Case, 'symptom' | 'measured' | 'brokenLimit'> =>
  error instanceof Error && (error.name === 'AssertionError' || error.name === 'DeviceFailure');

export function resultOf(error: unknown, otherwise: Cause): Result {
  const message = shortened(messageOf(error));
  const name = error instanceof Error ? error.name : '';
  if (name === 'Skip') {
    const { inapplicable, blockedBy } = error as Partial<Case>;
    return { outcome: 'skipped', message, inapplicable, ...(blockedBy && { blockedBy }) };
  }
  if (isFailure(error)) {
    const { expected, actual, symptom = message, measured, brokenLimit, inSetUp } = error;
    const words = inSetUp ? SET_UP_WORDS : '';
    return {
      outcome: 'failed',
      message: words + message,
      symptom: words + symptom,
      measured,
      brokenLimit,
      inSetUp,
      expected: shown(expected),
      seen: expected === undefined ? undefined : shown(actual),
    };
  }
  const { cause } = problemOf(error);
  if (cause === 'interrupted') return { outcome: 'not-run', cause, message };
  if (cause !== 'crash') return { outcome: 'error', cause, message };
  return {
    outcome: 'error',
    cause: otherwise,
    message: name === 'Error' || !name ? message : `${name}: ${message}`,
  };
}
