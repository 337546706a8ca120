import type { Problem } from '../../reports/record.ts';
import type { JobEvent } from '../../reports/run-events.ts';
import type { MonitorArguments } from '../cli/monitor-settings.ts';
import type { ArgumentsOf, BenchArguments, keepOptions, testOptions, trimOptions } from '../cli/options.ts';
import type { JobOptions } from '../job/job.ts';
import type { Definition } from '../runner/definitions.ts';

/** What a supervisor and a worker say to each other. */

/** The flags of `run` and `test`. */
export type RunArguments = BenchArguments &
  MonitorArguments &
  ArgumentsOf<typeof testOptions & typeof keepOptions & typeof trimOptions> & {
    suites?: string[];
    address?: string[];
    image?: string;
    masterImage?: string;
  };

export interface Assignment extends Pick<JobOptions, 'share' | 'earlier' | 'first'> {
  /** `tidy` rests the switches and puts the gear back, and loads no suite. */
  task: 'run' | 'test' | 'list' | 'tidy';
  args: RunArguments;
  /** Tells this run's entries in the journal from an earlier run's. */
  runName: string;
  hasOperator: boolean;
}

export type Order =
  | { type: 'work'; assignment: Assignment }
  /** To the worker's latest request. */
  | { type: 'reply'; value?: unknown; problem?: Problem }
  | { type: 'stop' }
  /** There is no time left to put the gear back. */
  | { type: 'give-up' };

export type Request =
  { type: 'lock'; ports: string[]; waitSeconds: number } | { type: 'instruct' | 'ask'; text: string };

export type Message =
  | JobEvent
  | Request
  /** The worker is not stuck. */
  | { type: 'heartbeat' }
  | { type: 'progress'; activity: string; fraction?: number }
  | { type: 'say'; text: string }
  | { type: 'listing'; tests: Listed[] }
  /** The worker's process got a signal, or met an error that nothing caught. */
  | { type: 'signal' }
  | { type: 'crash'; message: string }
  | { type: 'done'; isBenchAtRest?: boolean };

export type Listed = Omit<Definition, 'builtIn' | 'isSkipped' | 'notes' | 'test' | 'hooks'>;

export interface Worker {
  order(order: Order): void;
  kill(): void;
  /** Tells it its listener, and resolves when it has gone: with its exit status, or the signal that killed it. */
  listen(onMessage: (message: Message) => void): Promise<number | string>;
}

export const HEARTBEAT_MS = 250;
/** For a test with no `timeoutSeconds`, and for loading the suites. */
export const DEFAULT_IDLE_SECONDS = 60;

export const describeIdleness = (seconds: number): string =>
  `The test hung: it did nothing on the bench for ${seconds} s. To let bench time pass, await bench.wait(ms). If it needs longer, raise its timeoutSeconds.`;
