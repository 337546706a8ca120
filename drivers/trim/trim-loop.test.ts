import { expect } from 'chai';
import { rejection } from '../../testing/outside.ts';
import { tune } from './trim-loop.ts';

/** A part on paper, whose clock follows another law than the twin's. */
function part(hzAt, uncertaintyHz = 0.2) {
  let trim = 0x40;
  return {
    meter: { measure: async () => ({ hz: hzAt(trim), uncertaintyHz }) },
    sendBreaks: async (count) => void (trim = (trim + count) % 256),
    onStep: () => undefined,
    trim: () => trim,
  };
}

describe('the trim loop', () => {
  for (const step of [0.0017, 0.00195, 0.0022]) {
    it(`finds the nearest value on parts whose every step is ${(step * 100).toFixed(3)} %`, async () => {
      for (const best of [12, 60, 70, 128, 200, 240]) {
        const silicon = part((trim) => 2400 * (1 - step) ** (trim - best));
        const { counted } = await tune(silicon);
        expect([silicon.trim(), counted]).to.deep.equal([best, best]);
      }
    });
  }

  it('fails a part whose clock is beyond the range', async () => {
    expect(await rejection(tune(part((trim) => (2400 * 1.3 * 512) / (384 + trim))))).to.include({
      name: 'DeviceFailure',
    });
  });

  it('blames the bench when the meter is too coarse to be sure', async () => {
    expect(await rejection(tune(part((trim) => (2400 * 512) / (384 + trim), 20)))).to.include({
      name: 'BenchFault',
    });
  });

  it('says when breaks have no effect', async () => {
    expect((await rejection(tune(part(() => 2700)))).message).to.match(/"break: false"/);
  });
});
