import { isKind } from '../../common/errors.ts';
import { Anomaly } from '../../drivers/anomaly.ts';
import type { Bus } from '../../drivers/dali/bus.ts';
import { MASK } from '../../drivers/dali/commands.ts';
import { type Frame, frames, opcodeIn } from '../../drivers/dali/frames.ts';
import { Gear } from '../../drivers/dali/gear.ts';
import { describeCommand } from '../../drivers/dali/names.ts';

/** Odd, so that values do not repeat, and large, so that a lost frame cannot pass for the next. */
const STRIDE = 73;
const TRIES_TO_FIT = 3;

/** How a round moves the lamp. Gear that fades, or hardly dims, cannot show every command at once. */
type Move = 'direct level' | 'recall' | 'none';

/** Rounds of frames to one gear, in which every command shows in an answer and nothing is stored. */
export class Exercise {
  private readonly gear: Gear;
  private count = 0;
  private fit: { move: Move; level: number; min: number; max: number } | undefined;
  private steady: number | null | undefined;
  private wasReset: boolean | undefined;

  /** With a `doubted` query, that is asked in each round in place of the level and configuration commands. */
  constructor(
    private readonly bus: Bus,
    readonly address: number,
    private readonly doubted: Frame | undefined,
  ) {
    this.gear = new Gear(bus, address);
  }

  get description(): string {
    const move = this.fit?.move ?? 'none';
    const more =
      this.doubted === undefined
        ? move === 'none'
          ? []
          : [`a ${move}`, 'a step', 'a configuration command']
        : [describeCommand(this.doubted)];
    return [...new Set(['SET DTR', 'QUERY DTR', ...more])].join(', ');
  }

  /** Whether all of one round went right. */
  async round(checksForReset: boolean): Promise<boolean> {
    try {
      const value = (++this.count * STRIDE) & 0xff;
      await this.bus.send(frames.special('setDtr', value));
      if (!(await this.dtrIs(value))) return false;
      if (this.doubted !== undefined)
        return (await this.isSteady(this.doubted)) && !(checksForReset && (await this.hasBeenReset()));
      return await this.obeys((this.fit ??= await this.fitToGear()));
    } catch (error) {
      if ((error instanceof Anomaly && error.kind === 'inconsistent') || isKind(error, 'DeviceFailure'))
        return false;
      throw error;
    }
  }

  /** The rig's own power cycles are no resets of the gear's. */
  forgetResets(): void {
    this.wasReset = undefined;
  }

  async restoreLevel(): Promise<void> {
    if (this.fit) await this.gear.setLevel(this.fit.level);
  }

  private async dtrIs(value: number): Promise<boolean> {
    return (await this.bus.sample(frames.query(this.address, 'dtr'))).answer === value;
  }

  private async fitToGear(): Promise<NonNullable<Exercise['fit']>> {
    const { gear } = this;
    const limits = {
      level: await gear.query('actualLevel'),
      min: await gear.query('minLevel'),
      max: await gear.query('maxLevel'),
    };
    for (const move of limits.max - limits.min < 3 ? [] : (['direct level', 'recall'] as const)) {
      for (let tries = 0; tries < TRIES_TO_FIT; tries++, this.count++)
        if (await this.obeys({ ...limits, move })) return { ...limits, move };
    }
    return { ...limits, move: 'none' };
  }

  private async obeys({ move, min, max }: NonNullable<Exercise['fit']>): Promise<boolean> {
    const { gear, count } = this;
    if (move === 'none') return true;
    const isDown = count % 2 === 1;
    const offset = move === 'recall' ? 0 : (count * STRIDE) % Math.floor((max - min) / 3);
    const start = isDown ? max - offset : min + offset;
    await (move === 'recall'
      ? gear.send(isDown ? 'recallMaxLevel' : 'recallMinLevel')
      : gear.setLevel(start));
    await gear.send(isDown ? 'stepDown' : 'stepUp');
    await gear.send('storeActualLevelInDtr');
    return this.dtrIs(start + (isDown ? -1 : 1));
  }

  /** A value that has moved stays moved. */
  private async isSteady(doubted: Frame): Promise<boolean> {
    const frame = frames.opcode(this.address, opcodeIn(doubted) ?? 0);
    if (frame === frames.query(this.address, 'dtr')) return true;
    const { answer } = await this.bus.send(frame);
    if (answer === this.steady) return true;
    const before = this.steady;
    this.steady = (await this.bus.send(frame)).answer;
    return before === undefined || this.steady !== before;
  }

  /** Rounds with level commands need not ask: a reset loses the level or the DTR that they check. */
  private async hasBeenReset(): Promise<boolean> {
    const { gear } = this;
    const [before, now] = [this.wasReset, await gear.query('powerFailure')];
    // MASK is a level command, which clears the flag, and it moves no lamp.
    if (now) await gear.setLevel(MASK);
    this.wasReset = now && (await gear.query('powerFailure'));
    return before === false && now;
  }
}
