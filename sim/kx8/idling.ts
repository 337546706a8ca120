import type { Cpu } from '../cpu/cpu.ts';
import type { AddressSpace } from './address-space.ts';
import { IdleTickDetector } from './idle-ticks.ts';
import type { Timebase } from './peripherals/timebase.ts';
import type { Watchdog } from './peripherals/watchdog.ts';

/**
 * Skips the time that a program spends repeating itself. While it idles, the cycle count stands at the head of its loop.
 * When an alarm is due, the whole turns up to then are added, and what is left of a turn is executed as usual.
 */
export class Idling {
  private period = 0;
  /** When the timebase's ticks are being skipped too: the cycle of the next one. */
  private skippedTick = Infinity;
  private readonly ticks: IdleTickDetector;

  constructor(
    private readonly cpu: Cpu,
    private readonly space: AddressSpace,
    private readonly timebase: Timebase,
    private readonly watchdog: Watchdog,
  ) {
    this.ticks = new IdleTickDetector(cpu, timebase, space.ram);
    space.onDisturbance = () => this.ticks.forget();
  }

  /** Call before each alarm rings. */
  noteAlarm(): void {
    this.space.idleLoop.forget();
    if (!this.timebase.tick.isNext && !this.watchdog.alarm.isNext) this.ticks.forget();
  }

  forget(): void {
    this.space.idleLoop.forget();
    this.ticks.forget();
    this.skippedTick = Infinity;
  }

  begin(): void {
    const { since } = this.space.idleLoop;
    const { tick } = this.timebase;
    const periodWithTicks = this.ticks.period();
    this.period = this.cpu.cycle - since;
    if (periodWithTicks > 0 && this.watchdog.staysQuiet(since, periodWithTicks)) {
      [this.period, this.skippedTick] = [periodWithTicks, tick.due];
      tick.cancel();
    }
    this.watchdog.enterIdleLoop(since, this.period);
  }

  end(due: number): void {
    const skipped = Math.max(0, Math.floor((due - this.cpu.cycle) / this.period)) * this.period;
    this.cpu.masks.skip(this.cpu.cycle - this.period, skipped);
    this.cpu.cycle += skipped;
    this.watchdog.leaveIdleLoop(skipped);
    this.space.idleLoop.forget();
    if (this.skippedTick === Infinity) return;
    this.timebase.tick.at(this.skippedTick + skipped);
    this.forget();
  }
}
