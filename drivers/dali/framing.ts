import { isDeepStrictEqual } from 'node:util';
import { BenchFault, isKind } from '../../common/errors.ts';
import { type Bus, silenceOn } from './bus.ts';
import { type Frame, frames } from './frames.ts';
import { SHORT_ADDRESSES } from './scan.ts';

/** Finding gear that answers, over a link whose pair framing may be out of step. */

export type Framing = 'was in step' | 'was out of step';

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
  bus: Bus,
  hearsGear: () => Promise<boolean>,
  withinMs = 0,
): Promise<Framing | undefined> {
  const { link, clock } = bus;
  const deadline = clock.now() + withinMs;
  for (let turns = 0; ; turns++) {
    await link.ready();
    link.discard();
    if (await hearsGear()) return turns % 2 === 0 || link.hasFraming ? 'was in step' : 'was out of step';
    if (turns > 0 && turns % 2 === 0 && clock.now() >= deadline) return undefined;
    await bus.turnFraming();
  }
}

/** Any byte at all is a sign of life, perhaps a late answer, so it earns another try before the framing is touched. */
async function hearsWitness(bus: Bus, unsafeToo: boolean): Promise<boolean> {
  for (const target of bus.toAsk(unsafeToo)) {
    for (let tries = 0; tries < TRIES_DESPITE_NOISE; tries++) {
      const first = await bus.listenFor(target, 'patiently');
      if (first === 'silence') break;
      // Twice, because one stray FF looks like an answer.
      if (first === 'answer' && (await bus.listenFor(target)) === 'answer') {
        bus.witnesses.mayAskUnsafeAddresses ||= !bus.witnesses.isSafe(target);
        return true;
      }
      await bus.settle();
    }
  }
  return false;
}

/** Brings the link in step. Undefined if no witness has answered after `withinMs`. */
export async function bringInStep(bus: Bus, withinMs = 0): Promise<Framing | undefined> {
  const framing = await inEitherFraming(bus, () => hearsWitness(bus, false), withinMs);
  // If no safe witness answers either way, the others are worth the risk.
  const hasOthers = !isDeepStrictEqual(bus.toAsk(true), bus.toAsk());
  return framing ?? (hasOthers ? inEitherFraming(bus, () => hearsWitness(bus, true)) : undefined);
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
async function hearsAnyAddress(bus: Bus): Promise<boolean> {
  for (const address of SHORT_ADDRESSES) {
    // Out of step, this query's code is the address of a level, so even a high short address stores nothing.
    if (!(await isAnswered(bus, frames.query(address, 'dtr'))) || (await bus.listenFor(address)) !== 'answer')
      continue;
    bus.witnesses.mayAskUnsafeAddresses ||= !bus.witnesses.isSafe(address);
    return true;
  }
  return false;
}

/** Two firmwares that collide on QUERY BALLAST often differ in whether, or when, they answer these. */
export const TELLING_QUERIES = ['resetState', 'powerFailure', 'status'] as const;

async function hearsCollidingGear(bus: Bus): Promise<boolean> {
  for (const name of TELLING_QUERIES) if (await isAnswered(bus, frames.query('broadcast', name))) return true;
  return false;
}

/** The last resort where no witness answers. Throws unless it finds gear at some address. */
export async function findAnyGear(bus: Bus): Promise<void> {
  if (!bus.link.hasFraming && bus.witnesses.addresses.length === 0) {
    if (await inEitherFraming(bus, () => hearsAnyAddress(bus))) return;
    if (await inEitherFraming(bus, () => hearsCollidingGear(bus))) throw new AnswersCollide();
  }
  throw silenceOn(bus.link);
}
