import type { ArgumentsCamelCase, Argv } from 'yargs';
import { EXIT_STATUS, Interrupted, kindOf, messageOf } from '../../common/errors.ts';
import { onInputNote } from '../../common/input-notes.ts';
import type { Progress } from '../../drivers/seam.ts';
import { Terminal } from './terminal.ts';

/** What every command gets: a way to talk, and a signal that is aborted by Ctrl-C, SIGTERM or a crash. */
export interface Session {
  terminal: Terminal;
  progress: Progress;
  interrupt: () => void;
  /** Run if the orderly ending takes too long or is itself interrupted. */
  lastResorts: Set<() => Promise<unknown>>;
}

const ORDERLY_END_MS = 60_000;
const LAST_RESORT_MS = 2000;
/** A terminal signals the whole process group, and npm then passes the same signal on. */
const SAME_SIGNAL_MS = 500;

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

/** Runs a command, which returns its exit status if that is not 0. */
async function runCommand(
  { json = false }: { json?: boolean },
  command: (session: Session) => Promise<number | undefined> | number | undefined,
): Promise<void> {
  const terminal = new Terminal(json);
  const controller = new AbortController();
  const lastResorts: Session['lastResorts'] = new Set();
  let stoppedAt = 0;
  const giveUp = (): void => {
    const exit = (): never => process.exit(EXIT_STATUS[kindOf(controller.signal.reason) ?? 'BenchFault']);
    setTimeout(exit, LAST_RESORT_MS);
    void Promise.allSettled([...lastResorts].map((resort) => resort())).then(exit);
  };
  const stop = (reason: unknown): void => {
    if (controller.signal.aborted) return;
    stoppedAt = performance.now();
    controller.abort(reason);
    setTimeout(giveUp, ORDERLY_END_MS).unref();
  };
  const interrupt = (): void => {
    if (controller.signal.aborted && performance.now() - stoppedAt > SAME_SIGNAL_MS) giveUp();
    stop(new Interrupted('Interrupted.'));
  };
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, interrupt);
  const crash = (error: unknown): void =>
    stop(new Error(`The run crashed: ${messageOf(error)}`, { cause: error }));
  process.on('uncaughtException', crash).on('unhandledRejection', crash);
  // A reader that has gone, as with "| head", is no reason to leave the bench in disorder.
  for (const stream of [process.stdout, process.stderr]) stream.on('error', () => undefined);

  const progress = progressOn(terminal, controller.signal);
  try {
    process.exitCode = (await command({ terminal, progress, interrupt, lastResorts })) ?? 0;
  } catch (error) {
    process.exitCode = reportError(terminal, error);
  }
  terminal.clear();
  // A port that would not close must not keep the command from ending.
  process.stdout.write('', () => setTimeout(() => process.exit(), LAST_RESORT_MS).unref());
}

export interface Command {
  addOptions: (parser: Argv) => Argv;
  run: (args: unknown) => Promise<void>;
}

/** A command's options and examples, with what it does. main.ts has its name. */
export function command<Options extends { json?: boolean }>(
  addOptions: (parser: Argv) => Argv<Options>,
  action: (
    session: Session,
    args: NoInfer<ArgumentsCamelCase<Options>>,
  ) => Promise<number | undefined> | number | undefined,
): Command {
  return {
    addOptions,
    run: (args) =>
      runCommand(args as Options, (session) => action(session, args as ArgumentsCamelCase<Options>)),
  };
}
