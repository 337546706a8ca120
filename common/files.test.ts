import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { scratch, skip } from '../testing/outside.ts';
import { writeWhole } from './files.ts';

describe('writing a file', () => {
  it('makes the folders that lead to it, and no others', () => {
    const folder = scratch();
    writeWhole(`${folder}/detour/../a/b/file`, 'text');
    expect([readdirSync(folder), readFileSync(join(folder, 'a/b/file'), 'utf8')]).to.deep.equal([
      ['a'],
      'text',
    ]);
    expect(() => writeWhole(join(folder, 'a/b/file/more'), '')).to.throw(/is a file, not a folder/);
  });

  it('refuses a file system that takes no new folders', function () {
    if (process.platform !== 'linux') skip(this, 'only Linux has /proc');
    expect(() => writeWhole('/proc/none/file', '')).to.throw(/Choose another place/);
  });
});
