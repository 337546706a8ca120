import { withDecimalPoint } from '../../common/spelling.ts';
import type { FrequencyMeter, FrequencyReading, Switch } from '../seam.ts';
import { parseFrequency } from './meters.ts';

/** The person at the bench. With nobody there, both calls fail at once with a BenchFault that quotes the request. */
export interface Operator {
  readonly present: boolean;
  instruct(instruction: string): Promise<void>;
  ask(question: string, complaintAbout: (answer: string) => string | undefined): Promise<string>;
}

export function operatorSwitch(operator: Operator, instructions: { on: string; off: string }): Switch {
  return {
    manual: true,
    untimed: true,
    set: (on) => operator.instruct(on ? instructions.on : instructions.off),
  };
}

/** What a person can read off an oscilloscope. */
const READING_ERROR_HZ = 3;

const frequencyIn = (typed: string): FrequencyReading | null =>
  parseFrequency(withDecimalPoint(typed.trim()));

export function operatorMeter(operator: Operator): FrequencyMeter {
  return {
    manual: true,
    async measure() {
      const answer = await operator.ask(
        'What frequency does the oscilloscope show on PTB5/TXD? Type it in Hz, or "none".',
        (text) =>
          /^none$/i.test(text.trim()) || frequencyIn(text)
            ? undefined
            : 'Type a number such as 2412.5, with no thousands separator.',
      );
      const reading = frequencyIn(answer);
      return reading && { hz: reading.hz, uncertaintyHz: Math.max(reading.uncertaintyHz, READING_ERROR_HZ) };
    },
  };
}
