import { Interrupted } from '../../common/errors.ts';
import { onInputNote } from '../../common/input-notes.ts';
import type { openBench } from '../bench/open.ts';
import { NOBODY } from '../bench/parts.ts';
import type { Host } from '../job/use-bench.ts';
import { errorOf, problemOf } from '../recording/outcome.ts';
import {
  type Assignment,
  HEARTBEAT_MS,
  type Message,
  type Order,
  type Request,
} from '../supervisor/messages.ts';
import { carryOut, type WorkerState } from './carry-out.ts';

/** A worker's side of the conversation. Returns the function that takes the supervisor's orders. */
export function serveSupervisor(
  send: (message: Message) => void,
  open?: typeof openBench,
): (order: Order) => void {
  const controller = new AbortController();
  const lastResorts: Host['lastResorts'] = new Set();
  let onReply: (reply: Order & { type: 'reply' }) => void = () => undefined;
  const request = (message: Request): Promise<string> =>
    new Promise((resolve, reject) => {
      onReply = ({ value, problem }) => (problem ? reject(errorOf(problem)) : resolve(value as string));
      send(message);
    });
  const operator: Host['operator'] = {
    present: true,
    instruct: async (text) => void (await request({ type: 'instruct', text })),
    async ask(question, complaintAbout) {
      let answer = await request({ type: 'ask', text: question });
      while (complaintAbout(answer))
        answer = await request({ type: 'ask', text: `${complaintAbout(answer)} ${question}` });
      return answer;
    },
  };
  const say = (text: string): void => send({ type: 'say', text });
  const note = (text: string): void => say(`Note: ${text}`);
  const update: Host['progress']['update'] = (activity, fraction) =>
    send({ type: 'progress', activity, fraction });

  const work = async (assignment: Assignment): Promise<void> => {
    const state: WorkerState = { isLoadingSuites: false, isBenchAtRest: false };
    const heart = setInterval(
      () => state.isLoadingSuites || state.job?.access?.hasBeenIdle() || send({ type: 'heartbeat' }),
      HEARTBEAT_MS,
    ).unref();
    const host: Host = {
      progress: { signal: controller.signal, update, note },
      operator: assignment.hasOperator ? operator : NOBODY,
      say,
      // The supervisor keeps it until the run is over, so that no other run comes between two workers.
      lock: (ports, waitSeconds) => request({ type: 'lock', ports, waitSeconds }).then(() => () => undefined),
      lastResorts,
    };
    onInputNote(note);
    await carryOut(assignment, { host, send, state, open }).catch((error: unknown) => {
      if (process.env.DALI_RIG_DEBUG && error instanceof Error) say(error.stack ?? '');
      send({ type: 'problem', problem: problemOf(error) });
    });
    clearInterval(heart);
    send({ type: 'done', isBenchAtRest: state.isBenchAtRest });
  };

  return (order) => {
    if (order.type === 'work') void work(order.assignment);
    else if (order.type === 'reply') onReply(order);
    else if (order.type === 'stop') controller.abort(new Interrupted('Interrupted.'));
    else
      void Promise.allSettled([...lastResorts].map((resort) => resort())).then(() =>
        send({ type: 'done', isBenchAtRest: true }),
      );
  };
}
