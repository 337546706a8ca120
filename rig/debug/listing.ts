import { hex } from '../../common/format.ts';
import type { Segment } from '../../drivers/images/image.ts';
import { type Instruction, instructionAt } from '../../drivers/kx8/instructions.ts';
import type { Symbols } from '../../drivers/symbols/symbols.ts';
import type { Trace } from '../../reports/record.ts';

const SHOWN = { before: 4, after: 2 };

/** The instructions from `start` up to `end`, or none if they do not end there. */
function runUpTo(read: (address: number) => number, start: number, end: number): Instruction[] | undefined {
  const run: Instruction[] = [];
  let address = start;
  for (; address < end; address += run[run.length - 1].length) run.push(instructionAt(read, address));
  return address === end && run.every(({ mnemonic }) => mnemonic) ? run : undefined;
}

/** Code cannot be read backwards, so this reads on from the earliest place that leads to `pc`: the routine's `entry`, if it is near. */
export function listingAround(
  pc: number,
  code: Segment,
  entry: number | undefined,
  symbols?: Symbols,
): Trace['code'] {
  const read = (address: number): number => code.data[address - code.address] ?? 0;
  let before: Instruction[] | undefined;
  for (
    let start = entry !== undefined && entry > code.address && entry <= pc ? entry : code.address;
    !before;
    start++
  )
    before = runUpTo(read, start, pc);
  const after = [instructionAt(read, pc)];
  // What follows an illegal opcode need not be code.
  for (let last = after[0]; last.mnemonic && after.length <= SHOWN.after; after.push(last))
    last = instructionAt(read, last.address + last.length);
  return [...before.slice(-SHOWN.before), ...after].map(({ address, mnemonic, operands, target }) => {
    const callee = target !== undefined && symbols?.functions.find((each) => each.address === target);
    const text = mnemonic
      ? `${mnemonic} ${operands}${callee ? ` (${callee.name})` : ''}`
      : `illegal opcode $${hex(read(address))}`;
    return { address, text: text.trim() };
  });
}
