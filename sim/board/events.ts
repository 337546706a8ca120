import type { Cancel } from '../../drivers/seam.ts';

interface BoardEvent {
  time: number;
  happen: () => void;
}

/** What happens outside the chips, in order of time and then of scheduling. */
export class Events {
  nextTime = Infinity;
  /** Latest first. */
  private readonly queue: BoardEvent[] = [];

  at(time: number, happen: () => void): Cancel {
    const event = { time, happen };
    let index = this.queue.length;
    while (index > 0 && this.queue[index - 1].time <= time) index--;
    this.queue.splice(index, 0, event);
    this.noteNext();
    return () => {
      const position = this.queue.lastIndexOf(event);
      if (position >= 0) this.queue.splice(position, 1);
      this.noteNext();
    };
  }

  runNext(): void {
    const event = this.queue.pop();
    this.noteNext();
    event?.happen();
  }

  private noteNext(): void {
    this.nextTime = this.queue.at(-1)?.time ?? Infinity;
  }
}
