import { expect } from 'chai';
import { Random } from '../../common/random.ts';
import { encode } from '../../drivers/waveforms/manchester.ts';
import { bundled, rawTwin } from '../../testing/wire.ts';
import { runSuites, twinBench } from '../../tools/twin-job.ts';
import { bundledImagePath } from '../firmware/bundled.ts';
import { BusTap } from '../host/bus-tap.ts';

const part = (role, more) => ({ image: bundled(role), isBundled: true, ...more });
const pair = (frame) => [frame >> 8, frame & 0xff];

/** Counts how often each unit's chip is put to sleep. */
function countSleeps(board) {
  const sleeps = Object.fromEntries(board.units.map(({ name }) => [name, 0]));
  for (const unit of board.units) {
    const sleep = unit.sleep.bind(unit);
    unit.sleep = (hurry) => (sleeps[unit.name]++, sleep(hurry));
  }
  return sleeps;
}

describe('a bundled slave that sleeps through the traffic of others', () => {
  async function history(needed, script) {
    const rig = await rawTwin({
      master: part('master'),
      slaves: [0, 1].map((address) => part('slave', { address })),
    });
    const [seen, sleeps] = [[], countSleeps(rig.board)];
    rig.twin.needChips(needed);
    rig.board.bus.wire.listen((high, time) => seen.push([high, time.toFixed(6)]));
    const send = async (...frames) => {
      for (const frame of frames) seen.push((await rig.write(pair(frame), 110)).map(({ byte }) => byte));
      return seen.at(-1);
    };
    const look = async () => seen.push((await rig.twin.lightSensor(rig.twin.slaves[1]).read()).toFixed(6));
    await script({ ...rig, send, look });
    return { seen, sleeps };
  }

  async function expectNoDifference(script) {
    const spared = await history(['master', 'slave0'], script);
    expect(spared.sleeps.slave1).to.be.above(0);
    expect(spared.seen).to.deep.equal((await history(['master', 'slave0', 'slave1'], script)).seen);
  }

  for (const seed of [1, 2, 3]) {
    it(`makes the same edges and light as one that hears it all, under seed ${seed}`, () =>
      expectNoDifference(async ({ twin, board, send, look, wait }) => {
        const [random, tap] = [new Random(seed, 'script'), new BusTap(board)];
        const held = async (relay, on, ms) => (await relay.set(on), await wait(ms), relay.set(!on));
        const play = async (frame, scale, gapMs) => {
          const halfUs = 416.7 * scale;
          await wait(tap.play(encode(frame, 16, { lowUs: halfUs, highUs: halfUs })) - board.now + gapMs);
        };
        const steps = [
          () => send(0x01a0, random.byte(), 0x0190),
          () => send(0x01a0, 0x0390, 0x03a0),
          () => send(0xa300 | random.integer(0, 5), 0xff2e, 0x0200 | random.byte(), 0x0191),
          () => send(0xfe00 | random.byte(), 0xff90),
          () => send(0xa500, 0xa700, 0x0191, 0x03c2, 0xa100),
          () => send(0x0191).then(() => wait(random.between(0, 6000))),
          () => held(twin.busShort, true, random.between(1, 800)).then(() => wait(50)),
          () => held(twin.lampOut(twin.slaves[1]), true, 100).then(() => send(0x0392)),
          () => held(twin.power, false, 400).then(() => wait(800)),
          async () => {
            await play(0x0005, 1, random.between(1, 9));
            await play(0x0200 | random.byte(), random.between(0.7, 1.3), 60);
          },
          look,
        ];
        for (let count = 0; count < 60; count++) await random.pick(steps)();
      }));
  }

  it('follows its short address', () =>
    expectNoDifference(async ({ send }) => {
      expect(await send(0xa30b, 0x0380, 0x0191, 0x0191, 0x0b91)).to.deep.equal([0xff]);
    }));

  it('keeps its timers through a long sleep, whether or not they are running #long', async () => {
    await history(['master', 'slave0'], async ({ send, wait }) => {
      for (const [seconds, answer] of [
        [880, [0x03]],
        [920, []],
      ]) {
        await send(0xa503, 0x0191);
        await wait(1000 * seconds);
        expect(await send(0xbb00), `${seconds} s`).to.deep.equal(answer);
      }
    });
  });
});

