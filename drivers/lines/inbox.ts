import type { Cancel, Clock, SerialLine } from '../seam.ts';

export interface Received {
  byte: number;
  at: number;
}

/** More than any exchange holds. An untrimmed unit streams for ever, and nobody may be reading. */
const MOST_BYTES = 16_384;
/** A timer that is later than this means that the host stalled. */
const STALL_MS = 2;

/** The bytes that a line has received, with their times, for reading against a deadline. */
export class Inbox {
  readonly close: Cancel;
  private bytes: Received[] = [];
  private onArrival: (() => void) | undefined;

  constructor(
    private readonly line: SerialLine,
    private readonly clock: Clock,
  ) {
    this.close = line.listen((bytes) => {
      const at = clock.now();
      for (const byte of bytes) if (this.bytes.length < MOST_BYTES) this.bytes.push({ byte, at });
      this.onArrival?.();
    });
  }

  takeAll(): Received[] {
    return this.bytes.splice(0);
  }

  /** Fewer bytes than asked for mean that the deadline passed. */
  async take(count: number, deadline: number): Promise<Received[]> {
    await this.awaitBytes(count, deadline);
    // After a stall Node runs timers before it reads, so what came in time may not be here yet.
    if (this.bytes.length < count && this.clock.now() > deadline + STALL_MS) {
      await this.awaitBytes(count, this.clock.now() + STALL_MS + this.line.timing.jitterMs);
    }
    return this.bytes.splice(0, count);
  }

  private awaitBytes(count: number, deadline: number): Promise<void> {
    if (this.bytes.length >= count) return Promise.resolve();
    return new Promise((resolve) => {
      const finish = (): void => {
        cancel();
        this.onArrival = undefined;
        resolve();
      };
      const cancel = this.clock.after(Math.max(0, deadline - this.clock.now()), finish);
      this.onArrival = () => this.bytes.length >= count && finish();
    });
  }
}
