import { isDeepStrictEqual } from 'node:util';
import { BenchFault, isKind } from '../../common/errors.ts';
import { type Bus, silenceOn } from '../../drivers/dali/bus.ts';
import { type Frame, frames } from '../../drivers/dali/frames.ts';
import { SHORT_ADDRESSES } from '../../drivers/dali/scan.ts';
import { type Bench, RUNNING } from './bench.ts';

/** Finding gear that answers, over a link whose pair framing may be out of step. */

export type Framing = 'was in step' | 'was out of step';

/** How long trouble that is still passing is waited out. */
const RECOVERY_MS = 5000;
const TRIES_DESPITE_NOISE = 3;

/** Gear is there, but all that is asked of it is answered by several at once. */
export class AnswersCollide extends BenchFault {
  constructor() {
    super(
      'Gear is there, but its answers collide: several have no short address, or share one. Run "dali-rig address".',
    );
  }
}

/**
 * Looks for an answer with the framing as it is, then the other way, and in turns until `withinMs` is up. One byte
 * turns the framing, and where nothing is found an even number has been written, so it is left as it was.
 */
export async function inEitherFraming(
  bench: Bench,
  hearsGear: () => Promise<boolean>,
  withinMs = 0,
): Promise<Framing | undefined> {
  const link = bench.link();
  const deadline = bench.clock.now() + withinMs;
  for (let turns = 0; ; turns++) {
    await link.ready();
    link.discard();
    if (await hearsGear()) return turns % 2 === 0 || link.hasFraming ? 'was in step' : 'was out of step';
    if (turns > 0 && turns % 2 === 0 && bench.clock.now() >= deadline) return undefined;
    bench.activity.emit('reframe');
    await link.resynchronise();
  }
}

/** Any byte at all is a sign of life, perhaps a late answer, so it earns another try before the framing is touched. */
async function hearsWitness(bench: Bench, unsafeToo: boolean): Promise<boolean> {
  const bus = bench.bus();
  for (const target of bus.toAsk(unsafeToo)) {
    for (let tries = 0; tries < TRIES_DESPITE_NOISE; tries++) {
      const first = await bus.listenFor(target, 'patiently');
      if (first === 'silence') break;
      // Twice, because one stray FF looks like an answer.
      if (first === 'answer' && (await bus.listenFor(target)) === 'answer') {
        bench.witnesses().anyWillDo ||= !bench.witnesses().isSafe(target);
        return true;
      }
      await bus.settle();
    }
  }
  return false;
}

/** Brings the link in step as the bench stands. Undefined if no witness has answered after `withinMs`. */
export async function bringInStep(bench: Bench, withinMs = 0): Promise<Framing | undefined> {
  const framing = await inEitherFraming(bench, () => hearsWitness(bench, false), withinMs);
  const bus = bench.bus();
  // If no safe witness answers either way, the others are worth the risk.
  const hasOthers = !isDeepStrictEqual(bus.toAsk(true), bus.toAsk());
  return framing ?? (hasOthers ? inEitherFraming(bench, () => hearsWitness(bench, true)) : undefined);
}

/** Whether a frame is answered twice running. */
export async function isAnswered(bus: Bus, frame: Frame): Promise<boolean> {
  try {
    return (await bus.send(frame)).answer !== null && (await bus.send(frame)).answer !== null;
  } catch (error) {
    if (!isKind(error, 'BenchFault')) throw error;
    await bus.settle();
    return false;
  }
}

/** Where a broadcast is answered by gear that is out of step with each other, the master forwards nothing. */
async function hearsAnyAddress(bench: Bench): Promise<boolean> {
  const bus = bench.bus();
  for (const address of SHORT_ADDRESSES) {
    // Out of step, this query's code is the address of a level, so even a high short address stores nothing.
    if (!(await isAnswered(bus, frames.query(address, 'dtr'))) || (await bus.listenFor(address)) !== 'answer')
      continue;
    bench.witnesses().anyWillDo ||= !bench.witnesses().isSafe(address);
    return true;
  }
  return false;
}

/** Two firmwares that collide on QUERY BALLAST often differ in whether, or when, they answer these. */
export const TELLING_QUERIES = ['resetState', 'powerFailure', 'status'] as const;

async function hearsSomeOfMany(bus: Bus): Promise<boolean> {
  for (const name of TELLING_QUERIES) if (await isAnswered(bus, frames.query('broadcast', name))) return true;
  return false;
}

/** Gets the bench running with its framing in step and some gear answering, or throws. */
export async function connect(bench: Bench, { withinMs = 0 } = {}): Promise<Bus> {
  // This refuses while a unit is untrimmed, before the power is touched.
  bench.link();
  await bench.enter(RUNNING);
  await bench.booted();
  const bus = bench.bus();
  if (await bringInStep(bench, withinMs)) return bus;
  if (bench.switches.isAutomatic('power')) {
    await bench.restart(RUNNING);
    await bench.booted();
    if (await bringInStep(bench)) return bus;
  }
  if (!bench.link().hasFraming && bench.witnesses().addresses.length === 0) {
    if (await inEitherFraming(bench, () => hearsAnyAddress(bench))) return bus;
    if (await inEitherFraming(bench, () => hearsSomeOfMany(bus))) throw new AnswersCollide();
  }
  throw silenceOn(bench.link());
}

/** After a fault, when the trouble may still be passing. */
export async function reconnect(bench: Bench): Promise<void> {
  await bench.switches.set('busShort', false);
  await bench.bus().settle();
  await connect(bench, { withinMs: RECOVERY_MS });
}
