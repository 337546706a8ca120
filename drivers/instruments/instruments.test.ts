import { expect } from 'chai';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { file, until } from '../../testing/cli.ts';
import { isAlive, needsProc, rejection, scratch, skip, tool } from '../../testing/outside.ts';
import { mockServer } from '../../testing/tcp.ts';
import { fakeLine } from '../../testing/wire.ts';
import { systemClock } from '../time.ts';
import { commandLightSensor, commandSwitch, runCommand } from './command.ts';
import { commandMeter, scpiMeter } from './meters.ts';
import { operatorMeter } from './operator.ts';
import { inverted, lcusRelay, numatoRelay } from './relays.ts';

const node = (script, ...args) => ({
  argv: [process.execPath, '-e', script, ...args],
  cwd: scratch(),
  timeoutSeconds: 60,
});
const impatient = { now: systemClock.now, after: (_, callback) => systemClock.after(0, callback) };

describe('relays', () => {
  it('sends the documented LCUS bytes, and can be inverted', async () => {
    const line = fakeLine();
    await lcusRelay(line, systemClock, 1).set(true);
    await inverted(lcusRelay(line, systemClock, 1)).set(true);
    expect(line.written.map((bytes) => bytes.toString('hex'))).to.deep.equal(['a00101a2', 'a00100a1']);
  });

  const numato = (state, echo) =>
    fakeLine((bytes) => `${echo ? `${bytes}\n` : ''}${bytes.includes('read') ? `${state}\n\r` : ''}>`);

  for (const echo of [true, false]) {
    it(`works a Numato channel by its letter, and reads it back ${echo ? 'past an echo' : 'with no echo'}`, async () => {
      const line = numato('on', echo);
      await numatoRelay(line, systemClock, 11).set(true);
      expect(line.written.join('')).to.equal('relay on B\rrelay read B\r');
    });
  }

  it('notices a Numato relay that did not move', async () => {
    expect((await rejection(numatoRelay(numato('off', true), systemClock, 0).set(true))).message).to.match(
      /stayed off/,
    );
  });
});

describe('commands', () => {
  it('get their arguments with no shell in between', async () => {
    const on = node('fs.writeFileSync("seen", process.argv[1])', '$HOME; `x` > y');
    await commandSwitch(on, node('')).set(true);
    expect(readFileSync(join(on.cwd, 'seen'), 'utf8')).to.equal('$HOME; `x` > y');
  });

  it('get them as text in a batch file too', async function () {
    if (process.platform !== 'win32') skip(this, 'only Windows has batch files');
    const batch = file('relay on.cmd', `@"${process.execPath}" -p "process.argv.slice(1).join('+')" %1 %2`);
    expect((await runCommand({ ...node(''), argv: [batch, 'a b', '01'] })).trim()).to.equal('a b+01');
  });

  it('are over when they exit, though a child of theirs runs on', async () => {
    const script = `const child = child_process.spawn(process.execPath, ['-e', 'setTimeout(() => {}, 9e5)'], { stdio: 'inherit', detached: true });
      child.unref(); console.log(child.pid)`;
    // This throws if the child has ended.
    process.kill(parseInt(await runCommand(node(script))));
  });

  it('are ended with all that they started #long', async function () {
    needsProc(this);
    tool(this, 'ps');
    const command =
      node(`const { pid } = child_process.spawn(process.execPath, ['-e', 'setTimeout(() => {}, 9e5)']);
      fs.writeFileSync('pid', String(pid)); console.log('x'.repeat(2e6))`);
    expect((await rejection(runCommand(command))).message).to.match(/more than 1 MB/);
    await until(() => !isAlive(readFileSync(join(command.cwd, 'pid'), 'utf8')));
  });

  it('fail with their status and last words', async () => {
    expect(
      (await rejection(runCommand(node('console.error("no such place"); process.exit(4)')))).message,
    ).to.match(/status 4: no such place/);
  });

  it('fail when missing or too slow', async () => {
    expect((await rejection(runCommand({ ...node(''), argv: ['./absent'] }))).message).to.match(
      /was not found/,
    );
    expect(
      (await rejection(runCommand({ ...node('setInterval(() => {}, 99)'), timeoutSeconds: 0.3 }))).message,
    ).to.match(/did not end within 0.3 s/);
  });

  it('serve as a meter and as a light sensor, and must print a number', async () => {
    expect((await commandMeter(node('console.log("2.4012 kHz")')).measure(1)).hz).to.equal(2401.2);
    expect((await commandMeter(node('console.log("2400,5")')).measure(1)).hz).to.equal(2400.5);
    expect(await commandLightSensor(node('console.log("12,5")')).read()).to.equal(12.5);
    expect((await rejection(commandMeter(node('console.log("2,400")')).measure(1))).message).to.match(
      /not a frequency/,
    );
    expect((await rejection(commandLightSensor(node('')).read())).message).to.match(/must print one number/);
  });
});

