// Uses every export, option and member of the suite API of this release. It is a sample, so it is never edited.
import {
  afterEach,
  beforeEach,
  bench,
  bus,
  describe,
  encodeAddress,
  expect,
  frames,
  gear,
  it,
  MASK,
  measure,
  plot,
  YES,
} from 'dali-rig';

describe('Released', { source: 'a sample', editions: [0, 1, 2], tags: ['sample'] }, () => {
  beforeEach(() => bench.wait(1));
  afterEach(() => bench.waitUntil(bench.now() + 1));

  it('gear', { id: 'gear', settings: { fadeRate: 3 }, timeoutSeconds: 60 }, async () => {
    await gear.store('maxLevel', 200);
    await gear.storeScene(1, 50);
    await gear.setLevel(100);
    await gear.send('goToScene', 1);
    await gear.insist('recallMinLevel');
    expect([
      await gear.query('fadeRate'),
      await gear.query('sceneLevel', 1),
      await gear.query('lampFailure'),
    ]).to.deep.equal([3, 50, false]);
    expect((await gear.sample('actualLevel')).value).to.equal(bench.physicalMinLevel);
    expect([(await gear.status()).lampFailure, await gear.groups()]).to.deep.equal([false, []]);
    expect(await gear.randomAddress()).to.be.a('number');
    const tethered = await bench.tether();
    await gear.storeShortAddress(bench.freeAddresses[0]);
    await tethered.storeShortAddress(bench.address);
    expect(await bench.gearAt(bench.address).query('ballast')).to.equal(true);
  });

  it('bus', async () => {
    await bench.useSingleFrames();
    await bus.insist(frames.special('setDtr', encodeAddress(5)));
    await bus.send(frames.level(bench.address, MASK));
    await bus.send(frames.command(bench.address, 'storeActualLevelInDtr'), { once: true });
    await bench.wait(200);
    expect(await bus.query(frames.query(bench.address, 'dtr'))).to.equal(11);
    const exchange = await bench.within(1000, () => bus.sample(frames.opcode(bench.address, 0x91)));
    expect(exchange).to.include({ answer: YES }).and.include.keys('sentAt', 'heardAt', 'uncertaintyMs');
  });

  it('bench', { needs: ['power'] }, async () => {
    await bench.powerCycle();
    await bench.shortBus(600);
    await bench.removeLamp();
    await bench.replaceLamp();
    expect(await bench.otherGear().query('ballast')).to.equal(true);
    for (const value of [bench.edition, bench.latenessMs, bench.jitterMs, bench.powerOnMs])
      expect(value).to.be.a('number');
    measure('light', await bench.light(), {
      unit: '',
      min: 0,
      nominal: 1,
      uncertainty: 0,
      advisory: { max: 2 },
    });
    plot({ title: 'A plot', xLabel: 'x', yLabel: 'y', points: [[0, 1]] });
  });

  it('master', { about: 'master' }, async () => void expect(await bench.startDemo()).to.be.a('number'));
  it('skip', () => bench.skip('on purpose'));
  it('slipped', () => bench.slipped('on purpose'));
  it('cannot tell', () => bench.cannotTell('on purpose'));
  it('fails', () => expect(2, 'answer').to.equal(1));
  it('is known', { id: 'is-known' }, () => measure('time', 2, { max: 1 }));
});
