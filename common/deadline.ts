import { BenchFault } from './errors.ts';

/** For calls into the operating system, which run in real time on every bench. */
export function withDeadline<T>(work: Promise<T>, ms: number, complaint: string): Promise<T> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => reject(new BenchFault(complaint)), ms);
    work.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}
