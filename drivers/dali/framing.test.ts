import { expect } from 'chai';
import { rejection } from '../../testing/outside.ts';
import { twinBench } from '../../tools/twin-job.ts';
import { frames } from './frames.ts';

/** A bench that cannot start afresh by cycling the power, with the length of each write. */
async function withoutPowerSwitch() {
  const { bench, twin } = await twinBench({ slaves: [{ address: 0 }] }, { asHardware: true });
  await bench.booted();
  bench.parts.power = undefined;
  const lengths = [];
  const write = twin.serial.write.bind(twin.serial);
  twin.serial.write = (bytes) => (lengths.push(bytes.length), write(bytes));
  return { bench, twin, loneBytes: () => lengths.filter((length) => length === 1).length };
}

describe('connecting', () => {
  for (const lateMs of [20, 60, 120, 180, 250, 600]) {
    it(`rides out a first answer that is ${lateMs} ms late`, async () => {
      const { bench, twin, loneBytes } = await withoutPowerSwitch();
      twin.serial.delayOnce(lateMs);
      const bus = await bench.connect();
      expect([await bus.query(frames.query(0, 'maxLevel')), loneBytes() % 2]).to.deep.equal([254, 0]);
    });
  }

  it('leaves the framing as it was when nothing answers', async () => {
    const { bench, twin, loneBytes } = await withoutPowerSwitch();
    twin.board.shortBus('test', true);
    expect((await rejection(bench.connect())).name).to.equal('BenchFault');
    expect([loneBytes() > 0, loneBytes() % 2]).to.deep.equal([true, 0]);
  });
});
