import { BenchFault } from '../common/errors.ts';

export type AnomalyKind =
  /** The same frame, sent again, had another result. */
  | 'inconsistent'
  /** No gear at all answers. */
  | 'silence'
  /** One gear no longer answers, though the link works. */
  | 'gone'
  /** A byte came that nobody asked for. */
  | 'stray'
  /** A switch, a cable or a sensor showed nothing where it should have. */
  | 'no-effect';

/**
 * Something that should not have happened, and that either the bench or the gear could have caused. Whoever sees it
 * says only what was seen. It gives no verdict, as any bench fault, unless rig/blame finds it to be the gear's.
 */
export class Anomaly extends BenchFault {
  /** It came on the way to a test's starting state. */
  inSetUp?: boolean;

  /** `advice` is for the case that it was the bench. `frame` is the one that it came at. */
  constructor(
    readonly kind: AnomalyKind,
    readonly seen: string,
    readonly advice = '',
    readonly frame?: number,
  ) {
    super(`${seen} ${advice}`.trim());
  }
}

/** Steps took so long that what they found may mean nothing. */
export class TooSlow extends BenchFault {}
