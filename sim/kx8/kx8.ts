import { hexAddress } from '../../common/format.ts';
import type { Random } from '../../common/random.ts';
import type { FirmwareEventKind, ProgramTrace } from '../../drivers/debug-probe.ts';
import { Cpu, type Trap } from '../cpu/cpu.ts';
import { AddressSpace, RAM_END, RAM_START } from './address-space.ts';
import { Idling } from './idling.ts';
import { Inputs } from './inputs.ts';
import { Inspector } from './inspector.ts';
import { type Chip, type Report, VECTOR } from './peripheral.ts';
import type { Peripheral } from './register.ts';
import { Adc } from './peripherals/adc.ts';
import { ClockGenerator } from './peripherals/clock-generator.ts';
import { Flash } from './peripherals/flash.ts';
import { ExternalInterrupt, Keyboard } from './peripherals/pin-interrupt.ts';
import { Sci } from './peripherals/sci.ts';
import { RESET_CAUSE, SystemRegisters } from './peripherals/system.ts';
import { Timebase } from './peripherals/timebase.ts';
import { Timer } from './peripherals/timer.ts';
import { Watchdog } from './peripherals/watchdog.ts';
import { Pins } from './pins.ts';
import { FlashRoutines } from './rom/flash-routines.ts';
import { Monitor } from './rom/monitor.ts';
import { type Routine, Sequencer } from './rom/sequencer.ts';
import { Timeline } from './timeline.ts';

export interface Kx8Options {
  clockError: number;
  random: Random;
  report: (
    time: number,
    text: string,
    kind?: FirmwareEventKind,
    address?: number,
    traceOf?: () => ProgramTrace,
  ) => void;
}

/** What the monitor cable brings: the mode pins and its oscillator, and VTST unless that is broken. */
export type MonitorCable = 'absent' | 'attached' | 'without VTST';

const RESET_CYCLES = { fromPowerOn: (4096 + 32) / 4, internal: 64 / 4 };
const CRASHES = {
  'watchdog-reset': RESET_CAUSE.watchdog,
  'illegal-opcode': RESET_CAUSE.illegalOpcode,
  'illegal-address': RESET_CAUSE.illegalAddress,
};
const enum State {
  Running,
  Idling,
  /** After WAIT, until an interrupt. */
  Waiting,
  /** In reset, or while the ROM has control. */
  Held,
  Off,
}

/** An MC68HC908KX8. What it does depends only on its flash, its seed and the times at which its inputs change. */
export class Kx8 implements Chip {
  /** The time of the next thing that it will do if left alone. */
  nextActivity = Infinity;
  monitorCable: MonitorCable = 'absent';
  readonly report: Report;
  readonly memory: Uint8Array;
  readonly cpu: Cpu;
  readonly timeline: Timeline;
  readonly pins: Pins;
  readonly flash: Flash;
  readonly adc: Adc;
  readonly timebase: Timebase;
  readonly inspector: Inspector;

  private state: State = State.Off;
  private pendingVectors = 0;
  private readonly random: Random;
  private readonly space: AddressSpace;
  private readonly inputs: Inputs;
  private readonly idling: Idling;
  private readonly sci: Sci;
  private readonly watchdog: Watchdog;
  private readonly system: SystemRegisters;
  private readonly clock: ClockGenerator;
  private readonly irq: ExternalInterrupt;
  private readonly keyboard: Keyboard;
  private readonly peripherals: Peripheral[];
  private readonly rom: Sequencer;
  private readonly monitor: Monitor;
  private readonly flashRoutines: FlashRoutines;

