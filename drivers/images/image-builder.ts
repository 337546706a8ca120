import { hex, hexAddress } from '../../common/format.ts';
import type { Segment } from './image.ts';
import { type DataRecord, RecordError } from './records.ts';

/** Joins records that come in any order. They are kept in columns, since an object for each would dwarf its data. */
export class ImageBuilder {
  private readonly pool: Uint8Array;
  private readonly addresses: Float64Array;
  private readonly lines: Uint32Array;
  /** Where each record's bytes begin in the pool, and after them where the last one's end. */
  private readonly starts: Uint32Array;
  private count = 0;

  /** The system gives these arrays memory only as they are written. A record spends over four bytes on its framing. */
  constructor(mostBytes: number) {
    this.pool = new Uint8Array(mostBytes);
    this.addresses = new Float64Array(mostBytes / 4);
    this.lines = new Uint32Array(mostBytes / 4);
    this.starts = new Uint32Array(mostBytes / 4 + 1);
  }

  add({ line, address, data }: DataRecord): void {
    if (data.length === 0) return;
    const index = this.count++;
    this.pool.set(data, this.starts[index]);
    this.starts[index + 1] = this.starts[index] + data.length;
    this.addresses[index] = address;
    this.lines[index] = line;
  }

  segments(): Segment[] {
    const { pool, addresses, lines, starts, count } = this;
    const order = new Uint32Array(count).map((_, index) => index).sort((a, b) => addresses[a] - addresses[b]);
    const bytes = new Uint8Array(starts[count]);
    const segments: Segment[] = [];
    // The open segment begins at `address`, and is `bytes` from `from` up to `filled`. Record `furthest` reaches its end.
    let [address, from, filled, furthest] = [addresses[order[0]], 0, 0, 0];
    const close = (): unknown =>
      filled > from && segments.push({ address, data: bytes.subarray(from, filled) });
    for (const index of order) {
      if (addresses[index] > address + filled - from) {
        close();
        [address, from] = [addresses[index], filled];
      }
      let at = from + addresses[index] - address;
      for (let source = starts[index]; source < starts[index + 1]; source++, at++) {
        if (at === filled) {
          bytes[filled++] = pool[source];
          furthest = index;
        } else if (bytes[at] !== pool[source]) {
          throw new RecordError(
            lines[index],
            `conflicting overlap: it puts ${hex(pool[source])} at ${hexAddress(address + at - from)} and line ${lines[furthest]} puts ${hex(bytes[at])} there`,
          );
        }
      }
    }
    close();
    return segments;
  }
}
