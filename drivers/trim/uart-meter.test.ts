import { expect } from 'chai';
import { sleep } from '../time.ts';
import { twinBench } from '../../tools/twin-job.ts';
import { UartMeter } from './uart-meter.ts';

async function streamingAt(hz, adapter, seed = 1) {
  const { twin } = await twinBench({
    seed,
    adapter,
    master: { trimmed: false, clockError: ((hz / 2400) * 448) / 512 - 1 },
    slaves: [],
  });
  await twin.power.set(true);
  await sleep(twin.clock, 50);
  return { twin, meter: new UartMeter(twin.serial, twin.clock) };
}

describe('the UART meter', () => {
  for (const framingErrors of ['pass', 'drop']) {
    it(`is right to within its stated uncertainty from 1440 to 4000 Hz, when framing errors ${framingErrors}`, async () => {
      for (const hz of [1440, 1750, 2000, 2015, 2021, 2028, 2130, 2385, 2400, 2415, 2700, 3032, 3500, 4000]) {
        const { meter } = await streamingAt(hz, { latencyMs: 16, jitterMs: 2, framingErrors }, hz);
        const reading = await meter.measure(2.5);
        expect(reading.uncertaintyHz, `at ${hz}`).to.be.at.most(2.5);
        expect(reading.hz).to.be.closeTo(hz, reading.uncertaintyHz);
      }
    });
  }

  it('is not thrown by a host stall', async () => {
    const { twin, meter } = await streamingAt(2400, { latencyMs: 16, jitterMs: 1 });
    twin.board.events.at(twin.board.now + 400, () => twin.clock.stall(300));
    const reading = await meter.measure(2);
    expect(reading.hz).to.be.closeTo(2400, reading.uncertaintyHz);
  });

  it('gives no reading from a trimmed unit', async () => {
    const { twin } = await twinBench();
    expect(await new UartMeter(twin.serial, twin.clock).measure(2)).to.equal(null);
  });
});