  constructor({ clockError, random, report }: Kx8Options) {
    // In monitor mode the ROM or the host's code runs, and not the program in the flash.
    this.report = (text, kind, address) =>
      this.system.inMonitorMode
        ? report(this.timeline.time, text, 'other', address)
        : report(this.timeline.time, text, kind, address, () =>
            // A watchdog runs out at no instruction's fault.
            this.inspector.trace(kind === 'watchdog-reset' ? undefined : this.cpu.instructionAt),
          );
    this.random = random;
    this.space = new AddressSpace(this.report);
    this.memory = this.space.memory;
    this.cpu = new Cpu(this.space);
    this.cpu.idleLoop = this.space.idleLoop;
    this.timeline = new Timeline(this.cpu);
    this.pins = new Pins(this.timeline);
    this.inputs = new Inputs(this.timeline, this.pins);

    this.watchdog = new Watchdog(this.timeline, () =>
      this.crash('watchdog-reset', this.inspector.trace().pc, 'the COP watchdog timed out'),
    );
    this.system = new SystemRegisters(this, this.watchdog);
    this.clock = new ClockGenerator(this, clockError, () => this.inputs.schedule());
    this.flash = new Flash(this, this.memory, this.space.access, random);
    this.inspector = new Inspector(this, this.cpu, this.memory, this.flash);
    this.cpu.onDeeperStack = (bytes) => this.inspector.noteStack(this.cpu.sp, bytes);
    this.adc = new Adc(this);
    this.irq = new ExternalInterrupt(this);
    this.keyboard = new Keyboard(this);
    const timebase = (this.timebase = new Timebase(this));
    this.idling = new Idling(this.cpu, this.space, timebase, this.watchdog);
    const { pins, flash, watchdog, system, clock, adc, irq, keyboard } = this;
    const timer = new Timer(this);
    this.sci = new Sci(this, system);
    this.peripherals = [flash, clock, system, adc, timebase, timer, this.sci, pins, irq, keyboard];
    this.space.attach({ pins, flash, watchdog, peripherals: this.peripherals });

    const scribble = (bytes: number): void => {
      const sp = this.cpu.sp - bytes;
      this.scramble(sp + 1, this.cpu.sp + 1);
      if (sp < this.cpu.lowestSp) this.inspector.noteStack(sp, bytes);
    };
    this.rom = new Sequencer(this, () => (this.state = State.Running));
    this.monitor = new Monitor(this, this.cpu, flash, this.memory, scribble);
    this.flashRoutines = new FlashRoutines(this, this.cpu, watchdog, random, scribble);
  }

  get isBlank(): boolean {
    return this.memory[VECTOR.reset] === 0xff && this.memory[VECTOR.reset + 1] === 0xff;
  }

  get runsProgram(): boolean {
    return this.state !== State.Off && this.state !== State.Held;
  }

  /** Its program waits, with no bit timing and no serial byte under way. */
  get isAtRest(): boolean {
    const isWaiting = this.state === State.Waiting || this.state === State.Idling;
    return isWaiting && !this.timebase.isOn && this.sci.isIdle;
  }

  get whereabouts(): string {
    if (this.state === State.Off) return 'has no power';
    if (this.state === State.Held) return 'is in reset or in its ROM';
    const { pc, isInterrupted } = this.inspector.trace();
    const doing = this.state === State.Waiting ? 'waits' : this.state === State.Idling ? 'loops' : 'runs';
    return `${doing} at ${hexAddress(pc)} with interrupts ${this.cpu.interruptMask && !isInterrupted ? 'masked' : 'enabled'}`;
  }

  /** `drained` is false when the supply never fell far enough for a power-on reset. */
  powerOn(time: number, drained: boolean): void {
    this.timeline.startAt(time);
    if (drained) {
      this.scramble(RAM_START, RAM_END);
      this.pins.setLatches(0xffff, this.random.integer(0, 0xffff));
    }
    this.system.inMonitorMode = false;
    this.reset(drained ? RESET_CAUSE.powerOn : RESET_CAUSE.lowVoltage);
    this.noteNextActivity();
  }

  powerOff(time: number): void {
    if (this.state === State.Off) return;
    this.cpu.cycle = Math.max(this.cpu.cycle, this.timeline.cycleOf(time));
    this.cpu.masks.restart(this.cpu.cycle);
    this.inputs.applyAll();
    for (const peripheral of this.peripherals) peripheral.reset();
    this.timeline.cancelAll();
    this.state = State.Off;
    this.nextActivity = Infinity;
  }

  setInput(pins: number, high: boolean, time: number): void {
    if (this.state === State.Off) return this.pins.setOutside(pins, high);
    this.inputs.add({ pins, high, time });
    this.noteNextActivity();
  }

  request(vector: number, pending: boolean): void {
    const bit = 1 << ((vector - VECTOR.timebase) >> 1);
    this.pendingVectors = pending ? this.pendingVectors | bit : this.pendingVectors & ~bit;
    this.cpu.interruptWaiting = this.pendingVectors !== 0;
    if (pending) this.cpu.pause();
  }

