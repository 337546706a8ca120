import { isKind } from '../../common/errors.ts';
import { Anomaly } from '../../drivers/anomaly.ts';
import type { Bus } from '../../drivers/dali/bus.ts';
import { commission, findShared } from '../../drivers/dali/commissioning.ts';
import { frames } from '../../drivers/dali/frames.ts';
import { AnswersCollide, inEitherFraming } from '../../drivers/dali/framing.ts';
import { Search } from '../../drivers/dali/search.ts';
import type { Progress } from '../../drivers/seam.ts';
import type { Bench } from '../bench/bench.ts';
import { findAddresses } from './scan-bus.ts';

const MOST_TRIES = 4;
const DRAWS = 2;

/**
 * Where all that is asked is answered by several at once, random addresses single one gear out. Out of step, these
 * frames turn into levels and queries, and never into a configuration command.
 */
async function singlesOneOut(bus: Bus): Promise<boolean> {
  try {
    for (let draw = 0; draw < DRAWS; draw++) {
      await bus.send(frames.special('initialise', 0));
      await bus.send(frames.special('randomise'));
      if (await new Search(bus).selectLowest()) return true;
    }
    return false;
  } catch (error) {
    if (!(error instanceof Anomaly)) throw error;
    await bus.settle();
    return false;
  } finally {
    await bus.send(frames.special('terminate'));
  }
}

async function connectDespiteCollisions(bench: Bench, bus: Bus, progress: Progress): Promise<void> {
  try {
    await bench.connect();
  } catch (error) {
    if (!(error instanceof AnswersCollide || error instanceof Anomaly) || bench.link().hasFraming)
      throw error;
    progress.update('looking for gear whose answers collide');
    if (!(await inEitherFraming(bench.bus(), () => singlesOneOut(bus)))) throw error;
  }
  // The framing has been shown to be in step, and a broadcast may prove nothing from here on.
  bus.witnesses.mayAskUnsafeAddresses = true;
}

/** Gives an address to gear that has none or shares one, or with `all` to every gear afresh. */
export async function addressBus(
  bench: Bench,
  all: boolean,
  progress: Progress,
): Promise<{ kept: number[]; assigned: number[] }> {
  let isTidying = false;
  // The frames that end the initialisation and free the spare group must still get through.
  const interrupt = (): Promise<never> => {
    isTidying = true;
    return Promise.reject(progress.signal.reason as Error);
  };
  const bus = bench.bus({
    mayHaveNoWitness: true,
    around: (use) => (progress.signal.aborted && !isTidying ? interrupt() : use()),
  });
  const given = new Set<number>();
  for (let tries = 1; ; tries++) {
    await connectDespiteCollisions(bench, bus, progress);
    try {
      const present = all ? [] : await findAddresses(bus, progress);
      const shared = present.length > 0 ? await findShared(bus, present) : [];
      const kept = present.filter((address) => !shared.includes(address));
      progress.update('searching');
      const assigned = await commission(bus, kept, {
        onMoving: (addresses) => bus.witnesses.keepOnly(addresses),
        onAssigned: (address) => progress.update(`searching: ${given.add(address).size} addressed`),
        onBorrow: (borrowedGroup) => bench.journal.update({ borrowedGroup }),
      });
      if (kept.length + assigned.length === 0) throw new AnswersCollide();
      return {
        kept: kept.filter((address) => !given.has(address)),
        assigned: [...kept.filter((address) => given.has(address)), ...assigned].sort((a, b) => a - b),
      };
    } catch (error) {
      // Answers that are only just out of step collide at one time and not at the next.
      if (!isKind(error, 'BenchFault') || tries === MOST_TRIES) throw error;
      progress.note(`Starting again. ${error.message}`);
      await bus.settle();
    }
  }
}
