const _ = 0;

/** Bus cycles by opcode, laid out as the CPU08 opcode map. A blank is an illegal opcode, or the 9E prefix. */
// prettier-ignore
export const CYCLES = Uint8Array.of(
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

const WITHOUT_STACK_FORM = new Set([0x62, 0x65, 0x6e, 0xdc, 0xdd, 0xec, 0xed]);

/** By the byte after the prefix, which puts SP in the place of H:X in rows 6, D and E and costs a cycle. */
export const STACK_CYCLES = CYCLES.map((cycles, opcode) =>
  [0x6, 0xd, 0xe].includes(opcode >> 4) && !WITHOUT_STACK_FORM.has(opcode) ? cycles + 1 : 0,
);
