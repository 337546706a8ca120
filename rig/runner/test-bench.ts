import { BenchFault, SetUpFailure } from '../../common/errors.ts';
import { Anomaly, TooSlow } from '../../drivers/anomaly.ts';
import type { Bus } from '../../drivers/dali/bus.ts';
import { findFreeGroup } from '../../drivers/dali/commissioning.ts';
import type { Edition } from '../../drivers/dali/editions.ts';
import { Gear } from '../../drivers/dali/gear.ts';
import type { BankContents } from '../../drivers/dali/memory-bank.ts';
import { PairLink } from '../../drivers/dali/pair-link.ts';
import { SHORT_ADDRESSES } from '../../drivers/dali/scan.ts';
import { sleep } from '../../drivers/time.ts';
import type { Bench } from '../bench/bench.ts';
import { shortBus } from '../bench/bus-short.ts';
import { enterSlavePort } from '../bench/slave-port.ts';
import { isFailure } from '../recording/outcome.ts';
import type { AsFound } from './as-found.ts';
import { type BenchAccess, Blocked, Inapplicable, Skip } from './bench-access.ts';
import type { Checks } from './checks.ts';
import type { GearUnderTest } from './gear-under-test.ts';
import { type Need, whyUnmet } from './needs.ts';

/** How far a timed bus short may overrun before the test is run again. */
const SHORT_TOLERANCE_MS = 80;

/** The bench as a test sees it. Times are milliseconds of bench time. The runner puts everything back afterwards. */
export class TestBench {
  readonly #bench: Bench;
  readonly #gear: GearUnderTest;
  readonly #access: BenchAccess;
  readonly #checks: Checks;
  readonly #bus: Bus;
  readonly #shares = new Map<number, number>();

  /** @internal */
  constructor(bench: Bench, gear: GearUnderTest, access: BenchAccess, checks: Checks, bus: Bus) {
    this.#bench = bench;
    this.#gear = gear;
    this.#access = access;
    this.#checks = checks;
    this.#bus = bus;
  }

  /** The short address of the gear under test. */
  get address(): number {
    return this.#gear.unit.address;
  }

  get edition(): Edition {
    return this.#gear.profile.edition;
  }

  /** The gear's version number and its behaviour disagree, and nobody has said which edition it is. */
  get isEditionInDoubt(): boolean {
    return this.#gear.profile.isInDoubt;
  }

  /** The answer to QUERY VERSION NUMBER. */
  get version(): number | undefined {
    return this.#gear.profile.version;
  }

