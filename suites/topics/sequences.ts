import {
  afterEach,
  bench,
  bus,
  describe,
  type Exchange,
  expect,
  frames,
  gear,
  it,
  measure,
  setUp,
} from 'dali-rig';
import { LATER } from '../support/editions.ts';
import { expectPartWayOf, LONGEST, sampleAt, skipIfPreheating } from '../support/fading.ts';
import { SOURCE } from '../support/sources.ts';
import { given, level, needRange, range } from '../support/state.ts';

const FADE_MS = 200;
/** Inside the 200 ms that keep a sequence going, and outside them, each by a quarter. */
const [IN_TIME_MS, TOO_LATE_MS] = [150, 250];
const SIXTEEN_SECONDS = 10;

function begin(): Promise<Exchange> {
  needRange(8);
  return gear.send('enableDapcSequence');
}

async function levelAfter(previous: Exchange, ms: number, value: number): Promise<Exchange> {
  await bench.waitUntil(previous.sentAt + ms);
  const exchange = await gear.setLevel(value);
  const [apartMs, doubtMs] = [
    exchange.heardAt - previous.heardAt,
    exchange.uncertaintyMs + previous.uncertaintyMs,
  ];
  if (ms < FADE_MS ? apartMs + doubtMs > 0.95 * FADE_MS : apartMs - doubtMs < 1.05 * FADE_MS)
    bench.slipped('a level was not sent at its time');
  return exchange;
}

/** Of a fade from 254 to the physical minimum. A slow one shows that a sequence has ended only on gear that has them. */
async function expectPace(start: Exchange, pace: 'quick' | 'slow', when: string): Promise<void> {
  const { value } = await bench.within(2000, () => sampleAt(start.heardAt + FADE_MS * LONGEST + 50));
  measure(`the level ${when}`, value, pace === 'quick' ? { max: level(0) } : { min: 254 - range() / 2 });
  if (pace === 'quick') return;
  expect((await gear.status()).fading, `status bit 4, fading, ${when}`).to.equal(true);
  await setUp(async () => {
    await gear.send('recallMaxLevel');
    await expectPace(await levelAfter(await begin(), 0, level(0)), 'quick', 'in a sequence that goes on');
  });
}

describe(
  'A DAPC sequence',
  {
    source: SOURCE.later,
    editions: LATER,
    settings: { fadeTime: SIXTEEN_SECONDS },
    leansOn: ['fade-time-4', 'sequence-fades'],
  },
  () => {
    afterEach(() => bench.wait(TOO_LATE_MS));

    it(
      'fades each level in 200 ms, whatever the fade time',
      { id: 'sequence-fades', tags: ['smoke'] },
      async () => {
        const start = await levelAfter(await begin(), 0, level(0));
        await expectPartWayOf(FADE_MS, start, 254, level(0), 0.5);
        await expectPace(start, 'quick', 'after the fade');
      },
    );

    it(
      'goes on for as long as levels come within 200 ms, queries or not',
      { id: 'sequence-continues' },
      async () => {
        let last = await begin();
        for (let count = 0; count < 5; count++) {
          await gear.sample('maxLevel');
          last = await levelAfter(last, IN_TIME_MS, count < 4 ? 254 : level(0));
        }
        await expectPace(last, 'quick', 'after the fifth fade');
      },
    );

    it(
      'ends after 200 ms with no level',
      { id: 'sequence-times-out', leansOn: ['status-fading'] },
      async () => {
        await expectPace(
          await levelAfter(await begin(), TOO_LATE_MS, level(0)),
          'slow',
          'when the first came late',
        );
        await gear.send('recallMaxLevel');
        const first = await levelAfter(await begin(), 0, 254);
        await expectPace(await levelAfter(first, TOO_LATE_MS, level(0)), 'slow', 'when the second came late');
      },
    );

    it(
      'is not kept going by queries',
      { id: 'sequence-not-kept', leansOn: ['sequence-times-out'] },
      async () => {
        const start = await begin();
        while (bench.now() < start.sentAt + TOO_LATE_MS) await gear.sample('maxLevel');
        await expectPace(await gear.setLevel(level(0)), 'slow', 'after the queries');
      },
    );

    it(
      'ends on another level command',
      { id: 'sequence-ended-by-command', leansOn: ['status-fading'] },
      async () => {
        const start = await begin();
        await bus.send(frames.command(bench.address, 'recallMaxLevel'));
        await expectPace(await levelAfter(start, 0, level(0)), 'slow', 'after RECALL MAX LEVEL');
      },
    );

    it(
      'takes a level at once from off',
      { id: 'sequence-from-off', leansOn: ['level-from-off'], settings: {} },
      async () => {
        await given({ level: 0 });
        await given({ fadeTime: SIXTEEN_SECONDS });
        await levelAfter(await begin(), 0, 254);
        const { value } = await bench.within(130, () => gear.sample('actualLevel'));
        skipIfPreheating(value);
        expect(value, 'ACTUAL LEVEL').to.equal(254);
      },
    );
  },
);
