import { hexAddress } from '../../common/format.ts';
import { bytesAt, holds, type Image } from '../images/image.ts';
import { type Instruction, instructionAt } from '../kx8/instructions.ts';
import { vectorsOf } from '../kx8/memory-map.ts';
import type { SdccTable } from './sdcc.ts';

/** SDCC's files hold no code to compare. They do say where instructions begin, which moves with nearly every edit. */

const ADDRESS_SPACE = 0x10000;
const NEVER_GO_ON = ['bra', 'jmp', 'rti', 'rts'];

/** An address at which the symbols begin an instruction, and the image is in the middle of one. */
function splitInstruction(
  { instructions, functions, lines }: SdccTable,
  decode: (address: number) => Instruction | undefined,
): number | undefined {
  const isEachListed = instructions.length > 0;
  const listed = isEachListed ? instructions : [...functions, ...lines].map(({ address }) => address);
  const starts = [...new Set(listed)].sort((a, b) => a - b);
  return starts.slice(1).find((next, index) => {
    let at = starts[index];
    for (let instruction; at < next && (instruction = decode(at));) {
      at += instruction.length;
      // What follows may be data, such as the table of a switch.
      if (isEachListed || !instruction.mnemonic || NEVER_GO_ON.includes(instruction.mnemonic)) break;
    }
    return at > next;
  });
}

/** Why the symbols cannot be the image's. Those of another build would name the wrong lines with a straight face. */
export function misfitOf(table: SdccTable, image: Image): string | undefined {
  const { functions, exits } = table;
  if (functions.every(({ end }) => end === undefined)) {
    const stray = vectorsOf(image).find(
      ({ name, target }) => !/reset/i.test(name) && !functions.some(({ address }) => address === target),
    );
    return (
      stray && `no function begins at ${hexAddress(stray.target)}, where the ${stray.name} vector points`
    );
  }
  const memory = bytesAt(image, 0, ADDRESS_SPACE);
  const decode = (address: number): Instruction | undefined =>
    holds(image, address) ? instructionAt((at) => memory[at], address) : undefined;
  const unfinished = exits.find(({ address }) => !NEVER_GO_ON.includes(decode(address)?.mnemonic ?? ''));
  if (unfinished) return `${unfinished.name} does not end where it should`;
  const split = splitInstruction(table, decode);
  return split === undefined ? undefined : `no instruction begins at ${hexAddress(split)}`;
}
