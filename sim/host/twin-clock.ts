import type { Cancel, Clock } from '../../drivers/seam.ts';
import type { Board } from '../board/board.ts';

/** The host's view of the board's time. The two kinds differ in what moves the board forward. */
export abstract class TwinClock implements Clock {
  protected waiting = 0;
  private stalledUntil = 0;

  constructor(protected readonly board: Board) {}

  abstract now(): number;
  abstract stop(): void;
  protected abstract keepRunning(): void;

  after(delayMs: number, callback: () => void): Cancel {
    let pending = true;
    const settle = (): boolean => {
      const wasPending = pending;
      if (pending) this.waiting--;
      pending = false;
      return wasPending;
    };
    this.waiting++;
    const cancel = this.board.events.at(this.now() + delayMs, () =>
      this.wakeHost(() => settle() && callback(), 0),
    );
    this.keepRunning();
    return () => {
      settle();
      cancel();
    };
  }

  /** Hands the host something that came in. After a stall Node runs its timers first, and so does this. */
  deliver(callback: () => void): void {
    this.wakeHost(callback, 0.01);
  }

  stall(forMs: number): void {
    this.stalledUntil = this.board.now + forMs;
  }

  private wakeHost(callback: () => unknown, behindTimersMs: number): void {
    const wakesAt = this.stalledUntil + behindTimersMs;
    const wake = (): void => {
      callback();
      this.board.pause();
    };
    if (this.stalledUntil > 0 && this.board.now < wakesAt) this.board.events.at(wakesAt, wake);
    else wake();
  }
}

/** The most bench time between turns of Node's event loop, so that signals are still heard. */
const LONGEST_RUN_MS = 1000;

/** Time passes only while the host waits, and then as fast as it can be worked out. */
export class VirtualClock extends TwinClock {
  private scheduled = false;
  private stopped = false;

  now(): number {
    return this.board.now;
  }

  stop(): void {
    this.stopped = true;
  }

  protected keepRunning(): void {
    if (this.scheduled || this.stopped || this.waiting === 0) return;
    this.scheduled = true;
    if (this.board.isHeld) {
      return void this.board.released().then(() => {
        this.scheduled = false;
        this.keepRunning();
      });
    }
    // By the time an immediate runs, every promise that the last event resolved has run on to its next wait.
    setImmediate(() => {
      this.scheduled = false;
      if (this.waiting > 0) this.board.runUntil(this.board.now + LONGEST_RUN_MS);
      this.keepRunning();
    });
  }
}

/** Keeps the board level with the wall clock, for hosts in other processes and for people. */
export class RealTimeClock extends TwinClock {
  private readonly startedAt = performance.now();
  private readonly ticker = setInterval(() => this.now(), 1);
  private catchingUp = false;

  now(): number {
    if (this.catchingUp) return this.board.now;
    this.catchingUp = true;
    try {
      const time = performance.now() - this.startedAt;
      while (this.board.now < time && !this.board.isHeld) this.board.runUntil(time);
    } finally {
      this.catchingUp = false;
    }
    return this.board.now;
  }

  stop(): void {
    clearInterval(this.ticker);
  }

  protected keepRunning(): void {
    // The ticker runs whether or not anyone waits.
  }
}
