import { expect } from 'chai';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { DeviceFailure } from '../../common/errors.ts';
import { GearJournal } from '../../drivers/journal/gear-journal.ts';
import { file } from '../../testing/cli.ts';
import { rejection, scratch } from '../../testing/outside.ts';
import { killedAfter } from '../../tools/killable.ts';
import { quiet, runSuites, twinBench } from '../../tools/twin-job.ts';
import { loadSuites } from '../runner/load-suites.ts';
import { addressBus } from './address-bus.ts';
import { putBackAfterCutOffRun, putGearBack } from './put-back.ts';

const SETTINGS = 0xfd80;
/** All but the random address. */
const settingsOf = ({ board }) =>
  board.slaves.map(({ chip: { memory } }) => [
    ...memory.subarray(SETTINGS, SETTINGS + 7),
    ...memory.subarray(SETTINGS + 10, SETTINGS + 28),
  ]);

async function commissioned(addresses) {
  const { bench, twin } = await twinBench(
    { slaves: addresses.map((address) => ({ address })) },
    { asHardware: true },
  );
  for (const [index, { chip }] of twin.board.slaves.entries()) {
    const address = addresses[index] ?? 0xff;
    chip.memory.set(
      [90, 80, 20, 200, 3, 0, address, 0xff, 0xff, 0xff, 0x21, 0x08, 50 + index, 0xff, 60],
      SETTINGS,
    );
  }
  return { twin, parts: bench.parts, stateDir: scratch() };
}

describe('a command that is killed', () => {
  const ids = ['address-store', 'address-delete', 'reset-scenes', 'broadcast-level'];

  // The twin's clock would run on towards the kill while they load.
  before(() => loadSuites([]));

  for (const [unit, what] of [
    ['slave0', 'gear that has an address'],
    ['slave2', 'gear that was lent one'],
  ]) {
    it(`loses no setting, whenever it dies in a run on ${what} #long`, async () => {
      const run = (bench) => runSuites(bench, { ids, units: [unit] });
      const whole = await commissioned([0, 1, undefined]);
      await killedAfter(whole.twin, whole.parts, whole.stateDir, 1e7, run);
      let restorations = 0;
      for (let step = 1; step < 12; step++) {
        const { twin, parts, stateDir } = await commissioned([0, 1, undefined]);
        const before = settingsOf(twin);
        const next = await killedAfter(twin, parts, stateDir, (step / 12) * whole.twin.board.now, run);
        const [wasChanged, progress] = [String(settingsOf(twin)) !== String(before), quiet()];
        await putBackAfterCutOffRun(next, progress);
        await next.close();
        expect([settingsOf(twin), existsSync(join(stateDir, 'gear.json'))], `step ${step}`).to.deep.equal([
          before,
          false,
        ]);
        if (wasChanged) expect(progress.notes.join()).to.include('That is now done');
        restorations += Number(wasChanged);
      }
      expect(restorations).to.be.above(4);
    });
  }

  it('leaves no gear in the group that commissioning borrows #long', async () => {
    const { twin, parts, stateDir } = await commissioned([0, undefined]);
    const groups = () => settingsOf(twin).map((bytes) => bytes.slice(7, 9));
    const before = groups();
    const address = (bench) => addressBus(bench, false, quiet());
    const whole = await commissioned([0, undefined]);
    let borrowedAt;
    await killedAfter(whole.twin, whole.parts, whole.stateDir, 1e7, (bench) => {
      bench.activity.on('exchange', ({ frame, sentAt }) => frame === 0xff6f && (borrowedAt ??= sentAt));
      return address(bench);
    });
    const next = await killedAfter(twin, parts, stateDir, borrowedAt + 200, address);
    expect(groups()).to.not.deep.equal(before);
    await putBackAfterCutOffRun(next, quiet());
    await next.close();
    expect(groups()).to.deep.equal(before);
  });

  it('keeps the journal, and tells the old values, while the gear cannot be reached', async () => {
    const { twin, parts, stateDir } = await commissioned([0, 1]);
    const next = await killedAfter(twin, parts, stateDir, 12_000, (bench) => runSuites(bench, { ids }));
    const [journal, progress] = [readFileSync(join(stateDir, 'gear.json'), 'utf8'), quiet()];
    twin.serial.unplugged = true;
    await putBackAfterCutOffRun(next, progress);
    expect(readFileSync(join(stateDir, 'gear.json'), 'utf8')).to.equal(journal);
    expect(progress.notes.join()).to.include('"maxLevel":200').and.not.include('now done');
  });

  it('has the other gear put back when one cannot be', async () => {
    const { twin, parts, stateDir } = await commissioned([0, 1]);
    const saved = [0, 1].map((address) => ({ address, settings: { maxLevel: 150 } }));
    new GearJournal(stateDir).update({ saved, underTest: { address: 1 } });
    const next = await killedAfter(twin, parts, stateDir, 1, () => Promise.resolve());
    const attempt = (address, job) => (address === 0 ? Promise.reject(new DeviceFailure('broken')) : job());
    expect((await rejection(putGearBack(next, { attempt, note: () => undefined }))).message).to.equal(
      'broken',
    );
    await next.close();
    expect([
      settingsOf(twin).map((bytes) => bytes[3]),
      new GearJournal(stateDir).entries.saved,
    ]).to.deep.equal([[200, 150], [saved[0]]]);
  });

  it('refuses a damaged journal, and leaves it there', () => {
    const folder = scratch();
    const path = file('gear.json', '{"version":1,"saved":[{"addr', folder);
    expect(() => new GearJournal(folder).entries).to.throw(/is damaged.*Move it away/);
    expect(existsSync(path)).to.equal(true);
  });
});
