import { expect } from 'chai';
import { frames } from '../dali/frames.ts';
import { LateSaves } from './late-saves.ts';

describe('late saves', () => {
  it('wait for a store to gear that is still at another address after a power cycle', async () => {
    let now = 0;
    const clock = {
      now: () => now,
      after: (ms, callback) => ((now += ms), queueMicrotask(callback), () => undefined),
    };
    const saves = new LateSaves(clock, () => undefined, [{ address: 5, savesWithinMs: 1000 }]);
    const waitAfter = async (...exchanges) => {
      const before = now;
      for (const [frame, answer = null] of exchanges) saves.note({ frame, answer, copies: 2, heardAt: now });
      await saves.settle();
      return now - before;
    };
    const storeAt9 = [frames.command(9, 'storeFadeTime')];
    expect(await waitAfter(storeAt9)).to.equal(0);
    expect(await waitAfter([frames.command(5, 'storeShortAddress')])).to.equal(1020);
    expect(await waitAfter(storeAt9)).to.equal(1020);
    await waitAfter([frames.query(5, 'ballast'), 0xff]);
    expect(await waitAfter(storeAt9)).to.equal(0);
  });
});
