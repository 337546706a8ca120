import type { Burst } from '../seam.ts';
import { decode, STOP_US } from './manchester.ts';

/** Times of edges in milliseconds, alternately falling and rising. */
type Edges = ArrayLike<number>;

export function burstOf(edges: Edges, from = 0, to = edges.length): Burst {
  const waveform: number[] = [];
  for (let index = from + 1; index < to; index++) waveform.push(1000 * (edges[index] - edges[index - 1]));
  const decoded = waveform.length % 2 === 1 ? decode(waveform) : undefined;
  const { bits, value } = decoded && 'bits' in decoded ? decoded : { bits: 0, value: 0 };
  return { startedAt: edges[from], endedAt: edges[to - 1], bits, value, waveform };
}

/** Parts edges at each stop condition. If the bus is still low at the end, the last waveform ends with a high. */
export function* burstsIn(edges: Edges): Generator<Burst, void> {
  for (let from = 0, to = 2; from < edges.length; to += 2) {
    if (to < edges.length && 1000 * (edges[to] - edges[to - 1]) < STOP_US) continue;
    yield burstOf(edges, from, Math.min(to, edges.length));
    from = to;
  }
}

export function forwardFramesIn(waveform: number[]): number[] {
  let time = 0;
  const edges = [0, ...waveform.map((us) => (time += us / 1000))];
  return [...burstsIn(edges)].flatMap(({ bits, value }) => (bits === 16 ? value : []));
}
