import { InputError } from '../common/errors.ts';
import { Random } from '../common/random.ts';
import type { DebugProbe } from '../drivers/debug-probe.ts';
import type { BusAnalyser, FrequencyMeter, LightSensor, Switch, WaveformSender } from '../drivers/seam.ts';
import { Board, type BoardSpec } from './board/board.ts';
import type { Cable } from './board/cable.ts';
import type { SlaveCircuit, Circuit } from './board/circuit.ts';
import { type Fault, inject } from './faults.ts';
import { Adapter, type AdapterSpec } from './host/adapter.ts';
import { Analyser } from './host/analyser.ts';
import { Counter } from './host/counter.ts';
import { Generator } from './host/generator.ts';
import { Probe } from './host/probe.ts';
import { RealTimeClock, type TwinClock, VirtualClock } from './host/twin-clock.ts';

export interface TwinSpec extends BoardSpec {
  adapter?: Partial<AdapterSpec>;
  faults?: Fault[];
  realTime?: boolean;
}

const SAG_MS = 10;
const IDEAL_ADAPTER: AdapterSpec = { latencyMs: 0, jitterMs: 0, framingErrors: 'pass', canBreak: true };

/** The board with a full bench around it, offered through the same interfaces as real parts. It starts powered. */
export class Twin {
  readonly board: Board;
  readonly clock: TwinClock;
  readonly serial: Adapter;
  readonly monitor: Adapter;
  readonly counter: FrequencyMeter;
  readonly analyser: BusAnalyser;
  readonly generator: WaveformSender;
  readonly probe: DebugProbe;
  readonly power: Switch = this.relay('power', (on) => {
    this.switchedOn = on;
    this.applyPower();
  });
  readonly busShort: Switch = this.relay('busShort', (on) => this.board.shortBus('relay', on));
  /** Names of the relays whose contacts no longer move, such as "power" or "slave0.lampOut". */
  readonly deadRelays = new Set<string>();

  /** At power-off the bus, which needs 10 V, is low for a moment while the regulators still work. */
  busFallsFirst = false;

  private switchedOn = true;
  private supplyCut = false;

  constructor(spec: TwinSpec) {
    const board = (this.board = new Board(spec));
    this.clock = spec.realTime ? new RealTimeClock(board) : new VirtualClock(board);
    const adapter = (port: 'serial' | 'monitor'): Adapter =>
      new Adapter(
        `the twin's ${port} port`,
        board,
        board[port],
        this.clock,
        { ...IDEAL_ADAPTER, ...spec.adapter },
        new Random(spec.seed, port),
      );
    this.serial = adapter('serial');
    this.monitor = adapter('monitor');
    this.counter = new Counter(board.serial.toHost, this.clock);
    this.analyser = new Analyser(board);
    this.probe = new Probe(board);
    this.generator = new Generator(board, this.clock);
    // In real time the host can stall.
    this.serial.mayMisbehave = spec.realTime ?? false;
    spec.faults?.forEach((fault, index) => inject(this, fault, new Random(spec.seed, `fault ${index}`)));
    this.applyPower();
  }

  unit(name: string): Circuit {
    const unit = this.board.units.find((each) => each.name === name);
    if (!unit)
      throw new InputError(
        `The twin has no unit "${name}". Use master, or slave0 to slave${this.board.slaves.length - 1}.`,
      );
    return unit;
  }

  /** When it is off for every slave, the serial cable is on the master. */
  serialCable(slave: Circuit): Switch {
    return this.cableRelay(`${slave.name}.serialCable`, this.board.serial, slave, this.board.master);
  }

  monitorCable(unit: Circuit): Switch {
    return this.cableRelay(`${unit.name}.monitorCable`, this.board.monitor, unit, undefined);
  }

  lampOut(slave: SlaveCircuit): Switch {
    return this.relay(`${slave.name}.lampOut`, (on) => (slave.lamp.removed = on));
  }

  lightSensor(slave: SlaveCircuit): LightSensor {
    return { read: () => Promise.resolve(slave.lamp.brightness(this.clock.now())) };
  }

  /** The mains fails, whatever the power switch says. */
  cutSupply(cut: boolean): void {
    this.supplyCut = cut;
    this.applyPower();
  }

  private applyPower(): void {
    const { board } = this;
    const apply = (): void => {
      board.setPower(this.switchedOn && !this.supplyCut);
      board.shortBus('supply', false);
    };
    if (!this.busFallsFirst || !board.powered || (this.switchedOn && !this.supplyCut)) return apply();
    board.shortBus('supply', true);
    board.events.at(board.now + SAG_MS, apply);
  }

  private cableRelay(name: string, cable: Cable, unit: Circuit, otherwise: Circuit | undefined): Switch {
    return this.relay(name, (on) => {
      if (on || cable.unit === unit) this.board.moveCable(cable, on ? unit : otherwise);
    });
  }

  private relay(name: string, move: (on: boolean) => unknown): Switch {
    return {
      set: (on) => {
        // In real time, asking the time brings the board up to the present.
        this.clock.now();
        if (!this.deadRelays.has(name)) move(on);
        return Promise.resolve();
      },
    };
  }
}
