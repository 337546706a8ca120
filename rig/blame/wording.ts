import { counted } from '../../common/format.ts';
import type { Anomaly } from '../../drivers/anomaly.ts';
import { describeCommand } from '../../drivers/dali/names.ts';
import { describeEvent } from '../../reports/events.ts';
import type { LogEntry, RecordedEvent } from '../../reports/record.ts';
import type { Ending } from '../recording/outcome.ts';
import type { Comparison } from './control-traffic.ts';

/** What was seen, put as a failure of the device, and the evidence for that. */

const MOST_EVENTS = 3;
const MOST_COMMANDS = 3;

export const failureOf = (message: string, symptom = message): Ending => ({
  outcome: 'failed',
  message,
  symptom,
});

/** `also` is the work's own failure, which a known deviation that lists the events must not hide. */
export function failureByEvents(events: RecordedEvent[], also?: Ending): Ending {
  const shown = events.slice(0, MOST_EVENTS);
  return failureOf(
    [...shown.map(describeEvent), ...(also ? [`Meanwhile: ${also.message}`] : [])].join(' '),
    [...shown.map(({ text }) => text), ...(also ? [also.symptom] : [])].join('; '),
  );
}

/** The commands that followed the last answer, or else that last query. Undefined if nothing was ever answered or sent. */
function lastWordsIn(log: LogEntry[]): string | undefined {
  const own = log.filter(({ probe }) => !probe);
  const answered = own.findLastIndex(({ answer }) => typeof answer === 'number');
  const silent = own.findIndex(({ answer }, index) => index > answered && answer === null);
  const between = own.slice(answered + 1, silent < 0 ? undefined : silent).slice(-MOST_COMMANDS);
  const words = between.length > 0 ? between : own.slice(Math.max(0, answered), answered + 1);
  return (
    words.map(({ frame, text }) => (frame ? describeCommand(parseInt(frame, 16)) : text)).join(', ') ||
    undefined
  );
}

/** `whereabouts` is a debug probe's word on the program. `also` is the work's own failure, which keeps its symptom. */
export function failureByAnomaly(
  { kind, seen }: Anomaly,
  unit: string,
  log: LogEntry[],
  whereabouts?: string,
  also?: Ending,
): Ending {
  if (kind === 'inconsistent' || kind === 'stray') return also ?? failureOf(seen);
  const lastWords = kind === 'no-effect' || !log.some(({ frame }) => frame) ? undefined : lastWordsIn(log);
  const symptom = lastWords ? `the gear stopped answering after ${lastWords}` : seen;
  const sentences = [
    lastWords ? `${unit} stopped answering after ${lastWords}.` : seen,
    whereabouts && `The twin shows that ${whereabouts}.`,
    also && `Meanwhile: ${also.message}`,
  ];
  return { ...also, ...failureOf(sentences.filter(Boolean).join(' '), also?.symptom ?? symptom) };
}

export function describeComparison({ rounds, errors, control }: Comparison): string {
  const rate = errors > 1 ? `, about 1 in ${Math.round(rounds / errors)}` : '';
  const own = `In ${counted(rounds, 'round')} of a command and its answer, the gear got ${errors || 'none'} wrong${rate}`;
  if (errors === 0) return `${own}.`;
  return control
    ? `${own}, and gear ${control.address} got ${control.errors || 'none'} wrong in ${control.rounds.toLocaleString('en')}.`
    : `${own}, and there is no other gear to compare it with.`;
}
