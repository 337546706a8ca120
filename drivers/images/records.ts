import { hex, visible } from '../../common/format.ts';
import type { Segment } from './image.ts';

/** What S-records and Intel HEX share: lines of hex pairs that carry data for an address. */

export interface Line {
  number: number;
  text: string;
}

export interface DataRecord extends Segment {
  line: number;
}

/** A semicolon before nothing but a record's digits is a spoilt colon, and to skip that line would lose data. */
const COMMENT = /^(?!;[\da-f]{10,}$)(?:[;#*]|\/[/*]).*|\s(?:[;#]|\/[/*]).*/is;

/** One at a time, without blank lines and comments. */
export function* recordLines(text: string): Generator<Line, void> {
  for (let start = 0, number = 1; start < text.length; number++) {
    const end = text.indexOf('\n', start) + 1 || text.length + 1;
    const record = end > start + 1 && text.slice(start, end).trim().replace(COMMENT, '').trimEnd();
    if (record) yield { number, text: record };
    start = end;
  }
}

export class RecordError extends Error {
  constructor(
    readonly line: number,
    cause: string,
  ) {
    super(cause);
  }
}

/** The bytes after a record's prefix. The first is a count, and `overhead` bytes are outside that count. */
export function recordBytes({ number, text }: Line, prefixLength: number, overhead: number): Buffer {
  const digits = text.slice(prefixLength);
  const stray = /[^0-9a-f]/i.exec(digits);
  if (stray) {
    const column = prefixLength + stray.index + 1;
    throw new RecordError(number, `"${visible(stray[0])}" in column ${column} is not a hex digit`);
  }
  const bytes = Buffer.from(digits, 'hex');
  const wanted = 2 * ((bytes[0] ?? 0) + overhead);
  if (digits.length !== wanted) {
    const cause = digits.length < wanted ? 'the line is cut off or its count is wrong' : 'the count is wrong';
    throw new RecordError(
      number,
      `${cause}: it calls for ${wanted} hex digits and there are ${digits.length}`,
    );
  }
  return bytes;
}

export function sumOf(bytes: Uint8Array): number {
  return bytes.reduce((sum, byte) => sum + byte, 0) & 0xff;
}

/** Refuses a record whose bytes, the closing checksum included, do not add up to `total`. */
export function checkSum(line: Line, bytes: Buffer, total: number): void {
  const written = bytes[bytes.length - 1];
  const computed = (total - sumOf(bytes.subarray(0, -1))) & 0xff;
  if (written !== computed) {
    throw new RecordError(
      line.number,
      `bad checksum: the line says ${hex(written)} and its bytes give ${hex(computed)}`,
    );
  }
}
