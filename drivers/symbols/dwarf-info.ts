import { Cursor } from './cursor.ts';
import type { SymbolTable } from './symbols.ts';

/** Reads the functions and variables of a big-endian .debug_info section, in DWARF versions 2 and 3. */

const [PARAMETER, SUBPROGRAM, VARIABLE] = [0x05, 0x2e, 0x34];
const [LOCATION, NAME, BYTE_SIZE, LOW_PC, HIGH_PC, TYPE] = [0x02, 0x03, 0x0b, 0x11, 0x12, 0x49];
const [FORM_ADDRESS, FORM_STRING, FORM_BLOCK] = [0x01, 0x08, 0x09];
/** By form: the bytes of a number, and those of a block's length. */
// prettier-ignore
const NUMBER_BYTES: Record<number, number | undefined> = {
  0x05: 2, 0x06: 4, 0x0b: 1, 0x0c: 1, 0x0e: 4, 0x10: 4, 0x11: 1, 0x12: 2, 0x13: 4,
};
const LENGTH_BYTES: Record<number, number | undefined> = { 0x03: 2, 0x04: 4, 0x0a: 1 };
const VARYING_FORMS = [0x0d, 0x0f, 0x15];
const FORM_SECTION_REFERENCE = 0x10;
const AT_ADDRESS = 0x03;
/** Qualifiers and typedefs between a variable and its size. */
const MOST_ALIASES = 16;

type Value = number | string | undefined;

interface Abbreviation {
  tag: number;
  attributes: [name: number, form: number][];
}

interface Entry {
  tag: number;
  values: Map<number, Value>;
}

function abbreviationsIn(table: Cursor): Map<number, Abbreviation> {
  const found = new Map<number, Abbreviation>();
  for (let code; !table.isAtEnd && (code = table.varying());) {
    const [tag] = [table.varying(), table.number(1)];
    const attributes: Abbreviation['attributes'] = [];
    for (let name, form; ([name, form] = [table.varying(), table.varying()])[0];)
      attributes.push([name, form]);
    found.set(code, { tag, attributes });
  }
  return found;
}

/** Of a block, only a fixed address is kept. */
function valueOf(unit: Cursor, form: number, addressBytes: number): Value {
  const bytes = form === FORM_ADDRESS ? addressBytes : NUMBER_BYTES[form];
  if (bytes) return unit.number(bytes);
  if (form === FORM_STRING) return unit.text();
  if (VARYING_FORMS.includes(form)) return unit.varying();
  const lengthBytes = LENGTH_BYTES[form];
  if (!lengthBytes && form !== FORM_BLOCK) throw new RangeError('unknown form');
  const length = lengthBytes ? unit.number(lengthBytes) : unit.varying();
  const end = unit.at + length;
  const isFixed = length === 1 + addressBytes && unit.number(1) === AT_ADDRESS;
  const address = isFixed ? unit.number(addressBytes) : undefined;
  unit.at = end;
  return address;
}

/** By their offsets in the section. What cannot be read is left out. */
function entriesIn(info: Buffer, abbrev: Buffer): Map<number, Entry> {
  const entries = new Map<number, Entry>();
  // Each unit has a table of its own. Only a damaged file has them read again and again.
  let abbrevBytesLeft = 16 * abbrev.length;
  for (let start = 0, end; start + 4 <= info.length && abbrevBytesLeft > 0; start = end) {
    end = start + 4 + info.readUInt32BE(start);
    const unit = new Cursor(info.subarray(start, end));
    unit.at = 4;
    try {
      if (unit.isAtEnd || unit.number(2) > 3) continue;
      const table = new Cursor(abbrev.subarray(unit.number(4)));
      const abbreviations = abbreviationsIn(table);
      abbrevBytesLeft -= table.at;
      for (const addressBytes = unit.number(1); !unit.isAtEnd;) {
        const [offset, code] = [start + unit.at, unit.varying()];
        if (code === 0) continue;
        const abbreviation = abbreviations.get(code);
        if (!abbreviation) break;
        const values = abbreviation.attributes.map(([name, form]): [number, Value] => {
          const value = valueOf(unit, form, addressBytes);
          return [name, name === TYPE && form !== FORM_SECTION_REFERENCE ? start + Number(value) : value];
        });
        entries.set(offset, { tag: abbreviation.tag, values: new Map(values) });
      }
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      break;
    }
  }
  return entries;
}

export function parseDwarfInfo(info: Buffer, abbrev: Buffer): Omit<SymbolTable, 'lines'> {
  const entries = entriesIn(info, abbrev);
  const numberIn = (entry: Entry | undefined, name: number): number | undefined => {
    const value = entry?.values.get(name);
    return typeof value === 'number' ? value : undefined;
  };
  const sizeOf = (entry: Entry | undefined, depth = 0): number | undefined =>
    entry && depth < MOST_ALIASES
      ? (numberIn(entry, BYTE_SIZE) ?? sizeOf(entries.get(numberIn(entry, TYPE) ?? -1), depth + 1))
      : undefined;
  const found: Omit<SymbolTable, 'lines'> = { functions: [], variables: [] };
  for (const entry of entries.values()) {
    const name = entry.values.get(NAME);
    const address = numberIn(entry, entry.tag === SUBPROGRAM ? LOW_PC : LOCATION);
    if (typeof name !== 'string' || address === undefined) continue;
    if (entry.tag === SUBPROGRAM) found.functions.push({ name, address, end: numberIn(entry, HIGH_PC) });
    const length = [VARIABLE, PARAMETER].includes(entry.tag) && sizeOf(entry);
    if (length) found.variables.push({ name, address, length });
  }
  return found;
}
