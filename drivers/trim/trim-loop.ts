import { BenchFault, DeviceFailure } from '../../common/errors.ts';
import { Anomaly } from '../anomaly.ts';
import type { FrequencyMeter, FrequencyReading } from '../seam.ts';

export const TARGET_HZ = 2400;
export const WINDOW_HZ = { min: 2385, max: 2415 };
/** FF can be stored, but reads as "untrimmed" at the next start. */
export const HIGHEST_TRIM = 0xfe;

const STARTING_TRIM = 0x40;
/** The clock's period goes as this plus ICGTR. Only its slope near 80 is documented, so the loop steers by measurement. */
const PERIOD_OFFSET = 384;
/** How far a real part's slope may be from that. */
const SLOPE_DOUBT = 0.25;
const FIRST_WITHIN_HZ = 3.6;
const FINAL_WITHIN_HZ = 2.2;
const LAST_BATCH = 12;
const MOST_BATCHES = 24;

export interface TrimStep extends FrequencyReading {
  /** Sent since the step before. */
  breaks: number;
  trim: number;
}

export interface Tuned extends FrequencyReading {
  /** ICGTR as best known. */
  trim: number;
  /** ICGTR if every break was counted once. */
  counted: number;
  /** ICGTR if the part follows the usual slope. */
  byFrequency: number;
}

export interface TrimLoop {
  meter: FrequencyMeter;
  sendBreaks: (count: number) => Promise<void>;
  onStep: (step: TrimStep) => void;
  highest?: number;
}

const wrapped = (trim: number): number => ((trim % 256) + 256) % 256;
const relativeError = ({ hz, uncertaintyHz }: FrequencyReading): number => uncertaintyHz / hz;

/** Steps the clock of a unit that has just been powered on, untrimmed, to the value nearest 2400 Hz. Stores nothing. */
export async function tune({ meter, sendBreaks, onStep, highest = HIGHEST_TRIM }: TrimLoop): Promise<Tuned> {
  const measure = async (withinHz: number): Promise<FrequencyReading> => {
    const reading = (await meter.measure(withinHz)) ?? (await meter.measure(withinHz));
    if (!reading)
      throw new BenchFault(
        'The meter sees no signal from the unit. Check that its probe is on PTB5/TXD, or use "--meter uart".',
      );
    if (reading.hz < 1000 || reading.hz > 5000) {
      throw new BenchFault(
        `The meter reads ${reading.hz.toFixed(1)} Hz, which no untrimmed unit sends. Check its channel, and that it reads in Hz.`,
      );
    }
    return reading;
  };
  const first = await measure(FIRST_WITHIN_HZ);
  let [reading, trim, counted, breaks] = [first, STARTING_TRIM, STARTING_TRIM, 0];
  let [trustsCount, wraps] = [true, 0];
  for (let batch = 0; batch < MOST_BATCHES; batch++) {
    onStep({ ...reading, breaks, trim });
    const byFrequency = positionFrom(first, reading, trim, 0);
    const period = PERIOD_OFFSET + trim;
    const stepsToGo = period * (reading.hz / TARGET_HZ - 1);
    const doubt = period * relativeError(reading);
    const wanted = trim + Math.round(stepsToGo);
    const target = Math.min(highest, Math.max(0, wanted));
    if (target !== wanted && trustsCount && byFrequency !== trim && Math.abs(target - trim) <= LAST_BATCH) {
      // The count says that the range ends here, and the frequency says otherwise.
      [trustsCount, trim, breaks] = [false, byFrequency, 0];
      continue;
    }
    // Going back one step takes 255 breaks, so that is done only when the measurement is sure.
    const mayBeNearest = target < trim && trim <= highest && stepsToGo > -0.5 - doubt;
    const arrived = target === trim || mayBeNearest;
    if (arrived && batch > 0)
      return { ...checkedInWindow(reading, trim, highest), trim, counted, byFrequency };

    // Stopping short leaves room for doubled breaks or a steeper slope, and more room after each overshoot.
    const distance = arrived ? 0 : wrapped(target - trim);
    if (!arrived && target < trim && batch > 0) wraps++;
    const isFar = distance > (wraps > 1 ? 1 : LAST_BATCH);
    breaks = isFar ? Math.max(1, Math.floor(distance * Math.max(0.5, 0.97 - 0.15 * wraps)) - 1) : distance;
    await sendBreaks(breaks);
    reading = await measure(isFar ? FIRST_WITHIN_HZ : FINAL_WITHIN_HZ);
    counted = wrapped(counted + breaks);
    trim = positionFrom(first, reading, wrapped(trim + breaks), trustsCount ? SLOPE_DOUBT : 0);
    if (isFar && Math.abs(reading.hz - TARGET_HZ) < 2 * reading.uncertaintyHz + 3)
      reading = await measure(FINAL_WITHIN_HZ);
  }
  throw new Anomaly(
    'no-effect',
    `The clock did not settle in ${MOST_BATCHES} batches of breaks, so nothing was stored.`,
    `If the frequency never moved, the adapter's break does not work: set "break: false" for the serial port.`,
  );
}

/** Believes the count of breaks unless the change in frequency rules it out. */
function positionFrom(
  first: FrequencyReading,
  reading: FrequencyReading,
  expected: number,
  slopeDoubt: number,
): number {
  const period = ((PERIOD_OFFSET + STARTING_TRIM) * first.hz) / reading.hz;
  const doubt = period * Math.hypot(relativeError(first), relativeError(reading));
  const measured = period - PERIOD_OFFSET;
  return Math.abs(measured - expected) <=
    Math.max(0.5, doubt, slopeDoubt * Math.abs(expected - STARTING_TRIM))
    ? expected
    : Math.min(0xff, Math.max(0, Math.round(measured)));
}

function checkedInWindow(reading: FrequencyReading, trim: number, highest: number): FrequencyReading {
  const { hz, uncertaintyHz } = reading;
  if (hz - uncertaintyHz >= WINDOW_HZ.min && hz + uncertaintyHz <= WINDOW_HZ.max) return reading;
  const seen = `${hz.toFixed(1)} ± ${uncertaintyHz.toFixed(1)} Hz`;
  const window = `${WINDOW_HZ.min}-${WINDOW_HZ.max} Hz`;
  const surelyOutside = hz + uncertaintyHz < WINDOW_HZ.min || hz - uncertaintyHz > WINDOW_HZ.max;
  if (surelyOutside && (trim === 0 || trim === highest)) {
    throw new DeviceFailure(
      `The clock is beyond the trim's range: the nearest it comes is ${seen}. Nothing was stored.`,
      window,
      seen,
    );
  }
  throw new BenchFault(
    `${seen} is not surely inside ${window}, so nothing was stored. Use a finer meter, or a link with less jitter.`,
  );
}
