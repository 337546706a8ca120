import type { Edition } from '../dali/editions.ts';
import { TE_US } from './manchester.ts';

/** The limits of the bit level, in microseconds, for the suites and for captures alike. docs/bit-level.md has their sources. */

interface Window {
  min: number;
  max: number;
}

/** `advisory` is a narrower limit that no two sources confirm. */
export interface Limit extends Partial<Window> {
  advisory?: Partial<Window>;
}

export interface BitTiming {
  sentHalf: Limit;
  sentDouble: Limit;
  acceptedHalf: Window;
  acceptedDouble: Window;
  /** Settling times, from one frame's last edge to the next one's first. */
  beforeAnswer: { after0: Limit; after1: Limit };
  beforeForwardFrame: Limit;
  /** The shortest settling time after which gear must take a frame. */
  acceptedSettling: number;
}

const te = (count: number): number => Math.round(count * TE_US);

const EDITION_0: BitTiming = {
  sentHalf: { min: 375, max: 458.3 },
  sentDouble: { min: 750, max: 916.7 },
  acceptedHalf: { min: 375, max: 458.3 },
  acceptedDouble: { min: 750, max: 916.7 },
  // 7 to 22 Te after the stop bits. After a 1 those begin a half bit later, which real gear does not wait for.
  beforeAnswer: {
    after0: { min: te(11), max: te(26) },
    after1: { min: te(11), max: te(27), advisory: { min: te(12) } },
  },
  beforeForwardFrame: { min: te(22), advisory: { min: te(26) } },
  acceptedSettling: te(27),
};

const DALI_2_SENT = { half: { min: 366.7, max: 466.7 }, double: { min: 733.3, max: 933.3 } };
const DALI_2_ACCEPTED = { half: { min: 333.3, max: 500 }, double: { min: 666.7, max: 1000 } };
const DALI_2_ANSWER = { min: 5500, max: 10_500 };

const DALI_2: BitTiming = {
  sentHalf: { ...DALI_2_ACCEPTED.half, advisory: DALI_2_SENT.half },
  sentDouble: { ...DALI_2_ACCEPTED.double, advisory: DALI_2_SENT.double },
  acceptedHalf: DALI_2_ACCEPTED.half,
  acceptedDouble: DALI_2_ACCEPTED.double,
  beforeAnswer: { after0: DALI_2_ANSWER, after1: DALI_2_ANSWER },
  beforeForwardFrame: { min: 2400, advisory: { min: 13_500 } },
  acceptedSettling: 13_500,
};

export const BIT_TIMING: Record<Edition, BitTiming> = { 0: EDITION_0, 1: EDITION_0, 2: DALI_2 };

/** For senders whose edition is not known: the widest that any edition gives them. */
export const ANY_EDITION: BitTiming = {
  ...EDITION_0,
  sentHalf: { ...DALI_2_SENT.half, advisory: EDITION_0.sentHalf },
  sentDouble: { ...DALI_2_SENT.double, advisory: EDITION_0.sentDouble },
  beforeAnswer: { ...EDITION_0.beforeAnswer, after1: { min: te(11), max: te(27) } },
  beforeForwardFrame: { min: 2400, advisory: { min: te(22) } },
};
