import { bench, type Exchange, gear, isDecided, type Limits, measure, plot, type Sample } from 'dali-rig';
import { limitsPartWay, LONGEST, PART_WAY, sampleAt, SHORTEST, tableLimits, TICK_MS } from './fading.ts';
import { level, needRange, range } from './state.ts';

/** Longer fades are judged by their slope, to save bench time. */
const LONGEST_WATCHED_MS = 4000;
const SLOPE = { shortestMs: 2000, fewestSteps: 16 };
const MOST_FADES = 12;
/** With fewer, the time of one step is more than a fade's whole tolerance. */
const FEWEST_STEPS = 8;

/** What the readings so far allow the fade's time to be. */
class Bracket {
  shortestMs = 0;
  longestMs = Infinity;

  constructor(
    readonly nominalMs: number,
    private readonly advisedShare?: number,
  ) {}

  get middleMs(): number {
    return (this.shortestMs + this.longestMs) / 2;
  }

  get reading(): [seconds: number, limits: Limits] {
    // Fades differ by a tick of the gear's, so the two ends can cross.
    const doubtMs = Math.abs(this.longestMs - this.shortestMs) / 2;
    const [nominal, share] = [this.nominalMs / 1000, this.advisedShare];
    const advice = share && { advisory: { min: nominal * (1 - share), max: nominal * (1 + share) } };
    return [this.middleMs / 1000, { ...tableLimits(nominal, 's', doubtMs / 1000), ...advice }];
  }

  get isDecided(): boolean {
    return this.longestMs < Infinity && isDecided(...this.reading);
  }
}

function elapsed(start: Exchange, { at, uncertaintyMs }: Sample): [least: number, most: number] {
  const doubtMs = start.uncertaintyMs + uncertaintyMs;
  return [at - start.heardAt - doubtMs, at - start.heardAt + doubtMs];
}

/** The last level comes at the end of the fade's time, or as much as one step before it. */
function narrowByEnd(bracket: Bracket, start: Exchange, sample: Sample): void {
  const [least, most] = elapsed(start, sample);
  if (sample.value === level(0))
    bracket.longestMs = Math.min(bracket.longestMs, (most * range()) / (range() - 1));
  else bracket.shortestMs = Math.max(bracket.shortestMs, least);
}

/** The level is right to within one step and one tick. */
function narrowBySlope(bracket: Bracket, start: Exchange, sample: Sample): void {
  const [least, most] = elapsed(start, sample);
  const steps = 254 - sample.value;
  if (sample.value === level(0)) return narrowByEnd(bracket, start, sample);
  bracket.shortestMs = Math.max(least, ((least - TICK_MS) * range()) / (steps + 1));
  bracket.longestMs = steps > 1 ? ((most + TICK_MS) * range()) / (steps - 1) : Infinity;
  // A fade that hardly moves has no upper bound, and is too slow already.
  if (steps <= 1 && bracket.shortestMs > bracket.nominalMs * LONGEST) bracket.longestMs = bracket.shortestMs;
}

async function follow(
  start: Exchange,
  isOver: (samples: Sample[]) => boolean,
  gapMs: (sinceStartMs: number) => number,
): Promise<Sample[]> {
  const samples: Sample[] = [];
  do {
    const time = samples.at(-1)?.at ?? start.sentAt;
    samples.push(await sampleAt(time + gapMs(time - start.sentAt) - TICK_MS));
  } while (samples[samples.length - 1].value !== level(0) && !isOver(samples));
  return samples;
}

function plotFade(
  title: string,
  nominalMs: number,
  start: Exchange,
  samples: Sample[],
  untilMs: number,
): void {
  const lineFor = (factor: number): [number, number][] => {
    const endMs = Math.min(untilMs, nominalMs * factor);
    return [
      [0, 254],
      [endMs / 1000, 254 - (range() * endMs) / (nominalMs * factor)],
    ];
  };
  plot({
    title,
    xLabel: 'seconds',
    yLabel: 'level',
    points: samples.map(({ at, value }) => [(at - start.heardAt) / 1000, value]),
    band: [lineFor(SHORTEST), lineFor(LONGEST)],
  });
}

