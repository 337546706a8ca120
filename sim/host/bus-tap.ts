import type { Burst } from '../../drivers/seam.ts';
import type { Board } from '../board/board.ts';
import { decode, STOP_MS, TE_MS } from './manchester.ts';

/** A modern interface on the twin's bus, beside the master: it hears every frame and sends its own, each exactly once. */
export class BusTap {
  private readonly listeners = new Set<(burst: Burst) => void>();
  private edges: number[] = [];

  constructor(private readonly board: Board) {
    board.bus.wire.listen((high, time) => {
      if (this.edges.length === 0 && high) return;
      const count = this.edges.push(time);
      board.events.at(time + STOP_MS, () => {
        if (this.edges.length !== count || this.edges[count - 1] !== time) return;
        const burst = decode(this.edges.splice(0));
        for (const listener of this.listeners) listener(burst);
      });
    });
  }

  listen(listener: (burst: Burst) => void): () => void {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }

  /** Calls back when the bus is free again, with what was heard: first the frame itself, then any answer. */
  exchange(frame: number, done: (heard: Burst[]) => void): void {
    const { board } = this;
    const start = board.now;
    const heard: Burst[] = [];
    const stop = this.listen((burst) => heard.push(burst));
    for (let half = 0; half <= 34; half++) {
      const bit = ((0x10000 | frame) >> (16 - (half >> 1))) & 1;
      board.events.at(start + half * TE_MS, () => board.shortBus(this, half < 34 && bit !== half % 2));
    }
    // The frame, then the longest wait for an answer; after an answer, that answer and the quiet that must follow it.
    const finish = (): void => {
      stop();
      done(heard);
    };
    board.events.at(start + (38 + 23) * TE_MS, () => {
      const answerStartedAt = this.edges.at(0) ?? heard.at(1)?.startedAt;
      if (answerStartedAt === undefined) finish();
      else board.events.at(answerStartedAt + (22 + 22) * TE_MS, finish);
    });
  }
}
