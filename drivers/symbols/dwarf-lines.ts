import { Cursor } from './cursor.ts';
import type { SourceLine } from './symbols.ts';

/** Runs the line programs of a big-endian .debug_line section, in DWARF versions 2 and 3. */

const [COPY, ADVANCE_PC, ADVANCE_LINE, SET_FILE, CONST_ADD_PC, FIXED_ADVANCE_PC] = [1, 2, 3, 4, 8, 9];
const [EXTENDED, END_SEQUENCE, SET_ADDRESS] = [0, 1, 2];
/** More than an address space can hold. */
const MOST_LINES = 200_000;

function readFiles(unit: Cursor): string[] {
  const [folders, files] = [[''], ['']];
  for (let name; (name = unit.text());) folders.push(`${name}/`);
  for (let name; (name = unit.text());) {
    const [folder] = [unit.varying(), unit.varying(), unit.varying()];
    files.push((folders[folder] ?? '') + name);
  }
  return files;
}

function runUnit(unit: Cursor, lines: SourceLine[]): void {
  if (unit.number(2) > 3) return;
  const programAt = unit.number(4) + unit.at;
  const [step, , base, range, firstSpecial] = [1, 1, 1, 1, 1].map((length) => unit.number(length));
  const argumentCounts = Array.from({ length: firstSpecial - 1 }, () => unit.number(1));
  const files = readFiles(unit);
  const start = { address: 0, file: 1, line: 1 };
  let row = { ...start };
  const emit = (): unknown => lines.push({ ...row, file: files[row.file] ?? '?' });
  for (unit.at = programAt; !unit.isAtEnd && lines.length < MOST_LINES;) {
    const opcode = unit.number(1);
    if (opcode >= firstSpecial) {
      row.address += step * Math.floor((opcode - firstSpecial) / range);
      row.line += ((base << 24) >> 24) + ((opcode - firstSpecial) % range);
      emit();
    } else if (opcode === EXTENDED) {
      const length = unit.varying();
      const [end, kind] = [unit.at + length, unit.number(1)];
      if (kind === SET_ADDRESS) row.address = unit.number(length - 1);
      if (kind === END_SEQUENCE) row = { ...start };
      unit.at = end;
    } else if (opcode === COPY) emit();
    else if (opcode === ADVANCE_PC) row.address += step * unit.varying();
    else if (opcode === ADVANCE_LINE) row.line += unit.varying(true);
    else if (opcode === SET_FILE) row.file = unit.varying();
    else if (opcode === CONST_ADD_PC) row.address += step * Math.floor((255 - firstSpecial) / range);
    else if (opcode === FIXED_ADVANCE_PC) row.address += unit.number(2);
    else for (let count = argumentCounts[opcode - 1]; count > 0; count--) unit.varying();
  }
}

/** What cannot be read is left out. */
export function parseDwarfLines(section: Buffer): SourceLine[] {
  const lines: SourceLine[] = [];
  try {
    for (let at = 0; at + 4 <= section.length;) {
      const length = section.readUInt32BE(at);
      if (length > 0) runUnit(new Cursor(section.subarray(at + 4, at + 4 + length)), lines);
      at += 4 + length;
    }
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
  }
  return lines;
}
