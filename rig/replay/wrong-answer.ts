import { isDeepStrictEqual } from 'node:util';
import { Anomaly } from '../../drivers/anomaly.ts';
import { type Frame, frames, isPlainQuery, opcodeIn } from '../../drivers/dali/frames.ts';
import { VALUE_QUERIES } from '../../drivers/dali/commands.ts';
import type { FailedCheck } from '../../reports/failure-sentence.ts';
import type { LogEntry } from '../../reports/record.ts';
import type { Observation } from '../blame/trial.ts';
import { fieldsOf, frameIn } from '../recording/log-entry.ts';
import { isFailure, type Result } from '../recording/outcome.ts';

/** Finds the answer that a failure rests on. */

const RESETS = ['watchdog-reset', 'illegal-opcode', 'illegal-address'];
const ENDS = ['program-crash', 'program-hang', 'program-nonsense'];
/** For the query that finds what a crash has left. */
const AFTER_CRASH_MS = 100;

const isReading = ({ probe, answer }: LogEntry): boolean => !probe && answer !== undefined;

const asks = (entry: LogEntry, ...names: (keyof typeof VALUE_QUERIES)[]): boolean =>
  names.some((name) => opcodeIn(frameIn(entry) ?? 0) === VALUE_QUERIES[name]);

/** The query of the half in which two lists of groups differ. A snapshot has them as "1 14". */
function groupsQueryFor({ actual, expected }: FailedCheck): 'groups0To7' | 'groups8To15' {
  const low = (groups: unknown): number[] =>
    (Array.isArray(groups) ? groups : String(groups).split(' ')).map(Number).filter((group) => group < 8);
  return isDeepStrictEqual(low(actual), low(expected)) ? 'groups8To15' : 'groups0To7';
}

/** Where a command was sent again because it had not worked, and then did, the answer before the second try. */
function beforeSecondTry(log: LogEntry[]): LogEntry | undefined {
  const last = log.findLast(isReading);
  const first = log.findLast(
    (entry) => isReading(entry) && entry.frame === last?.frame && entry.answer !== last?.answer,
  );
  if (!first) return undefined;
  const commandsIn = (part: LogEntry[]): unknown[] =>
    part.filter(({ answer }) => answer === undefined).map(({ frame }) => frame);
  const again = commandsIn(log.slice(log.indexOf(first)));
  const before = commandsIn(log.slice(0, log.indexOf(first))).slice(-again.length);
  return again.length > 0 && isDeepStrictEqual(again, before) ? first : undefined;
}

/** Of two answers that differ, the second is wrong if the first is what the gear had given before, or had been given. */
function secondAsking(log: LogEntry[], frame: Frame | undefined): LogEntry | undefined {
  const [first, second] = log.filter(isReading).slice(-2) as (LogEntry | undefined)[];
  if (!first || !second || ![first, second].every((entry) => frameIn(entry) === frame)) return undefined;
  const source = log
    .slice(0, log.indexOf(first))
    .findLast((entry) => entry.frame === first.frame || (asks(first, 'dtr') && entry.command === 'SET DTR'));
  return source && (source.answer ?? source.operand) === first.answer ? second : undefined;
}

function answerBehind(
  check: FailedCheck & { measured?: number },
  log: LogEntry[],
  { measurements = [] }: Result,
): LogEntry | undefined {
  const readings = log.filter(isReading);
  const last = readings.at(-1);
  const { actual, measured } = check;
  if (!last) return undefined;
  if (measured !== undefined) {
    // A level, or steps counted from one. The last answer of a measured time is as it should be.
    const { unit } = measurements.findLast(({ value }) => value === measured) ?? {};
    const isSteps = asks(last, 'actualLevel') && (unit === '' || unit?.startsWith('steps'));
    return isSteps || (unit === '' && last.answer === measured) ? last : undefined;
  }
  if (typeof actual === 'number' || actual === null)
    return readings.findLast(
      (each) =>
        each.answer === actual ||
        (asks(each, 'fade') && [4, 0].some((shift) => ((each.answer ?? 0) >> shift) % 16 === actual)),
    );
  if (typeof actual === 'boolean') return beforeSecondTry(log) ?? last;
  if (asks(last, 'groups8To15')) return readings.findLast((each) => asks(each, groupsQueryFor(check)));
  if (!Array.isArray(actual) || !Array.isArray(check.expected)) return last;
  // A list that was read one by one, as the scenes are.
  const { expected } = check;
  const wrong: unknown = actual.find((value, index) => !isDeepStrictEqual(value, expected[index]));
  return readings.findLast(({ answer }) => answer === wrong);
}

const isOwed = (entry: LogEntry): boolean =>
  entry.command === 'QUERY BALLAST' ||
  (isPlainQuery(frameIn(entry) ?? 0) && !entry.isYesOrNo && entry.isQuery === true);

/** The log up to the first query that dead gear missed, or with one added. */
function upToSilence(log: LogEntry[], address: number, sinceMs?: number): LogEntry[] {
  const own = log.filter(({ probe, target }) => !probe || target === address);
  const answered = own.findLastIndex(
    ({ answer, atMs, target }) =>
      typeof answer === 'number' &&
      atMs <= (sinceMs ?? Infinity) &&
      (typeof target !== 'number' || target === address),
  );
  const missed = own.findIndex(
    (entry, index) => index > answered && entry.answer === null && entry.target === address && isOwed(entry),
  );
  if (missed >= 0) return [...own.slice(0, missed), { ...own[missed], probe: undefined }];
  return [...own, askedAt(frames.query(address, 'ballast'), Math.max(sinceMs ?? 0, own.at(-1)?.atMs ?? 0))];
}

const askedAt = (frame: number, atMs: number): LogEntry => ({
  ...fieldsOf(frame),
  atMs: atMs + AFTER_CRASH_MS,
  answer: null,
});

/** A failure's log, cut so that it ends with the wrong answer. Undefined if no answer shows the failure. */
export function upToWrongAnswer(
  result: Result,
  { fault, wrong }: Omit<Observation, 'result'>,
  address: number,
): LogEntry[] | undefined {
  const { log = [], events = [] } = result;
  const end = events.find(({ kind }) => ENDS.includes(kind));
  const reset = events.find(({ kind }) => RESETS.includes(kind));
  if (reset) {
    // It answers again at once, and only its power failure flag tells.
    const before = log.filter(({ atMs }) => atMs <= reset.firstAtMs);
    const missed = upToSilence(before, address);
    if (before.some(({ atMs }) => atMs === missed.at(-1)?.atMs)) return missed;
    return [...before, { ...askedAt(frames.query(address, 'powerFailure'), reset.firstAtMs), answer: 0xff }];
  }
  if (end || (fault instanceof Anomaly && ['gone', 'silence'].includes(fault.kind)))
    return upToSilence(log, address, end?.firstAtMs);
  // What a waveform did, or failed to do, is in no answer before it.
  if (
    !wrong ||
    wrong.isBeyondAnswers ||
    wrong.log.some(({ action, shortMs }) => action === 'waveform' && !shortMs)
  )
    return undefined;
  const { error, log: upToCheck } = wrong;
  const asked = isFailure(error)
    ? answerBehind(error, upToCheck, result)
    : error instanceof Anomaly && error.kind === 'inconsistent'
      ? (secondAsking(upToCheck, error.frame) ?? beforeSecondTry(upToCheck))
      : undefined;
  return asked && upToCheck.slice(0, upToCheck.indexOf(asked) + 1);
}
