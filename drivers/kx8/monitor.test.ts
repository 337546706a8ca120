import { expect } from 'chai';
import { rejection } from '../../testing/outside.ts';
import { bundled } from '../../testing/wire.ts';
import { twinBench } from '../../tools/twin-job.ts';
import { sleep } from '../time.ts';
import { crc16 } from './crc16.ts';
import { KEY, rangeOf } from './memory-map.ts';
import { Monitor } from './monitor.ts';
import { PlainProgrammer } from './plain-programmer.ts';

const key = rangeOf(bundled('slave'), KEY);
const RESET = { address: 0xfffe, length: 2 };

async function inMonitorMode({ powerOffMs } = {}) {
  const { bench, twin } = await twinBench({ slaves: [{ address: 0 }] });
  bench.parts.powerOffMs = powerOffMs ?? bench.parts.powerOffMs;
  await bench.restart({ name: 'monitor', unit: bench.unit('slave0') }, { checkPower: false });
  await bench.powered();
  const monitor = new Monitor(twin.monitor, twin.clock);
  const raw = async (bytes, waitMs = 10) => {
    await twin.monitor.write(Uint8Array.from(bytes));
    await sleep(twin.clock, waitMs);
    return monitor.inbox.takeAll().map(({ byte }) => byte);
  };
  return { twin, monitor, raw, memory: twin.board.slaves[0].chip.memory };
}

describe('monitor mode', () => {
  it('gives the loopback and the echo of each key byte, and then a break', async () => {
    const { raw } = await inMonitorMode();
    for (const [index, byte] of key.entries())
      expect(await raw([byte])).to.deep.equal(index < 7 ? [byte, byte] : [byte, byte, 0]);
    expect(await raw([0x0c])).to.deep.equal([0x0c, 0x0c, 0x00, 0xfa]);
  });

  it('reads, writes, and runs code in RAM until its SWI', async () => {
    const { monitor } = await inMonitorMode();
    expect(await monitor.enter(key)).to.equal('accepted');
    expect([...(await monitor.read(RESET))]).to.deep.equal([0xe0, 0x00]);
    // LDA #6; MUL; STA $60; SWI
    await monitor.write(0x80, [0xa6, 0x06, 0x42, 0xb7, 0x60, 0x83]);
    await monitor.run(0x80, 7);
    await monitor.awaitBreak(10);
    expect([...(await monitor.read({ address: 0x60, length: 1 }))]).to.deep.equal([42]);
  });

  it('hides the flash after a wrong key, and allows a mass erase alone', async () => {
    const { monitor, memory } = await inMonitorMode();
    expect(await monitor.enter(key.with(7, key[7] ^ 1))).to.equal('rejected');
    const programmer = new PlainProgrammer(monitor);
    await programmer.erasePage(0xe000);
    expect(memory[0xe000]).to.not.equal(0xff);
    await programmer.eraseAll();
    expect(memory.subarray(0xe000).every((byte) => byte === 0xff)).to.equal(true);
    expect([...(await monitor.read(RESET))]).to.deep.equal([0xad, 0xad]);
  });

  it('garbles a host that talks over the echo', async () => {
    const { monitor, raw, memory } = await inMonitorMode();
    await monitor.enter(key);
    await monitor.write(0x80, [0]);
    expect(await raw([0x49, 0x00, 0x80, 0x55], 20)).to.not.include.ordered.members([0x49, 0x49]);
    expect(memory[0x80]).to.equal(0);
  });

  it('drops a command when a break follows it within 11 bits', async () => {
    const { twin, monitor, raw, memory } = await inMonitorMode();
    await monitor.enter(key);
    await monitor.write(0x80, [0]);
    for (const byte of [0x49, 0x00, 0x80]) await raw([byte]);
    await raw([0x55], 2.6);
    await twin.monitor.setBreak(true);
    await sleep(twin.clock, 2);
    await twin.monitor.setBreak(false);
    expect(await raw([])).to.deep.equal([0, 0]);
    expect(memory[0x80]).to.equal(0);
  });

  it('tells no adapter, no echo and a wrong baud apart', async () => {
    const unplugged = await inMonitorMode();
    unplugged.twin.monitor.unplugged = true;
    expect((await rejection(unplugged.monitor.enter(key))).message).to.match(/^No adapter/);
    const neverDrained = await inMonitorMode({ powerOffMs: 200 });
    expect((await rejection(neverDrained.monitor.enter(key))).message).to.match(/^Loopback with no echo/);
    const tooFast = await inMonitorMode();
    await tooFast.twin.monitor.setBaud(19_200);
    expect((await rejection(tooFast.monitor.enter(key))).message).to.match(/^Wrong baud/);
  });

  it('uses the CRC whose published check value is 29B1', () =>
    expect(crc16(Buffer.from('123456789'))).to.equal(0x29b1));
});
