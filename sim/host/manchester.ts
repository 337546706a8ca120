import type { Burst } from '../../drivers/seam.ts';

export const TE_MS = 1000 / 2400;
export const STOP_MS = 4 * TE_MS;

/** Decodes the times of alternately falling and rising edges. */
export function decode(edges: number[]): Burst {
  const garbled = { startedAt: edges[0], endedAt: edges[edges.length - 1], bits: 0, value: 0 };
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
  return edges.length % 2 === 0 && (bits === 8 || bits === 16) ? { ...garbled, bits, value } : garbled;
}
