import { expect } from 'chai';
import { mkdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { bundledImagePath } from '../../sim/firmware/bundled.ts';
import { cli, file, start } from '../../testing/cli.ts';
import { needsSignals, scratch } from '../../testing/outside.ts';

describe('--watch', () => {
  it('runs again after a change to an imported script or a rebuilt image, with the last failure first', async function () {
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

  it('is refused where there is nothing to watch', async () => {
    const { status, stderr } = await cli(['test', '--watch']);
    expect([status, /nothing to watch/.test(stderr)]).to.deep.equal([2, true]);
  });
});
