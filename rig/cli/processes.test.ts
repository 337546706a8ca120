import { expect } from 'chai';
import { connect } from 'node:net';
import { join } from 'node:path';
import { parseEndpoint } from '../../drivers/lines/tcp.ts';
import { benchFile, cliProcess, file, start, until } from '../../testing/cli.ts';
import { needsSignals } from '../../testing/outside.ts';
import { ONE_SLAVE, suiteFile } from '../../testing/own-suite.ts';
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

  it('releases the short that a worker was killed with, on a bench in another process #long', async function () {
    needsSignals(this);
    await whileServing(
      ['sim', 'serve', '--bench', benchFile(ONE_SLAVE)],
      /daliserver +(\S+)[^]*Ready/,
      async ([, daliserver], cwd) => {
        const relay = (script) => [process.execPath, '-e', script];
        const busShort = {
          on: relay("fs.writeFileSync('relay', 'on'); process.kill(process.ppid, 'SIGKILL')"),
          off: relay("fs.appendFileSync('relay', ' off')"),
        };
        const bench = file('b.yaml', { daliserver, slaves: [{ address: 0 }], busShort }, cwd);
        const { status, read } = await cliProcess(
          ['test', suiteFile("it('a', () => bench.shortBus(600));"), '--bench', bench],
          { cwd },
        );
        expect([status, read('relay')]).to.deep.equal([3, 'on off']);
        expect(read('rig-out/junit.xml')).to.include('killed by SIGKILL');
      },
    );
  });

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
      const { status, record } = await cliProcess(['test', suite]);
      expect([status, record().cases.map(({ outcome }) => outcome)]).to.deep.equal([
        130,
        ['passed', 'not-run', 'not-run'],
      ]);
    });
  }
});
