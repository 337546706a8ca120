import { hex, visible } from '../../common/format.ts';
import { checkSum, type DataRecord, type Line, recordBytes, RecordError } from './records.ts';

const DATA = 0;
const END_OF_FILE = 1;
const SEGMENT_BASE = 2;
const LINEAR_BASE = 4;
const LAST_TYPE = 5;

export function parseIntelHex(
  lines: Iterable<Line>,
  add: (record: DataRecord) => void,
): { isClosed: boolean } {
  let base = 0;
  let wrapsAt64K = false;
  let [ended, isClosed, lastLine] = [false, false, 0];
  for (const line of lines) {
    lastLine = line.number;
    if (line.text[0] !== ':') {
      throw new RecordError(
        line.number,
        `"${visible(line.text.slice(0, 12))}" does not start an Intel HEX record`,
      );
    }
    const bytes = recordBytes(line, 1, 5);
    checkSum(line, bytes, 0);
    const offset = bytes.readUInt16BE(1);
    const type = bytes[3];
    const data = bytes.subarray(4, -1);
    if (type > LAST_TYPE) throw new RecordError(line.number, `Intel HEX has no record type ${hex(type)}`);
    if (type === DATA) {
      const fitting = wrapsAt64K ? 0x10000 - offset : data.length;
      isClosed = false;
      add({ line: line.number, address: base + offset, data: data.subarray(0, fitting) });
      if (fitting < data.length) add({ line: line.number, address: base, data: data.subarray(fitting) });
    } else if (type === SEGMENT_BASE || type === LINEAR_BASE) {
      if (data.length !== 2) throw new RecordError(line.number, 'an address record must hold two bytes');
      wrapsAt64K = type === SEGMENT_BASE;
      base = data.readUInt16BE() * (wrapsAt64K ? 0x10 : 0x10000);
    } else if (type === END_OF_FILE) {
      ended = isClosed = true;
      base = 0;
    }
  }
  // Every toolchain writes the end record, and the format has no other sign of lost lines.
  if (!ended) throw new RecordError(lastLine, 'the file is cut off: it has no end record (:00000001FF)');
  return { isClosed };
}
