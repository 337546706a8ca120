import type { Burst, BusAnalyser, BusCapture } from '../../drivers/seam.ts';
import type { Board } from '../board/board.ts';
import { decode, STOP_MS } from './manchester.ts';

/** Some minutes of frames. Older edges are dropped, so that a unit that babbles cannot fill the memory. */
const MOST_EDGES = 400_000;

/** It only notes the edges, and decodes them if asked, which is seldom. */
export class Analyser implements BusAnalyser {
  constructor(private readonly board: Board) {}

  capture(): BusCapture {
    const edges: number[] = [];
    const stop = this.board.bus.wire.listen((high, time) => {
      if (edges.length === 0 && high) return;
      if (edges.push(time) === MOST_EDGES) edges.splice(0, MOST_EDGES / 2);
    });
    const bursts = (): Burst[] => {
      const starts = [...edges.keys()].filter(
        (index) => index % 2 === 0 && !(edges[index] - edges[index - 1] < STOP_MS),
      );
      return starts.map((start, index) => decode(edges.slice(start, starts[index + 1])));
    };
    return { bursts, stop };
  }

  pullingLow(): string[] {
    const { units, bus } = this.board;
    return units.filter((unit) => bus.wire.isPulledBy(unit)).map(({ name }) => name);
  }
}
