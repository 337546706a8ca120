import { expect } from 'chai';
import { rejection } from '../../testing/outside.ts';
import { bundled } from '../../testing/wire.ts';
import { twinBench } from '../../tools/twin-job.ts';
import { KEY, rangeOf } from './memory-map.ts';
import { Monitor } from './monitor.ts';
import { PlainProgrammer } from './plain-programmer.ts';

const CODE = { address: 0xe000, length: 512 };
const ignore = () => undefined;

async function openPart() {
  const { bench, twin } = await twinBench({ slaves: [{ address: 0 }] });
  await bench.restart({ name: 'monitor', unit: bench.unit('slave0') }, { checkPower: false });
  await bench.powered();
  const monitor = new Monitor(twin.monitor, twin.clock);
  await monitor.enter(rangeOf(bundled('slave'), KEY));
  return { monitor, programmer: new PlainProgrammer(monitor), chip: twin.board.slaves[0].chip };
}

describe('the plain programmer', () => {
  it('confirms a range by the digest alone, and not with one bit wrong at either end or in a blank stretch', async () => {
    const { programmer, chip } = await openPart();
    const data = chip.memory.slice(0xee01, 0xfa01);
    expect(await programmer.confirms(0xee01, data)).to.equal(true);
    for (const offset of [0, 0x800, data.length - 1])
      expect(await programmer.confirms(0xee01, data.with(offset, data[offset] ^ 1))).to.equal(false);
  });

  it('does not take data for blank because its CRC is the same', async () => {
    const { programmer, chip } = await openPart();
    // The CRC's own polynomial, which adds nothing to it.
    chip.memory.set([~0x01, ~0x10, ~0x21], 0xf810);
    const found = await programmer.read({ address: 0xf800, length: 64 }, ignore);
    expect(found).to.deep.equal(chip.memory.slice(0xf800, 0xf840));
  });

  it('compares every byte that it programs, on the part', async () => {
    const { programmer, chip } = await openPart();
    chip.flash.deadCells.add(0xf840).add(0xf8bf);
    const page = Uint8Array.from({ length: 64 }, (_, index) => index);
    for (const address of [0xf800, 0xf840, 0xf880])
      expect(await programmer.program(address, page)).to.equal(address === 0xf800);
  });

  it('gives no read that nothing vouches for', async () => {
    const { programmer, monitor } = await openPart();
    const read = monitor.read.bind(monitor);
    let noise = 0;
    monitor.read = async (range) => (await read(range)).map((byte, at) => (at === 9 ? byte ^ ++noise : byte));
    expect((await rejection(programmer.read(CODE, ignore))).message).to.match(/^Two reads of \$E000-\$E1FF/);
  });

  it('still reads a part on which the digest goes wrong', async () => {
    const { programmer, monitor, chip } = await openPart();
    monitor.register = async () => 0xff;
    expect(await programmer.read(CODE, ignore)).to.deep.equal(chip.memory.slice(0xe000, 0xe200));
  });
});
