import type { FirmwareEvent, FirmwareEventKind } from '../../drivers/debug-probe.ts';

/** A pointer that sweeps the memory must not fill the host's. */
const MOST_TEXTS_PER_KIND = 8;
const FURTHER = 'more of the same kind, in other places';

/** What the units' programs did that is unmodelled or outside the data sheet. Repeats are counted. */
export class FirmwareLog {
  private readonly byKind = new Map<string, Map<string, FirmwareEvent>>();

  add(
    unit: string,
    time: number,
    text: string,
    kind: FirmwareEventKind = 'other',
    address?: number,
    detailsOf?: () => Pick<FirmwareEvent, 'trace' | 'output'>,
  ): void {
    const key = `${unit} ${kind}`;
    const events = this.byKind.get(key) ?? new Map<string, FirmwareEvent>();
    this.byKind.set(key, events);
    const shown = events.has(text) || events.size < MOST_TEXTS_PER_KIND ? text : FURTHER;
    const event = events.get(shown) ?? {
      unit,
      kind,
      text: shown,
      address,
      count: 0,
      firstAt: time,
      lastAt: time,
      ...detailsOf?.(),
    };
    events.set(shown, event);
    event.count++;
    event.lastAt = time;
  }

  /** Empties the log. */
  take(): FirmwareEvent[] {
    const events = [...this.byKind.values()].flatMap((each) => [...each.values()]);
    this.byKind.clear();
    return events.sort((a, b) => a.firstAt - b.firstAt);
  }
}
