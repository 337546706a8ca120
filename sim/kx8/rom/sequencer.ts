import type { Chip } from '../peripheral.ts';
import { PTA } from '../pins.ts';
import type { Alarm } from '../timeline.ts';

export const MONITOR_PIN = PTA(0);

/** Bus cycles to let pass, or a level of PTA0 to wait for, for at most some cycles. */
export type Wait = number | { until: 'low' | 'high'; atMost?: number };

/** ROM code, written from its documented behaviour as steps with the time between them. */
export type Routine<Result = void> = Generator<Wait, Result, void>;

/** Plays a routine against the chip's clock while the CPU stands still. */
export class Sequencer {
  private routine: Routine | undefined;
  private awaitedLevel: boolean | undefined;
  private readonly alarm: Alarm;

  constructor(
    private readonly chip: Chip,
    private readonly onFinish: () => void,
  ) {
    this.alarm = chip.timeline.alarm(() => this.resume());
    chip.pins.watch(MONITOR_PIN, (_fallen, risen) => {
      if (this.awaitedLevel === (risen !== 0)) this.alarm.after(0);
    });
  }

  start(routine: Routine): void {
    this.routine = routine;
    this.awaitedLevel = undefined;
    this.alarm.after(0);
  }

  private resume(): void {
    this.awaitedLevel = undefined;
    const step = this.routine?.next();
    if (!step || step.done) return this.onFinish();
    const wait = step.value;
    if (typeof wait === 'number') return this.alarm.after(wait);
    this.awaitedLevel = wait.until === 'high';
    this.alarm.after(
      this.chip.pins.isHigh(MONITOR_PIN) === this.awaitedLevel ? 0 : (wait.atMost ?? Infinity),
    );
  }
}
