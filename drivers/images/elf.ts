import { InputError } from '../../common/errors.ts';
import type { Segment } from './image.ts';

/** The parts of a 32-bit big-endian ELF file, which is what HC08 linkers write. */

export interface ElfSymbol {
  name: string;
  address: number;
  size: number;
  kind: 'function' | 'object' | 'other';
}

export interface Elf {
  segments: Segment[];
  symbols: ElfSymbol[];
  section(name: string): { address: number; data: Buffer } | undefined;
}

const [EXECUTABLE_FILE, HC08] = [2, 71];
const [LOADED, RUNNABLE] = [1, 1];
const [SYMBOL_TABLE, NO_BITS] = [2, 8];
const SYMBOL_BYTES = 16;
const KINDS = ['other', 'object', 'function'] as const;
const ADDRESS_SPACE = 0x10000;

export const isElf = (bytes: Buffer): boolean => bytes.toString('latin1', 0, 4) === '\x7fELF';

function slice(bytes: Buffer, offset: number, length: number): Buffer {
  if (offset + length > bytes.length) throw new RangeError('past the end');
  return bytes.subarray(offset, offset + length);
}

function tableIn(bytes: Buffer, offset: number, entryBytes: number, count: number): Buffer[] {
  const table = slice(bytes, offset, entryBytes * count);
  return Array.from({ length: count }, (_, index) =>
    table.subarray(index * entryBytes, (index + 1) * entryBytes),
  );
}

const textAt = (table: Buffer, offset: number): string =>
  table.toString('latin1', offset, offset + 256).split('\0', 1)[0];

function segmentsIn(bytes: Buffer): Segment[] {
  const loaded = tableIn(
    bytes,
    bytes.readUInt32BE(28),
    bytes.readUInt16BE(42),
    bytes.readUInt16BE(44),
  ).filter((header) => header.readUInt32BE(0) === LOADED && header.readUInt32BE(16) > 0);
  if (loaded.reduce((sum, header) => sum + header.readUInt32BE(16), 0) > 2 * ADDRESS_SPACE)
    throw new RangeError('too much');
  // CodeWarrior leaves every load address 0.
  const field = loaded.some((header) => header.readUInt32BE(12) !== 0) ? 12 : 8;
  const segments = loaded.map((header) => ({
    address: header.readUInt32BE(field),
    data: slice(bytes, header.readUInt32BE(4), header.readUInt32BE(16)),
    isCode: (header.readUInt32BE(24) & RUNNABLE) !== 0,
  }));
  // SDCC also loads the variables, as zeros below the code.
  const codeStart = Math.min(...segments.filter(({ isCode }) => isCode).map(({ address }) => address));
  return segments.filter(({ address, data }) => address >= codeStart || data.some((byte) => byte !== 0));
}

function read(bytes: Buffer): Elf {
  const headers = tableIn(bytes, bytes.readUInt32BE(32), bytes.readUInt16BE(46), bytes.readUInt16BE(48));
  const contents = (header: Buffer | undefined): Buffer =>
    !header || header.readUInt32BE(4) === NO_BITS
      ? Buffer.alloc(0)
      : slice(bytes, header.readUInt32BE(16), header.readUInt32BE(20));
  const sectionNames = contents(headers[bytes.readUInt16BE(50)]);
  const sections = new Map(
    headers.map((header) => [
      textAt(sectionNames, header.readUInt32BE(0)),
      { address: header.readUInt32BE(12), data: contents(header) },
    ]),
  );
  const tableHeader = headers.find((header) => header.readUInt32BE(4) === SYMBOL_TABLE);
  const [table, names] = [
    contents(tableHeader),
    contents(tableHeader && headers[tableHeader.readUInt32BE(24)]),
  ];
  const symbols = tableIn(table, 0, SYMBOL_BYTES, Math.floor(table.length / SYMBOL_BYTES)).map((entry) => ({
    name: textAt(names, entry.readUInt32BE(0)),
    address: entry.readUInt32BE(4),
    size: entry.readUInt32BE(8),
    kind: KINDS.at(entry[12] & 0x0f) ?? 'other',
  }));
  return { segments: segmentsIn(bytes), symbols, section: (name) => sections.get(name) };
}

export function parseElf(bytes: Buffer, name: string): Elf {
  try {
    if (bytes.readUInt16BE(4) !== 0x0102 || bytes.readUInt16BE(18) !== HC08)
      throw new InputError(`${name} is an ELF file for another processor than the HC08.`);
    if (bytes.readUInt16BE(16) !== EXECUTABLE_FILE)
      throw new InputError(`${name} is an ELF file that is not linked. Give the linker's output.`);
    return read(bytes);
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    throw new InputError(`${name} is an ELF file that is cut off or damaged. Build or copy it again.`);
  }
}
