import { expect } from 'chai';
import { mkdirSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { benchFile, cli, file } from '../../testing/cli.ts';
import { scratch } from '../../testing/outside.ts';

describe("a dump's file", () => {
  it('has the newest dump under the default name, and each different earlier one beside it #long', async () => {
    const cwd = scratch();
    const dump = async (address) => {
      const bench = benchFile({ twin: { slaves: [{ address }] } });
      const { json, read } = await cli(['dump', '--bench', bench, '--json'], { cwd });
      return { ...json(), read, text: read('rig-out/slave0.s19') };
    };
    const dumps = [await dump(1), await dump(2), await dump(2), await dump(3)];
    expect(dumps.map(({ file }) => file)).to.deep.equal(Array(4).fill(join('rig-out', 'slave0.s19')));
    expect(dumps.map(({ earlierFile, read }) => earlierFile && read(earlierFile))).to.deep.equal([
      null,
      dumps[0].text,
      null,
      dumps[1].text,
    ]);
    expect(readdirSync(join(cwd, 'rig-out'))).to.have.members(['slave0.s19', 'slave0.1.s19', 'slave0.2.s19']);
  });

  for (const [what, args, make, message] of [
    ['exists', ['a'], (cwd) => file('a', '', cwd), /^a exists/],
    ['is under a file', ['a/b.s19'], (cwd) => file('a', '', cwd), /^Cannot write a\/b.s19/],
    ['is the default, under a file', [], (cwd) => file('rig-out', '', cwd), /^Cannot write rig-out/],
    [
      'is the default, and a folder',
      [],
      (cwd) => mkdirSync(join(cwd, 'rig-out/slave0.s19'), { recursive: true }),
      /it is a folder/,
    ],
  ]) {
    it(`is refused before the bench is opened when it ${what}`, async () => {
      const cwd = scratch();
      make(cwd);
      const { status, stderr } = await cli(['dump', ...args], { cwd });
      expect([status, message.test(stderr), stderr.includes('twin')], stderr).to.deep.equal([2, true, false]);
    });
  }
});
