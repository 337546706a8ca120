import { hexBytes, visible } from '../../common/format.ts';
import type { Image } from './image.ts';
import { checkSum, type DataRecord, type Line, recordBytes, RecordError, sumOf } from './records.ts';

const ADDRESS_BYTES: Record<string, number | undefined> = {
  0: 2,
  1: 2,
  2: 3,
  3: 4,
  5: 2,
  6: 3,
  7: 4,
  8: 3,
  9: 2,
};
const BYTES_PER_LINE = 32;

export function parseSRecords(
  lines: Iterable<Line>,
  add: (record: DataRecord) => void,
): { isClosed: boolean } {
  const counts: { line: number; claimed: number; sinceLast: number }[] = [];
  let [records, sectionStart, isClosed] = [0, 0, false];
  for (const line of lines) {
    const type = line.text[1];
    const addressBytes = ADDRESS_BYTES[type];
    if (line.text[0].toUpperCase() !== 'S' || addressBytes === undefined) {
      const start = visible(line.text.slice(0, 12));
      throw new RecordError(line.number, `"${start}" does not start an S-record of type S0-S3 or S5-S9`);
    }
    const bytes = recordBytes(line, 2, 1);
    if (bytes.length < addressBytes + 2)
      throw new RecordError(line.number, `too short for an S${type} record`);
    checkSum(line, bytes, 0xff);
    const address = bytes.readUIntBE(1, addressBytes);
    isClosed = type >= '5';
    if ('123'.includes(type)) {
      records++;
      add({ line: line.number, address, data: bytes.subarray(1 + addressBytes, -1) });
      continue;
    }
    if ('56'.includes(type))
      counts.push({ line: line.number, claimed: address, sinceLast: records - sectionStart });
    sectionStart = records;
  }
  // Files joined end to end count their own records; a file with sorted lines counts them all.
  const wrong = counts.find(({ claimed, sinceLast }) => claimed !== sinceLast && claimed !== records);
  if (wrong) {
    throw new RecordError(
      wrong.line,
      `the record count is ${wrong.claimed} and the file has ${wrong.sinceLast} data records`,
    );
  }
  return { isClosed: isClosed || counts.some(({ claimed }) => claimed === records) };
}

function formatRecord(type: number, address: number, data: Uint8Array): string {
  const body = Uint8Array.of(data.length + 3, address >> 8, address & 0xff, ...data);
  return `S${type}${hexBytes([...body, 0xff - sumOf(body)], '')}\n`;
}

/** An S19 file, so for addresses up to $FFFF. Its count record shows if a line is ever lost. */
export function formatSRecords(image: Image, header: string): string {
  const records: string[] = [];
  for (const { address, data } of image) {
    for (let offset = 0; offset < data.length; offset += BYTES_PER_LINE) {
      records.push(formatRecord(1, address + offset, data.subarray(offset, offset + BYTES_PER_LINE)));
    }
  }
  const none = new Uint8Array();
  return [
    formatRecord(0, 0, Buffer.from(header)),
    ...records,
    formatRecord(5, records.length, none),
    formatRecord(9, 0, none),
  ].join('');
}
