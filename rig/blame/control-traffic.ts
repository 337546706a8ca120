import { isKind } from '../../common/errors.ts';
import { Anomaly } from '../../drivers/anomaly.ts';
import type { Bus } from '../../drivers/dali/bus.ts';
import { COMMANDS, MASK } from '../../drivers/dali/commands.ts';
import { type Frame, frames, opcodeIn, targetOf } from '../../drivers/dali/frames.ts';
import { Gear } from '../../drivers/dali/gear.ts';
import type { Bench } from '../bench/bench.ts';
import { connect, reconnect } from '../bench/connect.ts';

/** The same traffic to the gear in doubt and to other gear, to tell an intermittent defect from a noisy link. It stores nothing. */

/** A defect of 1 in 200 gets through so many rounds 7 times in 1,000. */
export const CLEAN_ROUNDS = 1000;
const MOST_ROUNDS = 4000;
/** More than this, and no clean stretch clears the gear. */
const MOST_STRAY_ERRORS = 2;
const MOST_BENCH_FAULTS = 4;
const ROUNDS_PER_RESET_CHECK = 50;
/** The most that a conclusion may owe to chance. */
export const SIGNIFICANCE = 0.01;

export interface Comparison {
  finding: 'clean' | 'intermittent' | 'unclear';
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

/** One gear's side of the traffic. */
class Watch {
  private steady: number | null | undefined;
  private wasReset: boolean | undefined;

  constructor(
    private readonly bus: Bus,
    readonly address: number,
    /** The query that went wrong, which is asked in every round too. */
    private readonly doubtedOpcode: number | undefined,
  ) {}

  async isRight(dtr: number, checksForReset: boolean): Promise<boolean> {
    try {
      const { answer } = await this.bus.sample(frames.query(this.address, 'dtr'));
      return answer === dtr && (await this.isSteady()) && !(checksForReset && (await this.hasBeenReset()));
    } catch (error) {
      if (error instanceof Anomaly && error.kind === 'inconsistent') return false;
      if (isKind(error, 'DeviceFailure')) return false;
      throw error;
    }
  }

  /** The rig's own power cycles are no resets of the gear's. */
  forgetResets(): void {
    this.wasReset = undefined;
  }

  private async isSteady(): Promise<boolean> {
    if (this.doubtedOpcode === undefined) return true;
    const frame = frames.opcode(this.address, this.doubtedOpcode);
    const { answer } = await this.bus.send(frame);
    if (answer === this.steady) return true;
    const [before, again] = [this.steady, (await this.bus.send(frame)).answer];
    this.steady = again;
    return before === undefined || again !== before;
  }

  private async hasBeenReset(): Promise<boolean> {
    const gear = new Gear(this.bus, this.address);
    const [before, now] = [this.wasReset, await gear.query('powerFailure')];
    // MASK is a level command, which clears the flag, and it moves no lamp.
    if (now) await gear.setLevel(MASK);
    this.wasReset = now && (await gear.query('powerFailure'));
    return before === false && now;
  }
}

async function findControl(bench: Bench, bus: Bus, address: number): Promise<number | undefined> {
  for (const other of bench.witnesses().addresses)
    if (other !== address && (await bus.listenFor(other)) === 'answer') return other;
  return undefined;
}

function queryIn(frame: Frame | undefined, address: number): number | undefined {
  if (frame === undefined || targetOf(frame) !== address || frame === frames.query(address, 'dtr'))
    return undefined;
  const opcode = opcodeIn(frame) ?? 0;
  return opcode > COMMANDS.storeShortAddress ? opcode : undefined;
}

/** Each round is a command and the answer that shows it. `doubted` is the frame that went wrong, if that is known. */
export async function compareWithControl(
  bench: Bench,
  address: number,
  doubted: Frame | undefined,
  signal: AbortSignal,
): Promise<Comparison> {
  await connect(bench);
  const bus = bench.bus({ underTest: address });
  const other = await findControl(bench, bus, address);
  const [gear, second] = [address, other].map((each) =>
    each === undefined ? undefined : new Watch(bus, each, queryIn(doubted, address)),
  ) as [Watch, Watch?];
  const control = second && { address: second.address, rounds: 0, errors: 0 };
  const result: Comparison = { finding: 'unclear', rounds: 0, errors: 0, control };
  for (let [clean, benchFaults] = [0, 0]; result.rounds < MOST_ROUNDS;) {
    signal.throwIfAborted();
    const dtr = (++result.rounds * 73) & 0xff;
    const checksForReset = clean % ROUNDS_PER_RESET_CHECK === 0 || clean === CLEAN_ROUNDS - 1;
    try {
      await bus.send(frames.special('setDtr', dtr));
      const isRight = await gear.isRight(dtr, checksForReset);
      if (second && control && result.errors > 0) {
        control.rounds++;
        if (!(await second.isRight(dtr, checksForReset))) control.errors++;
      }
      clean = isRight ? clean + 1 : 0;
      if (!isRight) result.errors++;
    } catch (error) {
      if (!isKind(error, 'BenchFault')) throw error;
      if (++benchFaults === MOST_BENCH_FAULTS) break;
      await reconnect(bench);
      for (const watch of [gear, second]) watch?.forgetResets();
      clean = 0;
    }
    if (clean >= CLEAN_ROUNDS && result.errors <= MOST_STRAY_ERRORS) return { ...result, finding: 'clean' };
    // The first error came before the control had its chance.
    if (control && result.errors > 0 && chanceOfImbalance(result.errors - 1, control.errors) < SIGNIFICANCE)
      return { ...result, finding: 'intermittent' };
    if (Math.min(result.errors, control?.errors ?? Infinity) > MOST_STRAY_ERRORS) break;
  }
  return result;
}
