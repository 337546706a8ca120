import type { Pins } from './pins.ts';
import type { Alarm, Timeline } from './timeline.ts';

interface Change {
  time: number;
  pins: number;
  high: boolean;
}

/** Changes on their way to a chip's pins, each held until the chip's own time reaches it. */
export class Inputs {
  private readonly queue: Change[] = [];
  private readonly alarm: Alarm;

  constructor(
    private readonly timeline: Timeline,
    private readonly pins: Pins,
  ) {
    this.alarm = timeline.alarm(() => {
      this.applyFirst();
      this.schedule();
    });
  }

  add(change: Change): void {
    let index = this.queue.length;
    while (index > 0 && this.queue[index - 1].time > change.time) index--;
    if (index === this.queue.length) this.queue.push(change);
    else this.queue.splice(index, 0, change);
    if (index === 0) this.schedule();
  }

  /** Also needed whenever the chip's clock changes or its alarms are cleared. */
  schedule(): void {
    this.alarm.at(this.queue.length > 0 ? this.timeline.cycleOf(this.queue[0].time) : Infinity);
  }

  applyAll(): void {
    while (this.queue.length > 0) this.applyFirst();
  }

  private applyFirst(): void {
    const change = this.queue.shift();
    if (change) this.pins.setOutside(change.pins, change.high);
  }
}
