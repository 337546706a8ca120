import { hex } from '../common/format.ts';
import { describeMeasurement, isOutside } from './measurements.ts';
import type { Attempt, Case, LogEntry } from './record.ts';

/** The words for one case, shared by every view. */

export function describeAnswer({ answer, answerMs }: LogEntry): string {
  if (answer === undefined) return '';
  return answer === null
    ? 'no answer'
    : `${hex(answer)} (${answer})${answerMs === undefined ? '' : ` after ${answerMs.toFixed(1)} ms`}`;
}

export function describeEntry({ text, copies, probe, direct }: LogEntry): string {
  const remarks = [
    copies && (copies === 2 ? 'twice' : 'one copy'),
    direct && 'own serial port',
    probe && 'link check',
  ].filter(Boolean);
  return remarks.length > 0 ? `${text} (${remarks.join(', ')})` : text;
}

/** Long enough for any built-in test's point, and short enough to keep a CI system's limit on file size. */
const MOST_ENTRIES = 120;

/** The end of a log, where a test fails, with times from the log's start and a repeated question on one line. */
export function tailOf(log: LogEntry[], most = MOST_ENTRIES): { omitted: number; entries: LogEntry[] } {
  const rows: (LogEntry & { times: number })[] = [];
  for (const entry of log) {
    const last = rows.at(-1);
    if (
      last &&
      entry.frame &&
      entry.answer !== undefined &&
      last.frame === entry.frame &&
      last.answer === entry.answer
    )
      last.times++;
    else rows.push({ ...entry, atMs: entry.atMs - log[0].atMs, times: 1 });
  }
  const entries = rows
    .slice(-most)
    .map(({ times, ...entry }) =>
      times > 1 ? { ...entry, text: `${entry.text}, asked ${times} times` } : entry,
    );
  return { omitted: rows.slice(0, -most).reduce((sum, { times }) => sum + times, 0), entries };
}

export function logLines(log: LogEntry[], most?: number): string[] {
  const { omitted, entries } = tailOf(log, most);
  const lines = entries.map((entry) => {
    const answer = describeAnswer(entry);
    return `${entry.atMs.toFixed(1).padStart(9)} ms  ${entry.frame ?? '    '}  ${describeEntry(entry)}${answer && ` -> ${answer}`}`;
  });
  return omitted > 0 ? [`(${omitted} earlier frames are in run.json)`, ...lines] : lines;
}

/** Quoted for a POSIX shell, so that a name is never run as a command. */
export function commandLine(args: string[]): string {
  return ['dali-rig', ...args]
    .map((arg) => (/^[\w@%+=:,./-]+$/.test(arg) ? arg : `'${arg.replaceAll("'", `'\\''`)}'`))
    .join(' ');
}

/** More steps than this would bury a summary. */
const MOST_STEPS_IN_SUMMARY = 80;

/** The `send` command that shows a failure. */
export function replayLine(replay: string[], { isSummary = false } = {}): string {
  return isSummary && replay.length > MOST_STEPS_IN_SUMMARY
    ? 'Its "dali-rig send" command is long, and is in report.html.'
    : commandLine(['send', ...replay]);
}

export function describeAttempt({ outcome, cause, message }: Attempt): string {
  return `${cause === 'bench' ? 'bench fault' : outcome}${message ? `: ${message}` : ''}`;
}

/** The attempts that show that something other than the verdict happened. */
export function disagreeingAttempts({ otherAttempts, outcome, symptom }: Case): Attempt[] {
  return otherAttempts.filter((attempt) => attempt.outcome !== outcome || attempt.symptom !== symptom);
}

export function describeKnown({ blocked, reason }: NonNullable<Case['known']>): string {
  return `${blocked ? 'Not checked: its set-up is blocked by a known deviation' : 'Known deviation'}: ${reason}`;
}

/** What a reader should know of a case beyond its outcome and message. */
export function remarksOn(each: Case): string[] {
  const { known, measurements, evidence, repeats } = each;
  const remarks: string[] = [];
  if (known?.state === 'as-listed') remarks.push(describeKnown(known));
  if (known?.state === 'different')
    remarks.push(`It is listed as a known deviation, but failed in another way. Listed: ${known.reason}`);
  if (known?.state === 'now-passes')
    remarks.push(
      `It is listed as a known deviation and now passes, so take it off the list: ${known.reason}`,
    );
  if (each.hint) remarks.push(each.hint);
  const first = disagreeingAttempts(each).at(0);
  if (first) remarks.push(`Another attempt ended differently: ${describeAttempt(first)}`);
  if (evidence && each.outcome === 'passed') remarks.push(evidence);
  if (repeats && repeats.notPassed > 0)
    remarks.push(`It passed ${repeats.runs - repeats.notPassed} of its ${repeats.runs} repeats.`);
  const advised = measurements.filter(
    (measurement) => measurement.advisory && isOutside(measurement, measurement.advisory),
  );
  if (each.outcome === 'passed') remarks.push(...advised.map(describeMeasurement));
  return remarks;
}

export const describeLocation = (location: Case['location']): string | undefined =>
  location && `${location.file}:${location.line}`;

/** Rule, expected and seen, as labelled lines. */
export function factsOf({
  topic,
  title,
  source,
  expected,
  seen,
  outcome,
  evidence,
  bench,
  location,
}: Case): [string, string][] {
  const facts: [string, string | undefined][] = [
    ['Rule', `${topic}: ${title}`],
    ['Source', source],
    ['Suite', describeLocation(location)],
    ['Expected', expected],
    ['Seen', seen],
    ['Evidence', outcome === 'passed' ? undefined : evidence],
    ['Bench', bench],
  ];
  return facts.filter((fact): fact is [string, string] => fact[1] !== undefined);
}
