import { isKind } from '../../common/errors.ts';
import { hex } from '../../common/format.ts';
import { SPECIAL_COMMANDS } from '../../drivers/dali/commands.ts';
import {
  addressByteOf,
  changesAddress,
  dataOf,
  type Frame,
  frames,
  isPlainQuery,
  isSentTwice,
  type Target,
  targetOf,
} from '../../drivers/dali/frames.ts';
import { type Exchange, planFor } from '../../drivers/dali/link.ts';
import { joined } from '../../drivers/dali/model/commissioning.ts';
import { isAddressedBy } from '../../drivers/dali/model/hear.ts';
import { ARRIVAL_MS } from '../../drivers/dali/model/motion.ts';
import { type Meaning, meaningOf } from '../../drivers/dali/model/meaning.ts';
import type { GearEvent } from '../../drivers/dali/model/model.ts';
import { exactly, isExact } from '../../drivers/dali/model/span.ts';
import { type GearState, isBright, type Traits } from '../../drivers/dali/model/state.ts';
import type { Objection } from '../../drivers/dali/model/turn.ts';
import { START_DEMO } from '../../drivers/dali/pair-link.ts';
import { partsOf } from '../../drivers/dali/names.ts';
import type { LogEntry } from '../../reports/record.ts';
import type { Bench } from '../bench/bench.ts';
import type { GearUnderTest } from '../runner/gear-under-test.ts';
import { type Need, whyUnmet } from '../runner/needs.ts';
import type { Scope } from '../runner/scope.ts';
import { Coverage } from './coverage.ts';
import { Follower } from './follower.ts';
import type { Neighbours } from './neighbours.ts';
import type { Episode, FrameStep, Step } from './steps.ts';

/** One attempt at a test, with what the search needs beyond a suite's view of it. */
export interface Stage {
  scope: Scope;
  bench: Bench;
  gear: GearUnderTest;
  log: LogEntry[];
  /** How and where the twin has seen the gear's program crash since this was last asked. That then no longer fails the test. */
  takeCrash: () => string | undefined;
}

/** A step that was taken. Its name is its command's, told apart where gear treats cases differently. */
export interface Taken {
  step: Step;
  name: string;
  isQuery: boolean;
  ms: number;
  exchange?: Exchange;
}

export interface Difference {
  /** What was wrong, or "crash". */
  reading: string;
  /** Up to the frame that got the wrong answer. */
  trace: Taken[];
  exchange?: Exchange;
  objections: Objection[];
  crash?: string;
}

export interface PlayOptions {
  /** Starts with a power cycle, where the bench has a switch, so that nothing is left over from earlier steps. */
  cold?: boolean;
  /** The names of steps to leave out. */
  avoid?: (name: string) => boolean;
  /** Leaves a crash for the runner to find. */
  keepsCrash?: boolean;
  coverage?: Coverage;
}

/** From asking for a frame until the gear has it. */
const FRAME_MS = { min: 0, max: 120 };
const MEMORY_RESET_MS = 10_000;
const MOST_ASKED = 40;
const NEEDS: Record<string, Need> = {
  'power-cycle': 'power',
  'power-cut': 'power',
  'power-on': 'timedPower',
  'lamp-out': 'lampOut',
  'lamp-in': 'lampOut',
  'bus-short': 'timedBusShort',
};

function nameOf(
  { name, operand, kind }: Meaning,
  { once }: FrameStep,
  frame: Frame,
  state: GearState,
): string {
  if (kind !== 'special' && kind !== 'reserved address' && !isAddressedBy(frame, state))
    return 'frameForOtherGear';
  if (name === 'level' && operand % 0xff === 0) return operand === 0 ? 'levelZero' : 'levelMask';
  return once && isSentTwice(frame, state.enabledType?.number) ? 'loneCopy' : name;
}

/** Plays steps on the gear and on the model, until the two differ. A step that the model cannot judge is not taken. */
export class Player {
  /** All that the last play took. */
  trace: Taken[] = [];

  constructor(
    private readonly stage: Stage,
    private readonly traits: Traits,
    private readonly neighbours: Neighbours,
    private readonly waived: ReadonlySet<string>,
  ) {}