/**
 * A level that stands, jumps or stalls has no fade time, and a figure worked out from it would not be true of the gear.
 * So that fails by the reading which is furthest from where it should be.
 */
function expectSteady({ nominalMs, middleMs, reading }: Bracket, start: Exchange, samples: Sample[]): void {
  const excess = (totalMs: number, sample: Sample): number => {
    const { min, max, uncertainty } = limitsPartWay(totalMs, start, 254, level(0), sample);
    return Math.max(min - sample.value, sample.value - max) - uncertainty;
  };
  const between = new Set(
    samples.map(({ value }) => value).filter((value) => value > level(0) && value < 254),
  );
  const [seconds, { min = 0, max = Infinity }] = reading;
  if (between.size > 0 && seconds >= min && seconds <= max) return;
  const isFarFetched = middleMs > 2 * nominalMs && samples.at(-1)?.value !== level(0);
  if (between.size > 1 && !isFarFetched && samples.every((sample) => excess(middleMs, sample) <= 0)) return;
  const [worst] = samples.toSorted((a, b) => excess(nominalMs, b) - excess(nominalMs, a));
  if (excess(nominalMs, worst) > 0)
    measure(PART_WAY, worst.value, limitsPartWay(nominalMs, start, 254, level(0), worst));
  if (between.size === 0) bench.slipped('no reading fell inside the fade');
}

async function timeByEnd(title: string, bracket: Bracket): Promise<void> {
  const { nominalMs } = bracket;
  const spanMs = nominalMs * Math.SQRT2 * 1.1;
  const start = await gear.setLevel(level(0));
  const samples = await follow(
    start,
    (soFar) => soFar[soFar.length - 1].at > start.sentAt + spanMs,
    (sinceStartMs) => (sinceStartMs > 0.6 * nominalMs ? nominalMs / 60 : spanMs / 10),
  );
  plotFade(title, nominalMs, start, samples, Infinity);
  for (const sample of samples) narrowByEnd(bracket, start, sample);
  const last = samples[samples.length - 1];
  if (last.value !== level(0)) narrowBySlope(bracket, start, last);
  expectSteady(bracket, start, samples);

  // Readings in a row are a whole query apart. One reading a fade can be put anywhere, and halves the doubt.
  for (
    let fades = 1, wayMs = start.heardAt - start.sentAt;
    !bracket.isDecided && fades < MOST_FADES;
    fades++
  ) {
    await gear.send('recallMaxLevel');
    const again = await gear.setLevel(level(0));
    const aimMs =
      bracket.shortestMs + (bracket.longestMs - bracket.shortestMs) * [0.5, 0.35, 0.65][fades % 3];
    narrowByEnd(bracket, again, await sampleAt(again.heardAt + aimMs - wayMs));
  }
}

async function timeBySlope(title: string, bracket: Bracket): Promise<void> {
  const { nominalMs } = bracket;
  const leastMs = Math.max(SLOPE.shortestMs, nominalMs * Math.min(0.3, SLOPE.fewestSteps / range()));
  const start = await gear.setLevel(level(0));
  const isOver = (samples: Sample[]): boolean => {
    const last = samples[samples.length - 1];
    narrowBySlope(bracket, start, last);
    return (
      last.at - start.heardAt >= leastMs &&
      (bracket.isDecided || last.at - start.heardAt > nominalMs * LONGEST)
    );
  };
  const samples = await follow(start, isOver, () => leastMs / 10);
  const last = samples[samples.length - 1];
  if (last.value === level(0)) narrowByEnd(bracket, start, last);
  plotFade(title, nominalMs, start, samples, last.at - start.heardAt);
  expectSteady(bracket, start, samples);
}

/** Fades over the whole range, and goes on measuring for as long as the doubt straddles a limit. */
export async function measureFadeTime(
  title: string,
  nominalMs: number,
  advisedShare?: number,
): Promise<void> {
  needRange(FEWEST_STEPS);
  const bracket = new Bracket(nominalMs, advisedShare);
  await (bracket.nominalMs <= LONGEST_WATCHED_MS ? timeByEnd : timeBySlope)(title, bracket);
  measure('fade time', ...bracket.reading);
}
