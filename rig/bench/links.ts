import type { EventEmitter } from 'node:events';
import { BenchFault, InputError } from '../../common/errors.ts';
import type { BusActivity, BusParts } from '../../drivers/dali/bus.ts';
import type { DaliLink } from '../../drivers/dali/link.ts';
import { MASTER_PORT, PairLink, SLAVE_PORT } from '../../drivers/dali/pair-link.ts';
import { Witnesses } from '../../drivers/dali/witnesses.ts';
import type { Clock, Played } from '../../drivers/seam.ts';
import type { Action } from '../../reports/actions.ts';
import { type BenchParts, untrimmedIn } from './parts.ts';

/** Over the DALI bus, or through the serial port of the one slave that the cable is on. */
export type Route = 'bus' | 'slave port';

/** All that is done on a bench. */
export type Activity = EventEmitter<
  BusActivity & { action: [Action, detail?: string, played?: Played, shortMs?: number] }
>;

/** The ways to the gear, and who is known to answer on each. A `Bus` needs nothing else of the bench. */
export class Links implements BusParts {
  route: Route = 'bus';
  readonly clock: Clock;
  private readonly pairLinks = new Map<Route, PairLink>();
  private readonly busWitnesses: Witnesses;

  constructor(
    private readonly parts: BenchParts,
    readonly activity: Activity,
  ) {
    this.clock = parts.clock;
    this.busWitnesses = new Witnesses(
      parts.units.flatMap((unit) => (unit.role === 'slave' ? unit.address : [])),
    );
  }

  private get all(): DaliLink[] {
    return [...this.pairLinks.values(), ...(this.parts.link ? [this.parts.link] : [])];
  }

  link(): DaliLink {
    const { route, parts } = this;
    const untrimmed = untrimmedIn(parts).at(0)?.name;
    if (untrimmed)
      throw new BenchFault(
        `${untrimmed} is untrimmed, and any frame on the bus would make it store a wrong trim. Run "dali-rig trim --unit ${untrimmed}" first.`,
      );
    if (parts.link) return parts.link;
    if (!parts.serial) throw new InputError('This bench has no serial port. Add "serial:" to its file.');
    const pairLink =
      this.pairLinks.get(route) ??
      new PairLink(parts.serial, this.clock, route === 'bus' ? MASTER_PORT : SLAVE_PORT);
    this.pairLinks.set(route, pairLink);
    return pairLink;
  }

  /** On a slave's own port only that slave can answer, so a broadcast always does. */
  witnesses(): Witnesses {
    return this.route === 'bus' ? this.busWitnesses : new Witnesses([]);
  }

  /** Resolves when no gear can still be busy with a frame. */
  async ready(): Promise<void> {
    for (const link of this.all) await link.ready();
  }

  discardInput(): void {
    for (const link of this.all) link.discard();
  }

  async close(): Promise<void> {
    for (const link of this.pairLinks.values()) await link.close();
  }
}