describe('the stand-in for the bundled master', () => {
  async function observe(needed, scene) {
    const rig = await rawTwin({
      master: part('master'),
      slaves: [0, 1].map((address) => part('slave', { address })),
    });
    rig.twin.needChips(needed);
    await rig.write(pair(0x0191), 100);
    const [start, events, hadSlept] = [rig.board.now, [], rig.board.master.unheard !== undefined];
    const tap = new BusTap(rig.board);
    tap.listen(({ bits, value, startedAt }) =>
      events.push([`${bits}:${value.toString(16)}`, startedAt - start]),
    );
    rig.twin.serial.listen(([byte]) => events.push([`byte ${byte}`, rig.board.now - start]));
    /** Other gear's waveform, so long after a query that no slave answers has been written. */
    const answer = (waveform, afterMs = 23, frame = 0x0991) => (
      tap.play(waveform, rig.board.now + afterMs),
      rig.write(pair(frame), 100)
    );
    await scene({ ...rig, answer });
    await rig.write(pair(0x01a1), 100);
    return { events, hadSlept, sleeps: rig.board.master.unheard !== undefined };
  }

  const scaled = (value, scale) => encode(value, 8, { lowUs: 416.7 * scale, highUs: 416.7 * scale });
  const SCENES = {
    'queries, with and without an answer': async ({ write }) => {
      for (const frame of [0x01a1, 0x0391, 0x0991, 0x0198]) await write(pair(frame), 45);
    },
    'frames at the edges of the repeated range': async ({ write }) => {
      for (const frame of [0x091f, 0x0920, 0x0980, 0x0981, 0x0840, 0xa320, 0xa509, 0xc120, 0xe120])
        await write(pair(frame), 52);
    },
    'answers that are fast and slow': async ({ answer }) => {
      for (const scale of [0.6, 0.8, 0.92, 1.08, 1.2, 1.5])
        for (const value of [0x54, 0xab]) await answer(scaled(value, scale));
    },
    'answers that are early, late, or between two copies': async ({ answer }) => {
      for (const afterMs of [17.5, 18.5, 20, 60]) await answer(scaled(0x5a, 1), afterMs);
      for (const scale of [1, 1.15]) await answer(scaled(0x5a, scale), 20, 0x0920);
    },
    'answers that are short, long, or followed by a spike': async ({ answer }) => {
      for (const waveform of [encode(0x2a, 7), encode(0x155, 9), [...encode(0xab, 8), 1400, 300], [5000]])
        await answer(waveform);
    },
    'an answer whose start bit is under way when the master begins to listen': ({ answer }) =>
      answer(encode(0xa5, 8), 18.68),
    'a bus that is held low between two copies': async ({ answer }) => {
      for (const us of [8000, 20_000, 60_000]) await answer([us], 22, 0x0920);
    },
    'a pair that comes before the answer to the last': async ({ write }) =>
      void [await write(pair(0x0191), 18), await write(pair(0x03a1), 80)],
    'the demo, until the next pair': async ({ write }) =>
      void [await write([0xff, 0xff], 3500), await write([0x08, 0x00], 3500)],
    'a byte that puts the pairs out of step, and one that mends that': async ({ write }) => {
      for (const bytes of [[0x08], [0x10, 0x20], [0x30, 0x30], [0x30, 0x40], [0x91]]) await write(bytes, 80);
    },
    'a power cut in the middle of a frame, and just before a byte': async ({ twin, write, wait }) => {
      for (const [frame, afterMs] of [
        [0x0920, 7.4],
        [0x0191, 30.5],
      ]) {
        await write(pair(0x0191), 100);
        await write(pair(frame), afterMs);
        await twin.power.set(false);
        await wait(400);
        await twin.power.set(true);
        await wait(1000);
      }
    },
  };
  for (const [name, scene] of Object.entries(SCENES)) {
    it(`cannot be told from the chip: ${name}`, async () => {
      const [chip, standIn] = [await observe(['master'], scene), await observe([], scene)];
      expect([chip.hadSlept, standIn.hadSlept, standIn.sleeps]).to.deep.equal([false, true, true]);
      expect(standIn.events.map(([what]) => what)).to.deep.equal(chip.events.map(([what]) => what));
      // The chip sends either before or after updating its display, which takes 0.37 ms.
      standIn.events.forEach(([what, ms], index) =>
        expect(ms, what).to.be.closeTo(chip.events[index][1], 0.45),
      );
    });
  }
});

describe('the chips that a job spares', () => {
  async function sparedIn(section, job, options?) {
    const { bench, twin } = await twinBench(section, options);
    const sleeps = countSleeps(twin.board);
    const record = await runSuites(bench, { ids: ['step-up'], ...job });
    expect(record.cases.map(({ outcome }) => outcome)).to.deep.equal(record.cases.map(() => 'passed'));
    return Object.keys(sleeps).filter((name) => sleeps[name] > 0);
  }
  const slaves = [{ address: 0 }, { address: 1 }];

  it('are the bundled ones that it does not test', async () => {
    expect(await sparedIn({ slaves })).to.deep.equal(['master', 'slave1']);
    expect(await sparedIn({ slaves }, { units: ['slave1', 'master'] })).to.deep.equal(['slave0']);
  });

  it('never have an image that the bench file names', async () => {
    const named = {
      master: { image: bundledImagePath('master') },
      slaves: slaves.map((slave) => ({ ...slave, image: bundledImagePath('slave') })),
    };
    expect(await sparedIn(named)).to.deep.equal([]);
  });

  it('do not include the master on a link that can fail', async () => {
    expect(await sparedIn({ slaves }, {}, { asHardware: true })).to.deep.equal(['slave1']);
  });

  it('do not include the master during its own tests', async () => {
    const { bench, twin } = await twinBench({ slaves });
    const wasAsleep = [];
    const onCase = () => wasAsleep.push(twin.board.master.unheard !== undefined);
    await runSuites(bench, { suites: ['master'], onCase });
    expect(new Set(wasAsleep)).to.deep.equal(new Set([false]));
  });
});
