import { hex, rounded } from '../../common/format.ts';
import { COMMANDS, VALUE_QUERIES } from '../../drivers/dali/commands.ts';
import {
  dataOf,
  type Frame,
  isPlainQuery,
  isSpecial,
  mayBeAnswered,
  mayBeAnsweredLate,
  opcodeIn,
  randomByteAskedBy,
  searchByteSetBy,
  isSentTwice,
} from '../../drivers/dali/frames.ts';
import { LATE_ANSWER_MS, planFor } from '../../drivers/dali/link.ts';
import { titleOf } from '../../drivers/dali/names.ts';
import { MASTER_PORT } from '../../drivers/dali/pair-link.ts';
import { VARIABLES } from '../../drivers/dali/variables.ts';
import type { LogEntry } from '../../reports/record.ts';
import { LONGEST_PAUSE_MS, SLOWEST_ANSWER_MS } from '../gear/send-script.ts';
import { frameIn } from '../recording/log-entry.ts';

/** Turns a log into the steps of `send`. */

/** A gap that is longer by this than its frame takes is a wait. Less may be the link's, or an asking that is left out. */
const SLACK_MS = { timed: 3, otherwise: 250 };
const SEARCH_BYTES = ['high', 'middle', 'low'];
/** After these, what the gear answers depends on when it is asked. */
const STARTS_A_CLOCK = [
  'up',
  'down',
  'continuousUp',
  'continuousDown',
  'enableDapcSequence',
  'identifyDevice',
].map(titleOf);
const SLOWS_LEVELS = Object.values(VARIABLES).flatMap(({ slowsLevels, store = '' }) =>
  slowsLevels ? titleOf(store) : [],
);

const frameOf = (entry: LogEntry): Frame => frameIn(entry) ?? 0;
const isUnheard = (entry: LogEntry): boolean =>
  entry.answer === undefined && entry.copies !== 2 && mayBeAnswered(frameOf(entry));

/** How long a frame keeps the bus when nothing waits behind it. */
function lengthOf(entry: LogEntry): number {
  const { slotMs, heardMs, afterAnswerMs, unansweredSlotMs } = MASTER_PORT;
  const { copies = 1, answer, answerMs } = entry;
  if (answerMs !== undefined) return answerMs + afterAnswerMs;
  const { deafMs } = planFor(frameOf(entry), { twice: copies === 2 && !isSentTwice(frameOf(entry)) });
  const silenceMs = mayBeAnsweredLate(frameOf(entry)) ? LATE_ANSWER_MS : unansweredSlotMs;
  return (copies - 1) * slotMs + Math.max(slotMs, heardMs + deafMs, answer === null ? silenceMs : 0);
}

/** Without link probes, second askings, and all but the last look at a level that was polled. */
function whatMatters(log: LogEntry[]): LogEntry[] {
  const kept: LogEntry[] = [];
  let wasRepeat = false;
  for (const entry of log.filter(({ probe }) => !probe)) {
    const [frame, last] = [frameOf(entry), kept.at(-1)];
    const isSame = (other?: LogEntry): boolean =>
      entry.answer !== undefined && other?.frame === entry.frame && other?.answer === entry.answer;
    const isPoll = opcodeIn(frame) === VALUE_QUERIES.actualLevel && last?.frame === entry.frame;
    const isSteady =
      isPlainQuery(frame) || isSpecial(frame, 'compare', 'verifyShortAddress', 'queryShortAddress');
    // A query that needs a frame before it is asked again with that frame.
    const needsFrame = entry.deviceType !== undefined || last?.command === 'SET DTR';
    const isPairAgain = needsFrame && isSame(kept.at(-2)) && kept.at(-3)?.frame === last?.frame;
    wasRepeat =
      !wasRepeat &&
      last !== undefined &&
      isSteady &&
      isSame(last) &&
      entry.atMs - last.atMs < lengthOf(last) + SLACK_MS.otherwise;
    if (isPoll && (!wasRepeat || entry === log.at(-1))) kept[kept.length - 1] = entry;
    else if (isPairAgain) kept.pop();
    else if (!wasRepeat) kept.push(entry);
  }
  return kept;
}

