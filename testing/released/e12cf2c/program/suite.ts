// Reaches each function of dali_rig.h through gear.c. It is a sample, so it is never edited.
import { bench, bus, describe, expect, frames, gear, it, waveforms, wire } from 'dali-rig';

describe('Program', () => {
  it('frames', async () => {
    await wire.send(waveforms.frame(0xab0000, 24));
    expect(await gear.query('dtr')).to.equal(0xab);
  });

  it('storage', async () => {
    await gear.store('powerOnLevel', 77);
    await bench.powerCycle();
    expect(await gear.query('actualLevel')).to.equal(77);
  });

  it('bus and time', { settings: { systemFailureLevel: 33 } }, async () => {
    await bench.shortBus(400);
    await bench.wait(1000);
    expect(await gear.query('actualLevel')).to.equal(254);
    await bench.shortBus(600);
    expect(await gear.query('actualLevel')).to.equal(33);
  });

  it('lamp', async () => {
    await bench.removeLamp();
    expect(await gear.query('lampFailure')).to.equal(true);
    await bench.replaceLamp();
    expect(await gear.query('lampFailure')).to.equal(false);
  });

  it('light', async () => {
    await gear.setLevel(101);
    await bench.wait(100);
    expect(await bench.light()).to.equal(25.25);
  });

  it('random', async () => {
    expect(await gear.randomAddress()).to.not.equal(await bench.otherGear().randomAddress());
  });

  it('crash', async () => void (await bus.send(frames.opcode(bench.address, 0xe0))));
});
