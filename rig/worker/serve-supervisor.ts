import { Interrupted } from '../../common/errors.ts';
import { onInputNote } from '../../common/input-notes.ts';
import { builtInBench, type openBench, type OpenedBench } from '../bench/open.ts';
import { NOBODY } from '../bench/parts.ts';
import { DEFAULT_OUT } from '../cli/options.ts';
import { putBackAfterCutOffRun } from '../gear/put-back.ts';
import { Job } from '../job/job.ts';
import { type Host, useBench } from '../job/use-bench.ts';
import { errorOf, problemOf } from '../recording/outcome.ts';
import type { Definition } from '../runner/definitions.ts';
import {
  type Assignment,
  HEARTBEAT_MS,
  type Listed,
  type Message,
  type Order,
  type Request,
} from '../supervisor/messages.ts';
import { jobOptionsOf, rerunArguments } from './job-options.ts';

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

  let [job, isBenchAtRest, heart]: [Job?, boolean?, NodeJS.Timeout?] = [];

  const carryOut = async (assignment: Assignment): Promise<void> => {
    const { task, args, hasOperator, runName } = assignment;
    const progress = { signal: controller.signal, update, note };
    const options = task === 'tidy' ? undefined : await jobOptionsOf(assignment);
    // Not before, so that a suite which never loads is noticed.
    heart = setInterval(
      () => job?.access?.hasBeenIdle() || send({ type: 'heartbeat' }),
      HEARTBEAT_MS,
    ).unref();
    if (options && task === 'list') {
      options.notes?.forEach(note);
      return send({ type: 'listing', tests: options.definitions.map(listingOf) });
    }
    const work = ({ bench, twin }: OpenedBench): Promise<void> => {
      bench.journal.run = runName;
      if (!options)
        return putBackAfterCutOffRun(bench, {
          ...progress,
          note: (text) => send({ type: 'note', note: text }),
        });
      job = new Job(bench, {
        ...options,
        progress,
        rerun: rerunArguments(assignment, twin !== undefined),
        tell: send,
      });
      return job.run();
    };
    // The supervisor keeps the lock until the run is over, so that no other run comes between two workers.
    const lock: Host['lock'] = (ports, waitSeconds) =>
      request({ type: 'lock', ports, waitSeconds }).then(() => () => undefined);
    const host = { progress, operator: hasOperator ? operator : NOBODY, say, lock, lastResorts };
    const builtIn = builtInBench(task === 'run' ? 'blank' : 'ready', options?.units);
    await useBench(
      host,
      { ...args, builtIn, outDir: args.out ?? DEFAULT_OUT, use: 'judges' },
      work,
      open,
    ).finally(() => job?.close());
    isBenchAtRest = true;
  };
  const fail = (error: unknown): void => {
    if (process.env.DALI_RIG_DEBUG && error instanceof Error) say(error.stack ?? '');
    send({ type: 'problem', problem: problemOf(error) });
  };
  const done = (): void => (clearInterval(heart), send({ type: 'done', isBenchAtRest }));

  onInputNote(note);
  return (order) => {
    if (order.type === 'work') void carryOut(order.assignment).catch(fail).then(done);
    else if (order.type === 'reply') onReply(order);
    else if (order.type === 'stop') controller.abort(new Interrupted('Interrupted.'));
    else void Promise.allSettled([...lastResorts].map((resort) => resort())).then(done);
  };
}

function listingOf(definition: Definition): Listed {
  const { id, suite, topic, title, source, editions = [0, 1, 2], deviceType, needs, tags } = definition;
  return { id, suite, topic, title, source, editions, deviceType, needs, tags };
}
