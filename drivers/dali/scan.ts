import type { Bus } from './bus.ts';
import { YES } from './commands.ts';
import { frames } from './frames.ts';
import { FIRST_UNSAFE_ADDRESS } from './witnesses.ts';

export const SHORT_ADDRESSES: readonly number[] = [...Array(64).keys()];

/** So many silent addresses in a row, and the link has to prove that it still works. */
const SILENCES_PER_PROOF = 8;

/** Asked twice. */
export async function isPresent(bus: Bus, address: number): Promise<boolean> {
  return (await bus.query(frames.query(address, 'ballast'))) !== null;
}

/** Gear that lacks one of these two queries still answers the other. */
export async function answersAt(bus: Bus, address: number): Promise<boolean> {
  return (
    (await bus.gives(frames.query(address, 'ballast'), YES)) ||
    (await bus.sample(frames.query(address, 'dtr'))).answer !== null
  );
}

/** The short addresses that answer. Each is asked once in each pass until it does. */
export async function scanAddresses(
  bus: Bus,
  passes: number,
  onAddress?: (done: number, total: number) => void,
): Promise<number[]> {
  const found = new Set<number>();
  for (let pass = 0; pass < passes; pass++) {
    let silences = 0;
    for (const address of SHORT_ADDRESSES) {
      onAddress?.(pass * 64 + address, passes * 64);
      if (found.has(address)) continue;
      // Out of step, QUERY BALLAST's code addresses group 8, and the next address byte may be a command that stores.
      const query = !bus.link.hasFraming && address >= FIRST_UNSAFE_ADDRESS ? 'dtr' : 'ballast';
      const isAnswered = (await bus.send(frames.query(address, query))).answer !== null;
      const isAnsweredAgain =
        isAnswered && (await bus.send(frames.query(address, 'ballast'))).answer !== null;
      if (isAnsweredAgain || (isAnswered && (await isPresent(bus, address)))) found.add(address);
      else if (++silences % SILENCES_PER_PROOF === 0) await bus.proveAlive();
    }
    await bus.proveAlive();
  }
  return [...found].sort((a, b) => a - b);
}

/** True when the gear at an address gives no one answer: different values collide, and the master drops them. */
export async function answersCollide(bus: Bus, address: number): Promise<boolean> {
  for (const name of ['randomAddressHigh', 'randomAddressMiddle', 'randomAddressLow'] as const) {
    const { answer, garbled } = await bus.sample(frames.query(address, name));
    if (answer === null || garbled) return true;
  }
  return false;
}
