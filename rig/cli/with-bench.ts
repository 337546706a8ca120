import type { OpenedBench } from '../bench/open.ts';
import { type BenchSetup, useBench } from '../job/use-bench.ts';
import { type BenchArguments, DEFAULT_OUT } from './options.ts';
import type { Session } from './session.ts';
import { hostOf } from './terminal-host.ts';

/** For a command that runs no user's code, and so opens the bench in its own process. */
export function withBench<T>(
  session: Session,
  { bench, wait, seed, vcd }: BenchArguments,
  setup: Partial<BenchSetup>,
  job: (opened: OpenedBench) => Promise<T>,
): Promise<T> {
  return useBench(hostOf(session), { bench, wait, seed, vcd, outDir: DEFAULT_OUT, ...setup }, job);
}
