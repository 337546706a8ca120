import { isKind } from '../../common/errors.ts';
import type { Bus } from '../../drivers/dali/bus.ts';
import type { Frame } from '../../drivers/dali/frames.ts';
import type { Bench } from '../bench/bench.ts';
import { Exercise } from './exercise.ts';

/** The same traffic to the gear in doubt and to other gear, to tell an intermittent defect from a noisy link. It stores nothing. */

/** A defect of 1 in 200 gets through so many rounds 7 times in 1,000. */
export const CLEAN_ROUNDS = 1000;
/** Each error gives such a defect another try. With this many more rounds for each, all tries add up to under 1 %. */
const MORE_ROUNDS_PER_ERROR = 250;
const MOST_ROUNDS = 4000;
/** More than this, and no clean stretch clears the gear. */
const MOST_STRAY_ERRORS = 2;
const MOST_BENCH_FAULTS = 4;
const ROUNDS_PER_RESET_CHECK = 50;
/** The most that a conclusion may owe to chance. */
export const SIGNIFICANCE = 0.01;

export interface Comparison {
  finding: 'clean' | 'intermittent' | 'unclear';
  /** What each round held. */
  round: string;
  rounds: number;
  errors: number;
  /** Left out where no other gear answers. It joins in at the first error. */
  control?: { address: number; rounds: number; errors: number };
}

/** The chance that a fair coin gives one side so many of the throws, or more. */
export function chanceOfImbalance(more: number, fewer: number): number {
  let [ways, total] = [1, 0];
  for (let taken = 0; taken <= fewer; taken++) {
    total += ways;
    ways *= (more + fewer - taken) / (taken + 1);
  }
  return total / 2 ** (more + fewer);
}

async function findControl(bus: Bus, address: number): Promise<number | undefined> {
  for (const other of bus.witnesses.addresses)
    if (other !== address && (await bus.listenFor(other)) === 'answer') return other;
  return undefined;
}

/** `doubted` is the query that went wrong. Without one, it may have been any command. */
export async function compareWithControl(
  bench: Bench,
  address: number,
  doubted: Frame | undefined,
  signal: AbortSignal,
): Promise<Comparison> {
  await bench.connect();
  const bus = bench.bus({ underTest: address });
  const other = await findControl(bus, address);
  const gear = new Exercise(bus, address, doubted);
  const second = other === undefined ? undefined : new Exercise(bus, other, doubted);
  const control = second && { address: second.address, rounds: 0, errors: 0 };
  const result: Comparison = { finding: 'unclear', round: '', rounds: 0, errors: 0, control };
  for (let [clean, benchFaults] = [0, 0]; result.rounds < MOST_ROUNDS && result.finding === 'unclear';) {
    signal.throwIfAborted();
    const enough = CLEAN_ROUNDS + result.errors * MORE_ROUNDS_PER_ERROR;
    const checksForReset = clean % ROUNDS_PER_RESET_CHECK === 0 || clean === enough - 1;
    try {
      const isRight = await gear.round(checksForReset);
      if (second && control && result.errors > 0) {
        if (!(await second.round(checksForReset))) control.errors++;
        control.rounds++;
      }
      result.rounds++;
      clean = isRight ? clean + 1 : 0;
      if (!isRight) result.errors++;
    } catch (error) {
      if (!isKind(error, 'BenchFault')) throw error;
      if (++benchFaults === MOST_BENCH_FAULTS) break;
      await bench.reconnect();
      for (const each of [gear, second]) each?.forgetResets();
      clean = 0;
    }
    if (clean >= enough && result.errors <= MOST_STRAY_ERRORS) result.finding = 'clean';
    // The first error came before the control had its chance.
    else if (
      control &&
      result.errors > 0 &&
      chanceOfImbalance(result.errors - 1, control.errors) < SIGNIFICANCE
    )
      result.finding = 'intermittent';
    else if (control ? Math.min(result.errors, control.errors) > MOST_STRAY_ERRORS : result.errors > 0) break;
  }
  for (const each of [gear, second]) await each?.restoreLevel();
  return { ...result, round: gear.description };
}
