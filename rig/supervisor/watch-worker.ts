import { Watchdog } from '../../common/deadline.ts';
import type { Problem } from '../../reports/record.ts';
import type { PlannedCase } from '../../reports/run-events.ts';
import {
  type Assignment,
  DEFAULT_IDLE_SECONDS,
  describeIdleness,
  type Message,
  type Worker,
} from './messages.ts';

/** For a heartbeat on its way, and for a busy host. */
const MARGIN_SECONDS = 1;
/** So that the reports are written between a CI system's SIGINT and its SIGKILL. */
const STOPPING_SECONDS = 2;

/** A worker that went before its work was done, and the test that it was in. */
export interface Loss extends Problem {
  planned?: PlannedCase;
}

/**
 * Sees one worker through its assignment. This is the only way in which runaway code is dealt with: a worker that
 * exits, crashes or stops responding is lost, whatever its exit status.
 */
export async function watchWorker(
  worker: Worker,
  assignment: Assignment,
  signal: AbortSignal | undefined,
  onMessage: (message: Message) => void,
): Promise<Loss | undefined> {
  let test: (Message & { type: 'test-start' }) | undefined;
  let failure = '';
  let [isDone, isLoading, why]: [boolean, boolean, Problem?] = [false, true];
  const seconds = (): number => test?.timeoutSeconds ?? DEFAULT_IDLE_SECONDS;
  const patienceMs = (): number =>
    1000 * (signal?.aborted && (test || isLoading) ? STOPPING_SECONDS : seconds() + MARGIN_SECONDS);
  const watchdog = new Watchdog(patienceMs(), () => {
    const message = test
      ? describeIdleness(seconds())
      : `${isLoading ? 'The suites did not load within' : 'The worker did not respond for'} ${seconds()} s.`;
    why ??= { cause: test || isLoading ? 'input' : 'crash', message };
    worker.kill();
  });
  const stop = (): void => (worker.order({ type: 'stop' }), watchdog.feed(patienceMs()));
  signal?.addEventListener('abort', stop);
  const ended = worker.listen((message) => {
    if (message.type === 'test-start') [test, failure] = [message, ''];
    if (message.type === 'check-failed') failure = ` Before that: ${message.message}`;
    if (message.type === 'result' || message.type === 'problem') test = undefined;
    if (message.type === 'crash')
      why ??= { cause: 'crash', message: `The worker crashed: ${message.message}` };
    isLoading &&= message.type !== 'heartbeat' && message.type !== 'plan';
    isDone ||= message.type === 'done';
    // A test that only makes notes is idle too.
    if (!test || message === test || message.type === 'heartbeat') watchdog.feed(patienceMs());
    onMessage(message);
  });
  worker.order({ type: 'work', assignment });
  const how = await ended;
  watchdog.stop();
  signal?.removeEventListener('abort', stop);
  why ??=
    typeof how === 'number'
      ? {
          cause: 'input',
          message: `A suite, or something that it calls, ended the worker's process with status ${how}.`,
        }
      : { cause: 'crash', message: `The worker was killed by ${how}.` };
  return isDone
    ? undefined
    : { ...why, message: why.message + (test ? failure : ''), planned: test?.planned };
}
