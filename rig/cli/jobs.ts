import { type ChildProcess, fork } from 'node:child_process';
import { rounded } from '../../common/format.ts';
import { merge } from '../../reports/merge.ts';
import type { Case, RunRecord } from '../../reports/record.ts';
import { groupBy } from '../../reports/summary.ts';
import { readBenchFile } from '../bench/bench-file.ts';
import { builtInBench } from '../bench/open.ts';
import type { Shard } from '../runner/selection.ts';
import type { Session } from './session.ts';

/** --jobs. This process runs the first shard, and starts the same command again for each of the others. */

const JOB_INDEX = 'DALI_RIG_JOB';

interface JobArguments {
  jobs?: number;
  bench?: string;
  bail?: boolean;
  coverage?: boolean;
  vcd?: string;
  shard?: string;
}

/** One twin must see the whole run to stop it early, to trace it, or to wait for a debugger. */
export function jobsFor({ jobs = 1, bench, bail, coverage, vcd, shard }: JobArguments): number {
  if (jobs === 1 || bail || coverage || (vcd ?? shard) !== undefined) return 1;
  const { twin } = (bench === undefined ? builtInBench() : readBenchFile(bench)).contents;
  return twin && !twin.slaves?.some(({ waitForDebugger }) => waitForDebugger) ? jobs : 1;
}

/** True in a process that another has started for one shard. */
export const isOtherJob = (): boolean => process.env[JOB_INDEX] !== undefined && process.send !== undefined;

export function shardOfThisJob(count: number): Shard {
  return { index: isOtherJob() ? Number(process.env[JOB_INDEX]) : 1, count };
}

/** Runs one of the other jobs, and hands its record to the first. */
export async function serveAsJob(session: Session, run: () => Promise<RunRecord>): Promise<number> {
  process.on('disconnect', session.interrupt).channel?.unref();
  session.terminal.isMuted = true;
  const record = await run();
  if (process.connected) await new Promise((sent) => process.send?.(record, sent));
  return 0;
}

/** Undefined if the job ended without one. */
function recordOf(child: ChildProcess): Promise<RunRecord | undefined> {
  return new Promise((resolve) => {
    child.once('message', (record) => resolve(record as RunRecord));
    child.once('disconnect', () => resolve(undefined)).once('error', () => resolve(undefined));
  });
}

/** Steps of preparation come first, and each unit's tests stay together. */
export function inOrderOf(ids: string[], cases: Case[]): Case[] {
  const sorted = cases.toSorted((a, b) => ids.indexOf(a.id) - ids.indexOf(b.id));
  return groupBy(sorted, ({ unit, id }) => (ids.includes(id) ? unit : '')).flatMap(([, own]) => own);
}

/** Returns one record of all the jobs. */
export async function withOtherJobs(
  { progress }: Session,
  count: number,
  runFirst: () => Promise<RunRecord>,
): Promise<RunRecord> {
  const startedAt = performance.now();
  const others = Array.from({ length: count - 1 }, (_, index) =>
    fork(process.argv[1], process.argv.slice(2), {
      env: { ...process.env, [JOB_INDEX]: String(index + 2) },
      // What a suite prints must stay out of the JSON.
      stdio: ['ignore', 2, 2, 'ipc'],
    }),
  );
  const coming = others.map(recordOf);
  const stopOthers = (): void => others.forEach((child) => child.kill());
  progress.signal.addEventListener('abort', stopOthers);
  let records: (RunRecord | undefined)[];
  try {
    records = [await runFirst(), ...(await Promise.all(coming))];
  } catch (error) {
    stopOthers();
    throw error;
  }
  const merged = merge(
    records.flatMap((record, index) => (record ? { path: `job ${index + 1}`, record } : [])),
    (index) => ({
      cause: progress.signal.aborted ? 'interrupted' : 'crash',
      message: `Job ${index} of ${count} ended without a record, so its tests have no verdict. Run with --jobs 1 to see why.`,
    }),
  );
  const twins = records.filter((record) => record?.cases.length).length;
  return {
    ...merged,
    wallSeconds: rounded((performance.now() - startedAt) / 1000),
    notes: [
      ...merged.notes,
      ...(twins > 1
        ? [`The tests were shared among ${twins} twins, whose bench times and flash wear are added up.`]
        : []),
    ],
  };
}
