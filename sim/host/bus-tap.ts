import type { Burst, Cancel } from '../../drivers/seam.ts';
import { burstOf } from '../../drivers/waveforms/bursts.ts';
import { STOP_US, TE_US, type Waveform } from '../../drivers/waveforms/manchester.ts';
import type { Board } from '../board/board.ts';
import type { Wire } from '../board/wire.ts';

/** After this much silence no answer can come, and any edition allows the next frame. */
export const QUIET_MS = 13.5;
/** From an answer's last edge: its stop bits, and 22 Te. */
const AFTER_ANSWER_MS = (27 * TE_US) / 1000;
/** A bus that is never quiet is not waited for any longer. */
const LONGEST_WAIT_MS = 100;
const MOST_EDGES = 1000;

/** A transceiver on the twin's bus, beside the master. It hears every frame, and sends any waveform. */
export class BusTap {
  private stops = 0;

  /** On `bus.wire`, what it sends is free of the bus's skew. */
  constructor(
    private readonly board: Board,
    private readonly output: Pick<Wire, 'pull'> = board.bus.drive,
  ) {}

  /** Tells of each burst once the bus has been high for `stopUs`. */
  listen(listener: (burst: Burst) => void, stopUs = STOP_US): Cancel {
    const { events, bus } = this.board;
    const edges: number[] = [];
    let cancelCheck: Cancel | undefined;
    const checkAfter = (time: number): void => {
      cancelCheck = events.at(time + stopUs / 1000, () => {
        cancelCheck = undefined;
        if (edges.length % 2 === 1) return;
        const last = edges[edges.length - 1];
        if (last > time) checkAfter(last);
        else listener(burstOf(edges.splice(0)));
      });
    };
    const stop = bus.wire.listen((high, time) => {
      if (edges.length === 0 && high) return;
      if (edges.push(time) > MOST_EDGES) edges.splice(-3, 2);
      if (high && !cancelCheck) checkAfter(time);
    });
    return () => {
      stop();
      cancelCheck?.();
    };
  }

  /** Tells when the bus has been low for `ms`, and when it is back, each with the time of the edge. */
  watchLows(ms: number, listener: (isDown: boolean, time: number) => void): void {
    const { events, bus } = this.board;
    let state: 'high' | 'timing' | 'down' = 'high';
    const check = (): void => {
      const fellAt = bus.lastFallAt;
      if (bus.wire.isHigh) state = 'high';
      else if (this.board.now < fellAt + ms) events.at(fellAt + ms, check);
      else {
        state = 'down';
        listener(true, fellAt);
      }
    };
    bus.wire.listen((high, time) => {
      if (high && state === 'down') {
        state = 'high';
        listener(false, time);
      } else if (!high && state === 'high') {
        state = 'timing';
        events.at(time + ms, check);
      }
    });
  }

  stopPlaying(): void {
    this.stops++;
    this.output.pull(this, false, this.board.now);
  }

  /** Begins at once, unless it is given a time. Returns the time of the last edge. */
  play(waveform: Waveform, time = this.board.now): number {
    const { stops } = this;
    const edges = [time];
    for (const us of waveform) edges.push((time += us / 1000));
    this.board.events.atEach(edges, (index) => {
      if (stops === this.stops)
        this.output.pull(this, index % 2 === 0 && index < waveform.length, edges[index]);
    });
    return time;
  }

  /** Calls back once the bus has been high for `quietMs`, or with false if that does not come. */
  whenQuiet(quietMs: number, done: (isQuiet: boolean) => void): void {
    const { board } = this;
    const deadline = board.now + LONGEST_WAIT_MS;
    const check = (): void => {
      const quietAt = (board.bus.wire.isHigh ? board.bus.lastEdgeAt : board.now) + quietMs;
      if (quietAt <= board.now || board.now >= deadline) done(quietAt <= board.now);
      else board.events.at(Math.min(quietAt, deadline), check);
    };
    check();
  }

  /** Plays a waveform, and calls back when the bus is free again with all that was heard: first itself, then any answer. */
  exchange(waveform: Waveform, done: (heard: Burst[], endedAt: number) => void): void {
    const heard: Burst[] = [];
    const stop = this.listen((burst) => heard.push(burst));
    const endedAt = this.play(waveform);
    this.board.events.at(endedAt + QUIET_MS, () =>
      this.whenQuiet(AFTER_ANSWER_MS, () => {
        stop();
        done(heard, endedAt);
      }),
    );
  }
}