describe('SCPI meters', () => {
  async function reading(model, query, reply) {
    const server = await mockServer(
      (bytes, socket) => bytes.includes(`${query}\n`) && socket.write(`${reply}\n`),
    );
    return scpiMeter({ host: '127.0.0.1', port: server.port }, model, 2, impatient)
      .measure(1)
      .finally(server.close);
  }

  const instruments = [
    ['rigol', ':MEAS:COUN:VAL?', '2.400004e+03', '0.0000000e+00'],
    ['siglent', ':MEAS:SIMP:VAL? FREQ', '2.400004E+03', '****'],
    ['siglent-legacy', 'C2:PAVA? FREQ', 'C2:PAVA FREQ,2.400004E+03Hz', 'C2:PAVA FREQ,****'],
    ['keysight-counter', 'MEAS:FREQ? 2400,0.01,(@2)', '+2.40000400000000E+003', '+9.91000000000000E+037'],
    ['keysight-scope', ':MEAS:COUN? CHAN2', '+2.400004E+03', '+9.9E+37'],
  ];
  for (const [model, query, good, invalid] of instruments) {
    it(`read a ${model}, and know its "no reading"`, async () => {
      expect((await reading(model, query, good)).hz).to.equal(2400.004);
      expect(await reading(model, query, invalid)).to.equal(null);
    });
  }

  /** A scope as a person left it. It gives `otherwise`, if anything, until it has had the commands that it needs. */
  async function readingOfScope(model, needs, otherwise) {
    let heard = '';
    const server = await mockServer((bytes, socket) => {
      heard += bytes;
      if (/\?.*\n/.test(heard)) socket.write(needs.test(heard) ? '2.400004E+03\n' : otherwise);
    });
    return scpiMeter({ host: '127.0.0.1', port: server.port }, model, 1, impatient)
      .measure(1)
      .finally(server.close);
  }

  it('turn on the simple measurements of a siglent', async () => {
    const needs = /^:MEAS(ure)? ON\n:MEAS(ure)?:MODE SIMP(le)?\n[^]*\?/;
    expect(await readingOfScope('siglent', needs, '****\n')).to.include({ hz: 2400.004 });
  });

  it('take the counter off the screen of a keysight-scope', async () => {
    expect(await readingOfScope('keysight-scope', /:MEAS(ure)?:CLE(ar)?\n[^]*\?/, '')).to.include({
      hz: 2400.004,
    });
  });

  it('are no surer than the digits that they give', async () => {
    expect((await reading('siglent', 'FREQ', '2.40E+03')).uncertaintyHz).to.be.closeTo(5, 0.2);
  });
});

describe('an operator reading a scope', () => {
  it('is asked again after nonsense', async () => {
    const ask = async (_, complaintAbout) =>
      ['2,400', '', '2412,0'].find((answer) => !complaintAbout(answer));
    expect(await operatorMeter({ ask }).measure(1)).to.deep.equal({ hz: 2412, uncertaintyHz: 3 });
  });
});
