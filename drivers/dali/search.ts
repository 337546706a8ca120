import type { Bus } from './bus.ts';
import { frames } from './frames.ts';

const BYTES = ['searchAddressLow', 'searchAddressMiddle', 'searchAddressHigh'] as const;
const HIGHEST = 0xffffff;
const SWEEP_STEPS = 32;

/** The search address, which all initialised gear holds. Only the bytes that change are sent. */
export class Search {
  private sent: (number | undefined)[] = [];

  constructor(private readonly bus: Bus) {}

  async set(address: number): Promise<void> {
    for (const [index, name] of BYTES.entries()) {
      const byte = (address >> (8 * index)) & 0xff;
      if (this.sent[index] !== byte) await this.bus.send(frames.special(name, byte));
      this.sent[index] = byte;
    }
  }

  /** Finds the lowest random address among the initialised gear, and leaves the search address on it. */
  async selectLowest(): Promise<boolean> {
    if ((await this.anyAtOrBelow(HIGHEST)) && (await this.bisect(0, HIGHEST))) return true;
    // Several YES answers can garble into a NO. Coming up from below meets one gear, or few, first.
    let low = 0;
    for (const span of [0x10000, 0x1000000]) {
      for (let step = 1; step <= SWEEP_STEPS; step++) {
        const high = (span / SWEEP_STEPS) * step - 1;
        if ((await this.anyAtOrBelow(high)) && (await this.bisect(low, high))) return true;
        low = high + 1;
      }
    }
    return false;
  }

  private async anyAtOrBelow(address: number): Promise<boolean> {
    await this.set(address);
    return (await this.bus.send(frames.special('compare'))).answer !== null;
  }

  private async bisect(low: number, high: number): Promise<boolean> {
    while (low < high) {
      const middle = (low + high) >> 1;
      if (await this.anyAtOrBelow(middle)) high = middle;
      else low = middle + 1;
    }
    await this.set(low);
    return (await this.bus.sample(frames.special('queryShortAddress'))).answer !== null;
  }
}
