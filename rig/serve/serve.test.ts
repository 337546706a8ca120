import { expect } from 'chai';
import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import { bundledImagePath } from '../../sim/firmware/bundled.ts';
import { benchFile, cli, file, start } from '../../testing/cli.ts';
import { missing } from '../../testing/outside.ts';

const PYSERIAL_CLIENT = `
import serial, sys, time
port = serial.serial_for_url(sys.argv[1], baudrate=9600, timeout=20)
def ask(*pair):
    port.write(bytes(pair))
    answer = port.read(1).hex()
    time.sleep(0.2)
    return answer
print(ask(0xff, 0x91))
port.dtr = port.rts = False
for _ in range(2):
    port.send_break(0.02)
    time.sleep(0.2)
print(ask(0x01, 0xa0))
`;

async function serve(slaves) {
  const server = start([
    'sim',
    'serve',
    '--bench',
    benchFile({ twin: { slaves } }),
    '--write-bench',
    'served.yaml',
  ]);
  const [, daliserver] = await server.printed(/daliserver +(\S+)[^]*Ready/);
  const path = join(server.cwd, 'served.yaml');
  const stop = () => (server.child.kill('SIGINT'), server.ended);
  return { path, contents: parse(readFileSync(path, 'utf8')), daliserver, stop };
}

describe('a served twin', () => {
  let served;

  before(async () => (served = await serve([{ address: 0 }, { address: 1 }])));
  after(async () => expect((await served.stop()).status).to.equal(0));

  it('is flashed, trimmed, addressed and tested through the written bench file alone', async () => {
    const blank = await serve([{ image: null, clockError: -0.1 }, { address: 1 }]);
    const ids =
      'level-direct,max-below-min,bus-failure-acts,lamp-failure-query,power-on-lights,once-initialise';
    const { status, record, stdout } = await cli(['run', '--bench', blank.path, '--id', ids]).finally(
      blank.stop,
    );
    expect([status, record().cases.map(({ outcome }) => outcome)], stdout).to.deep.equal([
      0,
      Array(9).fill('passed'),
    ]);
    expect(record().units[0].trim).to.be.closeTo(77, 1);
    expect(record().benches[0]).to.include({ kind: 'twin', virtualTime: false });
  });

  it('talks to pyserial, whose two breaks switch lamp 0 off', function () {
    const python =
      ['/usr/bin/python3', 'python3'].find((each) => spawnSync(each, ['-c', 'import serial']).status === 0) ??
      missing(this, 'pyserial');
    expect(
      execFileSync(python, ['-c', PYSERIAL_CLIENT, served.contents.serial.port], {
        encoding: 'utf8',
        timeout: 120_000,
      }),
    ).to.equal('ff\n00\n');
  });

  it('is tested through its daliserver endpoint, with no master', async () => {
    const bench = benchFile({ daliserver: served.daliserver, slaves: [{ address: 1 }] });
    const { status, record, stdout } = await cli([
      'test',
      '--bench',
      bench,
      '--id',
      'max-below-min,once-initialise,master-sends-once',
    ]);
    expect([status, record().cases.map(({ outcome }) => outcome)], stdout).to.deep.equal([
      0,
      ['skipped', 'passed', 'passed'],
    ]);
  });

  it('fails at once where a step needs a person and there is no terminal', async () => {
    const { serial, monitor, stateDir } = served.contents;
    const { status, stderr } = await cli([
      'flash',
      bundledImagePath('slave'),
      '--bench',
      benchFile({ serial, monitor, stateDir }),
    ]);
    expect([status, /needs a person.*JP2 on slave0 to JP6/.test(stderr)], stderr).to.deep.equal([3, true]);
  });

  it('is locked to one run, which is named, until that run dies', async () => {
    const holder = start(['send', '600s', '--bench', served.path]);
    await holder.printed(/Bench:/);
    const refused = await cli([
      'send',
      '0191',
      '--bench',
      benchFile({ serial: served.contents.serial.port }),
    ]);
    expect(
      [refused.status, refused.stderr.includes(`in use by process ${holder.child.pid}`)],
      refused.stderr,
    ).to.deep.equal([3, true]);
    const waiter = start(['send', '0191', '--bench', served.path, '--wait', '100', '--json']);
    await waiter.printed(/waiting for process/);
    holder.child.kill('SIGKILL');
    expect((await waiter.ended).json()[0].answer).to.equal(0xff);
  });

  for (const signal of ['SIGINT', 'SIGTERM']) {
    it(`has its bus short released and its gear put back on ${signal}, with the rest reported as not run`, async () => {
      const suite = file(
        'own.mjs',
        `import { bench, gear } from 'dali-rig';
        it('first', () => {});
        it('shorts', async () => { await gear.store('maxLevel', 99); setTimeout(() => console.log('shorted'), 500); await bench.shortBus(100_000); });
        it('last', () => {});`,
      );
      const run = start(['test', suite, '--bench', served.path]);
      await run.printed(/shorted/);
      run.child.kill(signal);
      const { status, record } = await run.ended;
      expect([status, record().cases.map(({ outcome }) => outcome)]).to.deep.equal([
        130,
        ['passed', 'not-run', 'not-run'],
      ]);
      // With no switches in this file, nothing but the interrupted run can have released the short.
      const { json } = await cli([
        'send',
        '01A1',
        '--json',
        '--bench',
        benchFile({ serial: served.contents.serial }),
      ]);
      expect(json()[0].answer).to.equal(254);
    });
  }
});
