/** A callback that a peripheral schedules for a bus cycle, over and over. */
export class Alarm {
  constructor(
    private readonly timeline: Timeline,
    private readonly slot: number,
  ) {}

  get due(): number {
    return this.timeline.dueOf(this.slot);
  }

  get isSet(): boolean {
    return this.due !== Infinity;
  }

  get isNext(): boolean {
    return this.slot === this.timeline.nextSlot;
  }

  at(cycle: number): void {
    this.timeline.setDue(this.slot, cycle);
  }

  after(cycles: number): void {
    this.at(this.timeline.now + cycles);
  }

  cancel(): void {
    this.at(Infinity);
  }
}

const MOST_ALARMS = 16;

interface Counter {
  cycle: number;
  elapsed: number;
  pause(): void;
}

/** One chip's time: its alarms in bus cycles, and how those cycles map to the board's milliseconds. */
export class Timeline {
  nextDue = Infinity;
  nextSlot = 0;
  private readonly dues = new Float64Array(MOST_ALARMS).fill(Infinity);
  private readonly callbacks: (() => void)[] = [];
  private ringingAt = -1;
  private baseCycle = 0;
  private baseTime = 0;
  private cyclesPerMs = 1;

  constructor(private readonly cpu: Counter) {}

  /** An alarm is rung between instructions, but acts as of its own cycle. */
  get now(): number {
    return this.ringingAt < 0 ? this.cpu.cycle + this.cpu.elapsed : this.ringingAt;
  }

  get time(): number {
    return this.timeOf(this.now);
  }

  timeOf(cycle: number): number {
    return this.baseTime + (cycle - this.baseCycle) / this.cyclesPerMs;
  }

  msOf(cycles: number): number {
    return cycles / this.cyclesPerMs;
  }

  /** The first cycle at or after a time. */
  cycleOf(time: number): number {
    return this.baseCycle + Math.ceil((time - this.baseTime) * this.cyclesPerMs);
  }

  /** Ties the present cycle to a time, as when power comes. */
  startAt(time: number): void {
    this.baseCycle = this.now;
    this.baseTime = time;
  }

  /** Lets the board's time pass by so many cycles that the chip never sees. */
  skip(cycles: number): void {
    this.baseCycle -= cycles;
  }

  setBusHz(hz: number): void {
    this.startAt(this.time);
    this.cyclesPerMs = hz / 1000;
    this.cpu.pause();
  }

  alarm(ring: () => void): Alarm {
    return new Alarm(this, this.callbacks.push(ring) - 1);
  }

  dueOf(slot: number): number {
    return this.dues[slot];
  }

  setDue(slot: number, cycle: number): void {
    this.dues[slot] = cycle;
    if (this.ringingAt < 0 && (slot === this.nextSlot || cycle <= this.nextDue)) this.findNext();
  }

  ringNext(): void {
    this.ringingAt = this.nextDue;
    this.dues[this.nextSlot] = Infinity;
    this.callbacks[this.nextSlot]();
    this.ringingAt = -1;
    this.findNext();
  }

  cancelAll(): void {
    this.dues.fill(Infinity);
    this.findNext();
  }

  /** A tie goes by the order of creation, whatever the order of setting. */
  private findNext(): void {
    const { dues } = this;
    const count = this.callbacks.length;
    let next = 0;
    let due = dues[0];
    for (let slot = 1; slot < count; slot++) if (dues[slot] < due) due = dues[(next = slot)];
    this.nextSlot = next;
    this.nextDue = due;
    this.cpu.pause();
  }
}
