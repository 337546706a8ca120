import type { BusAnalyser, BusCapture } from '../../drivers/seam.ts';
import { burstsIn } from '../../drivers/waveforms/bursts.ts';
import type { Board } from '../board/board.ts';

/** Some minutes of frames. Older edges are dropped, so that a unit that babbles cannot fill the memory. */
const MOST_EDGES = 400_000;

/** It only notes the edges, and decodes them if asked, which is seldom. */
export class Analyser implements BusAnalyser {
  constructor(private readonly board: Board) {}

  get skewUs(): number {
    return this.board.bus.skewUs;
  }

  capture(): BusCapture {
    const edges: number[] = [];
    const stop = this.board.bus.wire.listen((high, time) => {
      if (edges.length === 0 && high) return;
      if (edges.push(time) === MOST_EDGES) edges.splice(0, MOST_EDGES / 2);
    });
    return { bursts: () => [...burstsIn(edges)], stop };
  }

  pullingLow(): string[] {
    const { units, bus } = this.board;
    return units.filter((unit) => bus.drive.isPulledBy(unit)).map(({ name }) => name);
  }
}
