import { counted } from '../../common/format.ts';
import type { Anomaly } from '../../drivers/anomaly.ts';
import { mayBeAnswered, targetOf } from '../../drivers/dali/frames.ts';
import { describeCommand } from '../../drivers/dali/names.ts';
import { describeEvent } from '../../reports/events.ts';
import type { LogEntry, RecordedEvent } from '../../reports/record.ts';
import { afterSteps, stepsIn } from '../../reports/steps.ts';
import type { Unit } from '../bench/parts.ts';
import type { Whereabouts } from '../debug/debugger.ts';
import { frameIn } from '../recording/log-entry.ts';
import { type Result, SET_UP_WORDS } from '../recording/outcome.ts';
import type { Comparison } from './control-traffic.ts';

/** What was seen, put as a failure of the device, and the evidence for that. */

const MOST_EVENTS = 3;
const MOST_COMMANDS = 3;

export const failureOf = (message: string, symptom = message): Result => ({
  outcome: 'failed',
  message,
  symptom,
});

export function withWhereabouts(failure: Result, whereabouts: Whereabouts | undefined): Result {
  if (!whereabouts) return failure;
  return {
    ...failure,
    message: `${failure.message} The twin shows that ${whereabouts.text}.`,
    trace: whereabouts.trace,
  };
}

/** `also` is the work's own failure, which a known deviation that lists the events must not hide. */
export function failureByEvents(events: RecordedEvent[], also?: Result): Result {
  const shown = events.slice(0, MOST_EVENTS);
  const failure = failureOf(
    [...shown.map(describeEvent), ...(also ? [`Meanwhile: ${also.message}`] : [])].join(' '),
    [...shown.map(({ text }) => text), ...(also ? [also.symptom] : [])].join('; '),
  );
  return { ...failure, inSetUp: also?.inSetUp, trace: events[0].trace, output: events[0].output };
}

/** What was done between the gear's last answer and the first query that it then missed, or else that last query. */
function lastWordsIn(log: LogEntry[], address: number): string | undefined {
  const frameOf = (entry: LogEntry): number => frameIn(entry) ?? NaN;
  const own = log.filter((entry) => !entry.probe || entry.direct || targetOf(frameOf(entry)) === address);
  const answered = own.findLastIndex(({ answer }) => typeof answer === 'number');
  const missed = own.findIndex(
    (entry, index) => index > answered && entry.answer === null && mayBeAnswered(frameOf(entry)),
  );
  const between = own.slice(answered + 1, missed < 0 ? undefined : missed);
  const entries = between.length > 0 ? between : own.slice(Math.max(0, answered), answered + 1);
  const words = [
    ...new Set(entries.map((entry) => (entry.frame ? describeCommand(frameOf(entry)) : entry.text))),
  ];
  return words.length > MOST_COMMANDS
    ? `one of ${words.length} commands, from ${words[0]} to ${words.at(-1)}`
    : words.join(', ') || undefined;
}

interface Circumstances {
  unit: Unit;
  /** Of a test, where the last frames tell what silenced the gear. */
  log?: LogEntry[];
  /** A debug probe's word on the program. */
  whereabouts?: Whereabouts;
  /** The work's own failure. A known deviation that lists only that must not hide the anomaly. */
  also?: Result;
}

export function failureByAnomaly(
  { kind, inSetUp, seen: what }: Anomaly,
  { unit, log, whereabouts, also }: Circumstances,
): Result {
  const seen = inSetUp ? SET_UP_WORDS + what : what;
  const isSilent = kind === 'silence' || kind === 'gone';
  const lastWords = log && isSilent && unit.role === 'slave' ? lastWordsIn(log, unit.address) : undefined;
  const after = log && kind === 'inconsistent' ? afterSteps(stepsIn(log).steps) : undefined;
  const own = failureOf(
    lastWords
      ? `${unit.name} stopped answering after ${lastWords}.`
      : after
        ? `${seen} That was ${after}.`
        : seen,
    lastWords ? `the gear stopped answering after ${lastWords}` : seen,
  );
  const failure = withWhereabouts(
    { ...own, ...(inSetUp && { inSetUp }) },
    isSilent || kind === 'no-effect' ? whereabouts : undefined,
  );
  if (!also) return failure;
  const message = `${failure.message} Meanwhile: ${also.message}`;
  const symptom = `${failure.symptom}; ${also.symptom ?? ''}`;
  return { ...also, ...failure, message, symptom };
}

export function describeComparison({ round, rounds, errors, control }: Comparison): string {
  const rate = errors > 1 ? `, about 1 in ${Math.round(rounds / errors)}` : '';
  const own = `In ${counted(rounds, 'round')} (${round}), the gear got ${errors || 'none'} wrong${rate}`;
  if (errors === 0) return `${own}.`;
  return control
    ? `${own}, and gear ${control.address} got ${control.errors || 'none'} wrong in ${control.rounds.toLocaleString('en')}.`
    : `${own}, and there is no other gear to compare it with.`;
}
