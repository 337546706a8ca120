import { expect } from 'chai';
import { execFileSync, spawn } from 'node:child_process';
import { join } from 'node:path';
import { SerialPortMock } from 'serialport';
import { until } from '../../testing/cli.ts';
import { rejection, scratch } from '../../testing/outside.ts';
import { collect, EVERY_BYTE, ptyPair, SETTINGS } from '../../testing/pty.ts';
import { LocalLine } from './local-line.ts';

describe('a local serial port', () => {
  describe('on a pseudo-terminal #long', () => {
    let [pair, near, far] = [];

    beforeEach(async function () {
      pair = undefined;
      pair = await ptyPair(this);
      [near, far] = await Promise.all([pair.near, pair.far].map((path) => LocalLine.open(path, SETTINGS)));
    });

    afterEach(async () => {
      if (pair) await Promise.all([near.close(), far.close()]).finally(pair.close);
    });

    it('carries every byte value', async () => {
      const received = collect(far);
      await near.write(EVERY_BYTE);
      await until(() => received.length >= EVERY_BYTE.length);
      expect(received).to.deep.equal([...EVERY_BYTE]);
    });

    it('hands over what it receives with no timer to wake the process', async () => {
      // Not `until` or a call with a deadline, whose timers would hide a stall. The shell sends when told to.
      const sender = spawn('/bin/sh', ['-c', 'while read -r _; do printf x >"$0"; done', far.name]);
      try {
        for (let count = 0; count < 50; count++) {
          await new Promise((resolve, reject) => {
            const timer = setTimeout(reject, 60_000, new Error('the port has stalled'));
            const stop = near.listen(() => resolve([stop(), clearTimeout(timer)]));
            sender.stdin.write('\n');
          });
        }
      } finally {
        sender.kill();
      }
    });

    it('changes the baud rate', async () => {
      await near.setBaud(38_400);
      expect(execFileSync('stty', ['-F', pair.near, 'speed'], { encoding: 'utf8' }).trim()).to.equal('38400');
    });

    it('says what to do when a break cannot be sent', async () => {
      expect((await rejection(near.setBreak(true))).message).to.match(/"break: false"/);
    });

    it('says when another program has the port', async () => {
      expect((await rejection(LocalLine.open(pair.near, SETTINGS))).message).to.match(
        /another program has it open/,
      );
    });

    it('fails once unplugged, and works again once it is back', async function () {
      await pair.close();
      await until(() =>
        near.write(Uint8Array.of(1)).then(
          () => false,
          (error) => error.name === 'BenchFault',
        ),
      );
      pair = await ptyPair(this, pair.folder);
      await until(() =>
        near.write(Uint8Array.of(1)).then(
          () => true,
          () => false,
        ),
      );
    });
  });

  it('says when there is no such port', async () => {
    expect((await rejection(LocalLine.open(join(scratch(), 'ttyUSB9'), SETTINGS))).message).to.match(
      /there is no such port/,
    );
  });

  it('never lets a break disturb DTR or RTS, or the other way round', async () => {
    SerialPortMock.binding.createPort('/mock');
    const sets = [];
    const line = await LocalLine.open(
      '/mock',
      { ...SETTINGS, modemLines: { dtr: false } },
      (path, baudRate) => {
        const port = new SerialPortMock({ path, baudRate, autoOpen: false });
        // Below serialport's own merging of its defaults.
        return port.on(
          'open',
          () => (port.port.set = async ({ brk, dtr, rts }) => void sets.push([brk, dtr, rts])),
        );
      },
    );
    await line.setBreak(true);
    await line.setModemLine('rts', false);
    await line.setBreak(false);
    await line.close();
    expect(sets).to.deep.equal([
      [false, false, true],
      [true, false, true],
      [true, false, false],
      [false, false, false],
    ]);
  });
});
