import { expect } from 'chai';
import fc from 'fast-check';
import { execFileSync, spawn } from 'node:child_process';
import { file, until } from '../../testing/cli.ts';
import { rejection, tool } from '../../testing/outside.ts';
import { collect, EVERY_BYTE, ptyPair, SETTINGS } from '../../testing/pty.ts';
import { freePort, mockServer } from '../../testing/tcp.ts';
import { openLine } from './open-line.ts';
import { Telnet } from './telnet.ts';

describe('a serial port over RFC 2217', () => {
  it('carries data and baud changes through ser2net, which acknowledges no control command #long', async function () {
    const [ser2net, port] = [tool(this, 'ser2net'), await freePort()];
    const pair = await ptyPair(this);
    const config = file(
      'ser2net.yaml',
      `connection: &test\n  accepter: telnet(rfc2217),tcp,127.0.0.1,${port}\n  connector: serialdev,${pair.near},115200n81,local\n`,
    );
    const server = spawn(ser2net, ['-n', '-u', '-c', config], { stdio: 'ignore' });
    const far = await openLine(pair.far, SETTINGS);
    try {
      const line = await until(() =>
        openLine(`rfc2217://127.0.0.1:${port}`, SETTINGS).catch(() => undefined),
      );
      const [there, back] = [collect(far), collect(line)];
      await Promise.all([line.write(EVERY_BYTE), far.write(EVERY_BYTE)]);
      await until(() => Math.min(there.length, back.length) >= EVERY_BYTE.length);
      expect([there, back]).to.deep.equal([[...EVERY_BYTE], [...EVERY_BYTE]]);
      await line.setModemLine('dtr', false);
      await until(() =>
        line.setBaud(38_400).then(
          () => true,
          () => false,
        ),
      );
      expect(execFileSync('stty', ['-F', pair.near, 'speed'], { encoding: 'utf8' }).trim()).to.equal('38400');
      await line.close();
    } finally {
      server.kill();
      await far.close().finally(pair.close);
    }
  });

  it('says when the server is plain TCP #long', async () => {
    const server = await mockServer(() => undefined);
    const error = await rejection(openLine(`rfc2217://127.0.0.1:${server.port}`, SETTINGS)).finally(
      server.close,
    );
    expect(error.message).to.match(/does not speak RFC 2217/);
  });

  it('keeps data and commands apart however the stream is cut up', () => {
    const bytes = fc.array(fc.constantFrom(0, 44, 240, 250, 251, 255), { maxLength: 12 });
    const property = fc.property(bytes, bytes, fc.integer({ min: 1, max: 5 }), (data, value, chunk) => {
      const [stream, gotData, gotCommands] = [[], [], []];
      const sender = new Telnet({ send: (sent) => stream.push(...sent) });
      sender.sendData(Uint8Array.from(data));
      sender.sendCommand(1, value);
      sender.sendData(Uint8Array.from(data));
      const receiver = new Telnet({
        onData: (got) => gotData.push(...got),
        onCommand: (command, got) => gotCommands.push([command, ...got]),
      });
      while (stream.length > 0) receiver.receive(Uint8Array.from(stream.splice(0, chunk)));
      expect([gotData, gotCommands]).to.deep.equal([[...data, ...data], [[1, ...value]]]);
    });
    fc.assert(property, { seed: 1 });
  });
});