export function pauseOf(ms: number): string[] {
  if (ms > LONGEST_PAUSE_MS) return [...pauseOf(LONGEST_PAUSE_MS), ...pauseOf(ms - LONGEST_PAUSE_MS)];
  return [ms >= 10_000 ? `${rounded(ms / 1000, 3)}s` : `${Math.round(ms)}ms`];
}

/** A random address differs from run to run, so a search address is given by its distance from the one that was read. */
function frameWord(entry: LogEntry, randomBytes: (number | null | undefined)[]): string {
  const [frame, index] = [frameOf(entry), searchByteSetBy(frameOf(entry))];
  const random = index === undefined ? undefined : randomBytes[index];
  if (index === undefined || random == null || random === 0xff || dataOf(frame) % 0xff === 0)
    return hex(frame, 4);
  const offset = dataOf(frame) - random;
  return `search-address-${SEARCH_BYTES[index]}=random${offset > 0 ? '+' : ''}${offset || ''}`;
}

/** Undefined if `send` cannot do one of the steps. `mayFade` says that the gear starts with a fade time. */
export function scriptOf(log: LogEntry[], mayFade: boolean): string[] | undefined {
  const entries = whatMatters(log).filter(({ action }) => action !== 'bus-release');
  const [words, randomBytes]: [string[], (number | null | undefined)[]] = [[], []];
  let isTimed = false;
  let isDirect = log.find(({ frame }) => frame)?.direct;
  for (const [index, entry] of entries.entries()) {
    const { action, shortMs, copies, answer, command = '' } = entry;
    const next = entries.at(index + 1);
    const gapMs = next ? next.atMs - entry.atMs - (shortMs ?? 0) : 0;
    if (action === 'power-off') continue;
    if (action !== undefined) {
      const movesCable =
        action === 'power-on' && !isDirect && entries.slice(index).find(({ frame }) => frame)?.direct;
      isDirect ||= movesCable;
      isTimed ||= !movesCable;
      if (shortMs !== undefined) words.push(`bus-short=${pauseOf(shortMs)[0]}`);
      else if (action === 'power-on') words.push(movesCable ? 'slave-port' : 'power-cycle');
      else if (action === 'lamp-out' || action === 'lamp-in') words.push(action);
      else return undefined;
      words.push(...pauseOf(Math.max(0, gapMs)));
      continue;
    }
    const frame = frameOf(entry);
    const mustBeTimed = copies === 1 || isUnheard(entry);
    const setsLevel = entry.target !== undefined && (opcodeIn(frame) ?? 0) < COMMANDS.reset;
    mayFade ||= SLOWS_LEVELS.includes(command);
    isTimed ||= mustBeTimed || STARTS_A_CLOCK.includes(command) || (mayFade && setsLevel);
    const waits =
      next && (mustBeTimed || gapMs > lengthOf(entry) + SLACK_MS[isTimed ? 'timed' : 'otherwise']);
    const isTwice = copies === 2 && !isSentTwice(frame, entry.deviceType);
    const listensAnyway =
      !isTwice && mayBeAnswered(frame) && !(waits && Math.round(gapMs) < SLOWEST_ANSWER_MS);
    const manners = [
      copies === 1 && 'once',
      isTwice && 'twice',
      answer !== undefined && !listensAnyway && 'listen',
    ];
    words.push(
      [...manners.filter(Boolean), frameWord(entry, randomBytes)].join(':'),
      ...(waits ? pauseOf(gapMs) : []),
    );
    const byte = randomByteAskedBy(frame);
    if (byte !== undefined) randomBytes[byte] = answer;
  }
  return words;
}
