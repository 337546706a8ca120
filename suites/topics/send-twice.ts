import {
  beforeEach,
  bench,
  bus,
  describe,
  encodeAddress,
  type Exchange,
  expect,
  type Frame,
  frames,
  gear,
  it,
  LOCK_LOCATION,
  measure,
  UNLOCKED,
  setUp,
} from 'dali-rig';
import { DALI_2 } from '../support/editions.ts';
import { givenLock } from '../support/memory.ts';
import { SOURCE } from '../support/sources.ts';
import { initialise, isInitialised, readRandomAddress } from '../support/special.ts';
import {
  control,
  expectLevel,
  expectSetting,
  expectUnchanged,
  freeAddress,
  given,
  givenGroups,
  givenScene,
  level,
  lower,
  range,
  snapshot,
  storable,
} from '../support/state.ts';

/** Whether an orphaned copy opens a new window differs between gear, so any window is left to close. */
const WINDOW_CLOSED_MS = 200;
const MARK = 5;
/** Copies that are closer together than this say little about 100 ms. */
const CLOSE_ENOUGH_MS = 85;
const LARGE_DOUBT_MS = 15;
/** Tries that fall 1.6 ms further into a tick of 10 ms each. */
const PHASES = { count: 9, apartMs: 301.6 };

/** STORE ACTUAL LEVEL IN DTR must come twice like any configuration command, and costs the flash nothing. */
const harmless = (): Frame => frames.command(bench.address, 'storeActualLevelInDtr');

const once = (frame: Frame): Promise<Exchange> => bus.send(frame, { once: true });

async function sendAlone(frame: Frame): Promise<void> {
  for (let pass = 0; pass < 2; pass++) {
    await once(frame);
    await bench.wait(WINDOW_CLOSED_MS);
  }
}

/** Sends the harmless command's two copies around a step. Returns whether it was obeyed, and how far apart they were. */
async function pairAround(
  step: (first: Exchange) => Promise<unknown>,
): Promise<{ obeyed: boolean; shortestMs: number; longestMs: number }> {
  await bus.send(frames.special('setDtr', MARK));
  await setUp(async () => expect(await gear.query('dtr'), 'DTR').to.equal(MARK));
  const first = await once(harmless());
  await step(first);
  const second = await once(harmless());
  await bench.wait(WINDOW_CLOSED_MS);
  const [apartMs, doubtMs] = [second.heardAt - first.heardAt, first.uncertaintyMs + second.uncertaintyMs];
  return {
    obeyed: (await gear.query('dtr')) !== MARK,
    shortestMs: apartMs - doubtMs,
    longestMs: apartMs + doubtMs,
  };
}

/** The control for a pair that is dropped: two lone copies are obeyed, with the room of a frame between them. */
function expectPlainPairObeyed(): Promise<void> {
  return control('two copies with nothing between them are obeyed', async () => {
    const { obeyed, longestMs } = await pairAround(({ sentAt }) => bench.waitUntil(sentAt + 50));
    if (!obeyed && longestMs > 75) bench.slipped('the second copy was late');
    return obeyed;
  });
}

/** Twice over, so that no one lost frame can pass for the gear's refusal. */
async function expectPairWith(between: Frame, obeyed: boolean): Promise<void> {
  const doubts: number[] = [];
  for (let passes = 0; passes < 2;) {
    const { longestMs, shortestMs, ...pair } = await pairAround(() => once(between));
    if (longestMs > 100) {
      // A stall makes one pair late. An interface that is slow to report makes them all uncertain.
      if (doubts.push(longestMs - shortestMs) < 4 && longestMs - shortestMs > LARGE_DOUBT_MS) continue;
      if (Math.min(...doubts) > LARGE_DOUBT_MS)
        bench.skip('needs a link that sends three frames within 100 ms');
      bench.slipped('the two copies were over 100 ms apart');
    }
    expect(pair.obeyed, 'the pair was obeyed').to.equal(obeyed);
    passes++;
  }
  if (!obeyed) await expectPlainPairObeyed();
}

