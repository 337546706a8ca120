import { expect } from 'chai';
import { bytesAt } from '../../drivers/images/image.ts';
import { readImage } from '../../drivers/images/read-image.ts';
import { KEY, rangeOf } from '../../drivers/kx8/memory-map.ts';
import { rejection } from '../../testing/outside.ts';
import { bundled } from '../../testing/wire.ts';
import { powerCutTrial, randomImage } from '../../tools/benchmark/trials.ts';
import { quiet, twinBench } from '../../tools/twin-job.ts';
import { dumpUnit, eraseUnit, flashUnit } from './flash.ts';

const small = (seed) => ({ path: 'small.s19', image: randomImage(seed, 300) });

async function board(section = {}) {
  const { bench, twin } = await twinBench({ slaves: [{ address: 9, clockError: 0.1 }], ...section });
  const [unit, progress, { memory, flash: array }] = [
    bench.unit('slave0'),
    quiet(),
    twin.board.slaves[0].chip,
  ];
  const flash = (image, options) => flashUnit(bench, unit, image, { progress, ...options });
  const holds = ({ image }) =>
    image.every(
      ({ address, data }) => Buffer.compare(data, memory.subarray(address, address + data.length)) === 0,
    );
  const forgetKeys = () => {
    delete unit.image;
    bench.parts.store.note('slave0', { key: undefined });
  };
  return { bench, twin, unit, progress, memory, array, flash, holds, forgetKeys };
}

