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
    this.add(event);
    return () => this.remove(event);
  }

  /** Happens at each of some rising times. Only the next waits in the queue, which so stays short. */
  atEach(times: readonly number[], happen: (index: number) => void): Cancel {
    let index = 0;
    const event = {
      time: times[0],
      happen: (): void => {
        if (++index < times.length) {
          event.time = times[index];
          this.add(event);
        }
        happen(index - 1);
      },
    };
    this.add(event);
    return () => this.remove(event);
  }

  runNext(): void {
    const event = this.queue.pop();
    this.noteNext();
    event?.happen();
  }

  private add(event: BoardEvent): void {
    const { queue } = this;
    let index = queue.length;
    for (; index > 0 && queue[index - 1].time <= event.time; index--) queue[index] = queue[index - 1];
    queue[index] = event;
    this.noteNext();
  }

  private remove(event: BoardEvent): void {
    const position = this.queue.lastIndexOf(event);
    if (position >= 0) this.queue.splice(position, 1);
    this.noteNext();
  }

  private noteNext(): void {
    const { queue } = this;
    this.nextTime = queue.length > 0 ? queue[queue.length - 1].time : Infinity;
  }
}
