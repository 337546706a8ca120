import type { Board } from '../board/board.ts';

const TE_MS = 1000 / 2400;
const STOP_MS = 4 * TE_MS;

/** A burst of activity on the bus. `bits` is 16 for a forward frame, 8 for a backward one, and 0 if it was garbled. */
export interface Burst {
  startedAt: number;
  bits: number;
  value: number;
}

/** Decodes the times of alternately falling and rising edges. */
function decode(edges: number[]): Burst {
  const garbled = { startedAt: edges[0], bits: 0, value: 0 };
  const halves: number[] = [];
  for (let index = 1; index < edges.length; index++) {
    const length = Math.round((edges[index] - edges[index - 1]) / TE_MS);
    if (length < 1 || length > 2) return garbled;
    halves.push(...Array<number>(length).fill((index + 1) % 2));
  }
  if (halves.length % 2 === 1) halves.push(1);
  let value = 0;
  for (let index = 0; index < halves.length; index += 2) {
    if (halves[index] === halves[index + 1]) return garbled;
    if (index > 0) value = (value << 1) | halves[index + 1];
  }
  const bits = halves.length / 2 - 1;
  return edges.length % 2 === 0 && (bits === 8 || bits === 16)
    ? { startedAt: edges[0], bits, value }
    : garbled;
}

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
