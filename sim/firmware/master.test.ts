import { expect } from 'chai';
import { bundled, manual, rawTwin } from '../../testing/wire.ts';
import { BusTap } from '../host/bus-tap.ts';

/** What a host and a person can see of a master during a scene. */
async function observe(image, scene) {
  const rig = await rawTwin({ master: { image, clockError: 0 } });
  const start = rig.board.now;
  const frames = [];
  new BusTap(rig.board).listen(({ bits, value, startedAt }) =>
    frames.push({ what: `${bits}:${value.toString(16)}`, ms: startedAt - start }),
  );
  const answers = (await scene(rig)) ?? [];
  const events = [...frames, ...answers.map(({ byte, ms }) => ({ what: `answer ${byte}`, ms }))];
  return {
    events,
    display: rig.board.master.lcd.picture.text,
    reset: rig.board.log.take().some(({ kind }) => kind === 'watchdog-reset'),
  };
}

const SCENES = {
  'at power-on': async () => [],
  'a query and its answer': ({ write }) => write([0x01, 0xa1], 60),
  'frames at the edges of the repeated range': async ({ write }) => {
    for (const frame of [0x091f, 0x0920, 0x0980, 0x0981, 0x0840, 0xa320, 0xa509, 0xa700, 0xc120, 0xe120])
      await write([frame >> 8, frame & 0xff], 80);
  },
  'every digit': async ({ write, board }) => {
    for (let digit = 0; digit < 16; digit++) {
      await write([digit * 0x11, digit === 15 ? 0xfe : digit * 0x11], 80);
      expect(board.master.lcd.picture.text).to.equal(
        digit === 15
          ? 'FF:FE'
          : `${digit.toString(16).repeat(2)}:${digit.toString(16).repeat(2)}`.toUpperCase(),
      );
    }
  },
  'demo mode, until the next pair': async ({ write }) => {
    await write([0xff, 0xff], 6500);
    await write([0x08, 0x00], 3500);
  },
  'the knobs and the button': async ({ board, wait }) => {
    board.master.turn('address', -2, board.now);
    board.master.turn('command', 7, board.now);
    board.master.push(board.now);
    await wait(200);
  },
  'a stray byte': async ({ write }) => {
    await write([0x08], 10);
    await write([0x10, 0x20], 60);
    await write([0x30, 0x40], 60);
  },
  'a pair that replaces a repeat': async ({ write }) => {
    await write([0x09, 0x20], 20);
    await write([0x08, 0x55], 100);
  },
  'a pair so early that the watchdog bites': async ({ write }) => {
    await write([0x08, 0x00], 5);
    await write([0x08, 0x00], 80);
  },
};

describe('the bundled master', () => {
  for (const [name, scene] of Object.entries(SCENES)) {
    it(`cannot be told from the manual's: ${name}`, async function () {
      const [theirs, ours] = [
        await observe(manual(this, 'master'), scene),
        await observe(bundled('master'), scene),
      ];
      expect([ours.events.map(({ what }) => what), ours.display, ours.reset]).to.deep.equal([
        theirs.events.map(({ what }) => what),
        theirs.display,
        theirs.reset,
      ]);
      // Each master sends either before or after updating its display, by where in its loop the pair finds it.
      ours.events.forEach(({ what, ms }, index) =>
        expect(ms, what).to.be.closeTo(theirs.events[index].ms, 0.6),
      );
    });
  }

  it("mixes a pair that comes in mid-frame into that frame, as the manual's does", async function () {
    for (const image of [manual(this, 'master'), bundled('master')]) {
      const firstFrames = new Set();
      for (let spacing = 12; spacing < 14; spacing += 0.2) {
        const { events } = await observe(
          image,
          async ({ write }) => void [await write([0x08, 0x00], spacing), await write([0x0a, 0xff], 80)],
        );
        expect(events[1].what).to.equal('16:aff');
        firstFrames.add(events[0].what);
      }
      expect([...firstFrames]).to.include('16:803');
    }
  });

  it('sends what the knobs show when the button is pushed', async () => {
    const { events, display } = await observe(bundled('master'), SCENES['the knobs and the button']);
    expect([events.map(({ what }) => what), display]).to.deep.equal([['16:fe07'], 'FE:07']);
  });
});
