import { expect } from 'chai';
import { bundled, executeIdleLoops, manual, rawTwin } from '../testing/wire.ts';

/** Every edge on the bus and the serial line, and the state of every chip, through traffic, stores, a fade and a power cycle. */
async function history(master, slave, { skipsIdleTime = true, ...options }) {
  const { twin, board, write, wait } = await rawTwin({
    master: { image: master },
    slaves: [0, 1].map((address) => ({ image: slave, address })),
    ...options,
  });
  if (!skipsIdleTime) executeIdleLoops(board);
  const seen = [];
  for (const [name, wire] of Object.entries({ bus: board.bus.wire, serial: board.serial.toHost }))
    wire.listen((high, time) => seen.push([name, high, time]));
  for (const [frame, waitMs] of [
    [0xa302, 30],
    [0xff2e, 80],
    [0xfe10, 300],
    [0x01a0, 40],
    [0x0390, 200],
    [0xa500, 60],
    [0xa700, 200],
    [0x01c2, 40],
    [0x03c4, 40],
  ]) {
    seen.push(await write([frame >> 8, frame & 0xff], waitMs));
  }
  await twin.power.set(false);
  await wait(400);
  await twin.power.set(true);
  await wait(700);
  seen.push(
    await write([0x01, 0xa0], 40),
    board.slaves.map(({ lamp }) => lamp.brightness(board.now)),
  );
  return seen;
}

describe('the twin', () => {
  const firmwares = {
    bundled: () => [bundled('master'), bundled('slave')],
    "manual's": (context) => [manual(context, 'master'), manual(context, 'slave')],
  };
  for (const [name, imagesFor] of Object.entries(firmwares)) {
    it(`gives the same edges and bytes on the ${name} firmware whether or not it skips idle time`, async function () {
      for (const seed of [1, 2]) {
        const skipping = await history(...imagesFor(this), { seed });
        expect(skipping).to.have.length.above(300);
        expect(skipping).to.deep.equal(await history(...imagesFor(this), { seed, skipsIdleTime: false }));
      }
    });
  }

  it('repeats itself from a seed, jitter and all, and differs with another', async () => {
    const run = (seed) =>
      history(bundled('master'), bundled('slave'), { seed, adapter: { latencyMs: 16, jitterMs: 3 } });
    expect(await run(5)).to.deep.equal(await run(5));
    expect(await run(5)).to.not.deep.equal(await run(6));
  });

  it('lets any frame store a wrong trim in an untrimmed slave', async () => {
    const { board, write } = await rawTwin({
      slaves: [{ image: bundled('slave'), trimmed: false, clockError: -0.1 }],
    });
    await write([0xff, 0x91], 100);
    expect(board.slaves[0].chip.memory[0xfdff]).to.equal(0x40);
  });

  describe("with the manual's images", () => {
    const demoBoard = (context, count = 4, part = {}) =>
      rawTwin({
        master: { image: manual(context, 'master') },
        slaves: Array.from({ length: count }, (_, address) => ({
          image: manual(context, 'slave'),
          address,
          ...part,
        })),
      });

    it('answers in 31.1-31.7 ms, and in 114-116 ms to 90 and 92', async function () {
      const { write, board } = await demoBoard(this);
      for (let round = 0; round < 20; round++)
        expect((await write([0x01, 0xa0], 40.3))[0].ms).to.be.within(31.1 - 1, 31.7 + 1);
      board.slaves[0].lamp.removed = true;
      for (let round = 0; round < 10; round++)
        expect((await write([0x01, round % 2 ? 0x90 : 0x92], 203))[0].ms).to.be.within(114 - 20, 116 + 20);
    });

    it('carries 100 frames at 25 ms spacing, and not at 23', async function () {
      for (const [spacing, arrive] of [
        [25, true],
        [23, false],
      ]) {
        const { write } = await demoBoard(this, 1);
        await write([0x00, 100], 30);
        for (let count = 0; count < 100; count++) await write([0x01, 0x03], spacing);
        await write([], 300);
        expect((await write([0x01, 0xa0], 40))[0]?.byte === 200).to.equal(arrive);
      }
    });

    it('reads four YES answers as FF, and FE with E6 as nothing', async function () {
      const { write } = await demoBoard(this);
      for (let round = 0; round < 100; round++)
        expect((await write([0xff, 0x91], 40.3)).map(({ byte }) => byte)).to.deep.equal([0xff]);
      await write([0x00, 0xe6], 30);
      expect(await write([0xff, 0xa0], 60)).to.deep.equal([]);
    });

    it("gives a late status byte as the next query's answer", async function () {
      const { write } = await demoBoard(this, 1);
      expect(await write([0x01, 0x90], 50)).to.deep.equal([]);
      expect((await write([0x01, 0x96], 100))[0].byte & 0x7f).to.equal(0x04);
    });
  });
});
