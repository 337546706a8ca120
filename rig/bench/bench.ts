import { EventEmitter } from 'node:events';
import { BenchFault, InputError, messageOf } from '../../common/errors.ts';
import { Bus, type BusOptions } from '../../drivers/dali/bus.ts';
import { bringInStep, findAnyGear } from '../../drivers/dali/framing.ts';
import type { DaliLink } from '../../drivers/dali/link.ts';
import type { GearJournal } from '../../drivers/journal/gear-journal.ts';
import { LateSaves } from '../../drivers/journal/late-saves.ts';
import { StoreNoter } from '../../drivers/journal/store-noter.ts';
import { Monitor } from '../../drivers/kx8/monitor.ts';
import { Inbox } from '../../drivers/lines/inbox.ts';
import type { Clock } from '../../drivers/seam.ts';
import { sleep, sleepUntil } from '../../drivers/time.ts';
import { Debugger } from '../debug/debugger.ts';
import { INSTRUCTIONS } from './instructions.ts';
import { type Activity, Links, type Route } from './links.ts';
import { type BenchParts, type Slave, type Unit, untrimmedIn } from './parts.ts';
import { Switchboard } from './switchboard.ts';

/** With the power on: the serial cable on the master, the serial cable on a slave, or the monitor cable on a unit. */
export type BenchState = { name: 'off' } | { name: 'running' } | { name: 'serial' | 'monitor'; unit: Unit };

export const RUNNING: BenchState = { name: 'running' };

/** Past the 600 ms at which gear goes to its power-on level. */
const BOOT_MS = 750;
const POWER_CHECK_MS = 150;
/** How long trouble that is still passing is waited out. */
const RECOVERY_MS = 5000;

/** A bench, and the sequencing of its power and cables. Cables move only while the power is off, as the manual demands. */
export class Bench {
  state: BenchState = RUNNING;
  poweredAt: number;
  readonly clock: Clock;
  readonly switches: Switchboard;
  readonly slaves: Slave[];
  readonly debugger: Debugger | undefined;
  readonly activity: Activity = new EventEmitter();
  readonly journal: GearJournal;
  readonly stores: StoreNoter;
  readonly lateSaves: LateSaves;

  private readonly links: Links;
  private offSince = 0;

  private constructor(readonly parts: BenchParts) {
    this.clock = parts.clock;
    this.journal = parts.store.gear;
    this.stores = new StoreNoter(this.journal);
    this.poweredAt = this.clock.now();
    this.switches = new Switchboard(parts);
    this.slaves = parts.units.filter((unit) => unit.role === 'slave');
    this.debugger = parts.probe && new Debugger(parts.probe, parts);
    this.lateSaves = new LateSaves(
      this.clock,
      () => (['running', 'serial'].includes(this.state.name) ? this.bus() : undefined),
      this.slaves,
    );
    this.links = new Links(parts, this.activity);
    this.activity
      .on('sending', (frame, deviceType) => this.stores.note(frame, deviceType))
      .on('exchange', (exchange) => this.lateSaves.note(exchange));
  }

  static async start(parts: BenchParts): Promise<Bench> {
    const bench = new Bench(parts);
    const { switches } = bench;
    try {
      await switches.forceToRest(['busShort', 'lampOut']);
      const cableWasLeft = parts.units.some(({ name }) => parts.store.notesOn(name).hasCable);
      if (switches.isAutomatic('power') && (cableWasLeft || bench.untrimmed.length > 0))
        await bench.powerOff(false);
      await switches.forceToRest(['serialCable', 'monitorCable']);
      bench.noteCable(undefined);
      if (bench.state.name !== 'off') await switches.forceToRest(['power']);
      bench.poweredAt = switches.isAutomatic('power') ? bench.clock.now() : -Infinity;
      if (bench.untrimmed.length === 0) await bench.enter(RUNNING);
    } catch (error) {
      await parts.close();
      throw error;
    }
    return bench;
  }

  unit(name: string): Unit {
    const { units } = this.parts;
    const unit = units.find((each) => each.name === name);
    if (!unit)
      throw new InputError(
        `This bench has no unit "${name}". Its units are ${units.map((each) => each.name).join(', ')}.`,
      );
    return unit;
  }

  /** Gear that the bench file does not name is called by its address. */
  slaveAt(address: number): Slave {
    const named = this.slaves.find((slave) => slave.address === address);
    return named ?? { name: `address${address}`, role: 'slave', address, part: 'kx8' };
  }

  get untrimmed(): Unit[] {
    return untrimmedIn(this.parts);
  }

  get route(): Route {
    return this.links.route;
  }

  /** The way to the gear in the present state. It refuses while a unit is untrimmed. */
  link(): DaliLink {
    return this.links.link();
  }

  bus(options: BusOptions = {}): Bus {
    return new Bus(this.links, options);
  }

  /** Gets the bench running with its framing in step and some gear answering, or throws. */
  async connect({ withinMs = 0 } = {}): Promise<Bus> {
    // Before the power is touched.
    this.link();
    await this.enter(RUNNING);
    await this.booted();
    const bus = this.bus();
    if (await bringInStep(bus, withinMs)) return bus;
    if (this.switches.isAutomatic('power')) {
      await this.restart(RUNNING);
      await this.booted();
      if (await bringInStep(bus)) return bus;
    }
    await findAnyGear(bus);
    return bus;
  }

  /** After a fault, when the trouble may still be passing. */
  async reconnect(): Promise<void> {
    await this.switches.set('busShort', false);
    await this.bus().settle();
    await this.connect({ withinMs: RECOVERY_MS });
  }

