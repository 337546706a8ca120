import type { Cancel } from '../../drivers/seam.ts';
import type { Events } from './events.ts';
import { Wire } from './wire.ts';

/**
 * How long a change on the bus takes to reach a unit's pins, through its opto-coupler or comparator. Nothing that one
 * unit does can affect another sooner, so the units can be run one after another in slices this long, and exactly.
 */
export const RECEIVER_DELAY_MS = 0.1;

/** The wired-AND bus. Within a slice the units report out of order, and `settle` sorts that out. */
export class DaliBus {
  /** What everyone hears. */
  readonly wire = new Wire();
  /** What the senders do, before the skew. */
  readonly drive: Wire;
  /** Told of each time that a unit pulls it low. */
  readonly onPull = new Set<(who: unknown, time: number) => void>();
  lastEdgeAt = -Infinity;
  lastFallAt = -Infinity;
  private readonly changes: { who: unknown; low: boolean; time: number }[] = [];

  /** A real bus rises more slowly than it falls. With `skewUs`, each rising edge comes that much later. */
  constructor(
    events: Events,
    readonly skewUs = 0,
  ) {
    this.wire.listen((high, time) => {
      this.lastEdgeAt = time;
      if (!high) this.lastFallAt = time;
    });
    this.drive = skewUs === 0 ? this.wire : new Wire();
    if (skewUs === 0) return;
    let rise: { time: number; cancel: Cancel } | undefined;
    const endRise = (now: number): void => {
      if (rise && rise.time <= now) this.wire.pull(this, false, rise.time);
      rise?.cancel();
      rise = undefined;
    };
    this.drive.listen((high, time) => {
      const risesAt = time + skewUs / 1000;
      endRise(time);
      if (high) rise = { time: risesAt, cancel: events.at(risesAt, () => endRise(risesAt)) };
      else this.wire.pull(this, true, time);
    });
  }

  pull(who: unknown, low: boolean, time: number): void {
    this.changes.push({ who, low, time });
  }

  settle(): void {
    if (this.changes.length === 0) return;
    const changes = this.changes.splice(0).sort((a, b) => a.time - b.time);
    for (const { who, low, time } of changes) this.pullInOrder(who, low, time);
  }

  /** For a unit that acts between slices. */
  pullInOrder(who: unknown, low: boolean, time: number): void {
    this.drive.pull(who, low, time);
    if (low) for (const listener of this.onPull) listener(who, time);
  }
}
