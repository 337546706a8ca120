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
    const { bus, units } = this.board;
    const pulls = new Map<unknown, number[]>(units.map((unit) => [unit, []]));
    let completeFrom = -Infinity;
    const notePull = (who: unknown, time: number): void => {
      const times = pulls.get(who);
      if (times?.push(time) === MOST_EDGES) times.splice(0, MOST_EDGES / 2);
    };
    bus.onPull.add(notePull);
    const stopListening = bus.wire.listen((high, time) => {
      if ((edges.length === 0 && high) || edges.push(time) < MOST_EDGES) return;
      edges.splice(0, MOST_EDGES / 2);
      completeFrom = edges[0];
    });
    return {
      bursts: () => [...burstsIn(edges)],
      completeFrom: () => completeFrom,
      sendersOf: ({ startedAt, endedAt }) =>
        units
          .filter((unit) => pulls.get(unit)?.some((time) => time >= startedAt && time <= endedAt))
          .map(({ name }) => name),
      stop: () => {
        stopListening();
        bus.onPull.delete(notePull);
      },
    };
  }

  pullingLow(): string[] {
    const { units, bus } = this.board;
    return units.filter((unit) => bus.drive.isPulledBy(unit)).map(({ name }) => name);
  }
}
