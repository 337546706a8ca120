import { builtInBench, type openBench } from '../bench/open.ts';
import { DEFAULT_OUT } from '../cli/options.ts';
import { putBackAfterCutOffRun } from '../gear/put-back.ts';
import { Job } from '../job/job.ts';
import { type BenchSetup, type Host, useBench } from '../job/use-bench.ts';
import { type Assignment, DEFAULT_IDLE_SECONDS, type Message } from '../supervisor/messages.ts';
import { jobOptionsOf, rerunArguments } from './job-options.ts';

export interface WorkerState {
  isLoadingSuites: boolean;
  /** It has opened the bench and closed it again. */
  isBenchAtRest: boolean;
  job?: Job;
}

interface Surroundings {
  host: Host;
  send: (message: Message) => void;
  state: WorkerState;
  open?: typeof openBench;
}

/** What a worker does with its assignment. */
export async function carryOut(
  assignment: Assignment,
  { host, send, state, open }: Surroundings,
): Promise<void> {
  const { task, args } = assignment;
  const setup: BenchSetup = { ...args, outDir: args.out ?? DEFAULT_OUT, use: 'judges' };
  const { progress } = host;
  if (task === 'tidy') {
    const note = (text: string): void => send({ type: 'note', note: text });
    await useBench(host, setup, ({ bench }) => putBackAfterCutOffRun(bench, { ...progress, note }), open);
    state.isBenchAtRest = true;
    return;
  }

  state.isLoadingSuites = true;
  const options = await jobOptionsOf(assignment);
  state.isLoadingSuites = false;
  if (task === 'list') {
    options.notes?.forEach(progress.note);
    const tests = options.definitions.map(
      ({ id, suite, topic, title, source, editions = [0, 1, 2], deviceType, needs, tags }) => ({
        id,
        suite,
        topic,
        title,
        source,
        editions,
        deviceType,
        needs,
        tags,
      }),
    );
    return send({ type: 'listing', tests });
  }

  const builtIn = builtInBench(task === 'run' ? 'blank' : 'ready', options.units);
  await useBench(
    host,
    { ...setup, builtIn },
    ({ bench, twin }) => {
      state.job = new Job(bench, {
        ...options,
        progress,
        rerun: rerunArguments(assignment, twin !== undefined),
        tell: send,
        onCoverage: args.coverage ? (lcov) => send({ type: 'coverage', lcov }) : undefined,
        onTestStart: ({ planned, definition }) =>
          send({
            type: 'test-start',
            planned,
            idleSeconds: definition.timeoutSeconds ?? DEFAULT_IDLE_SECONDS,
          }),
      });
      return state.job.run();
    },
    open,
  ).finally(() => state.job?.close());
  state.isBenchAtRest = true;
}
