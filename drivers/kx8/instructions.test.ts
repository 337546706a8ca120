import { expect } from 'chai';
import { execFileSync } from 'node:child_process';
import { dirname, join } from 'node:path';
import { file } from '../../testing/cli.ts';
import { tool } from '../../testing/outside.ts';
import { bytesAt } from '../images/image.ts';
import { readImage } from '../images/read-image.ts';
import { instructionAt } from './instructions.ts';

describe('the disassembler #long', () => {
  it('gives text that sdas6808 turns into the same bytes, for all 290 opcodes', function () {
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
