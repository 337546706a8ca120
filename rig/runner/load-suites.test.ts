import { expect } from 'chai';
import { join } from 'node:path';
import { writeWhole } from '../../common/files.ts';
import { benchFile, cli, file, start } from '../../testing/cli.ts';
import { scratch } from '../../testing/outside.ts';
import { withLoopGuards } from './suite-source.ts';

const suite = (title, rest = '') =>
  `import { bench, it } from 'dali-rig';\n${rest}\nit('${title}', async () => {});\n`;
const utf16 = (text) => Buffer.from(`\uFEFF${text}`, 'utf16le');

function folderOf(files) {
  const folder = scratch();
  for (const [name, contents] of Object.entries(files)) writeWhole(join(folder, name), contents);
  return folder;
}

async function titlesIn(files) {
  const { json, status, stderr } = await cli(['test', folderOf(files), '--list', '--json']);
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
    const { status, stderr } = await cli(['test', file('only.mjs', suite('a', "it.only('b', () => {});"))]);
    expect([status, /Remove it and select with --id/.test(stderr)]).to.deep.equal([2, true]);
  });

  it('have a failure told by what led to it, with repeats and lone copies, and not by what a hook sent later', async () => {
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
    const { record } = await cli(['test', path, '--bench', bench]);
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

describe('a loop that never waits', () => {
  const bench = () => benchFile({ twin: { slaves: [{ address: 0 }, { address: 1 }] } });
  const loops = {
    'on the clock': 'const end = bench.now() + 1; while (bench.now() < end);',
    'before an await': 'for (;;);',
    'after an await': 'await bench.wait(1); do {} while (true);',
    'on promises': 'for (;;) await null;',
    'that is caught': 'try { for (;;); } catch {}',
    'in a helper': 'spin();',
  };

  for (const name of ['loops.ts', 'loops.mjs']) {
    it(`times its test out in ${name}, and the run goes on`, async () => {
      const tests = Object.entries(loops).map(
        ([title, body]) => `it('${title}', { timeoutSeconds: 0.3 }, async () => { ${body} });`,
      );
      const folder = folderOf({
        [name]: suite('last', `import { spin } from './spin.mts';\n${tests.join('\n')}`),
        'spin.mts': 'export function spin(): void { for (;;); }',
      });
      const { record, status } = await cli(['test', join(folder, name), '--bench', bench()]);
      expect(record().cases.map(({ outcome }) => outcome)).to.deep.equal([
        ...tests.map(() => 'error'),
        'passed',
      ]);
      expect([status, record().cases[0].message]).to.deep.equal([
        2,
        'A loop ran for 0.3 s without waiting for anything. To let bench time pass, await bench.wait(ms).',
      ]);
    });
  }

  it('does not keep SIGTERM from ending the run in order', async () => {
    const source = suite('last', "it('spins', () => { console.log('spinning'); for (;;); });");
    const { child, printed, ended } = start(['test', file('a.ts', source), '--bench', bench()]);
    await printed(/spinning/);
    child.kill('SIGTERM');
    const { status, record } = await ended;
    expect([status, record().cases[1].outcome]).to.deep.equal([130, 'not-run']);
  });

  it('is guarded with no change to what it does', () => {
    const code = `let sum = 0
      outer: for (const a of [1, 2, 3]) for (const b in [0, 0]) if (a === 2) continue outer; else sum += a
      do sum *= 2; while (sum < 20)
      if (sum) while (sum > 30) sum--; else sum = -1
      return sum`;
    let turns = 0;
    const run = new Function('globalThis', withLoopGuards(code));
    expect([run({ __daliRigLoopGuard: () => turns++ }), run({}), turns]).to.deep.equal([30, 30, 12]);
  });
});
