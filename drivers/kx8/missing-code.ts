import type { Image } from '../images/image.ts';

/** Follows a CPU08 program, to find code that it needs and that its image lacks. */

/** Instruction lengths, by the row of the opcode map and then for the opcodes that differ from their row. */
const ROW_LENGTHS = [3, 2, 2, 2, 1, 1, 2, 1, 1, 1, 2, 2, 3, 3, 2, 1];
// prettier-ignore
const ODD_LENGTHS: Record<number, number | undefined> = {
  0x31: 3, 0x3b: 3, 0x41: 3, 0x45: 3, 0x4b: 2, 0x4e: 3, 0x51: 3, 0x55: 2, 0x5b: 2, 0x5e: 2, 0x61: 3, 0x62: 1,
  0x65: 3, 0x6b: 3, 0x6e: 3, 0x71: 2, 0x75: 2, 0x7b: 2, 0x7e: 2, 0x90: 2, 0x91: 2, 0x92: 2, 0x93: 2,
};
const [STACK_PREFIX, BRN, JMP, JSR] = [0x9e, 0x21, 0xcc, 0xcd];
/** CBEQ, DBNZ, the signed branches and BSR. Rows 0 and 2 hold the other branches. */
const BRANCHES = [0x31, 0x41, 0x51, 0x61, 0x71, 0x3b, 0x4b, 0x5b, 0x6b, 0x7b, 0x90, 0x91, 0x92, 0x93, 0xad];
/** BRA, RTI, RTS and each JMP. */
const NEVER_GO_ON = [0x20, 0x80, 0x81, 0xbc, JMP, 0xdc, 0xec, 0xfc];

/** The first address in flash that the code from `entries` reaches and the image does not hold. Computed jumps are not followed. */
export function missingCode(
  image: Image,
  entries: number[],
  isFlash: (address: number) => boolean,
): number | undefined {
  const memory = new Int16Array(0x10000).fill(-1);
  for (const { address, data } of image)
    if (address + data.length <= memory.length) memory.set(data, address);
  const reached = new Set(entries);
  for (const start of reached) {
    if (!isFlash(start)) continue;
    if (memory[start] < 0) return start;
    const at = memory[start] === STACK_PREFIX ? start + 1 : start;
    const opcode = memory[at];
    const next = at + (ODD_LENGTHS[opcode] ?? ROW_LENGTHS[opcode >> 4] ?? 1);
    for (let address = at; address < next; address++) if (memory[address] < 0) return address;
    if (!NEVER_GO_ON.includes(opcode)) reached.add(next);
    if (opcode === JMP || opcode === JSR) reached.add((memory[at + 1] << 8) | memory[at + 2]);
    else if (opcode >> 4 === 0 || (opcode >> 4 === 2 && opcode !== BRN) || BRANCHES.includes(opcode))
      reached.add(next + ((memory[next - 1] << 24) >> 24));
  }
  return undefined;
}
