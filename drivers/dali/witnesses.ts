import type { Target } from './frames.ts';

const MOST_ASKED = 4;
/** Out of step, an address byte is taken for a command, and from this short address up that is one that stores. */
export const FIRST_UNSAFE_ADDRESS = 16;

/** The gear whose answer shows that the link works. It is learnt from the answers themselves. */
export class Witnesses {
  /** Set once nothing else has been found to answer. Until then an address that is unsafe is asked last. */
  mayAskUnsafeAddresses = false;
  private readonly answering = new Set<number | 'broadcast'>();

  /** `expected` are the addresses that should answer. */
  constructor(private readonly expected: number[]) {}

  /** The short addresses that answered when last asked. */
  get addresses(): number[] {
    return [...this.answering].filter((target) => target !== 'broadcast');
  }

  heard(target: Target | undefined): void {
    if (typeof target === 'number' || target === 'broadcast') this.answering.add(target);
  }

  /** For one that was silent while another answered. */
  missed(target: Target): void {
    if (typeof target === 'number' || target === 'broadcast') this.answering.delete(target);
  }

  /** For when all other gear is about to lose its address. */
  keepOnly(addresses: number[]): void {
    for (const target of this.answering)
      if (target === 'broadcast' || !addresses.includes(target)) this.answering.delete(target);
  }

  isSafe(target: Target): boolean {
    return typeof target !== 'number' || target < FIRST_UNSAFE_ADDRESS || this.mayAskUnsafeAddresses;
  }

  /** Whom to ask, best first. The gear under test is the worst witness of its own silence. */
  toAsk({ underTest, unsafeToo }: { underTest?: number; unsafeToo: boolean }): Target[] {
    const ranked = (addresses: number[]): number[] =>
      addresses
        .filter((address) => unsafeToo || this.isSafe(address))
        .sort((a, b) => Number(a === underTest) - Number(b === underTest))
        .slice(0, MOST_ASKED);
    const broadcast = this.answering.has('broadcast') ? (['broadcast'] as const) : [];
    return [
      ...new Set<Target>([...ranked(this.addresses), ...broadcast, ...ranked(this.expected), 'broadcast']),
    ];
  }
}