  async enter(state: BenchState): Promise<void> {
    const same = state.name === this.state.name && unitOf(state) === unitOf(this.state);
    if (!same) await this.restart(state);
  }

  /**
   * Enters a state through a power-on reset, and returns as the power comes on. The check that the power went off sends
   * a frame, so it is left out while a unit might be untrimmed without that being known.
   */
  async restart(state: BenchState, { checkPower = true } = {}): Promise<void> {
    const { switches } = this;
    const cable = state.name === 'serial' ? 'serialCable' : 'monitorCable';
    if (unitOf(state)) switches.require(cable, unitOf(state));
    await this.powerOff(checkPower);
    if (state.name === 'off') return;
    for (const unit of this.parts.units) {
      for (const name of ['serialCable', 'monitorCable'] as const) {
        if (name !== cable || unit !== unitOf(state)) await switches.set(name, false, unit);
      }
    }
    this.noteCable(unitOf(state));
    if (unitOf(state)) await switches.set(cable, true, unitOf(state));
    await sleepUntil(this.clock, this.offSince + this.parts.powerOffMs);
    await switches.set('power', true);
    this.poweredAt = this.clock.now();
    this.state = state;
    this.links.route = state.name === 'serial' ? 'slave port' : 'bus';
    this.activity.emit(
      'action',
      'power-on',
      'unit' in state ? `${state.name} cable on ${state.unit.name}` : undefined,
    );
    this.links.discardInput();
  }

  /** After something other than the power switch has restarted gear, such as its programmer. */
  async restarted(): Promise<void> {
    this.poweredAt = this.clock.now();
    await this.booted();
  }

  /** Waits until the supply is up. */
  async powered(): Promise<void> {
    await sleepUntil(this.clock, this.poweredAt + this.parts.powerOnMs);
    this.links.discardInput();
  }

  /** Waits until gear has started and gone to its power-on level. */
  async booted(): Promise<void> {
    const bootedAt =
      this.poweredAt +
      this.parts.powerOnMs +
      BOOT_MS +
      Math.max(0, ...this.slaves.map(({ startMs = 0 }) => startMs));
    if (this.clock.now() >= bootedAt) return;
    await sleepUntil(this.clock, bootedAt);
    this.links.discardInput();
  }

  /**
   * Frees the bench, and returns what a person should know or still has to do. It is left running, unless a unit is
   * untrimmed: the bus may fall before that unit does when the power next goes, which would store a wrong trim.
   */
  async close({ ask = true } = {}): Promise<string[]> {
    const { switches } = this;
    try {
      const left = await switches.release(['busShort', 'lampOut'], { ask });
      const untrimmed = this.untrimmed.at(0);
      const staysOff = untrimmed !== undefined && this.state.name !== 'running';
      const needsHands = !switches.isAutomatic('power') || switches.hasManualCable;
      const state: BenchState = staysOff || (needsHands && !ask) ? { name: 'off' } : RUNNING;
      const mayMove = this.state.name !== 'running' && (ask || switches.isAutomatic('power'));
      if (mayMove) await this.enter(state).catch((error: unknown) => left.push(messageOf(error)));
      if (this.state.name !== 'off' && switches.hasManualCable) left.push(INSTRUCTIONS.power().off);
      left.push(...(await switches.release(['serialCable', 'monitorCable'], { ask })));
      if (!switches.hasMovedCable) this.noteCable(undefined);
      if (staysOff && this.parts.description.kind === 'physical')
        left.push(`Leave the power off until "dali-rig trim --unit ${untrimmed.name}" asks for it.`);
      else if (!staysOff && this.state.name !== 'running') left.push(INSTRUCTIONS.power().on);
      await this.links.close();
      return left;
    } finally {
      await this.parts.close();
    }
  }

  private noteCable(on: Unit | undefined): void {
    const { store, units } = this.parts;
    for (const { name } of units) {
      const hasCable = name === on?.name || undefined;
      if (store.notesOn(name).hasCable !== hasCable) store.note(name, { hasCable });
    }
  }

  private async powerOff(check: boolean): Promise<void> {
    if (this.state.name === 'off') return;
    await this.lateSaves.settle();
    // Not while gear may be writing its flash.
    await this.links.ready();
    await this.switches.set('power', false);
    this.offSince = this.clock.now();
    this.activity.emit('action', 'power-off');
    await sleep(this.clock, this.parts.powerOffMs - POWER_CHECK_MS);
    if (check && (await this.showsLife())) {
      await this.switches.set('power', true);
      throw new BenchFault(
        'The power did not go off: the board still answers. Check the power switch and its "invert", or raise powerOffMs.',
      );
    }
    this.state = { name: 'off' };
    this.links.route = 'bus';
  }

  private async showsLife(): Promise<boolean> {
    const { monitor, serial } = this.parts;
    if (this.state.name === 'monitor' && monitor) {
      const probe = new Monitor(monitor, this.clock);
      return probe.isAwake().finally(probe.inbox.close);
    }
    if (this.untrimmed.length === 0) return !(await this.bus().isSilent());
    if (!serial) return false;
    // No frame may be sent, but an untrimmed unit gives itself away by streaming.
    const inbox = new Inbox(serial, this.clock);
    return (await inbox.take(8, this.clock.now() + POWER_CHECK_MS / 2).finally(inbox.close)).length === 8;
  }
}

function unitOf(state: BenchState): Unit | undefined {
  return 'unit' in state ? state.unit : undefined;
}