  get deviceTypes(): number[] {
    return [...this.#gear.profile.deviceTypes];
  }

  get isBusPowered(): boolean {
    return this.#gear.unit.busPowered ?? false;
  }

  /** How long after a change the gear has saved it, with a margin for its clock. 0 for gear that saves at once. */
  get savesWithinMs(): number {
    return this.#bench.lateSaves.withinMs(this.address);
  }

  /** What the gear held when the run began, before any RESET. */
  get asFound(): AsFound {
    return structuredClone(this.#gear.asFound);
  }

  get physicalMinLevel(): number {
    return this.#gear.physicalMinLevel;
  }

  /** The short addresses that no gear had when the run began. */
  get freeAddresses(): number[] {
    return SHORT_ADDRESSES.filter(
      (address) => address !== this.address && !this.#gear.others.includes(address),
    );
  }

  /** The most by which an answer may seem later than it was. */
  get latenessMs(): number {
    return this.#bench.link().latenessMs;
  }

  /** The most by which the moment of a frame is in doubt. */
  get jitterMs(): number {
    return this.#bench.parts.serial?.timing.jitterMs ?? Infinity;
  }

  /** How long after power-on the first frame can be sent. */
  get powerOnMs(): number {
    return this.#bench.parts.powerOnMs + (this.#gear.unit.startMs ?? 0);
  }

  /**
   * The level a share of the way up this gear's own range, from its physical minimum (0) to 254 (1). The test is skipped
   * if the range is too narrow to give its different shares different levels, and to keep them off its ends.
   */
  levelAt(share: number): number {
    const { physicalMinLevel } = this;
    const level = physicalMinLevel + Math.round(share * (254 - physicalMinLevel));
    const isAtAnEnd = level === physicalMinLevel || level === 254;
    if (isAtAnEnd ? share > 0 && share < 1 : (this.#shares.get(level) ?? share) !== share)
      this.skip('needs gear that dims over a wider range');
    this.#shares.set(level, share);
    return level;
  }

  gearAt(target: Gear['target']): Gear {
    return new Gear(this.#bus, target);
  }

  otherGear(): Gear {
    this.#require('otherGear');
    return this.gearAt(this.#gear.others[0]);
  }

  skip(reason: string): never {
    throw new Skip(reason);
  }

  /** For a rule about something optional that this gear does not have. It is not counted as unchecked. */
  doesNotApply(reason: string): never {
    throw new Inapplicable(reason);
  }

  /** Ends the test as blocked under these tests' findings. They are run if they have not been, and it is a suite error if none is broken. */
  blockedBy(ids: string[]): never {
    throw new Blocked([ids].flat());
  }

  /** Call it before a test writes a memory bank. Returns its bytes, or none if there is no such bank. They are put back afterwards. */
  borrowBank(number: number): Promise<BankContents> {
    return this.#access.useUntimed(async () => [...(await this.#gear.borrowBank(number))]);
  }

  now(): number {
    return this.#bench.clock.now();
  }

  wait(ms: number): Promise<void> {
    if (!Number.isFinite(ms)) throw new RangeError(`A wait must be a number of milliseconds, not ${ms}`);
    return this.#access.use(() => sleep(this.#bench.clock, ms, this.#access.signal), ms);
  }

  waitUntil(time: number): Promise<void> {
    return this.wait(time - this.now());
  }

  /**
   * For steps that mean nothing if the host stalls. If they take longer than `ms`, that is a bench fault, whatever they
   * found. Only on an exact link that adds no delay does their failure stand.
   */
  async within<T>(ms: number, steps: () => Promise<T>): Promise<T> {
    const startedAt = this.now();
    const [outcome] = await Promise.allSettled([steps()]);
    const tookMs = this.now() - startedAt;
    if (tookMs > ms && (outcome.status === 'fulfilled' || isFailure(outcome.reason))) {
      if (outcome.status === 'rejected') this.#checks.record(outcome.reason);
      this.slipped(`steps that must fit in ${Math.round(ms)} ms took ${Math.round(tookMs)}`);
    }
    if (outcome.status === 'rejected') throw outcome.reason;
    return outcome.value;
  }

  /** Gives up on this attempt because the bench's own timing was not good enough. */
  slipped(what: string): never {
    throw this.#checks.record(new TooSlow(`The bench's timing slipped: ${what}.`));
  }

  /** Gives up on this attempt as a bench fault, because what was seen may be the bench's doing. */
  cannotTell(why: string): never {
    throw this.#checks.record(new BenchFault(why));
  }

  /** Ends this attempt on something that either the gear or the bench's own parts could cause. On an exact link it is the gear's failure. */
  suspect(seen: string, adviceForBench = ''): never {
    throw this.#checks.record(new Anomaly('no-effect', seen, adviceForBench));
  }

  /** Lets the gear save, cycles the power of the whole board, checks that it went off, and returns the time when it came back. */
  powerCycle({ waitForBoot = true } = {}): Promise<number> {
    this.#require('power');
    const bench = this.#bench;
    return this.#access.useUntimed(async () => {
      await bench.restart(bench.state);
      await (waitForBoot ? bench.booted() : bench.powered());
      return bench.poweredAt;
    });
  }

  /** Holds the bus low for `ms`, 200 or more, and checks that it was. `fromPowerOn` cycles the power first. */
  shortBus(ms: number, { fromPowerOn = false } = {}): Promise<void> {
    this.#require('busShort');
    if (fromPowerOn) this.#require('power');
    const bench = this.#bench;
    return this.#access.useUntimed(async () => {
      const { overrunMs } = await shortBus(bench, ms, { fromPowerOn, signal: this.#access.signal });
      if (overrunMs === undefined) return;
      await bench.bus().proveAlive();
      if (!bench.parts.busShort?.untimed && overrunMs > SHORT_TOLERANCE_MS)
        this.slipped(`a bus short of ${ms} ms lasted ${Math.round(ms + overrunMs)}`);
    });
  }

  /** Takes the lamp to its MAX LEVEL, disconnects it, and gives the gear time to notice. */
  removeLamp(): Promise<void> {
    this.#require('lampOut');
    return this.#access.useUntimed(() => this.#gear.lamp.set(true));
  }

  replaceLamp(): Promise<void> {
    return this.#access.useUntimed(() => this.#gear.lamp.set(false));
  }

  /** In the sensor's own unit. */
  light(): Promise<number> {
    const sensor = this.#gear.unit.lightSensor ?? this.skip('needs a light sensor');
    this.#checks.isBeyondAnswers = true;
    return this.#access.use(() => sensor.read());
  }

  /** From here on `bus.send(frame, { once: true })` works. Behind the master this takes a power cycle, to move the cable. */
  async useSingleFrames(): Promise<void> {
    this.#require('singleFrames');
    const bench = this.#bench;
    if (bench.parts.link) return;
    await this.#access.useUntimed(async () => {
      await enterSlavePort(bench, this.#gear.unit, this.#gear.others);
      await bench.booted();
    });
  }

  /** Puts the gear in a group of its own, and returns that group. Call it before a test changes the short address. */
  async tether(): Promise<Gear> {
    const group =
      (await findFreeGroup(this.#bus, this.#gear.others)) ??
      this.skip('needs a group that no other gear is in');
    await this.gearAt(this.address).send('addToGroup', group);
    if (!(await this.gearAt({ group }).query('ballast')))
      throw new SetUpFailure('the gear does not answer in the group that it was added to');
    this.#gear.setTether(group);
    return this.gearAt({ group });
  }

  /** Writes FF FF to the master. The next frame ends the demo. Returns the time. */
  startDemo(): Promise<number> {
    const link = this.#bench.link();
    if (!(link instanceof PairLink)) this.skip('needs the DRM004 master');
    return this.#access.use(async () => {
      const { heardAt } = await link.startDemo();
      this.#bench.activity.emit('action', 'demo');
      return heardAt;
    });
  }

  #require(need: Need): void {
    const reason = whyUnmet(need, this.#bench, this.#gear.unit, this.#gear.others.length > 0);
    if (reason) this.skip(reason);
  }
}
