import type { Peripheral, RegisterMap } from './register.ts';
import type { Timeline } from './timeline.ts';

/** Pins are bits of one mask: port A, then port B, then IRQ1. */
export const PTA = (bit: number): number => 1 << bit;
export const PTB = (bit: number): number => 0x100 << bit;
export const IRQ = 0x10000;

const PORT_A = 0x1f;
const ALL = 0x1ff00 | PORT_A;

/** Called with the pins that the chip pulls low and those that it drives high. */
export type OutputListener = (low: number, high: number, time: number) => void;

/** Ports A and B, and the level on every pin. An input with nothing on it reads high. */
export class Pins implements Peripheral {
  levels = ALL;
  onOutput: OutputListener = () => undefined;

  private outside = ALL;
  private latches = 0;
  private directions = 0;
  private pullUps = 0;
  private claimed = 0;
  private claimedOutputs = 0;
  private claimedLevels = 0;
  private low = 0;
  private high = 0;
  private readonly watchers: { pins: number; onChange: (fallen: number, risen: number) => void }[] = [];

  readonly registers: RegisterMap = {
    0x00: { read: () => this.portLevels() & PORT_A, write: (value) => this.setLatches(PORT_A, value) },
    0x01: {
      read: () => (this.portLevels() >> 8) & 0xff,
      write: (value) => this.setLatches(0xff00, value << 8),
    },
    0x04: { read: () => this.directions & PORT_A, write: (value) => this.setDirections(PORT_A, value) },
    0x05: { read: () => this.directions >> 8, write: (value) => this.setDirections(0xff00, value << 8) },
    0x0d: { read: () => this.pullUps, write: (value) => (this.pullUps = value & PORT_A) },
  };

  constructor(private readonly timeline: Timeline) {}

  /** The data latches keep their contents through a reset. */
  reset(): void {
    this.directions = this.pullUps = this.claimed = this.claimedOutputs = 0;
    this.update();
  }

  isHigh(pin: number): boolean {
    return (this.levels & pin) !== 0;
  }

  watch(pins: number, onChange: (fallen: number, risen: number) => void): void {
    this.watchers.push({ pins, onChange });
  }

  setOutside(pins: number, high: boolean): void {
    this.outside = high ? this.outside | pins : this.outside & ~pins;
    this.update();
  }

  /** Hands a pin to a peripheral, to drive or to read, or back to its port. */
  assign(pin: number, use: 'high' | 'low' | 'input' | 'port'): void {
    this.claimed = use === 'port' ? this.claimed & ~pin : this.claimed | pin;
    this.claimedOutputs =
      use === 'high' || use === 'low' ? this.claimedOutputs | pin : this.claimedOutputs & ~pin;
    this.claimedLevels = use === 'high' ? this.claimedLevels | pin : this.claimedLevels & ~pin;
    this.update();
  }

  setLatches(pins: number, levels: number): void {
    this.latches = (this.latches & ~pins) | (levels & pins);
    this.update();
  }

  setDirections(pins: number, outputs: number): void {
    this.directions = (this.directions & ~pins) | (outputs & pins);
    this.update();
  }

  private portLevels(): number {
    return (this.latches & this.directions) | (this.levels & ~this.directions);
  }

  private update(): void {
    const portOutputs = this.directions & ~this.claimed;
    const driven = portOutputs | this.claimedOutputs;
    const high = (this.latches & portOutputs) | (this.claimedLevels & this.claimedOutputs);
    const low = driven & ~high;
    if (low !== this.low || high !== this.high) {
      this.low = low;
      this.high = high;
      this.onOutput(low, high, this.timeline.time);
    }
    const levels = high | (this.outside & ~driven);
    const changed = levels ^ this.levels;
    if (changed === 0) return;
    this.levels = levels;
    for (const { pins, onChange } of this.watchers) {
      if (changed & pins) onChange(changed & pins & ~levels, changed & pins & levels);
    }
  }
}
