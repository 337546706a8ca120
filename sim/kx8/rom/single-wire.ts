import type { Pins } from '../pins.ts';
import { MONITOR_PIN, type Routine } from './sequencer.ts';

/** Bus cycles in a bit of the monitor's line. */
export const BIT = 256;

export interface Character {
  byte: number;
  /** False when the stop bit was low. */
  framed: boolean;
}

/** The ROM's bit-banged port on PTA0. It hears nothing while it talks or waits. */
export class SingleWire {
  constructor(private readonly pins: Pins) {}

  get isLow(): boolean {
    return !this.pins.isHigh(MONITOR_PIN);
  }

  /** Returns in the middle of the stop bit. */
  *receive(): Routine<Character> {
    yield { until: 'low' };
    yield BIT * 1.5;
    let byte = 0;
    for (let bit = 0; bit < 8; bit++) {
      if (!this.isLow) byte |= 1 << bit;
      yield BIT;
    }
    return { byte, framed: !this.isLow };
  }

  *send(byte: number): Routine {
    yield* this.sendBits(0x200 | (byte << 1), 10);
  }

  *sendBreak(): Routine {
    yield* this.sendBits(0x400, 11);
  }

  private *sendBits(bits: number, count: number): Routine {
    this.pins.setLatches(MONITOR_PIN, 0);
    for (let index = 0; index < count; index++) {
      this.pins.setDirections(MONITOR_PIN, (bits >> index) & 1 ? 0 : MONITOR_PIN);
      yield BIT;
    }
  }
}
