import { expect } from 'chai';
import { execFileSync } from 'node:child_process';
import { dirname, join } from 'node:path';
import { file } from '../../testing/cli.ts';
import { tool } from '../../testing/outside.ts';
import { bytesAt } from '../images/image.ts';
import { readImage } from '../images/read-image.ts';
import { instructionAt } from './instructions.ts';

describe('the disassembler', () => {
  it('gives the mnemonic, operands and length of an instruction', () => {
    const decoded = [
      [0xa6, 0x12],
      [0xcd, 0xe1, 0x00],
      [0x20, 0xfe],
      [0x9e, 0xe6, 0x01],
    ].map((bytes) => {
      const { mnemonic, operands, length } = instructionAt((at) => bytes[at - 0xe000], 0xe000);
      return `${mnemonic} ${operands} ${length}`.toLowerCase();
    });
    expect(decoded).to.deep.equal(['lda #$12 2', 'jsr $e100 3', 'bra $e000 2', 'lda $01,sp 3']);
  });

  it('gives text that sdas6808 turns into the same bytes, for all 290 opcodes #long', function () {
    const samples = [...Array(512).keys()]
      .filter((code) => code !== 0x9e)
      .map((code, index) => {
        const [address, bytes] = [
          0xe000 + 8 * index,
          [...(code > 0xff ? [0x9e] : []), code & 0xff, 0x12, 0x34],
        ];
        return { bytes, ...instructionAt((at) => bytes[at - address], address) };
      })
      .filter(({ mnemonic }) => mnemonic);
    // This assembler marks a direct address with a star, and a bit's number with a hash.
    const spelt = ({ operands }) =>
      operands
        .replace(/(?<!#)\$(\w\w)\b(?!,(?:x|sp)\b(?!\+$))/g, '*$$$1')
        .replace(/^(\d),/, '#$1,')
        .replace(/\$(\w+)/g, '0x$1')
        .replace(',sp', ',s');
    const source = samples.map((each) => `.org ${each.address}\n${each.mnemonic} ${spelt(each)}\n`).join('');
    const cwd = dirname(file('all.s', `.area CODE (ABS)\n${source}`));
    execFileSync(tool(this, 'sdas6808'), ['-o', 'all.s'], { cwd });
    execFileSync(tool(this, 'sdld6808'), ['-n', '-s', 'all.s19', 'all.rel'], { cwd });
    const image = readImage(join(cwd, 'all.s19'));
    expect(samples).to.have.length(290);
    for (const { address, length, bytes, mnemonic, operands } of samples)
      expect([...bytesAt(image, address, length + 1)], `${mnemonic} ${operands}`).to.deep.equal([
        ...bytes.slice(0, length),
        0xff,
      ]);
  });
});
