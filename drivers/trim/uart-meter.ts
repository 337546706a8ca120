import { BOARD_BAUD } from '../lines/line-settings.ts';
import type { Clock, FrequencyMeter, FrequencyReading, SerialLine } from '../seam.ts';
import { sleep } from '../time.ts';
import { fitLine, type Point } from './line-fit.ts';

/** Each covers the octave from baud/19 to baud/9.5. The third bridges the seam between the other two. */
const BAUDS = [38_400, 19_200, 28_800];
const FIRST_LOOK_MS = 100;
const STEP_MS = 100;
const LONGEST_MS = 8000;
const FEWEST_BYTES = 60;
const FEWEST_POINTS = 12;
const HOST_CLOCK_ERROR = 100e-6;

/** The number of low data bits, if the byte is one low pulse: 0s and then 1s. */
function lowBitsOf(byte: number): number | undefined {
  const lowBits = 32 - Math.clz32(byte ^ 0xff);
  return ((0xff << lowBits) & 0xff) === byte ? lowBits : undefined;
}

/**
 * Measures an untrimmed unit's square wave with the serial port alone. At a rate where a low half-period fits inside a
 * character and a whole period does not, every cycle arrives as one well-framed byte, so it does not matter what the
 * adapter does with framing errors. The byte's value gives the pulse's width, which checks the count.
 */
export class UartMeter implements FrequencyMeter {
  constructor(
    private readonly line: SerialLine,
    private readonly clock: Clock,
    private readonly signal?: AbortSignal,
  ) {}

  async measure(withinHz: number): Promise<FrequencyReading | null> {
    try {
      for (const baud of BAUDS) {
        const reading = await this.measureAt(baud, withinHz);
        if (reading) return reading;
      }
      return null;
    } finally {
      await this.line.setBaud(BOARD_BAUD);
    }
  }

  private async measureAt(baud: number, withinHz: number): Promise<FrequencyReading | null> {
    const { line, clock } = this;
    const lagMs = line.timing.latencyMs + line.timing.jitterMs;
    await line.setBaud(baud);
    await sleep(clock, lagMs + 5);
    const points: Point[] = [];
    const lowBitCounts = Array<number>(9).fill(0);
    let total = 0;
    const stop = line.listen((bytes) => {
      for (const byte of bytes) {
        const lowBits = lowBitsOf(byte);
        if (lowBits !== undefined) lowBitCounts[lowBits]++;
      }
      total += bytes.length;
      const now = clock.now();
      // Batches that come together were held up, and only the last is up to date.
      if (now - (points.at(-1)?.x ?? -Infinity) < 0.1) points.pop();
      points.push({ x: now, y: total });
    });
    try {
      const startedAt = clock.now();
      await sleep(clock, FIRST_LOOK_MS + lagMs, this.signal);
      for (; ; await sleep(clock, STEP_MS, this.signal)) {
        const timeIsUp = clock.now() - startedAt > LONGEST_MS;
        if (total < FEWEST_BYTES || (timeIsUp && points.length < FEWEST_POINTS)) return null;
        if (points.length < FEWEST_POINTS) continue;
        const reading = readingOf(points);
        const usual = lowBitCounts.indexOf(Math.max(...lowBitCounts));
        const alike = lowBitCounts.reduce(
          (sum, count, lowBits) => sum + (Math.abs(lowBits - usual) <= 1 ? count : 0),
          0,
        );
        // The start bit is low too.
        const widthError = Math.abs(baud / (2 * reading.hz) - (usual + 1));
        if (alike < 0.98 * total || !(widthError < 1 + (10 * reading.uncertaintyHz) / reading.hz))
          return null;
        if (reading.uncertaintyHz <= withinHz || timeIsUp) return reading;
      }
    } finally {
      stop();
    }
  }
}

/** The uncertainty is three standard errors, plus one byte over the whole count, plus the host's own clock. */
function readingOf(points: Point[]): FrequencyReading {
  const { slope, standardError } = fitLine(points);
  const spanMs = points[points.length - 1].x - points[0].x;
  return {
    hz: 1000 * slope,
    uncertaintyHz: 1000 * (3 * standardError + 1 / spanMs + slope * HOST_CLOCK_ERROR),
  };
}
