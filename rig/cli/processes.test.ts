import { expect } from 'chai';
import { connect } from 'node:net';
import { join } from 'node:path';
import { parseEndpoint } from '../../drivers/lines/tcp.ts';
import { cli, file, start, until } from '../../testing/cli.ts';
import { needsSignals } from '../../testing/outside.ts';
import { readBenchFile } from '../bench/bench-file.ts';

/* These run in real time, so they assert only what no stall can change. */

describe('a command in a process of its own', () => {
  async function whileServing(args, ready, check) {
    const server = start(args);
    try {
      await check(await server.printed(ready), server.cwd);
    } finally {
      server.child.kill('SIGINT');
    }
    const { status, stderr } = await server.ended;
    // Windows can only kill it.
    if (process.platform !== 'win32') expect(status, stderr).to.equal(0);
  }

  it('serves a twin, and writes its bench file, until it is stopped', () =>
    whileServing(
      ['sim', 'serve', '--write-bench', 'b.yaml'],
      /serial +(\S+)[^]*daliserver +(\S+)[^]*Ready/,
      async ([, serial, daliserver], cwd) => {
        expect(readBenchFile(join(cwd, 'b.yaml')).contents.serial.port).to.equal(serial);
        // Unlike a master's serial port, this exchange is timed by the twin alone.
        const socket = connect(parseEndpoint(daliserver));
        socket.write(Buffer.from('020001a1', 'hex'));
        const reply = await until(() => socket.read(4)).finally(() => socket.destroy());
        expect(reply.toString('hex')).to.equal('0201fe00');
      },
    ));

  it('serves the panel until it is stopped', () =>
    whileServing(['panel'], /http:\/\/127\.0\.0\.1:\d+\//, async ([url]) =>
      expect(await (await fetch(url)).text()).to.include('<html'),
    ));

  for (const signal of ['SIGINT', 'SIGTERM']) {
    it(`reports the rest of a run as not run on ${signal}`, async function () {
      needsSignals(this);
      const suite = file(
        'own.mjs',
        `it('first', () => {});
        it('is stopped', () => new Promise(() => process.kill(process.pid, '${signal}')));
        it('last', () => {});`,
      );
      const { status, record } = await cli(['test', suite]);
      expect([status, record().cases.map(({ outcome }) => outcome)]).to.deep.equal([
        130,
        ['passed', 'not-run', 'not-run'],
      ]);
    });
  }
});
