import { createHash } from 'node:crypto';

export interface Segment {
  address: number;
  data: Uint8Array;
}

/** Segments sorted by address, none touching another. `mayBeCut` when nothing in its file shows that the file is whole. */
export type Image = readonly Segment[] & { readonly mayBeCut?: boolean };

export function sizeOf(image: Image): number {
  return image.reduce((total, { data }) => total + data.length, 0);
}

export function holds(image: Image, at: number): boolean {
  return image.some(({ address, data }) => at >= address && at < address + data.length);
}

/** The bytes of a range, with FF, as in erased flash, where the image has none. */
export function bytesAt(image: Image, address: number, length: number): Uint8Array {
  const bytes = new Uint8Array(length).fill(0xff);
  for (const segment of image) {
    const first = Math.max(address, segment.address);
    const end = Math.min(address + length, segment.address + segment.data.length);
    if (first < end)
      bytes.set(segment.data.subarray(first - segment.address, end - segment.address), first - address);
  }
  return bytes;
}

/** Covers the addresses and data only, so it is the same however the file was saved. */
export function hashOf(image: Image): string {
  const hash = createHash('sha256');
  for (const { address, data } of image) hash.update(`${address}:${data.length}:`).update(data);
  return hash.digest('hex');
}
