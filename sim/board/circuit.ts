import { Kx8, type Kx8Options } from '../kx8/kx8.ts';
import { RXD, TXD } from '../kx8/peripherals/sci.ts';
import { IRQ, PTA, PTB } from '../kx8/pins.ts';
import { MONITOR_PIN } from '../kx8/rom/sequencer.ts';
import { type DaliBus, RECEIVER_DELAY_MS } from './dali-bus.ts';
import { Lamp } from './lamp.ts';
import { Lcd } from './lcd.ts';
import { Wire } from './wire.ts';

const DALI_OUT = PTB(7);
const DALI_IN = PTB(6) | IRQ;

/** The times of edges that a sleeping chip has yet to hear, alternately falling and rising. */
export interface Unheard {
  bus: number[];
  serial: number[];
}

/** What the master and the slaves share: a KX8 with its DALI interface and its two headers. */
export abstract class Circuit {
  readonly chip: Kx8;
  readonly txd = new Wire();
  readonly monitorOut = new Wire();
  /** Set while the chip sleeps. Whoever takes edges out of it answers for their having had no effect. */
  unheard: Unheard | undefined;
  private hurry: ((until: number) => void) | undefined;
  private low = 0;
  private hearsHigh = true;
  private isOffBus = false;

  constructor(
    readonly name: string,
    private readonly bus: DaliBus,
    options: Kx8Options,
  ) {
    this.chip = new Kx8(options);
    this.chip.pins.onOutput = (low, high, time) => {
      const changed = low ^ this.low;
      this.low = low;
      if (changed & DALI_OUT) bus.pull(this, (low & DALI_OUT) !== 0, time);
      if (changed & TXD) this.txd.pull(this, (low & TXD) !== 0, time);
      if (changed & MONITOR_PIN) this.monitorOut.pull(this, (low & MONITOR_PIN) !== 0, time);
      this.onOutput(low, high, time);
    };
    bus.wire.listen((_high, time) => this.hearBus(time + RECEIVER_DELAY_MS));
  }

  protected abstract onOutput(low: number, high: number, time: number): void;

  /** For monitor mode the DIP switch cuts these pins off from the bus. */
  hearBus(time: number): void {
    const isCutOff = this.isOffBus || this.chip.monitorCable !== 'absent';
    const high = this.bus.wire.isHigh || isCutOff;
    if (high === this.hearsHigh) return;
    this.hearsHigh = high;
    if (this.unheard) this.unheard.bus.push(time);
    else this.chip.setInput(DALI_IN, high, time);
  }

  /** Stops executing the chip, and keeps what comes to its pins. Both lines must be idle. `hurry` may shorten its catching up. */
  sleep(hurry?: (until: number) => void): void {
    this.hurry = hurry;
    this.unheard = { bus: [], serial: [] };
    this.chip.nextActivity = Infinity;
  }

  /** Executes the time that the chip has slept, with the edges that are left. */
  wake(now: number): void {
    const { unheard, chip } = this;
    if (!unheard) return;
    this.unheard = undefined;
    this.hurry?.(Math.min(now, unheard.bus.at(0) ?? now, unheard.serial.at(0) ?? now));
    unheard.bus.forEach((time, index) => chip.setInput(DALI_IN, index % 2 === 1, time));
    unheard.serial.forEach((time, index) => chip.setInput(RXD, index % 2 === 1, time));
    chip.runUntil(now);
  }

  /** While it is off the bus, it hears an idle one. Back on it, it hears the next edge, and not a low that began before. */
  leaveBus(isOff: boolean, now: number): void {
    this.isOffBus = isOff;
    if (isOff) this.hearBus(now + RECEIVER_DELAY_MS);
  }

  hearSerial(high: boolean, time: number): void {
    if (this.unheard) this.unheard.serial.push(time);
    else this.chip.setInput(RXD, high, time);
  }

  hearMonitor(high: boolean, time: number): void {
    this.chip.setInput(MONITOR_PIN, high, time);
  }
}

const [LAMP_GATE, LED] = [PTA(2), PTA(3)];
const SHUNT_CHANNEL = 3;

export class SlaveCircuit extends Circuit {
  readonly lamp = new Lamp();
  ledLit = false;

  constructor(name: string, bus: DaliBus, options: Kx8Options) {
    super(name, bus, options);
    this.chip.adc.input = (channel) => (channel === SHUNT_CHANNEL ? this.lamp.shuntReading : 0);
  }

  protected onOutput(low: number, high: number, time: number): void {
    this.lamp.setGate((high & LAMP_GATE) !== 0, time);
    this.ledLit = (low & LED) !== 0;
  }
}

const [LCD_CLOCK, LCD_LOAD, LCD_DATA] = [PTB(0), PTB(1), PTB(2)];
const BUTTON = PTA(0);
const KNOBS = {
  address: { pulse: PTA(2), direction: PTA(1) },
  command: { pulse: PTA(3), direction: PTA(4) },
};
const QUARTER_DETENT_MS = 1;
const PUSH_MS = 20;

export type Knob = keyof typeof KNOBS;

export class MasterCircuit extends Circuit {
  readonly lcd = new Lcd();
  private handFreeAt = 0;

  /** Clockwise is positive. Each move starts when the one before has ended, and returns the time when it ends. */
  turn(knob: Knob, detents: number, now: number): number {
    const { pulse, direction } = KNOBS[knob];
    const [leading, trailing] = detents > 0 ? [pulse, direction] : [direction, pulse];
    for (let detent = 0; detent < Math.abs(detents); detent++) {
      for (const high of [false, true]) {
        this.move(leading, high, QUARTER_DETENT_MS, now);
        this.move(trailing, high, QUARTER_DETENT_MS, now);
      }
    }
    return this.handFreeAt;
  }

  push(now: number): number {
    this.move(BUTTON, false, PUSH_MS, now);
    this.move(BUTTON, true, PUSH_MS, now);
    return this.handFreeAt;
  }

  protected onOutput(_low: number, high: number): void {
    this.lcd.setPins((high & LCD_CLOCK) !== 0, (high & LCD_LOAD) !== 0, (high & LCD_DATA) !== 0);
  }

  private move(pin: number, high: boolean, holdMs: number, now: number): void {
    const time = Math.max(now, this.handFreeAt);
    this.chip.setInput(pin, high, time);
    this.handFreeAt = time + holdMs;
  }
}
