import { expect } from 'chai';
import { mkdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { bundledImagePath } from '../../sim/firmware/bundled.ts';
import { cliProcess, file, start } from '../../testing/cli.ts';
import { needsSignals, scratch } from '../../testing/outside.ts';

describe('--watch', () => {
  it('runs again after a change to an imported script or a rebuilt image, with the last failure first #long', async function () {
    needsSignals(this);
    const cwd = scratch();
    const build = () => {
      rmSync(join(cwd, 'build'), { recursive: true, force: true });
      mkdirSync(join(cwd, 'build'));
      file('build/slave.s19', readFileSync(bundledImagePath('slave')), cwd);
    };
    build();
    file('wanted.mjs', 'export default 7;', cwd);
    file(
      'suite.mjs',
      `import { expect, gear, it } from 'dali-rig';
       import wanted from './wanted.mjs';
       it('alpha', () => {});
       it('omega', async () => expect(await gear.query('maxLevel')).to.equal(wanted));`,
      cwd,
    );
    const { child, printed, ended } = start(['run', 'suite.mjs', '--image', 'build/slave.s19', '--watch'], {
      cwd,
    });
    try {
      await printed(/Watching/);
      file('wanted.mjs', 'export default 254;', cwd);
      await printed(/(Watching[^]*){2}/);
      build();
      await printed(/Changed: build.slave.s19[^]*Watching/);
    } finally {
      child.kill('SIGTERM');
    }
    const { status, stdout } = await ended;
    expect([
      status,
      ...stdout.match(/\w+ +(alpha|omega)\b(?= \[|\n)/g).filter((line) => /pass|FAIL/.test(line)),
    ]).to.deep.equal([
      130,
      ...['pass  alpha', 'FAIL  omega', 'pass  omega', 'pass  alpha', 'pass  alpha', 'pass  omega'],
    ]);
  });

  it('judges each new image of the built-in suites afresh, and outlives one that cannot be read', async function () {
    needsSignals(this);
    const cwd = scratch();
    const save = (name) => file('slave.s19', readFileSync(bundledImagePath(name)), cwd);
    save('slave-edition1');
    const { child, printed, ended } = start(
      ['run', '--image', 'slave.s19', '--id', 'level-direct', '--watch'],
      { cwd },
    );
    try {
      await printed(/Watching/);
      file('slave.s19', 'S1 half a file', cwd);
      await printed(/(Watching[^]*){2}/);
      save('slave');
      await printed(/Edition 0[^]*Watching/);
    } finally {
      child.kill('SIGTERM');
    }
    const { status, stdout, stderr } = await ended;
    expect([status, ...stdout.match(/(?<=Judged, slave0: )Edition \d|^Passed/gm)]).to.deep.equal([
      130,
      'Edition 1',
      'Passed',
      'Edition 0',
      'Passed',
    ]);
    expect(stderr).to.match(/slave\.s19:1: .* not a hex digit/);
  });

  it('is refused where there is nothing to watch', async () => {
    const { status, stderr, read } = await cliProcess(['test', '--watch']);
    expect(read('rig-out/junit.xml')).to.include('nothing to watch');
    expect([status, /nothing to watch/.test(stderr)]).to.deep.equal([2, true]);
  });
});
