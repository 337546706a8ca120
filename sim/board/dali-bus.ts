import { Wire } from './wire.ts';

/**
 * How long a change on the bus takes to reach a unit's pins, through its opto-coupler or comparator. Nothing that one
 * unit does can affect another sooner, so the units can be run one after another in slices this long, and exactly.
 */
export const RECEIVER_DELAY_MS = 0.1;

/** The wired-AND bus. Within a slice the units report out of order, and `settle` sorts that out. */
export class DaliBus {
  readonly wire = new Wire();
  private readonly changes: { who: unknown; low: boolean; time: number }[] = [];

  pull(who: unknown, low: boolean, time: number): void {
    this.changes.push({ who, low, time });
  }

  settle(): void {
    if (this.changes.length === 0) return;
    const changes = this.changes.splice(0).sort((a, b) => a.time - b.time);
    for (const { who, low, time } of changes) this.wire.pull(who, low, time);
  }
}
