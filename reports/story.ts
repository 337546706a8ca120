import type { LogEntry } from './record.ts';

/** A log as a reader tells it: what was done, and what the gear then answered. */

export interface Deed {
  /** A command, without whom it was for, or what the bench did. */
  name: string;
  /** For a command that takes the DTR: what that held. */
  dtr?: number;
  /** It is a command that must come twice, and came once. */
  isLone: boolean;
  times: number;
}

export interface Reading {
  after?: Deed;
  question: string;
  asked: LogEntry;
}

const IS_QUESTION = /^(QUERY|COMPARE|VERIFY|READ) ?/;
const TAKES_DTR = /^(STORE (?!ACTUAL)|SET (?!DTR)|SELECT |RESET MEMORY)/;
const LOADS_DTR = /^SET DTR (\d+)/;

function nameIn({ text }: LogEntry): string {
  return text
    .replace(/^(gear \d+|group \d+|all|unaddressed|waveform): /, '')
    .replace(
      /^lamp of \S+ (removed|put back)/,
      (_, how) => `the ${how === 'removed' ? 'removal' : 'return'} of its lamp`,
    )
    .replace(/^bus (shorted|released)/, (_, how) =>
      how === 'shorted' ? 'a bus short' : 'the end of the short',
    )
    .replace(/^power (on|off)/, 'power-$1');
}

export function storyOf(log: LogEntry[]): { deeds: Deed[]; readings: Reading[] } {
  const [deeds, readings]: [Deed[], Reading[]] = [[], []];
  let dtr: number | undefined;
  for (const entry of log.filter(({ probe, frame }) => !probe && !frame?.startsWith('C1'))) {
    const name = nameIn(entry);
    dtr = LOADS_DTR.test(name) && entry.frame ? parseInt(entry.frame.slice(2), 16) : dtr;
    if (entry.answer !== undefined && (entry.answer !== null || IS_QUESTION.test(name))) {
      readings.push({ after: deeds.at(-1), question: name, asked: entry });
      continue;
    }
    const deed: Deed = {
      name,
      dtr: entry.frame && TAKES_DTR.test(name) ? dtr : undefined,
      isLone: entry.copies === 1,
      times: 1,
    };
    // The load is told as part of the command that takes it, and a repeat is told once.
    if (deed.dtr !== undefined && LOADS_DTR.test(deeds.at(-1)?.name ?? '')) deeds.pop();
    const last = deeds.at(-1);
    if (last?.name === name && last.dtr === deed.dtr && last.isLone === deed.isLone) last.times++;
    else deeds.push(deed);
  }
  return { deeds, readings };
}

/** One more than the last tells most tests' starting point too. */
const DEEDS_TOLD = 2;

/** As in "after LEVEL 0 and then STEP UP". Undefined if nothing was done. */
export function afterDeeds(deeds: Deed[]): string | undefined {
  const told = deeds
    .slice(-DEEDS_TOLD)
    .map(({ name, dtr, isLone, times }) =>
      [
        isLone && 'a lone',
        name,
        dtr !== undefined && `with ${dtr} in the DTR`,
        times > 1 && `(${times} times)`,
      ]
        .filter(Boolean)
        .join(' '),
    );
  return told.length > 0 ? `after ${told.join(' and then ')}` : undefined;
}
