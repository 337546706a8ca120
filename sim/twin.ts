import { InputError } from '../common/errors.ts';
import { Random } from '../common/random.ts';
import type { DebugProbe } from '../drivers/debug-probe.ts';
import type { BusAnalyser, FrequencyMeter, LightSensor, Switch, WaveformSender } from '../drivers/seam.ts';
import { Board, type BoardSpec } from './board/board.ts';
import type { Cable, SerialUnit } from './board/cable.ts';
import type { SlaveCircuit, Circuit } from './board/circuit.ts';
import type { Lamp } from './board/lamp.ts';
import type { Part } from './board/part.ts';
import { type Fault, inject } from './faults.ts';
import { Adapter, type AdapterSpec } from './host/adapter.ts';
import { Analyser } from './host/analyser.ts';
import { Counter } from './host/counter.ts';
import { Generator } from './host/generator.ts';
import { Probe } from './host/probe.ts';
import { RealTimeClock, type TwinClock, VirtualClock } from './host/twin-clock.ts';
import { Lpc1114Model } from './interfaces/lpc1114-model.ts';
import { LubaModel } from './interfaces/luba-model.ts';
import type { ProgramSpec } from './program/gear-program.ts';
import { ProgramSlave } from './program/program-slave.ts';
import { sparingOn } from './sparing/sparing.ts';

export interface TwinSpec extends Omit<BoardSpec, 'slaves'> {
  slaves: (Part | ProgramSpec)[];
  /** The host uses this in place of the master, which is then off the bus. */
  interface?: InterfaceName;
  adapter?: Partial<AdapterSpec>;
  faults?: Fault[];
  realTime?: boolean;
}

type InterfaceName = 'luba' | 'lpc1114';

const SAG_MS = 10;
const IDEAL_ADAPTER: AdapterSpec = { latencyMs: 0, jitterMs: 0, framingErrors: 'pass', canBreak: true };

/** The board with a full bench around it, offered through the same interfaces as real parts. It starts powered. */
export class Twin {
  readonly board: Board;
  readonly clock: TwinClock;
  readonly slaves: (SlaveCircuit | ProgramSlave)[];
  readonly serial: Adapter;
  /** The port that the host's frames go through, and that faults hit: the master's, or an interface's. */
  readonly hostPort: Adapter;
  readonly monitor: Adapter;
  readonly counter: FrequencyMeter;
  readonly analyser: BusAnalyser;
  readonly generator: WaveformSender;
  readonly probe: DebugProbe;
  readonly power: Switch = this.relay('power', async (on) => {
    this.switchedOn = on;
    this.applyPower();
    if (on) await this.started();
  });
  readonly busShort: Switch = this.relay('busShort', (on) => this.board.shortBus('relay', on));
  /** Names of the relays whose contacts no longer move, such as "power" or "slave0.lampOut". */
  readonly deadRelays = new Set<string>();
  /** How often one of those was asked to move. */
  failedMoves = 0;

  /** At power-off the bus, which needs 10 V, is low for a moment while the regulators still work. */
  busFallsFirst = false;

  private readonly programs: ProgramSlave[];
  private readonly bundled: Circuit[];
  private spare: ReturnType<typeof sparingOn> | undefined;
  private switchedOn = true;
  private supplyCut = false;

  constructor(private readonly spec: TwinSpec) {
    const board = (this.board = new Board({
      ...spec,
      slaves: spec.slaves.map((slave) => ('command' in slave ? undefined : slave)),
    }));
    this.clock = spec.realTime ? new RealTimeClock(board) : new VirtualClock(board);
    this.serial = this.adapterOn('serial', board.serial);
    this.monitor = this.adapterOn('monitor', board.monitor);
    this.hostPort = spec.interface ? this.plugIn(spec.interface) : this.serial;
    if (spec.interface) board.master.leaveBus(true, 0);
    this.counter = new Counter(board.serial.toHost, this.clock);
    this.analyser = new Analyser(board);
    const circuits = [...board.slaves];
    this.slaves = spec.slaves.flatMap((slave, index) =>
      'command' in slave
        ? new ProgramSlave(`slave${index}`, board, slave, new Random(spec.seed, `slave${index}`))
        : (circuits.shift() ?? []),
    );
    this.programs = this.slaves.filter((slave) => slave instanceof ProgramSlave);
    const parts = [spec.master, ...spec.slaves.filter((slave): slave is Part => !('command' in slave))];
    this.bundled = board.units.filter((_, index) => parts[index].isBundled);
    this.probe = new Probe(board, this.programs);
    this.generator = new Generator(board, this.clock);
    // In real time the host can stall.
    this.hostPort.mayMisbehave = spec.realTime ?? false;
    spec.faults?.forEach((fault, index) => inject(this, fault, new Random(spec.seed, `fault ${index}`)));
    this.applyPower();
  }