  async play(steps: Episode, options: PlayOptions = {}): Promise<Difference | undefined> {
    const { bench, gear, takeCrash } = this.stage;
    const { cold, keepsCrash, avoid = (): boolean => false, coverage = new Coverage() } = options;
    await this.start(cold ?? false);
    const follower = new Follower(bench, this.traits, gear.unit.address, this.waived);
    const trace: Taken[] = (this.trace = []);
    let wrong: Difference | undefined;
    try {
      for (const step of steps) {
        const startedAt = bench.clock.now();
        const taken = await ('frame' in step
          ? this.send(step, follower, avoid, coverage)
          : this.act(step, follower, avoid, coverage));
        if (!taken) continue;
        const { exchange } = taken;
        trace.push({ step, ...taken, ms: bench.clock.now() - startedAt });
        if (follower.lostOn !== undefined) break;
        if (!exchange || follower.judged?.states.length !== 0) continue;
        const objections = follower.judged.objections.toSorted(
          (a, b) => (a.wrongBits ?? 0) - (b.wrongBits ?? 0),
        );
        wrong = { reading: objections[0].reading, trace, exchange, objections };
        break;
      }
    } finally {
      follower.stop();
    }
    if (follower.lostOn !== undefined) coverage.leave(`episodes cut short by ${follower.lostOn}`);
    // A link may be done with a frame before the gear has it.
    if (!wrong) await this.stage.scope.bench.wait(FRAME_MS.max);
    const crash = keepsCrash ? undefined : takeCrash();
    return crash === undefined ? wrong : { reading: 'crash', trace, objections: [], crash };
  }

  private async start(cold: boolean): Promise<void> {
    const { scope, gear, log } = this.stage;
    const restart = async (): Promise<unknown> => this.can('timedPower') && scope.bench.powerCycle();
    if (cold) await restart();
    await gear.confirmPresent().catch(async (error: unknown) => {
      if (cold || !isKind(error, 'BenchFault')) throw error;
      await restart();
      await gear.confirmPresent();
    });
    await scope.bench.replaceLamp();
    await scope.bench.wait(this.traits.startUpMs);
    await scope.bus.send(frames.special('terminate'));
    // Only the steps from here on explain what follows.
    log.length = 0;
    await scope.checks.setUp(async () => {
      await scope.gear.send('reset');
      await scope.bench.wait(this.traits.startUpMs);
    });
    gear.setTether(undefined);
  }

  private can(need: Need): boolean {
    const { bench, gear } = this.stage;
    return whyUnmet(need, bench, gear.unit, gear.others.length > 0) === undefined;
  }

  private groupOf({ groups }: GearState): number | undefined {
    return this.neighbours.freeGroups.find((group) => (groups >> group) & 1);
  }

  private reachOf(state: GearState): Target | undefined {
    const group = this.groupOf(state);
    return state.shortAddress ?? (group === undefined ? undefined : { group });
  }

  private frameOf(step: FrameStep, state: GearState): Frame | undefined {
    const { asWritten, aboveRandom, atLevel } = step;
    if (atLevel && !isExact(state.level)) return undefined;
    const frame = atLevel ? (step.frame & 0xff00) | state.level.min : step.frame;
    if (aboveRandom !== undefined) {
      const random = joined(state.randomAddress);
      const shift = 16 - 4 * (addressByteOf(frame) - SPECIAL_COMMANDS.searchAddressHigh);
      return random === undefined ? undefined : (frame & 0xff00) | (((random + aboveRandom) >> shift) & 0xff);
    }
    if (asWritten || targetOf(frame) !== this.stage.gear.unit.address) return frame;
    const target = this.reachOf(state);
    return target === undefined ? undefined : frames.level(target, dataOf(frame)) | (frame & 0x100);
  }

  /** Whether the model can follow an event, after which the gear can still be reached. */
  private admits(event: GearEvent, follower: Follower, coverage: Coverage): boolean {
    const now = this.stage.bench.clock.now();
    const foreseen = follower.foresee(event, { min: now + FRAME_MS.min, max: now + FRAME_MS.max });
    const isOpen = typeof foreseen === 'string';
    if (!isOpen && foreseen.every((state) => this.reachOf(state) !== undefined)) return true;
    coverage.leave(
      isOpen ? `left open: ${foreseen}` : 'frames that would leave the gear with no address and no group',
    );
    return false;
  }

