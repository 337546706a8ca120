// A suite of your own. Run it with: dali-rig test examples/night-light.ts
import { bench, describe, expect, gear, it, measure } from 'dali-rig';

describe('Night light', () => {
  it('never goes above its cap', async () => {
    await gear.store('maxLevel', 120);
    await gear.setLevel(254);
    expect(await gear.query('actualLevel')).to.equal(120);
  });

  it('comes back dim after a power cut', { id: 'night-power-cut', needs: ['power'] }, async () => {
    await gear.store('powerOnLevel', 60);
    await bench.powerCycle();
    expect(await gear.query('actualLevel')).to.equal(60);
  });

  it('is halfway down after half of its fade', { tags: ['timing'] }, async () => {
    await gear.store('fadeTime', 4);
    const { value } = await bench.within(1200, async () => {
      const start = await gear.setLevel(54);
      await bench.waitUntil(start.sentAt + 1000);
      return gear.sample('actualLevel');
    });
    measure('level after 1 s', value, { nominal: 154, min: 130, max: 170 });
  });
});
