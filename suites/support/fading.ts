import {
  bench,
  bus,
  type Exchange,
  expect,
  FADE_TICK_MS,
  FADE_TOLERANCE,
  fadeSeconds,
  frames,
  gear,
  type Limits,
  MASK,
  measure,
  type Sample,
  stepsPerSecond,
} from 'dali-rig';

export { FADE_TICK_MS as TICK_MS, fadeSeconds, stepsPerSecond };
export const { min: SHORTEST, max: LONGEST } = FADE_TOLERANCE;

/** Half a step of the table, the likely tolerance, is shown as advice. */
export function tableLimits(nominal: number, unit: string, uncertainty: number): Limits {
  const halfStep = 2 ** 0.25;
  return {
    unit,
    nominal,
    uncertainty,
    min: nominal * SHORTEST,
    max: nominal * LONGEST,
    advisory: { min: nominal / halfStep, max: nominal * halfStep },
  };
}

/** With fewer, a level that is part of the way cannot be told from either end. */
const STEPS_TO_SEE_A_FADE = 5;

export async function sampleAt(time: number): Promise<Sample> {
  await bench.waitUntil(time);
  return gear.sample('actualLevel');
}

export function skipIfPreheating(actualLevel: number): void {
  if (actualLevel === MASK) bench.skip('cannot be timed on gear that preheats its lamp');
}

/** Checks where a fade stands at a share of its time. */
export function expectPartWay(
  start: Exchange,
  from: number,
  to: number,
  setting: number,
  share: number,
): Promise<void> {
  return expectPartWayOf(1000 * fadeSeconds(setting), start, from, to, share);
}

export async function expectPartWayOf(
  totalMs: number,
  start: Exchange,
  from: number,
  to: number,
  share: number,
): Promise<void> {
  if (Math.abs(to - from) < STEPS_TO_SEE_A_FADE) bench.skip('needs gear that dims over a wider range');
  const sample = await bench.within(share * totalMs + 300, () => sampleAt(start.sentAt + share * totalMs));
  skipIfPreheating(sample.value);
  measure(PART_WAY, sample.value, limitsPartWay(totalMs, start, from, to, sample));
}

export const PART_WAY = 'the level part of the way through the fade';

export function limitsPartWay(
  totalMs: number,
  start: Exchange,
  from: number,
  to: number,
  { at, uncertaintyMs }: Sample,
): { min: number; max: number; uncertainty: number } {
  const [slowest, fastest] = [LONGEST, SHORTEST].map(
    (factor) => from + (to - from) * Math.min(1, (at - start.heardAt) / (totalMs * factor)),
  );
  const stepsPerMs = Math.abs(to - from) / totalMs;
  // A level is a whole number that moves in ticks. That is the gear's own tolerance, and no doubt of the bench's.
  const tolerance = 1 + stepsPerMs * FADE_TICK_MS;
  return {
    min: Math.min(slowest, fastest) - tolerance,
    max: Math.max(slowest, fastest) + tolerance,
    uncertainty: stepsPerMs * (start.uncertaintyMs + uncertaintyMs),
  };
}

export async function awaitFade(start: Exchange, setting: number): Promise<void> {
  await bench.waitUntil(start.heardAt + 1000 * fadeSeconds(setting) * LONGEST + 100);
}

/** In DALI-2, UP and DOWN take one step before their fade. */
export const stepsAtOnce = (): number => (bench.edition === 2 ? 1 : 0);

/** Checks that a fade which was under way has stopped, short of its end. Returns where. */
export async function expectStopped(by: string, end: number): Promise<number> {
  const stoppedAt = await gear.query('actualLevel');
  await bench.wait(600);
  measure(`steps taken after ${by}`, Math.abs((await gear.query('actualLevel')) - stoppedAt), { max: 0 });
  expect(stoppedAt === end, `the fade jumped to its end on ${by}`).to.equal(false);
  expect((await gear.status()).fading, `status bit 4, fading, after ${by}`).to.equal(false);
  return stoppedAt;
}

/** The steps that UP or DOWN has taken from `start`. Too many are not its count while the level still moves. */
export async function stepsTaken(command: 'up' | 'down', start: number, most: number): Promise<number> {
  const seen = await gear.query('actualLevel');
  const steps = command === 'up' ? seen - start : start - seen;
  if (steps >= 0 && steps <= most) return steps;
  const name = command.toUpperCase();
  const [lowest, highest] = command === 'up' ? [start, 254] : [1, start];
  measure(`the level after ${name}`, seen, { min: lowest, max: highest });
  await bench.wait(400);
  expect((await gear.query('actualLevel')) !== seen, `the level still moves 400 ms after ${name}`).to.equal(
    false,
  );
  return steps;
}

/** Sends UP every 100 ms, as a held button does, and returns for how long the gear was told to dim. */
export async function holdUp(times: number, { gapMs = 100, askBetween = false } = {}): Promise<number> {
  const up = frames.command(bench.address, 'up');
  const first = await bus.send(up);
  let last = first;
  for (let count = 1; count < times; count++) {
    if (askBetween) await gear.sample('maxLevel');
    await bench.waitUntil(last.sentAt + gapMs);
    const previous = last;
    last = await bus.send(up);
    if (last.heardAt + last.uncertaintyMs - previous.heardAt > 170)
      bench.slipped('repeated UP commands were too far apart');
  }
  await bench.wait(400);
  return (last.heardAt - first.heardAt + 200) / 1000;
}
