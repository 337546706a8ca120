import { hex, hexAddress } from '../../common/format.ts';

/** Reads CPU08 instructions, as the opcode map lays them out. */

export interface Instruction {
  address: number;
  length: number;
  /** Undefined for an illegal opcode. */
  mnemonic?: string;
  operands: string;
  /** Where it branches, jumps or calls, if that is fixed. */
  target?: number;
}

const STACK_PREFIX = 0x9e;
const words = (text: string): string[] => text.split(' ');

const BRANCHES = words('bra brn bhi bls bcc bcs bne beq bhcc bhcs bpl bmi bmc bms bil bih');
const MODIFIERS = words('neg cbeq - com lsr - ror asr lsl rol dec dbnz inc tst - clr');
const CONTROLS = words(
  'rti rts - swi tap tpa pula psha pulx pshx pulh pshh clrh - stop wait bge blt bgt ble txs tsx - tax clc sec cli sei rsp nop - txa',
);
const ARITHMETIC = words('sub cmp sbc cpx and bit lda sta eor adc ora add jmp jsr ldx stx');

/** In operands, `b` stands for a byte that follows, `w` for a word and `r` for a branch's offset. */
const MODES_BY_ROW = ['', '', '', 'b', '', '', 'b,x', ',x', '', '', '#b', 'b', 'w', 'w,x', 'b,x', ',x'];
// prettier-ignore
const IRREGULAR: Record<number, string | undefined> = {
  0x35: 'sthx b', 0x41: 'cbeqa #b,r', 0x42: 'mul', 0x45: 'ldhx #w', 0x4b: 'dbnza r', 0x4e: 'mov b,b', 0x51: 'cbeqx #b,r',
  0x52: 'div', 0x55: 'ldhx b', 0x5b: 'dbnzx r', 0x5e: 'mov b,x+', 0x61: 'cbeq b,x+,r', 0x62: 'nsa', 0x65: 'cphx #w',
  0x6e: 'mov #b,b', 0x71: 'cbeq ,x+,r', 0x72: 'daa', 0x75: 'cphx b', 0x7e: 'mov ,x+,b', 0xa7: 'ais #b', 0xac: '-',
  0xad: 'bsr r', 0xaf: 'aix #b',
};

function formOf(opcode: number): string {
  const [row, column] = [opcode >> 4, opcode & 0x0f];
  if (IRREGULAR[opcode]) return IRREGULAR[opcode];
  if (row <= 0x1)
    return `${row === 0 ? 'br' : 'b'}${column & 1 ? 'clr' : 'set'} ${column >> 1},b${row === 0 ? ',r' : ''}`;
  if (row === 0x2) return `${BRANCHES[column]} r`;
  if (row >= 0xa) return `${ARITHMETIC[column]} ${MODES_BY_ROW[row]}`;
  if (row >= 0x8) return CONTROLS[opcode - 0x80] + (opcode >= 0x90 && opcode <= 0x93 ? ' r' : '');
  if (row === 0x4 || row === 0x5) return MODIFIERS[column] + (row === 0x4 ? 'a' : 'x');
  return `${MODIFIERS[column]} ${MODES_BY_ROW[row]}${column === 0x1 || column === 0xb ? ',r' : ''}`;
}

/** The prefix puts SP in the place of X, in the modes with an offset. */
function stackFormOf(opcode: number): string {
  const form = formOf(opcode);
  return /^(?!jmp|jsr|mov)\w+ [bw],x/.test(form) ? form.replace(/,x\+?/, ',sp') : '-';
}

export function instructionAt(read: (address: number) => number, address: number): Instruction {
  let next = address;
  const byte = (): number => read(next++ & 0xffff);
  const opcode = byte();
  const [mnemonic, form = ''] = (opcode === STACK_PREFIX ? stackFormOf(byte()) : formOf(opcode)).split(' ');
  if (mnemonic.startsWith('-')) return { address, length: next - address, operands: '' };
  let target: number | undefined;
  const operands = form.replace(/[bwr]/g, (kind) => {
    const value = kind === 'w' ? (byte() << 8) | byte() : byte();
    if (kind === 'r') return hexAddress((target = (next + ((value << 24) >> 24)) & 0xffff));
    if (form === kind && (mnemonic === 'jmp' || mnemonic === 'jsr')) target = value;
    return `$${hex(value, kind === 'w' ? 4 : 2)}`;
  });
  return { address, length: next - address, mnemonic, operands, target };
}
