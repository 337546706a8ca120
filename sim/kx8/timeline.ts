/** A callback that a peripheral schedules for a bus cycle, over and over. */
export class Alarm {
  cycle = Infinity;

  constructor(
    private readonly timeline: Timeline,
    readonly ring: () => void,
  ) {}

  get isSet(): boolean {
    return this.cycle !== Infinity;
  }

  at(cycle: number): void {
    const wasFirst = this.timeline.first === this;
    this.cycle = cycle;
    if (wasFirst) this.timeline.findFirst();
    else this.timeline.consider(this);
  }

  after(cycles: number): void {
    this.at(this.timeline.now + cycles);
  }

  cancel(): void {
    this.at(Infinity);
  }
}

interface Counter {
  cycle: number;
  pause(): void;
}

/** One chip's time: its alarms in bus cycles, and how those cycles map to the board's milliseconds. */
export class Timeline {
  first: Alarm = new Alarm(this, () => undefined);
  private readonly alarms: Alarm[] = [this.first];
  private ringingAt = -1;
  private baseCycle = 0;
  private baseTime = 0;
  private cyclesPerMs = 1;

  constructor(private readonly cpu: Counter) {}

  /** An alarm is rung between instructions, but acts as of its own cycle. */
  get now(): number {
    return this.ringingAt < 0 ? this.cpu.cycle : this.ringingAt;
  }

  get time(): number {
    return this.timeOf(this.now);
  }

  timeOf(cycle: number): number {
    return this.baseTime + (cycle - this.baseCycle) / this.cyclesPerMs;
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

  setBusHz(hz: number): void {
    this.startAt(this.time);
    this.cyclesPerMs = hz / 1000;
    this.cpu.pause();
  }

  alarm(ring: () => void): Alarm {
    const alarm = new Alarm(this, ring);
    this.alarms.push(alarm);
    return alarm;
  }

  ringFirst(): void {
    const alarm = this.first;
    this.ringingAt = alarm.cycle;
    alarm.cycle = Infinity;
    this.findFirst();
    alarm.ring();
    this.ringingAt = -1;
  }

  cancelAll(): void {
    for (const alarm of this.alarms) alarm.cycle = Infinity;
  }

  consider(alarm: Alarm): void {
    // A tie goes by the order of creation, whatever the order of setting.
    if (alarm.cycle <= this.first.cycle && alarm.isSet) this.findFirst();
  }

  findFirst(): void {
    const { alarms } = this;
    let first = alarms[0];
    for (let index = 1; index < alarms.length; index++)
      if (alarms[index].cycle < first.cycle) first = alarms[index];
    this.first = first;
    this.cpu.pause();
  }
}
