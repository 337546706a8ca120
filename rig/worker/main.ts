/** The process that a supervisor starts. */
import { writeFileSync } from 'node:fs';
import inspector from 'node:inspector';
import { messageOf } from '../../common/errors.ts';
import type { Message, Order } from '../supervisor/messages.ts';
import { serveSupervisor } from './serve-supervisor.ts';

const MESSAGES = 3;
/** A person may be at a breakpoint. */
const DEBUGGING_SECONDS = 3600;
const exit = process.exit.bind(process);

/** It blocks, so what was told is known even if the next line of a suite never returns. */
function send(message: Message): void {
  const isDebugged = message.type === 'test-start' && inspector.url() !== undefined;
  const sent = isDebugged ? { ...message, timeoutSeconds: DEBUGGING_SECONDS } : message;
  writeFileSync(MESSAGES, `${JSON.stringify(sent)}\t\n`);
  // A suite may have left a timer or a socket behind.
  if (message.type === 'done') process.stdout.write('', () => exit());
}

function crash(error: unknown): void {
  try {
    if (process.env.DALI_RIG_DEBUG) console.error(error);
    send({ type: 'crash', message: messageOf(error) });
  } finally {
    exit(1);
  }
}

process.on('uncaughtException', crash).on('unhandledRejection', crash);
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => send({ type: 'signal' }));
// A reader that has gone, as with "| head", is no reason to leave the bench in disorder.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => undefined);
const obey = serveSupervisor(send);
process.on('message', (order) => obey(order as Order));
