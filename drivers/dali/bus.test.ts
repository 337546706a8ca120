import { expect } from 'chai';
import { BusTap } from '../../sim/host/bus-tap.ts';
import { rejection } from '../../testing/outside.ts';
import { twinBench } from '../../tools/twin-job.ts';
import { sleep } from '../time.ts';
import { frames } from './frames.ts';
import { bringInStep } from './framing.ts';
import { Gear } from './gear.ts';
import { scanAddresses } from './scan.ts';

const TE = 1000 / 2400;

async function connected(section = {}) {
  const { bench, twin } = await twinBench({ slaves: [{ address: 0 }, { address: 1 }], ...section });
  const bus = await bench.connect();
  return {
    bench,
    twin,
    bus,
    gear: new Gear(bus, 1),
    settings: () => twin.board.slaves.map(({ chip }) => chip.memory.subarray(0xfd80, 0xfda0).join()),
  };
}

describe('the bus behind the DRM004 master', () => {
  for (const [clockError, jitterMs] of [
    [0, 0],
    [0.272, 1],
    [-0.264, 3],
  ]) {
    it(`leaves 22 Te of quiet before every frame, with ${jitterMs} ms of jitter and a master whose trim is at its limit`, async () => {
      const { twin, bus, gear } = await connected({
        master: { clockError },
        adapter: { latencyMs: 1, jitterMs },
      });
      const bursts = [];
      new BusTap(twin.board).listen((burst) => bursts.push(burst));
      for (let round = 0; round < 10; round++) {
        await gear.setLevel(100 + round);
        await gear.send('stepUp');
        expect(await gear.query('actualLevel')).to.equal(101 + round);
        expect(await bus.query(frames.query(9, 'ballast'))).to.equal(null);
      }
      const quiet = bursts
        .slice(1)
        .flatMap(({ bits, startedAt }, index) =>
          bits === 16
            ? (startedAt - bursts[index].startedAt) / TE - (bursts[index].bits === 16 ? 38 : 22)
            : [],
        );
      expect(quiet).to.have.length.above(60);
      expect(Math.min(...quiet)).to.be.at.least(22);
    });
  }

  it('writes a send-twice command once, and it reaches the bus twice', async () => {
    const { twin, bench, gear } = await connected();
    const heard = [];
    new BusTap(twin.board).listen(({ value }) => heard.push(value));
    await gear.send('addToGroup', 3);
    await bench.link().ready();
    expect(heard).to.deep.equal([0x0363, 0x0363]);
  });

  it('refuses FF FF', async () =>
    expect((await rejection((await connected()).bus.send(0xffff))).message).to.match(/demo mode/));

  it('never takes a dead cable for NO', async () => {
    const { twin, gear } = await connected();
    twin.serial.unplugged = true;
    expect(await rejection(gear.query('lampFailure'))).to.include({ name: 'BenchFault' });
  });

  it('never takes a lost YES for NO', async () => {
    const { twin, gear } = await connected();
    twin.serial.tamperOnce('to-host', () => []);
    expect(await rejection(gear.query('lampPowerOn'))).to.include({ name: 'BenchFault' });
  });

  it('never believes a corrupted answer', async () => {
    const { twin, gear } = await connected();
    twin.serial.tamperOnce('to-host', (byte) => [byte ^ 4]);
    expect(await rejection(gear.query('maxLevel'))).to.include({ name: 'BenchFault' });
  });

  it('treats a stray byte as a fault', async () => {
    const { twin, gear } = await connected();
    twin.serial.carry('to-host', 0x42);
    await sleep(twin.clock, 5);
    expect((await rejection(gear.send('off'))).message).to.match(/stray byte \(42\)/);
  });

  it('blames the gear for silence only when other gear answers', async () => {
    const { bus } = await connected();
    expect(await rejection(new Gear(bus, 7).query('maxLevel'))).to.include({ name: 'DeviceFailure' });
  });

  it('puts the framing back in step after any pending byte, with no setting changed #long', async () => {
    const { twin, bench, gear, settings } = await connected();
    const before = settings();
    for (let pending = 0; pending < 256; pending++) {
      twin.serial.carry('to-board', pending);
      expect(await bringInStep(bench.bus()), `after ${pending}`).to.be.a('string');
      expect(await gear.query('maxLevel')).to.equal(254);
    }
    expect(settings()).to.deep.equal(before);
  });

  it('changes no setting while out of step, even of gear whose address byte is a command', async () => {
    const { twin, bench, bus, settings } = await connected({ slaves: [{ address: 21 }] });
    await new Gear(bus, 21).send('addToGroup', 8);
    await bus.send(frames.special('setDtr', 100));
    await bench.link().ready();
    const before = settings();
    twin.serial.carry('to-board', 0x91);
    await rejection(bus.proveAlive());
    expect([await bringInStep(bench.bus()), settings()]).to.deep.equal(['was out of step', before]);
  });

  it('changes no setting of gear in any group when a scan loses a byte #long', async () => {
    const { twin, bench, bus, settings } = await connected();
    for (const group of [8, 12]) await new Gear(bus, 0).send('addToGroup', group);
    await bench.link().ready();
    twin.serial.mayMisbehave = true;
    const before = settings();
    for (let at = 16; at < 64; at += 3) {
      const loseAByte = (address) => address === at && twin.serial.tamperOnce('to-board', () => []);
      await rejection(scanAddresses(bus, 1, loseAByte));
      await bringInStep(bench.bus());
      expect(settings(), `at address ${at}`).to.deep.equal(before);
    }
  });

  it('still gets an answer that came while the host was stalled', async () => {
    const { twin, bench, bus } = await connected();
    await bench.link().ready();
    twin.board.events.at(twin.board.now + 10, () => twin.clock.stall(300));
    expect((await bus.send(frames.query(1, 'maxLevel'))).answer).to.equal(254);
  });
});