  get interface(): InterfaceName | undefined {
    return this.spec.interface;
  }

  /** Rejects if a program slave cannot be started. */
  async started(): Promise<void> {
    for (const { program } of this.programs) await program.started;
  }

  async close(): Promise<void> {
    this.clock.stop();
    await Promise.all(this.programs.map(({ program }) => program.close()));
  }

  /** From now on, bundled chips that are not among these units run only when they have something to do. */
  needChips(names: string[], { othersAreUnused = false } = {}): void {
    const { board, hostPort } = this;
    // On a link that can fail, the master's hazards are the point.
    const mayStandIn = hostPort === this.serial && hostPort.isExact;
    const spared = this.bundled.filter(
      (unit) => !names.includes(unit.name) && (mayStandIn || unit !== board.master),
    );
    if (spared.length > 0) this.spare ??= sparingOn(board);
    this.spare?.(spared, othersAreUnused);
  }

  /** Puts an interface on the bus, and returns the host's port to it. */
  plugIn(name: InterfaceName): Adapter {
    return this.adapterOn(name, new (name === 'luba' ? LubaModel : Lpc1114Model)(this.board));
  }

  unit(name: string): Circuit {
    const unit = this.board.units.find((each) => each.name === name);
    if (!unit)
      throw new InputError(
        `The twin has no KX8 "${name}". Use one of ${this.board.units.map((each) => each.name).join(', ')}.`,
      );
    return unit;
  }

  /** When it is off for every slave, the serial cable is on the master. */
  serialCable(slave: SlaveCircuit | ProgramSlave): Switch {
    return this.cableRelay(`${slave.name}.serialCable`, this.board.serial, slave, this.board.master);
  }

  monitorCable(unit: Circuit): Switch {
    return this.cableRelay(`${unit.name}.monitorCable`, this.board.monitor, unit, undefined);
  }

  lampOut(slave: SlaveCircuit | ProgramSlave): Switch {
    return this.relay(`${slave.name}.lampOut`, (on) =>
      slave instanceof ProgramSlave ? (slave.lampIsOut = on) : (this.lampOf(slave).removed = on),
    );
  }

  lightSensor(slave: SlaveCircuit | ProgramSlave): LightSensor {
    return {
      read: () => {
        const now = this.clock.now();
        return slave instanceof ProgramSlave
          ? slave.light()
          : Promise.resolve(this.lampOf(slave).brightness(now));
      },
    };
  }

  /** The mains fails, whatever the power switch says. */
  cutSupply(cut: boolean): void {
    this.supplyCut = cut;
    this.applyPower();
  }

  private lampOf(slave: SlaveCircuit): Lamp {
    slave.wake(this.board.now);
    return slave.lamp;
  }

  private adapterOn(port: string, wires: Pick<Cable, 'fromHost' | 'toHost'>): Adapter {
    const { seed, adapter } = this.spec;
    return new Adapter(
      `the twin's ${port} port`,
      this.board,
      wires,
      this.clock,
      { ...IDEAL_ADAPTER, ...adapter },
      new Random(seed, port),
    );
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

  private cableRelay(
    name: string,
    cable: Cable,
    unit: SerialUnit,
    otherwise: SerialUnit | undefined,
  ): Switch {
    return this.relay(name, (on) => {
      if (on || cable.unit === unit) this.board.moveCable(cable, on ? unit : otherwise);
    });
  }

  private relay(name: string, move: (on: boolean) => unknown): Switch {
    return {
      set: async (on) => {
        // In real time, asking the time brings the board up to the present.
        this.clock.now();
        if (this.deadRelays.has(name)) this.failedMoves++;
        else await move(on);
      },
    };
  }
}