  /** Does everything that begins before `time`. All inputs up to then must be known. */
  runUntil(time: number): void {
    const { cpu, timeline } = this;
    for (;;) {
      const end = timeline.cycleOf(time);
      const due = timeline.nextDue;
      if (due < end && (due <= cpu.cycle || this.state !== State.Running)) this.reach(due);
      else if (this.state !== State.Running || cpu.cycle >= end) break;
      else if (cpu.interruptWaiting && !cpu.interruptMask) this.serveInterrupt();
      else {
        cpu.run(due < end ? due : end);
        if (cpu.trap) this.handle(cpu.trap);
      }
    }
    this.noteNextActivity();
  }

  private reach(due: number): void {
    const { cpu } = this;
    if (this.state === State.Idling) {
      this.idling.end(due);
      this.state = State.Running;
      return;
    }
    this.idling.noteAlarm();
    if (due > cpu.cycle) cpu.cycle = due;
    this.timeline.ringNext();
    if (this.state === State.Waiting && cpu.interruptWaiting) this.state = State.Running;
  }

  private serveInterrupt(): void {
    const vector = VECTOR.timebase + 2 * (31 - Math.clz32(this.pendingVectors));
    if (vector === VECTOR.irq) this.irq.acknowledge();
    else if (vector === VECTOR.keyboard) this.keyboard.acknowledge();
    this.space.idleLoop.forget();
    this.cpu.interrupt(vector);
  }

  private handle(trap: Trap): void {
    const { cpu } = this;
    cpu.trap = undefined;
    if (trap === 'not executable' && this.flash.admitsFetch(cpu.pc)) return;
    if (trap === 'idle loop') {
      this.idling.begin();
      this.state = State.Idling;
      return;
    }
    this.idling.forget();
    if (trap === 'not executable') this.enterRom(cpu.pc);
    else if (trap === 'swi' && this.system.inMonitorMode) this.hold(this.monitor.enterFromSwi());
    else if (trap === 'swi') cpu.enterHandler(VECTOR.swi);
    else if (trap === 'wait' || (trap === 'stop' && this.system.stopIsLegal)) {
      if (trap === 'stop') this.report('stop mode is not modelled, so STOP acts as WAIT');
      if (!cpu.interruptWaiting) this.state = State.Waiting;
    } else {
      const address = (cpu.pc - 1) & 0xffff;
      this.crash('illegal-opcode', address, `it met an illegal opcode at ${hexAddress(address)}`);
    }
  }

  private enterRom(address: number): void {
    const routine = this.flashRoutines.at(address);
    if (routine) this.hold(routine);
    else this.crash('illegal-address', address, `no code can be fetched from ${hexAddress(address)}`);
  }

  private hold(routine: Routine): void {
    this.state = State.Held;
    this.rom.start(routine);
  }

  private crash(kind: keyof typeof CRASHES, address: number, reason: string): void {
    this.report(`the chip was reset because ${reason}`, kind, address);
    this.reset(CRASHES[kind]);
  }

  private reset(cause: number): void {
    const { cpu, system } = this;
    const blank = this.isBlank;
    const highVoltage = this.monitorCable === 'attached';
    system.inMonitorMode = blank || (highVoltage && (cause === RESET_CAUSE.powerOn || system.inMonitorMode));
    system.noteReset(cause);
    if (blank && !highVoltage) system.noteReset(RESET_CAUSE.blankVector);
    this.flash.highVoltage = highVoltage;
    this.clock.external = system.inMonitorMode && this.monitorCable !== 'absent';
    this.timeline.cancelAll();
    this.idling.forget();
    this.inspector.restart(system.inMonitorMode);
    for (const peripheral of this.peripherals) peripheral.reset();
    Object.assign(cpu, { sp: 0xff, h: 0, interruptMask: 1, pc: cpu.readWord(VECTOR.reset) });
    this.hold(this.start(cause === RESET_CAUSE.powerOn ? RESET_CYCLES.fromPowerOn : RESET_CYCLES.internal));
  }

  private *start(resetCycles: number): Routine {
    yield resetCycles;
    this.watchdog.service();
    if (this.system.inMonitorMode) yield* this.monitor.enterFromReset();
  }

  private scramble(first: number, end: number): void {
    for (let address = Math.max(first, RAM_START); address < Math.min(end, RAM_END); address++) {
      this.memory[address] = this.random.byte();
    }
  }

  private noteNextActivity(): void {
    const due = this.timeline.nextDue;
    this.nextActivity = this.timeline.timeOf(
      this.state === State.Running && this.cpu.cycle < due ? this.cpu.cycle : due,
    );
  }
}
