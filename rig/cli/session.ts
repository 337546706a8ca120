import type { ArgumentsCamelCase, Argv } from 'yargs';
import { EXIT_STATUS, kindOf, messageOf } from '../../common/errors.ts';
import { onInputNote } from '../../common/input-notes.ts';
import type { Progress } from '../../drivers/seam.ts';
import type { Worker } from '../supervisor/messages.ts';
import { type Streams, Terminal } from './terminal.ts';

/** What the command line needs of its process. */
export interface Surroundings extends Streams {
  /** From then on, Ctrl-C, SIGTERM or a crash aborts the signal. */
  guard: () => { signal: AbortSignal } & Pick<Session, 'interrupt' | 'lastResorts'>;
  startWorker: (keepsStdoutClean: boolean) => Worker;
}

/** What every command gets. */
export interface Session {
  terminal: Terminal;
  progress: Progress;
  interrupt: () => void;
  /** Run if the orderly ending takes too long or is itself interrupted. */
  lastResorts: Set<() => Promise<unknown>>;
  startWorker: () => Worker;
}

/** Returns the exit status if that is not 0. */
export type Action<Args = unknown> = (
  session: Session,
  args: Args,
) => Promise<number | undefined> | number | undefined;

export function reportError(terminal: Terminal, error: unknown): number {
  const kind = kindOf(error);
  const message = kind
    ? messageOf(error)
    : `Unexpected error: ${messageOf(error)}. Set DALI_RIG_DEBUG=1 to see where.`;
  terminal.say(message);
  if (process.env.DALI_RIG_DEBUG && error instanceof Error) terminal.say(error.stack ?? '');
  terminal.result({ error: { kind: kind ?? 'Crash', message } });
  return EXIT_STATUS[kind ?? 'BenchFault'];
}

/** Says each note once. */
function progressOn(terminal: Terminal, signal: AbortSignal): Progress {
  const said = new Set<string>();
  const note = (message: string): void => {
    if (!said.has(message)) terminal.say(`Note: ${message}`);
    said.add(message);
  };
  onInputNote(note);
  return { signal, note, update: (activity, fraction) => terminal.progress(activity, fraction) };
}

export async function runSession(
  surroundings: Surroundings,
  action: Action,
  args: { json?: boolean },
): Promise<number> {
  const terminal = new Terminal(args.json ?? false, surroundings);
  const { signal, ...ending } = surroundings.guard();
  const startWorker = (): Worker => surroundings.startWorker(terminal.json);
  try {
    return (
      (await action({ ...ending, terminal, progress: progressOn(terminal, signal), startWorker }, args)) ?? 0
    );
  } catch (error) {
    return reportError(terminal, error);
  } finally {
    terminal.clear();
  }
}

export interface Command {
  addOptions: (parser: Argv) => Argv;
  action: Action;
}

/** A command's options and examples, with what it does. command-list.ts has its name. */
export function command<Options extends { json?: boolean }>(
  addOptions: (parser: Argv) => Argv<Options>,
  action: Action<NoInfer<ArgumentsCamelCase<Options>>>,
): Command {
  return { addOptions, action: action as Action };
}
