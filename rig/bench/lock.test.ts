import { expect } from 'chai';
import { spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { pathToFileURL } from 'node:url';
import { packageFile } from '../../common/package.ts';
import { benchFile, cliProcess, until } from '../../testing/cli.ts';
import { rejection, scratch, skip } from '../../testing/outside.ts';
import { mockServer } from '../../testing/tcp.ts';
import { quiet } from '../../tools/twin-job.ts';
import { lock } from './lock.ts';
import { NOBODY } from './parts.ts';
import { openPhysical } from './physical-parts.ts';

const CONTENDER = `
const [module, resource, platform, user] = process.argv.slice(1);
Object.defineProperty(process, 'platform', { value: platform });
const { lock } = await import(module);
if (user) process.setgroups([]), process.setgid(+user), process.setuid(+user), process.umask(0o077);
const release = await lock([resource], 600, { update: console.log });
console.log('locked');
process.stdin.on('end', release).resume();
`;

describe('the bench lock', () => {
  const children = [];
  afterEach(() => children.splice(0).forEach((child) => child.stdin.end()));

  function contend(resource, platform, user) {
    const module = pathToFileURL(packageFile('dist/rig/bench/lock.js')).href;
    const child = spawn(
      process.execPath,
      ['--input-type=module', '-e', CONTENDER, module, resource, platform, user],
      {
        env: { ...process.env, TMPDIR: scratch() },
        stdio: ['pipe', 'pipe', 'inherit'],
      },
    );
    children.push(child);
    let output = '';
    child.stdout.on('data', (text) => (output += text));
    const said = (text) =>
      until(
        () => output.includes(text),
        () => child.exitCode !== null && `it ended after "${output}"`,
      );
    return { child, said, output: () => output };
  }

  async function passesOnAtDeath(platform, users = ['', '']) {
    const resource = randomUUID();
    const holder = contend(resource, platform, users[0]);
    await holder.said('locked');
    const waiter = contend(resource, platform, users[1]);
    await waiter.said(`waiting for process ${holder.child.pid} `).finally(() => {
      const early = waiter.output();
      holder.child.kill('SIGKILL');
      expect(early).to.not.include('locked');
    });
    await waiter.said('locked');
    waiter.child.stdin.end();
    await once(waiter.child, 'exit');
  }

  it('names its holder, and is free again once released', async () => {
    const resource = randomUUID();
    const release = await lock([resource], 0, quiet());
    const { message } = await rejection(lock([randomUUID(), resource], 0, quiet())).finally(release);
    expect(message).to.include(`in use by process ${process.pid} `);
    (await lock([resource], 0, quiet()))();
  });

  it('keeps a command off a port that another bench file names differently', async () => {
    const { port, close } = await mockServer(() => undefined);
    const contents = { daliserver: `127.0.0.1:${port}`, stateDir: scratch() };
    const parts = await openPhysical({ contents }, NOBODY, (ports) => lock(ports, 0, quiet()));
    const { status, stderr } = await cliProcess([
      'send',
      '0191',
      '--bench',
      benchFile({ daliserver: `localhost:${port}` }),
    ]);
    await parts.close().finally(close);
    expect([status, stderr.includes('in use by')], stderr).to.deep.equal([3, true]);
  });

  // Linux can run the socket files of macOS too.
  for (const platform of process.platform === 'linux' ? ['linux', 'darwin'] : [process.platform]) {
    it(`holds whatever the temporary folder, until its holder dies, as on ${platform}`, () =>
      passesOnAtDeath(platform));

    it(`does the same between two users, as on ${platform}`, async function () {
      if (process.getuid?.() !== 0) skip(this, 'only root can act as two users');
      await passesOnAtDeath(platform, ['60001', '60002']);
    });
  }
});
