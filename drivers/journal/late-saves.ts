import { isKind } from '../../common/errors.ts';
import type { Bus } from '../dali/bus.ts';
import { COMMANDS } from '../dali/commands.ts';
import { VERSIONS } from '../dali/editions.ts';
import { changesAddress, frames, opcodeIn, storesCausedBy, targetOf } from '../dali/frames.ts';
import type { Exchange } from '../dali/link.ts';
import type { Clock } from '../seam.ts';
import { sleepUntil } from '../time.ts';

/** Adds 2 % for the gear's clock. */
const withMargin = (ms: number): number => Math.round(1.02 * ms);

/** DALI-2 gear has saved a change by then. */
export const SAVED_WITHIN_MS: number = withMargin(30_000);

interface Watched {
  withinMs: number;
  canBeAsked: boolean;
  storedAt?: number;
  mayHaveMoved?: boolean;
  /** It has not answered at its address since it may have moved, so a store to any address may be for it. */
  isAway?: boolean;
}

/** DALI-2 gear may keep a change in RAM for 30 s, and older gear for as long as its bench file says. This knows when that is over, and hurries gear that can be hurried. */
export class LateSaves {
  private readonly watched = new Map<number, Watched>();
  /** Gear is given its address before anything is known of it. */
  private lastMoveAt: number | undefined;

  /** `bus` is undefined while no frame can be sent. */
  constructor(
    private readonly clock: Clock,
    private readonly bus: () => Bus | undefined,
    slaves: { address: number; savesWithinMs?: number }[] = [],
  ) {
    for (const { address, savesWithinMs } of slaves)
      if (savesWithinMs)
        this.watched.set(address, { withinMs: withMargin(savesWithinMs), canBeAsked: false });
  }

  withinMs(address: number): number {
    return this.watched.get(address)?.withinMs ?? 0;
  }

  /** For DALI-2 gear. `isUnsaved` is for gear that an earlier command may have changed just now. */
  watch(address: number, version: number, { isUnsaved = false } = {}): void {
    const known = this.watched.get(address) ?? {
      storedAt: this.lastMoveAt,
      mayHaveMoved: this.lastMoveAt !== undefined,
    };
    this.watched.set(address, {
      ...known,
      withinMs: SAVED_WITHIN_MS,
      canBeAsked: version < VERSIONS.savesUnasked,
      ...(isUnsaved && { storedAt: this.clock.now() }),
    });
  }

  note({ frame, deviceType, copies, heardAt, answer }: Exchange): void {
    const target = targetOf(frame);
    const answering = typeof target === 'number' && answer !== null && this.watched.get(target);
    if (answering) answering.isAway = false;
    const asked =
      typeof target === 'number' && copies === 2 && opcodeIn(frame) === COMMANDS.savePersistentVariables
        ? this.watched.get(target)
        : undefined;
    if (asked?.canBeAsked && !asked.mayHaveMoved) asked.storedAt = undefined;
    if (storesCausedBy(frame, deviceType) === 0) return;
    const moves = changesAddress(frame);
    if (moves) this.lastMoveAt = heardAt;
    for (const [address, gear] of this.watched) {
      if (typeof target === 'number' && target !== address && !moves && !gear.mayHaveMoved) continue;
      gear.storedAt = heardAt;
      gear.mayHaveMoved ||= moves;
      gear.isAway ||= moves;
    }
  }

  /** For a test that cuts the power of this gear with a change unsaved, on purpose. */
  forget(address: number): void {
    const gear = this.watched.get(address);
    if (gear) gear.storedAt = undefined;
  }

  /** Resolves when the power may go. It takes no time unless something was stored. */
  async settle(): Promise<void> {
    for (const [address, gear] of this.watched) {
      const { withinMs, canBeAsked, storedAt = -Infinity } = gear;
      const savedAt = storedAt + withinMs;
      if (savedAt > this.clock.now() && !(canBeAsked && (await this.ask(address))))
        await sleepUntil(this.clock, savedAt);
      this.watched.set(address, { withinMs, canBeAsked, isAway: gear.isAway, mayHaveMoved: gear.isAway });
    }
  }

  /** False where it is not sure that the gear heard, as when it has another address now. */
  private async ask(address: number): Promise<boolean> {
    const bus = this.bus();
    try {
      await bus?.insist(frames.command(address, 'savePersistentVariables'));
      return (await bus?.query(frames.query(address, 'ballast'))) === 0xff;
    } catch (error) {
      if (isKind(error, 'BenchFault')) return false;
      throw error;
    }
  }
}
