import { InputError } from '../../common/errors.ts';
import type { DaliLink } from '../../drivers/dali/link.ts';
import { MASTER_PORT, PairLink, SLAVE_PORT } from '../../drivers/dali/pair-link.ts';
import { Witnesses } from '../../drivers/dali/witnesses.ts';
import type { BenchParts } from './parts.ts';

/** Over the DALI bus, or through the serial port of the one slave that the cable is on. */
export type Route = 'bus' | 'slave port';

/** The ways to the gear, and who is known to answer on each. */
export class Links {
  private readonly pairLinks = new Map<Route, PairLink>();
  private readonly busWitnesses: Witnesses;

  constructor(
    private readonly parts: BenchParts,
    expectedAddresses: number[],
  ) {
    this.busWitnesses = new Witnesses(expectedAddresses);
  }

  private get all(): DaliLink[] {
    return [...this.pairLinks.values(), ...(this.parts.link ? [this.parts.link] : [])];
  }

  over(route: Route): DaliLink {
    const { link, serial, clock } = this.parts;
    if (link) return link;
    if (!serial) throw new InputError('This bench has no serial port. Add "serial:" to its file.');
    const pairLink =
      this.pairLinks.get(route) ?? new PairLink(serial, clock, route === 'bus' ? MASTER_PORT : SLAVE_PORT);
    this.pairLinks.set(route, pairLink);
    return pairLink;
  }

  /** On a slave's own port only that slave can answer, so a broadcast always does. */
  witnessesOn(route: Route): Witnesses {
    return route === 'bus' ? this.busWitnesses : new Witnesses([]);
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
