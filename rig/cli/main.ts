#!/usr/bin/env node
/** The command as a process: its streams, signals and exit status. */
import { hideBin } from 'yargs/helpers';
import { EXIT_STATUS, Interrupted, kindOf, messageOf } from '../../common/errors.ts';
import { startWorkerProcess as startWorker } from '../supervisor/worker-process.ts';
import { runCommandLine } from './command-line.ts';
import type { Session, Surroundings } from './session.ts';

const ORDERLY_END_MS = 60_000;
const LAST_RESORT_MS = 2000;
/** A terminal signals the whole process group, and npm then passes the same signal on. */
const SAME_SIGNAL_MS = 500;
const { stdout, stderr } = process;

function guard(): ReturnType<Surroundings['guard']> {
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
  return { signal: controller.signal, interrupt, lastResorts };
}

// A reader that has gone, as with "| head", is no reason to leave the bench in disorder.
for (const stream of [stdout, stderr]) stream.on('error', () => undefined);
process.exitCode = await runCommandLine(hideBin(process.argv), { stdout, stderr, guard, startWorker });
// A port that would not close must not keep the command from ending.
stdout.write('', () => setTimeout(() => process.exit(), LAST_RESORT_MS).unref());
