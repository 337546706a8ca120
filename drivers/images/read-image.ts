import { InputError } from '../../common/errors.ts';
import { decodeText, readBytes } from '../../common/files.ts';
import { hex, hexAddress } from '../../common/format.ts';
import type { Image, Segment } from './image.ts';
import { parseIntelHex } from './intel-hex.ts';
import { type DataRecord, RecordError } from './records.ts';
import { parseSRecords } from './s-records.ts';

const MAX_MEGABYTES = 16;

export function readImage(path: string): Image {
  const bytes = readBytes(path, 'image', MAX_MEGABYTES);
  if (bytes.toString('latin1', 0, 4) === '\x7fELF') {
    throw new InputError(`${path} is an ELF file. Have the linker or objcopy write S-records or Intel HEX.`);
  }
  return parseImage(decodeText(bytes, path), path);
}

export function parseImage(text: string, name: string): Image {
  const lines = text
    .split('\n')
    .map((line, index) => ({ number: index + 1, text: line.trim() }))
    .filter((line) => line.text !== '');
  try {
    const records = lines[0]?.text.startsWith(':') ? parseIntelHex(lines) : parseSRecords(lines);
    const image = merge(records.filter(({ data }) => data.length > 0));
    if (image.length === 0) throw new InputError(`${name} holds no data. Check that the build wrote it.`);
    return image;
  } catch (error) {
    if (!(error instanceof RecordError)) throw error;
    throw new InputError(`${name}:${error.line}: ${error.message}. Build or copy the image again.`);
  }
}

function merge(records: DataRecord[]): Image {
  const runs: { address: number; end: number; records: DataRecord[] }[] = [];
  for (const record of records.toSorted((a, b) => a.address - b.address)) {
    const end = record.address + record.data.length;
    const run = runs.at(-1);
    if (run && record.address <= run.end) {
      run.records.push(record);
      run.end = Math.max(run.end, end);
    } else {
      runs.push({ address: record.address, end, records: [record] });
    }
  }
  return runs.map((run) => join(run.address, run.end, run.records));
}

function join(address: number, end: number, records: DataRecord[]): Segment {
  const data = new Uint8Array(end - address);
  const sourceLine = new Uint32Array(data.length);
  for (const record of records) {
    record.data.forEach((byte, index) => {
      const offset = record.address - address + index;
      if (sourceLine[offset] && data[offset] !== byte) {
        const other = `line ${sourceLine[offset]} puts ${hex(data[offset])} there`;
        throw new RecordError(
          record.line,
          `conflicting overlap: it puts ${hex(byte)} at ${hexAddress(address + offset)} and ${other}`,
        );
      }
      data[offset] = byte;
      sourceLine[offset] = record.line;
    });
  }
  return { address, data };
}