  private async send(
    step: FrameStep,
    follower: Follower,
    avoid: (name: string) => boolean,
    coverage: Coverage,
  ): Promise<Omit<Taken, 'step' | 'ms'> | undefined> {
    const { scope, gear } = this.stage;
    const [state] = follower.states;
    const frame = this.frameOf(step, state);
    if (frame === undefined || frame === START_DEMO) return undefined;
    const deviceType = follower.states.find(({ enabledType }) => enabledType)?.enabledType?.number;
    const meaning = meaningOf(frame, this.traits.edition, deviceType);
    const name = nameOf(meaning, step, frame, state);
    const { isQuery = false, takesDtr } = partsOf(frame, deviceType);
    if (avoid(name)) return undefined;
    if (!follower.states.every((each) => this.neighbours.areSafeFrom(frame, meaning, each)))
      return void coverage.leave('frames not sent for the sake of other gear');
    if (!isPlainQuery(frame) || meaning.name === 'reserved') {
      const startsUntil = Math.max(...follower.states.map(({ lampStartsUntil = 0 }) => lampStartsUntil));
      if (startsUntil >= scope.bench.now()) await scope.bench.waitUntil(startsUntil + 1);
      const copies = step.twice || (!step.once && isSentTwice(frame, deviceType)) ? 2 : 1;
      if (!this.admits({ kind: 'frame', frame, copies }, follower, coverage)) return undefined;
    }
    if (changesAddress(frame)) gear.setTether(this.groupOf(state));

    const mayEndPair = step.once && follower.states.some(({ firstCopy }) => firstCopy?.frame === frame);
    follower.judgesNext = true;
    const exchange = await scope.bus.send(frame, { once: step.once, twice: step.twice });
    // The link waits for gear that is busy only after a pair that it sent as one.
    if (mayEndPair) await scope.bench.wait(planFor(frame, { twice: true }).deafMs);
    if (meaning.name === 'resetMemoryBank' && (mayEndPair || exchange.copies === 2))
      await scope.bench.wait(MEMORY_RESET_MS);
    coverage.frames++;
    if (follower.judged?.isOpen) coverage.leave('answers that the references leave open');
    else if (exchange.listened) coverage.answersJudged++;
    if (!isQuery) coverage.commands.add(meaning.name);
    if (!isQuery) coverage.values.add(`${hex(frame, 4)} ${takesDtr && state.dtr}`);
    return { name, isQuery, exchange };
  }

  private async act(
    step: Exclude<Step, FrameStep>,
    follower: Follower,
    avoid: (name: string) => boolean,
    coverage: Coverage,
  ): Promise<Omit<Taken, 'step' | 'ms'> | undefined> {
    const { bench, bus } = this.stage.scope;
    if ('waitMs' in step || 'restMs' in step) {
      const ms =
        'waitMs' in step ? step.waitMs : Math.min(step.restMs, restAt(follower.states) - bench.now());
      if (ms <= 0) return undefined;
      await bench.wait(ms);
      return { name: 'wait', isQuery: false };
    }
    const name = 'action' in step ? step.action : 'bus-short';
    if (avoid(name)) return undefined;
    const isOnBus = this.stage.bench.route === 'bus' && !bench.isBusPowered;
    if (!this.can(NEEDS[name]) || (name === 'bus-short' && !isOnBus))
      return void coverage.leave(`not on this bench: ${name}`);
    if ('shortMs' in step) {
      const event = { kind: 'bus-short', ms: step.shortMs } as const;
      if (!this.admits(event, follower, coverage)) return undefined;
      follower.isCutOff = true;
      await bench.shortBus(step.shortMs);
      follower.isCutOff = false;
      follower.follow(event);
    } else if (name === 'lamp-out' || name === 'lamp-in') {
      const isOut = name === 'lamp-out';
      if (isOut !== (follower.states[0].lamp === 'in')) return undefined;
      await (isOut ? bench.removeLamp() : bench.replaceLamp());
      follower.follow(
        { kind: 'lamp', lamp: !isOut ? 'in' : isBright(follower.states[0]) ? 'noticed' : 'out' },
        exactly(bench.now()),
      );
    } else {
      if (name === 'power-cut' && follower.allowSuddenCut(bench.savesWithinMs))
        this.stage.bench.lateSaves.forget(bench.address);
      const poweredAt = await bench.powerCycle({ waitForBoot: name !== 'power-on' });
      await bench.waitUntil(poweredAt + bench.powerOnMs);
      const ask = frames.query(this.reachOf(follower.states[0]) ?? bench.address, 'ballast');
      for (let asked = 0; name === 'power-on' && asked < MOST_ASKED; asked++)
        if ((await bus.send(ask)).answer !== null) break;
    }
    coverage.commands.add(name);
    return { name, isQuery: false };
  }
}

/** A level with no fade time that has been seen to arrive needs no wait. */
function restAt(states: GearState[]): number {
  const ends = states.map(({ motion, level, poweringOn }) => {
    const hasArrived =
      motion &&
      !motion.pace &&
      !motion.endsOff &&
      isExact(level) &&
      isExact(motion.to) &&
      level.min === motion.to.min;
    return poweringOn ? poweringOn.at.max + ARRIVAL_MS : motion && !hasArrived ? motion.end.max : 0;
  });
  return Math.max(...ends) + 1;
}
