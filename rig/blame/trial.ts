import type { Anomaly } from '../../drivers/anomaly.ts';
import type { LogEntry } from '../../reports/record.ts';
import type { Unit } from '../bench/parts.ts';
import type { Result } from '../recording/outcome.ts';

/** What one run of some work saw, with no word on whose fault it was. */
export interface Observation {
  result: Result;
  /** A BenchFault or an Anomaly, from the work or from a check after it. */
  fault?: Error;
  /** What went wrong first in a test, with the frames up to then. */
  wrong?: { error: unknown; log: LogEntry[]; isBeyondAnswers?: boolean };
}

/** A test, a step of the preparation, or the rig's own work between tests. */
export interface Work {
  /** The unit that it talks to. */
  unit: Unit;
  /** The unit whose rule it checks, if that is another. */
  about?: string;
  /**
   * A `test` is repeated to see whether a failure comes back, a `step` or `housekeeping` only until it is done, and
   * `once` never. Housekeeping has no case of its own.
   */
  runs: 'test' | 'step' | 'housekeeping' | 'once';
  /** The id under which a known deviation may list it. */
  id?: string;
  /** The frames go to `log`. A throw counts as the observation. */
  run(log: LogEntry[]): Promise<Observation>;
}

/** One run of some work, and what it shows by itself. */
export interface Trial {
  finding:
    | 'passed'
    /** The result stands as it is, with no need of another run. */
    | 'decisive'
    /** Something other than the unit was seen to misbehave. */
    | 'disturbed'
    /** It went wrong, and nothing shows whose fault that was. */
    | 'unexplained';
  result: Result;
  /** How it would read as the device's failure. Left out where it cannot be one. */
  failure?: Result;
  /** The same for failures that came in the same way at the same frame. */
  place?: string;
  anomaly?: Anomaly;
  /** What it measured, whoever is blamed. */
  readings: Pick<Result, 'measurements' | 'plots' | 'waveform' | 'events'>;
  log: LogEntry[];
  /** Whether the work came to its end, whatever was seen meanwhile. */
  isDone: boolean;
  stores: number;
  benchMs: number;
}
