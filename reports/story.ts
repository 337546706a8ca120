import type { LogEntry } from './record.ts';

/** A log as a reader tells it: what was done, and what the gear then answered. */

export interface Deed {
  /** A command, without whom it was for, or what the bench did. */
  name: string;
  /** For a command that takes the DTR: what that held. */
  dtr?: number;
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
    const deed: Deed = entry.frame && TAKES_DTR.test(name) ? { name, dtr } : { name };
    // The load is told as part of the command that takes it, and a repeat is told once.
    if (deed.dtr !== undefined && LOADS_DTR.test(deeds.at(-1)?.name ?? '')) deeds.pop();
    if (deeds.at(-1)?.name !== name || deeds.at(-1)?.dtr !== deed.dtr) deeds.push(deed);
  }
  return { deeds, readings };
}
