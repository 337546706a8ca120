import type { Cpu } from '../cpu/cpu.ts';
import type { Timebase } from './peripherals/timebase.ts';

/** Firmware whose pattern is longer than this is not worth waiting for. */
const MOST_TICKS = 64;

/**
 * Recognises the next kind of idleness up: an idle loop that the timebase keeps interrupting, to no effect. Each tick
 * leaves the loop at another point, so the whole state comes round only after several. It is compared whenever the CPU
 * is back in its loop, and whatever else touches the chip calls `forget`.
 */
export class IdleTickDetector {
  private ticks = 0;
  private since = 0;
  private untilTick = -1;
  private registers: number[] = [];
  private readonly snapshot: Int32Array;

  constructor(
    private readonly cpu: Cpu,
    private readonly timebase: Timebase,
    private readonly ram: Int32Array,
  ) {
    this.snapshot = new Int32Array(ram.length);
  }

  forget(): void {
    this.ticks = 0;
  }

  /** The cycles after which everything will repeat exactly, or 0. */
  period(): number {
    const { cpu, ram, snapshot } = this;
    const untilTick = this.timebase.tick.due - cpu.cycle;
    // The first tick after a disturbance may still be dealing with it.
    if (++this.ticks % MOST_TICKS === 2) {
      [this.since, this.untilTick, this.registers] = [cpu.cycle, untilTick, this.registersNow()];
      snapshot.set(ram);
      return 0;
    }
    if (this.ticks < 2 || untilTick !== this.untilTick || untilTick === Infinity) return 0;
    const isSame =
      this.registersNow().every((value, index) => value === this.registers[index]) &&
      ram.every((word, index) => word === snapshot[index]);
    return isSame ? cpu.cycle - this.since : 0;
  }

  private registersNow(): number[] {
    const { pc, a, hx, sp, ccr } = this.cpu;
    return [pc, a, hx, sp, ccr, this.timebase.control];
  }
}
