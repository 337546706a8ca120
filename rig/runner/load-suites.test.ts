import { expect } from 'chai';
import { join } from 'node:path';
import { writeWhole } from '../../common/files.ts';
import { benchFile, cliProcess, file } from '../../testing/cli.ts';
import { scratch } from '../../testing/outside.ts';

const suite = (title, rest = '') =>
  `import { bench, it } from 'dali-rig';\n${rest}\nit('${title}', async () => {});\n`;
const utf16 = (text) => Buffer.from(`\uFEFF${text}`, 'utf16le');

function folderOf(files) {
  const folder = scratch();
  for (const [name, contents] of Object.entries(files)) writeWhole(join(folder, name), contents);
  return folder;
}

async function titlesIn(files) {
  const { json, status, stderr } = await cliProcess(['test', folderOf(files), '--list', '--json']);
  expect(status, stderr).to.equal(0);
  return { titles: json().map(({ title }) => title), stderr };
}

describe("a user's suites", () => {
  for (const type of ['commonjs', 'module']) {
    it(`load however they were saved and named, in a package of type ${type}`, async () => {
      const { titles, stderr } = await titlesIn({
        'package.json': JSON.stringify({ type }),
        'A.TS': suite('capitals', 'const typed: URL = new URL(import.meta.url);'),
        'b.ts': utf16(suite('Tür', "import './parts/named.ts';")),
        'c.mjs': utf16(
          suite(
            'awaits',
            "import './parts/old.cjs'; import { name } from './parts/plain.cjs'; import './parts/plain.js'; await 0;",
          ),
        ).swap16(),
        'd.ts': Buffer.from(suite('Süd \x80'), 'latin1'),
        'e.cjs': utf16("require('dali-rig').it('required', () => {});"),
        'parts/named.ts': utf16(suite('imported')),
        'parts/plain.cjs': "exports.name = require('dali-rig').it.name;",
        'parts/plain.js': type === 'module' ? "import 'dali-rig';" : "require('dali-rig');",
        'parts/old.cjs': utf16("exports.name = require('dali-rig').it.name;"),
      });
      expect(titles).to.deep.equal(['capitals', 'imported', 'Tür', 'awaits', 'Süd €', 'required']);
      expect(stderr).to.match(/^Note: \S+d.ts is not UTF-8, and is read as Windows-1252[^\n]*\n$/);
    });
  }

  it('are refused with .only, which would leave tests out unseen', async () => {
    const { status, stderr } = await cliProcess([
      'test',
      file('only.mjs', suite('a', "it.only('b', () => {});")),
    ]);
    expect([status, /Remove it and select with --id/.test(stderr)]).to.deep.equal([2, true]);
  });

  it('have a failure told by what led to it, with repeats and lone copies, and not by what a hook sent later #long', async () => {
    const path = file(
      'story.mjs',
      `import { after, bench, bus, expect, frames, gear, it } from 'dali-rig';
       after(() => gear.send('off'));
       it('fails', async () => {
         await gear.send('stepDown');
         await gear.send('stepDown');
         await bus.send(frames.command(0, 'reset'), { once: true });
         await bench.wait(200);
         expect(await gear.query('maxLevel')).to.equal(7);
       });`,
    );
    const bench = benchFile({ twin: { interface: 'luba' } });
    const { record } = await cliProcess(['test', path, '--bench', bench]);
    expect(record().cases[0].message).to.equal(
      'After STEP DOWN (2 times) and then a lone RESET, the gear answered 254 to QUERY MAX LEVEL. The rule wants 7.',
    );
  });

  it('are found in subfolders, but not among helpers, packages and hidden files', async () => {
    const { titles } = await titlesIn({
      'z.ts': suite('top'),
      '._z.ts': '\0\x05\x16\x07',
      'a/b/deep.ts': suite('deep'),
      'a/tool.ts': 'throw new Error("do not run it (ever)");',
      'node_modules/p/test.js': suite('package'),
      '.cache/z.js': suite('hidden'),
    });
    expect(titles).to.deep.equal(['top', 'deep']);
  });
});