describe('flashing', () => {
  for (const plain of [false, true]) {
    it(`replaces the program, keeps the trim and settings, protects the vectors and saves a backup, ${plain ? 'by the plain path' : 'with the loader'}`, async () => {
      const { flash, holds, memory, twin } = await board({ adapter: { latencyMs: 16, jitterMs: 2 } });
      const before = memory.slice();
      const result = await flash(small(1), { plain });
      expect(result).to.include({
        verified: true,
        programmed: true,
        method: plain ? 'plain' : 'loader',
        trim: 179,
        keptSettings: true,
      });
      expect([holds(small(1)), memory[0xe400], memory[0xfd86], memory[0xfdff], memory[0xff7e]]).to.deep.equal(
        [true, 0xff, 9, 179, 0xfe],
      );
      expect(
        Buffer.compare(bytesAt(readImage(result.backup), 0xe000, 0x2000), before.subarray(0xe000)),
      ).to.equal(0);
      expect(twin.board.log.take()).to.deep.equal([]);
    });
  }

  it('fills the whole array, to its last byte', async () => {
    const { flash, holds } = await board({ slaves: [{ image: null }] });
    const full = { path: 'full.s19', image: randomImage(1, 7680) };
    await flash(full);
    expect(holds(full)).to.equal(true);
  });

  it('drops the trim or the settings when told to, and then keeps the bus quiet', async () => {
    const { flash, memory, bench } = await board();
    await flash(small(1), { dropSettings: true });
    expect([memory[0xfd86], memory[0xfdff]]).to.deep.equal([0xff, 179]);
    expect((await flash(small(1), { dropTrim: true })).trim).to.equal(null);
    expect((await rejection(bench.connect())).message).to.match(/slave0 is untrimmed/);
  });

  it("keeps a part's own address and trim when the image is another part's dump", async () => {
    const other = await board({ slaves: [{ address: 3, clockError: -0.1 }] });
    const { contents } = await dumpUnit(other.bench, other.unit, { progress: quiet() });
    const { flash, memory } = await board();
    await flash({ path: 'dump.s19', image: contents });
    expect([memory[0xfd86], memory[0xfdff]]).to.deep.equal([9, 179]);
  });

  it('does not erase a part that holds the image', async () => {
    const { flash, array } = await board();
    expect((await flash({ path: 'same.s19', image: bundled('slave') })).programmed).to.equal(false);
    expect(array.erasePulses).to.equal(0);
  });

  it('leaves FLBPR alone on the master', async () => {
    const { bench, twin } = await board();
    await flashUnit(bench, bench.unit('master'), small(1), { progress: quiet() });
    expect(twin.board.master.chip.memory[0xff7e]).to.equal(0xff);
  });

  it('remembers the key of the image that it flashed', async () => {
    const { flash, holds, unit } = await board();
    await flash(small(1));
    delete unit.image;
    await flash(small(2));
    expect(holds(small(2))).to.equal(true);
  });

  it('leaves a locked part alone until it gets the key, or leave to erase', async () => {
    const { flash, holds, forgetKeys, memory } = await board();
    forgetKeys();
    const before = memory.slice(0xe000);
    expect((await rejection(flash(small(1)))).message).to.match(/^Wrong key.*--erase-locked/);
    expect(memory.slice(0xe000)).to.deep.equal(before);
    expect(await flash(small(1), { key: rangeOf(bundled('slave'), KEY) })).to.include({ keptSettings: true });
    forgetKeys();
    expect(await flash(small(2), { eraseLocked: true })).to.include({
      keptSettings: false,
      trim: null,
      backup: null,
    });
    expect(holds(small(2))).to.equal(true);
  });

  it('refuses an image that does not fit or cannot start, before touching the part', async () => {
    const { flash, unit, twin } = await board();
    const [code, vectors] = small(1).image;
    const refusal = (image) => () => flash({ path: 'x.s19', image });
    expect(refusal([{ address: 0xfdfe, data: Uint8Array.of(1, 2, 3, 4) }, vectors])).to.throw(
      /\$FE00-\$FE01, outside the KX8's flash/,
    );
    expect(refusal([code])).to.throw(/no reset vector at \$FFFE-\$FFFF/);
    unit.part = 'kx2';
    expect(refusal([code, vectors])).to.throw(/\$E000-\$E12B, outside the KX2's flash/);
    expect(twin.board.now).to.equal(0);
  });

  it('names the address of a cell that will not program', async () => {
    const { flash } = await board({
      slaves: [{ image: null }],
      faults: [{ kind: 'dead-flash-cell', address: 0xe041 }],
    });
    const error = await rejection(flash(small(1)));
    expect([error.name, error.message.slice(0, 24)]).to.deep.equal([
      'DeviceFailure',
      'Verify mismatch at $E041',
    ]);
  });

  it('says that flash is protected when VTST is missing', async () => {
    const { flash, memory } = await board({ slaves: [{ image: null }], faults: [{ kind: 'no-vtst' }] });
    memory[0xff7e] = 0xfe;
    expect((await rejection(flash(small(1)))).message).to.match(/^Protected flash/);
  });

  it('falls back to the plain path when the adapter cannot run the loader', async () => {
    const { flash, holds, twin, progress } = await board({ slaves: [{ image: null }] });
    twin.monitor.setBaud = async () => undefined;
    expect((await flash(small(1))).method).to.equal('plain');
    expect([holds(small(1)), progress.notes.at(-1).endsWith('by the plain path.')]).to.deep.equal([
      true,
      true,
    ]);
  });

  for (const { path, plain, faults, secondsApart, cuts } of [
    { path: 'with the loader', plain: false, faults: 24, secondsApart: 0.19, cuts: 16 },
    { path: 'by the plain path', plain: true, faults: 9, secondsApart: 2.9, cuts: 4 },
  ]) {
    it(`survives a lost, stray or corrupted byte at any stage, ${path} #long`, async () => {
      for (let seed = 0; seed < faults; seed++) {
        const kind = ['lost-byte', 'stray-byte', 'corrupted-byte'][seed % 3];
        const { flash, holds, memory } = await board({
          seed,
          faults: [{ kind, port: 'monitor', atSeconds: 1.25 + seed * secondsApart }],
        });
        const before = memory.slice(0xe000);
        const { backup } = await flash(small(seed), { plain });
        const saved = Buffer.compare(bytesAt(readImage(backup), 0xe000, 0x2000), before) === 0;
        expect([holds(small(seed)), memory[0xfd86], memory[0xfdff], saved], `seed ${seed}`).to.deep.equal([
          true,
          9,
          179,
          true,
        ]);
      }
    });

    it(`is finished by the same command after a power cut, with nothing lost, ${path} #long`, async () => {
      for (let seed = 1; seed <= cuts; seed++)
        expect(await powerCutTrial(seed, plain), `seed ${seed}`).to.deep.include({
          wasCut: true,
          good: true,
        });
    });
  }

  it('does not take an interrupted flash as leave to erase what someone has put on the part since', async () => {
    const { flash, memory, progress } = await board();
    progress.update = (activity) => activity === 'programming' && expect.fail('interrupted');
    await rejection(flash(small(1)));
    progress.update = () => undefined;
    for (const { address, data } of small(2).image) memory.set(data, address);
    expect((await rejection(flash(small(1)))).message).to.match(/^Wrong key/);
    expect(memory[0xe010]).to.equal(small(2).image[0].data[0x10]);
  });

  it('keeps the trim and settings when a first erase leaves a bit behind', async () => {
    const { flash, memory, progress, holds } = await board();
    let spoilt = false;
    progress.update = (activity) =>
      activity === 'programming' && !spoilt && (spoilt = true) && (memory[0xf800] = 0xfe);
    await flash(small(1));
    expect([holds(small(1)), memory[0xf800], memory[0xfd86], memory[0xfdff]]).to.deep.equal([
      true,
      0xff,
      9,
      179,
    ]);
  });

  it('erases, after a backup', async () => {
    const { bench, unit, memory } = await board();
    const { backup } = await eraseUnit(bench, unit, { progress: quiet() });
    expect([
      memory.subarray(0xe000).every((byte) => byte === 0xff),
      bytesAt(readImage(backup), 0xfd86, 1)[0],
    ]).to.deep.equal([true, 9]);
  });
});
