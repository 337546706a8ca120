const _ = 0;

/** Bus cycles by opcode, laid out as the CPU08 opcode map. A blank is an illegal opcode, or the 9E prefix. */
// prettier-ignore
const MAP_CYCLES = Uint8Array.of(
  // 1  2  3  4  5  6  7  8  9  A  B  C  D  E  F
  5, 5, 5, 5, 5, 5, 5, 5, 5, 5, 5, 5, 5, 5, 5, 5, // 0 branch on a bit
  4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, // 1 set or clear a bit
  3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, // 2 branch
  4, 5, _, 4, 4, 4, 4, 4, 4, 4, 4, 5, 4, 3, _, 3, // 3 modify: direct
  1, 4, 5, 1, 1, 3, 1, 1, 1, 1, 1, 3, 1, 1, 5, 1, // 4 modify: A
  1, 4, 7, 1, 1, 4, 1, 1, 1, 1, 1, 3, 1, 1, 4, 1, // 5 modify: X
  4, 5, 3, 4, 4, 3, 4, 4, 4, 4, 4, 5, 4, 3, 4, 3, // 6 modify: 8-bit offset
  3, 4, 2, 3, 3, 4, 3, 3, 3, 3, 3, 4, 3, 2, 4, 2, // 7 modify: indexed
  7, 4, _, 9, 2, 1, 2, 2, 2, 2, 2, 2, 1, _, 1, 1, // 8 control
  3, 3, 3, 3, 2, 2, _, 1, 1, 1, 2, 2, 1, 1, _, 1, // 9 control
  2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, _, 4, 2, 2, // A immediate
  3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 2, 4, 3, 3, // B direct
  4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 3, 5, 4, 4, // C extended
  4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 6, 4, 4, // D 16-bit offset
  3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 5, 3, 3, // E 8-bit offset
  2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 4, 2, 2, // F indexed
);

export const STACK_PREFIX = 0x9e;
export const INTERRUPT_CYCLES = 9;

/** An addressing mode is named by a row of the map that uses it. The prefix puts SP in the place of H:X. */
const [NONE, DIRECT, IMMEDIATE, OFFSET, INDEXED, SP_OFFSET, SP_LONG_OFFSET] = [
  0x2, 0xb, 0xa, 0xe, 0xf, 0x0, 0x1,
];
const MODE_BY_ROW = [
  DIRECT,
  DIRECT,
  NONE,
  DIRECT,
  0x4,
  0x5,
  OFFSET,
  INDEXED,
  NONE,
  NONE,
  IMMEDIATE,
  DIRECT,
  0xc,
  0xd,
  OFFSET,
  INDEXED,
];

/** The opcodes that do not follow their row and column, with their modes. Each is an operation of its own. */
// prettier-ignore
const IRREGULAR: Record<number, number | undefined> = {
  0x35: DIRECT, 0x41: IMMEDIATE, 0x42: NONE, 0x45: IMMEDIATE, 0x4e: DIRECT, 0x51: IMMEDIATE, 0x52: NONE, 0x55: DIRECT,
  0x5e: DIRECT, 0x61: OFFSET, 0x62: NONE, 0x65: IMMEDIATE, 0x6e: IMMEDIATE, 0x71: INDEXED, 0x72: NONE, 0x75: DIRECT,
  0x7e: INDEXED, 0xa7: IMMEDIATE, 0xad: IMMEDIATE, 0xaf: IMMEDIATE,
};
const WITHOUT_STACK_FORM = [0x62, 0x65, 0x6e, 0xdc, 0xdd, 0xec, 0xed];
/** STHX, CLR, STA, JMP, JSR and STX use an address without reading it, and reading a register can have an effect. */
const WITHOUT_READ = [0x35, 0x3f, 0xb7, 0xbc, 0xbd, 0xbf];

/** An operation is named by its opcode in direct mode, or by the first of its kind. */
function operationOf(opcode: number): number {
  const row = opcode >> 4;
  if (row <= 0x1) return opcode & 0xf1;
  if (row >= 0x3 && row <= 0x7) return 0x30 | (opcode & 0x0f);
  return row >= 0xa ? 0xb0 | (opcode & 0x0f) : opcode;
}

function decode(index: number): number {
  const [prefixed, opcode, row] = [index > 0xff, index & 0xff, (index >> 4) & 0x0f];
  const isLegal =
    MAP_CYCLES[opcode] > 0 &&
    (!prefixed || ([0x6, 0xd, 0xe].includes(row) && !WITHOUT_STACK_FORM.includes(opcode)));
  if (!isLegal) return (NONE << 8) | STACK_PREFIX;
  const irregularMode = prefixed ? undefined : IRREGULAR[opcode];
  const operation = irregularMode === undefined ? operationOf(opcode) : opcode;
  const mode = prefixed ? (row === 0xd ? SP_LONG_OFFSET : SP_OFFSET) : (irregularMode ?? MODE_BY_ROW[row]);
  const reads = ![NONE, 0x4, 0x5, IMMEDIATE].includes(mode) && !WITHOUT_READ.includes(operation);
  return ((MAP_CYCLES[opcode] + Number(prefixed)) << 16) | (Number(reads) << 12) | (mode << 8) | operation;
}

/**
 * By opcode, or by 100 plus the byte after the prefix. Bits 0-7 are the operation, 8-11 the addressing mode, 12 whether
 * the operand is read from memory, and 16 up the bus cycles, which are 0 for an illegal opcode.
 */
export const DECODED = Int32Array.from({ length: 0x200 }, (_, index) => decode(index));
