import { expect } from 'chai';
import { addressBus } from '../../rig/gear/address-bus.ts';
import { bundledImagePath } from '../../sim/firmware/bundled.ts';
import { reference, rejection } from '../../testing/outside.ts';
import { quiet, twinBench } from '../../tools/twin-job.ts';

const addressesOf = ({ board }) => board.slaves.map(({ chip }) => chip.memory[0xfd86]);
const groupsOf = ({ board }) => board.slaves.flatMap(({ chip }) => [...chip.memory.subarray(0xfd8a, 0xfd8c)]);

describe('commissioning', () => {
  const firmwares = {
    conformant: () => [bundledImagePath('slave')],
    "the manual's": (context) => [reference(context, 'images/drm004-slave.s19')],
    mixed: (context) => [bundledImagePath('slave'), reference(context, 'images/drm004-slave.s19')],
  };
  for (const [kind, imagesFor] of Object.entries(firmwares)) {
    it(`addresses ${kind} gear, and leaves addressed gear as it is #long`, async function () {
      const images = imagesFor(this);
      const { bench, twin } = await twinBench({
        slaves: [undefined, 1, undefined, undefined, undefined].map((address, index) => ({
          address,
          image: images[index % images.length],
        })),
      });
      const { kept, assigned } = await addressBus(bench, false, quiet());
      await bench.close();
      expect([kept, assigned]).to.deep.equal([[1], [0, 2, 3, 4]]);
      expect(addressesOf(twin)[1]).to.equal(1);
      expect(addressesOf(twin)).to.have.members([0, 1, 2, 3, 4]);
      expect(groupsOf(twin).every((byte) => byte === 0)).to.equal(true);
    });
  }

  it('parts gear that shares an address #long', async () => {
    const { bench, twin } = await twinBench({ slaves: [{ address: 0 }, { address: 5 }, { address: 5 }] });
    await addressBus(bench, false, quiet());
    expect(addressesOf(twin)).to.have.members([0, 1, 2]);
  });

  it('parts gear that draws the same random address', async () => {
    const { bench, twin } = await twinBench({ slaves: [{}, {}] });
    const [first, second] = twin.board.slaves.map(({ chip }) => chip.memory);
    let forced = false;
    bench.activity.on('exchange', ({ frame }) => {
      // The firmware's working copy of its random address.
      if (frame >> 8 === 0xb5 && !forced) second.set(first.subarray(0x53, 0x56), 0x53);
      forced ||= frame >> 8 === 0xb5;
    });
    await addressBus(bench, false, quiet());
    expect(addressesOf(twin)).to.have.members([0, 1]);
  });

  it('frees its spare group when it is interrupted', async () => {
    const { bench, twin } = await twinBench({ slaves: [{ address: 0 }, {}] });
    const controller = new AbortController();
    bench.activity.on('exchange', ({ frame }) => frame === 0xff6f && controller.abort(new Error('stop')));
    expect((await rejection(addressBus(bench, false, quiet(controller.signal)))).message).to.equal('stop');
    await bench.close();
    expect(groupsOf(twin)).to.deep.equal([0, 0, 0, 0]);
  });
});