describe(
  'Send twice',
  { source: SOURCE.sendTwice, needs: ['singleFrames'], leansOn: ['dtr-actual-level'] },
  () => {
    beforeEach(() => bench.useSingleFrames());

    it(
      'ignores a configuration command that comes once',
      { id: 'once-configuration', leansOn: ['reset-limits', 'group-leave-all', 'scene-remove-all'] },
      async () => {
        await given({ fadeRate: 9, level: lower(0.5) });
        await givenGroups([1]);
        await givenScene(0, storable(0.6));
        const before = await snapshot();
        // As a level, a fade time or a fade rate, this differs from what is stored.
        await bus.insist(
          frames.special('setDtr', Math.min(0xfd, ((level(0) + 0.3 * range()) & 0xf0) + 0x13)),
        );
        for (const opcode of [0x20, 0x2a, 0x2b, 0x2c, 0x2d, 0x2e, 0x2f, 0x40, 0x50, 0x60, 0x71])
          await sendAlone(frames.opcode(bench.address, opcode));
        await expectUnchanged(before, 'A single copy');
        expect(await gear.query('sceneLevel', 0), 'scene 0').to.equal(storable(0.6));
      },
    );

    it(
      'ignores those of DALI-2 too',
      {
        id: 'once-later-configuration',
        leansOn: ['extended-fade-range', 'fade-stopped-by-identify', 'bank-reset-locks'],
        source: SOURCE.dali2,
        editions: DALI_2,
      },
      async () => {
        const hasBank1 = (await bench.borrowBank(1)).length > 0;
        if (hasBank1) await givenLock(UNLOCKED);
        await given({ fadeTime: 10 });
        await gear.setLevel(0);
        for (const [command, dtr] of [
          ['setExtendedFadeTime', 0x21],
          ['setOperatingMode', 0x80],
          ['resetMemoryBank', 1],
          ['savePersistentVariables', 0],
          ['identifyDevice', 0],
        ] as const) {
          await gear.loadDtr(dtr);
          await sendAlone(frames.command(bench.address, command));
        }
        expect(
          (await gear.status()).fading,
          'the fade goes on, which SAVE PERSISTENT VARIABLES and IDENTIFY DEVICE would stop',
        ).to.equal(true);
        await expectSetting('extendedFadeTime', 0);
        await expectSetting('operatingMode', 0);
        if (hasBank1) expect(await gear.memory(1).read(LOCK_LOCATION), 'the lock byte').to.equal(UNLOCKED);
      },
    );

    it(
      'ignores STORE SHORT ADDRESS when it comes once',
      { id: 'once-short-address', leansOn: ['address-store'] },
      async () => {
        await bus.insist(frames.special('setDtr', encodeAddress(freeAddress())));
        await sendAlone(frames.command(bench.address, 'storeShortAddress'));
        expect(await gear.query('ballast'), 'still answers at its address').to.equal(true);
      },
    );

    it(
      'ignores INITIALISE when it comes once',
      { id: 'once-initialise', leansOn: ['uninitialised-verify'] },
      async () => {
        await sendAlone(frames.special('initialise', encodeAddress(bench.address)));
        expect(await isInitialised(), 'initialised').to.equal(false);
      },
    );

    it(
      'ignores RANDOMISE when it comes once',
      { id: 'once-randomise', leansOn: ['randomise-changes'] },
      async () => {
        await initialise();
        const before = await readRandomAddress();
        await sendAlone(frames.special('randomise'));
        expect((await readRandomAddress()) === before, 'the random address is the same').to.equal(true);
      },
    );

    it('obeys two copies that are just under 100 ms apart', { id: 'twice-within-100' }, async () => {
      let doubtMs = Infinity;
      for (let frame = 0; frame < 3; frame++)
        doubtMs = Math.min(doubtMs, (await bus.send(frames.special('setDtr', MARK))).uncertaintyMs);
      if (97 - 2 * doubtMs < CLOSE_ENOUGH_MS + 2)
        bench.skip('needs a link that times a frame to within 5 ms');
      // Gear that counts in ticks misses only at some phases of its tick.
      let [tried, missed] = [0, 0];
      const doubts: number[] = [];
      for (let trial = 0; trial < 24 && tried < 10; trial++) {
        await bench.wait(trial * 2.3);
        const pair = await pairAround((first) =>
          bench.waitUntil(first.sentAt + 97 - 2 * first.uncertaintyMs),
        );
        doubts.push(pair.longestMs - pair.shortestMs);
        if (pair.longestMs > 100 || pair.shortestMs + pair.longestMs < 2 * CLOSE_ENOUGH_MS) continue;
        tried++;
        if (!pair.obeyed) missed++;
      }
      // A link whose delay varies as much as its doubt never gets a pair into the last few milliseconds.
      if (tried < 10 && Math.max(...doubts) < 2 * LARGE_DOUBT_MS && doubtMs > 2)
        bench.skip('needs a link that times a frame to within 5 ms');
      if (tried < 10) bench.slipped('two copies could not be sent within 100 ms');
      measure('pairs ignored, of 10', missed, { max: 0 });
    });

    it(
      'ignores two copies that are 150 ms apart',
      { id: 'twice-after-150', leansOn: ['once-configuration'] },
      async () => {
        for (let trial = 0; trial < 3; trial++) {
          const pair = await pairAround((first) =>
            bench.waitUntil(first.sentAt + 150 + 2 * first.uncertaintyMs),
          );
          if (pair.longestMs > 200) bench.slipped('the second copy was late');
          expect(pair.obeyed, 'the pair was obeyed').to.equal(false);
        }
        await expectPlainPairObeyed();
      },
    );

    describe('with a frame in between,', { source: SOURCE.stacks, leansOn: ['once-configuration'] }, () => {
      it('drops the pair if that frame is for this gear', { id: 'between-cancels' }, async () => {
        const between = frames.command(bench.address, 'recallMaxLevel');
        await expectPairWith(between, false);
        // Gear that counts in ticks may keep its window until the next one, which shows only at some phases.
        const start = bench.now();
        for (let phase = 0; phase < PHASES.count; phase++) {
          await bench.waitUntil(start + PHASES.apartMs * phase);
          const { obeyed } = await pairAround(() => once(between));
          expect(obeyed, 'the pair was obeyed').to.equal(false);
        }
      });

      it(
        'does not obey that frame either',
        { id: 'between-ignored', leansOn: ['between-cancels', 'level-direct'], editions: [0, 1] },
        async () => {
          await expectPairWith(frames.level(bench.address, lower(0.5)), false);
          await expectLevel(254);
        },
      );

      it(
        'does not answer that frame if it is a query',
        { id: 'between-unanswered', leansOn: ['between-ignored'], editions: [0, 1] },
        async () => {
          await setUp(() => expectSetting('maxLevel', 254));
          for (let pass = 0; pass < 2; pass++) {
            const first = await once(harmless());
            const { answer, heardAt, uncertaintyMs } = await bus.send(
              frames.query(bench.address, 'maxLevel'),
            );
            if (heardAt + uncertaintyMs - first.heardAt > 75)
              bench.slipped('the query came too long after the first copy');
            expect(answer, 'the answer').to.equal(null);
            await bench.wait(WINDOW_CLOSED_MS);
          }
        },
      );

      it(
        'obeys the pair if that frame is for other gear',
        { id: 'between-other-gear', source: SOURCE.sendTwice, editions: [0, 1] },
        async () => {
          await expectPairWith(frames.command(freeAddress(), 'off'), true);
        },
      );

      describe('in DALI-2', { source: SOURCE.dali2Models, editions: DALI_2 }, () => {
        it(
          'drops the pair even if that frame is for other gear',
          { id: 'between-any-frame', leansOn: ['between-cancels'] },
          async () => {
            await expectPairWith(frames.command(freeAddress(), 'storeActualLevelInDtr'), false);
          },
        );

        it(
          'obeys that frame',
          { id: 'between-obeyed', leansOn: ['between-cancels', 'level-direct'] },
          async () => {
            await expectPairWith(frames.level(bench.address, lower(0.5)), false);
            await expectLevel(lower(0.5));
          },
        );

        it(
          'lets another configuration command open a pair of its own',
          { id: 'between-own-pair', leansOn: ['between-cancels'] },
          async () => {
            const join = frames.command(bench.address, 'addToGroup', 6);
            await bench.within(200, async () => {
              for (const frame of [harmless(), join, join]) await once(frame);
            });
            await bench.wait(WINDOW_CLOSED_MS);
            expect(await gear.groups(), 'groups').to.deep.equal([6]);
          },
        );
      });

      it(
        'drops the pair if that frame is the same command as a broadcast',
        { id: 'between-same-command', leansOn: ['between-cancels'] },
        async () => {
          await expectPairWith(frames.command('broadcast', 'storeActualLevelInDtr'), false);
        },
      );
    });
  },
);
