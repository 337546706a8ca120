import { Random } from '../../common/random.ts';
import type { Kx8, Kx8Options } from '../kx8/kx8.ts';
import { Cable, type SerialUnit } from './cable.ts';
import { DaliBus, RECEIVER_DELAY_MS } from './dali-bus.ts';
import { Events } from './events.ts';
import { FirmwareLog } from './firmware-log.ts';
import { type Part, prepare } from './part.ts';
import { MasterCircuit, SlaveCircuit, type Circuit } from './circuit.ts';

export interface BoardSpec {
  seed: number;
  master: Part;
  /** A place that is left empty is for other gear than a KX8. */
  slaves: (Part | undefined)[];
  busSkewUs?: number;
}

/** How long the supply must be off to fall below the 0.1 V that a power-on reset needs. An assumption. */
const DRAIN_MS = 300;
const WIDEST_CLOCK_ERROR = 0.25;

/** The DRM004 demo board: a master and its slaves on one bus and one supply. It starts switched off. */
export class Board {
  now = 0;
  powered = false;
  /** False when the monitor interface's high voltage is broken. */
  hasVtst = true;
  readonly events = new Events();
  readonly bus: DaliBus;
  readonly serial = new Cable('serial');
  readonly monitor = new Cable('monitor');
  readonly master: MasterCircuit;
  readonly slaves: SlaveCircuit[];
  readonly units: Circuit[];
  readonly log = new FirmwareLog();
  readonly onPower = new Set<(on: boolean) => void>();

  private readonly chips: Kx8[];
  private offSince = -Infinity;
  private paused = false;
  private readonly holds = new Set<Promise<unknown>>();

  constructor({ seed, master, slaves, busSkewUs }: BoardSpec) {
    this.bus = new DaliBus(this.events, busSkewUs);
    const build = <U extends Circuit>(
      Kind: new (name: string, bus: DaliBus, options: Kx8Options) => U,
      name: string,
      part: Part,
    ): U => {
      const random = new Random(seed, name);
      const drawnError = random.between(-WIDEST_CLOCK_ERROR, WIDEST_CLOCK_ERROR);
      const clockError = part.clockError ?? drawnError;
      const unit = new Kind(name, this.bus, {
        clockError,
        random,
        report: (time, text, kind, address, traceOf) =>
          this.log.add(name, time, text, kind, address, traceOf && (() => ({ trace: traceOf() }))),
      });
      prepare(unit.chip.memory, { ...part, clockError }, unit instanceof SlaveCircuit);
      return unit;
    };
    this.master = build(MasterCircuit, 'master', master);
    this.slaves = slaves.flatMap((part, index) => (part ? build(SlaveCircuit, `slave${index}`, part) : []));
    this.units = [this.master, ...this.slaves];
    this.chips = this.units.map(({ chip }) => chip);
    this.serial.moveTo(this.master, 0);
  }

  /** Advances to `time`, or to the event that calls `pause`. */
  runUntil(time: number): void {
    this.paused = false;
    while (!this.paused && !this.isHeld) {
      const limit = Math.min(time, this.events.nextTime);
      if (this.now < limit) this.runSlice(limit);
      else if (this.events.nextTime <= this.now) this.events.runNext();
      else break;
    }
  }

  get isHeld(): boolean {
    return this.holds.size > 0;
  }

  /** Time stands still until this work, which is done outside the board and never rejects, is over. */
  holdFor(work: Promise<unknown>): void {
    this.holds.add(work);
    void work.then(() => this.holds.delete(work));
  }

  async released(): Promise<void> {
    while (this.isHeld) await Promise.all(this.holds);
  }

  pause(): void {
    this.paused = true;
  }

  setPower(on: boolean): void {
    if (on === this.powered) return;
    this.wakeAll();
    this.powered = on;
    if (!on) this.offSince = this.now;
    for (const unit of this.units) {
      if (!on) unit.chip.powerOff(this.now);
      else {
        unit.chip.monitorCable =
          this.monitor.unit !== unit ? 'absent' : this.hasVtst ? 'attached' : 'without VTST';
        unit.hearBus(this.now);
        unit.chip.powerOn(this.now, this.now - this.offSince >= DRAIN_MS);
      }
    }
    if (!on) this.master.lcd.blank();
    for (const listener of this.onPower) listener(on);
    this.bus.settle();
  }

  /** A dip in one unit's supply, which resets it. */
  glitch(unit: Circuit): void {
    if (!this.powered) return;
    unit.wake(this.now);
    unit.chip.powerOff(this.now);
    unit.chip.powerOn(this.now, false);
    this.bus.settle();
  }

  shortBus(who: unknown, shorted: boolean): void {
    this.bus.drive.pull(who, shorted, this.now);
  }

  moveCable(cable: Cable, unit: SerialUnit | undefined): void {
    if (unit === cable.unit) return;
    if (this.powered)
      this.log.add(
        this.master.name,
        this.now,
        'a cable was moved with the power on, which the manual forbids',
      );
    this.wakeAll();
    cable.moveTo(unit, this.now);
  }

  private wakeAll(): void {
    for (const unit of this.units) unit.wake(this.now);
  }

  private runSlice(limit: number): void {
    const { chips } = this;
    let first = Infinity;
    for (let index = 0; index < chips.length; index++)
      if (chips[index].nextActivity < first) first = chips[index].nextActivity;
    const end = Math.min(limit, Math.max(first, this.now) + RECEIVER_DELAY_MS);
    for (let index = 0; index < chips.length; index++)
      if (chips[index].nextActivity < end) chips[index].runUntil(end);
    this.now = end;
    this.bus.settle();
  }
}
