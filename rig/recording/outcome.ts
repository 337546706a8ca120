import { inspect } from 'node:util';
import { isKind, messageOf } from '../../common/errors.ts';
import { hex } from '../../common/format.ts';
import type { Attempt, Cause } from '../../reports/record.ts';

export type Ending = Omit<Attempt, 'log'>;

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

export function causeOf(error: unknown): Cause {
  if (isKind(error, 'BenchFault')) return 'bench';
  if (isKind(error, 'DeviceFailure')) return 'device';
  if (isKind(error, 'Interrupted')) return 'interrupted';
  return isKind(error, 'InputError') ? 'input' : 'crash';
}

/** Only an assertion, or the DALI layer's own finding, says anything about the device. */
export function endingOf(error: unknown, otherwise: Cause): Ending {
  const message = shortened(messageOf(error));
  const name = error instanceof Error ? error.name : '';
  if (name === 'Skip')
    return { outcome: 'skipped', message, inapplicable: (error as { inapplicable?: true }).inapplicable };
  if (name === 'AssertionError' || name === 'DeviceFailure') {
    const {
      expected,
      actual,
      symptom = message,
      measured,
    } = error as { expected?: unknown; actual?: unknown; symptom?: string; measured?: number };
    return {
      outcome: 'failed',
      message,
      symptom,
      measured,
      expected: shown(expected),
      seen: expected === undefined ? undefined : shown(actual),
    };
  }
  const cause = causeOf(error);
  if (cause === 'interrupted') return { outcome: 'not-run', cause, message };
  if (cause !== 'crash') return { outcome: 'error', cause, message };
  return {
    outcome: 'error',
    cause: otherwise,
    message: name === 'TimedOut' || name === 'Error' || !name ? message : `${name}: ${message}`,
  };
}
