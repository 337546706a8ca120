import type { Image } from '../images/image.ts';
import { instructionAt } from './instructions.ts';

/** Follows a CPU08 program, to find code that it needs and that its image lacks. */

const NEVER_GO_ON = ['bra', 'jmp', 'rti', 'rts'];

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
    const { length, mnemonic = '', target } = instructionAt((address) => memory[address] & 0xff, start);
    for (let address = start; address < start + length; address++) if (memory[address] < 0) return address;
    if (!NEVER_GO_ON.includes(mnemonic)) reached.add(start + length);
    if (target !== undefined && mnemonic !== 'brn') reached.add(target);
  }
  return undefined;
}
