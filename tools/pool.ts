import { availableParallelism } from 'node:os';
import { isMainThread, parentPort, Worker } from 'node:worker_threads';

/** Far more than any one task needs. A task that takes longer has hung. */
const TASK_MS = 10 * 60_000;

/** In a worker, serves tasks and returns true. In the main thread, returns false. */
export function serveTasks<Task>(work: (task: Task) => Promise<unknown>): boolean {
  parentPort?.on(
    'message',
    (task: Task) => void work(task).then((result) => parentPort?.postMessage(result)),
  );
  return !isMainThread;
}

/** Shares tasks among workers that run `file`. The result of a task that hangs is undefined. */
export async function inParallel<Result>(
  file: string,
  tasks: unknown[],
  onResult: (result: Result | undefined, index: number) => void,
  threads = availableParallelism(),
): Promise<void> {
  let next = 0;
  const drive = async (): Promise<void> => {
    let worker = new Worker(new URL(file));
    while (next < tasks.length) {
      const index = next++;
      const result = await new Promise<Result | undefined>((resolve, reject) => {
        const timer = setTimeout(resolve, TASK_MS, undefined);
        const settle =
          <Value>(how: (value: Value) => void) =>
          (value: Value): void => {
            clearTimeout(timer);
            how(value);
          };
        worker
          .removeAllListeners('error')
          .removeAllListeners('exit')
          .once('message', settle(resolve))
          .once('error', settle(reject));
        worker
          .once(
            'exit',
            settle(() => resolve(undefined)),
          )
          .postMessage(tasks[index]);
      });
      if (result === undefined) {
        await worker.terminate();
        worker = new Worker(new URL(file));
      }
      onResult(result, index);
    }
    await worker.terminate();
  };
  await Promise.all(Array.from({ length: Math.min(threads, tasks.length) }, drive));
}
