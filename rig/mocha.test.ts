import { expect } from 'chai';
import { spawnSync } from 'node:child_process';
import { dirname } from 'node:path';
import { packageFile } from '../common/package.ts';
import { bundledImagePath } from '../sim/firmware/bundled.ts';
import { benchFile, cliProcess, file } from '../testing/cli.ts';

const IMPORTS = "import { after, before, bench, describe, expect, gear, it } from 'dali-rig';\n";
const SUITE = `${IMPORTS}before(() => gear.store('fadeRate', 3));
describe('Mine', () => {
  before(() => gear.store('maxLevel', 200));
  after(() => bench.wait(1));
  for (const time of ['once', 'again'])
    it('has its hooks ' + time, async () => {
      await bench.wait(3000);
      expect([await gear.query('maxLevel'), await gear.query('fadeRate')]).to.deep.equal([200, 3]);
    });
  it('fails', async () => {
    await gear.setLevel(250);
    expect(await gear.query('actualLevel')).to.equal(250);
  });
  it('throws', () => (undefined as any).x);
  it.skip('is skipped', () => {});
  it('is for DALI-2', { editions: [2] }, () => {});
});
describe.skip('Skipped', () => it('is in a skipped block', () => {}));`;
const OTHER = `${IMPORTS}it('has no hook of another file', async () => { expect(await gear.query('fadeRate')).to.equal(7); });`;

function mocha(cwd, args, env = {}) {
  const { status, stdout } = spawnSync(
    process.execPath,
    [
      packageFile('node_modules/mocha/bin/mocha.js'),
      '--require',
      packageFile('dist/rig/mocha.js'),
      '--reporter',
      'json',
      ...args,
    ],
    { cwd, env: { ...process.env, ...env }, encoding: 'utf8', timeout: 120_000 },
  );
  const { passes, failures, pending } = JSON.parse(stdout);
  const titles = (tests) => tests.map(({ title }) => title).sort();
  return { status, failures, passed: titles(passes), pending: titles(pending) };
}

describe('plain Mocha', () => {
  it('blocks a test under one that it leans on, and fails even if that was not picked #long', () => {
    const source = `${IMPORTS}it('leans', { leansOn: ['root', 'dtr-holds'] }, () => {});
      it('root', () => { expect(2).to.equal(1); });`;
    const cwd = dirname(file('a.mjs', source));
    const [all, picked] = [[], ['--grep', 'leans']].map((flags) => mocha(cwd, ['a.mjs', ...flags]));
    expect([all.pending, all.failures.map(({ title }) => title)]).to.deep.equal([['leans'], ['root']]);
    expect([picked.pending, picked.status]).to.deep.equal([['leans'], 1]);
    expect(picked.failures[0].err.message).to.include('leans on "root"');
  });

  it('gives a suite the same meaning as "dali-rig test" does, with the line of each failure #long', async () => {
    const cwd = dirname(file('a.ts', SUITE));
    file('b.ts', OTHER, cwd);
    const { status, passed, pending, failures } = mocha(cwd, ['a.ts', 'b.ts']);
    const { cases } = (await cliProcess(['test', 'a.ts', 'b.ts'], { cwd })).record();
    const titles = (wanted) =>
      cases
        .filter(({ outcome }) => outcome === wanted)
        .map(({ title }) => title)
        .sort();
    expect([status, passed.length, pending.length]).to.deep.equal([2, 3, 3]);
    expect([passed, pending]).to.deep.equal([titles('passed'), titles('skipped')]);
    expect(cases.flatMap(({ location }) => location ?? [])).to.deep.equal([
      { file: 'a.ts', line: 13 },
      { file: 'a.ts', line: 15 },
    ]);
    expect(failures[0].err.stack).to.match(
      /the gear answered 200 to QUERY ACTUAL LEVEL. The rule wants 250.\n +at a.ts:13:/,
    );
    expect(failures[1].err.stack).to.match(/^NoVerdict: TypeError.*\n +at a.ts:15:/);
  });

  it('takes .only, and the bench and the unit from the environment', () => {
    const cwd = dirname(file('a.ts', SUITE.replace("it('is for", "it.only('is for")));
    const DALI_RIG_BENCH = benchFile({
      twin: { slaves: [{ address: 0 }, { address: 1, image: bundledImagePath('slave-dali2') }] },
    });
    expect(mocha(cwd, ['a.ts'], { DALI_RIG_BENCH, DALI_RIG_UNIT: 'slave1' })).to.deep.include({
      status: 0,
      passed: ['is for DALI-2'],
    });
  });

  it('runs each test on every slave with DALI_RIG_UNIT=all, and ends one that hangs #long', () => {
    const suite = `${IMPORTS}it('is not at 1', () => { expect(bench.address).to.not.equal(1); });
      it('hangs', { timeoutSeconds: 0.1 }, () => new Promise(() => {}));
      it('passes', () => {});`;
    const DALI_RIG_BENCH = benchFile({ twin: { slaves: [{ address: 0 }, { address: 1 }] } });
    const { passed, failures } = mocha(dirname(file('a.ts', suite)), ['a.ts'], {
      DALI_RIG_BENCH,
      DALI_RIG_UNIT: 'all',
    });
    expect(passed).to.deep.equal(['passes']);
    expect(failures.map(({ err }) => err.stack).join()).to.match(/Unit: slave1[^]*The test hung/);
  });

  for (const [env, message] of [
    [{ DALI_RIG_BENCH: 'none.yaml' }, /Cannot read the bench file/],
    [{ DALI_RIG_UNIT: 'slave9' }, /has no unit "slave9"/],
  ]) {
    it(`fails with ${JSON.stringify(env)}`, () => {
      const { passed, failures } = mocha(dirname(file('b.ts', OTHER)), ['b.ts'], env);
      expect(passed).to.deep.equal([]);
      expect(failures[0].err.message).to.match(message);
    });
  }
});
