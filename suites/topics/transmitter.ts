import {
  bench,
  bus,
  describe,
  expect,
  type Frame,
  frames,
  type Heard,
  it,
  type Limit,
  measure,
  TE_US,
  type Waveform,
  waveforms,
  wire,
} from 'dali-rig';
import { SOURCE } from '../support/sources.ts';
import { givenDtr, hex, PATTERNS, queryDtr, setDtr, timing } from '../support/waveforms.ts';

/** Longer than the latest answer and its stop condition. */
const AFTERWARDS_MS = 5;
/** Gear that samples the bus answers sooner or later with the phase of its clock. */
const ROUNDS = 12;

/** A period that is judged, in the waveform that shows it. */
interface Period {
  us: number;
  waveform: Waveform;
  index: number;
  title: string;
}

/** The query, then all that the gear sent. The bench's own reading of the answer plays no part. */
async function overhear(query: Frame): Promise<Heard[]> {
  const heard = await wire.capture(async () => {
    await bus.send(query, { listen: 'patiently' });
    await bench.wait(AFTERWARDS_MS);
  });
  expect(heard.length > 1, 'the query is answered').to.equal(true);
  return heard;
}

async function answerOf(value: number): Promise<{ answer: Heard; more: Heard[]; title: string }> {
  await bus.send(setDtr(value));
  const [, answer, ...more] = await overhear(queryDtr());
  const title = `The answer ${hex(value)}`;
  wire.show(answer.waveform, title);
  const periods = waveforms.frame(value, 8).length;
  expect(answer.waveform.length, `the periods of the answer ${hex(value)}`).to.equal(periods);
  return { answer, more, title };
}

/** The periods of several answers that should each be so many half bits long. */
async function periodsOf(halves: 1 | 2, values: readonly number[]): Promise<Period[]> {
  const periods: Period[] = [];
  for (const value of values) {
    const { answer, title } = await answerOf(value);
    for (const [index, nominalUs] of waveforms.frame(value, 8).entries()) {
      if (Math.round(nominalUs / TE_US) === halves)
        periods.push({ us: answer.waveform[index], waveform: answer.waveform, index, title });
    }
  }
  return periods;
}

function judge(name: string, periods: Period[], end: 'min' | 'max', limit: Limit): void {
  const { us, waveform, title, index } = periods.toSorted((a, b) => a.us - b.us)[
    end === 'min' ? 0 : periods.length - 1
  ];
  const advisory = limit.advisory?.[end];
  wire.show(waveform, title, index);
  measure(name, Number(us.toFixed(1)), {
    unit: 'µs',
    [end]: limit[end],
    ...(advisory && { advisory: { [end]: advisory } }),
  });
}

/** Before the answers to queries whose last bit is this. */
async function settlingTimes(lastBit: 0 | 1): Promise<Period[]> {
  const names = lastBit === 0 ? (['dtr', 'actualLevel'] as const) : (['ballast', 'maxLevel'] as const);
  const periods: Period[] = [];
  for (let round = 0; round < ROUNDS; round++) {
    const [query, answer] = await overhear(frames.query(bench.address, names[round % 2]));
    periods.push({
      us: answer.settlingUs,
      waveform: [...query.waveform, answer.settlingUs, ...answer.waveform],
      index: query.waveform.length,
      title: 'A query and its answer',
    });
  }
  return periods;
}

describe(
  'An answer on the wire',
  { source: SOURCE.bitTiming, needs: ['edges', 'ownBitLevel'], tags: ['bit-level'], leansOn: ['dtr-holds'] },
  () => {
    it('has half bits within 10 % of 417 µs', { id: 'sent-half-bits', tags: ['smoke'] }, async () => {
      const periods = await periodsOf(1, PATTERNS);
      judge('the shortest half bit', periods, 'min', timing().sentHalf);
      judge('the longest half bit', periods, 'max', timing().sentHalf);
    });

    it('has double half bits within 10 % of 833 µs', { id: 'sent-double-half-bits' }, async () => {
      const periods = await periodsOf(2, [0x55, 0xaa, 0x55, 0xaa]);
      judge('the shortest double half bit', periods, 'min', timing().sentDouble);
      judge('the longest double half bit', periods, 'max', timing().sentDouble);
    });

    it(
      'ends after eight bits, with a stop condition and nothing more',
      { id: 'sent-stop-condition' },
      async () => {
        await givenDtr(0x3c);
        for (const value of PATTERNS) {
          const { answer, more, title } = await answerOf(value);
          const extra = more.flatMap(({ settlingUs, waveform }) => [settlingUs, ...waveform]);
          wire.show([...answer.waveform, ...extra], title, answer.waveform.length);
          expect(extra.length, `the periods after the answer ${hex(value)}`).to.equal(0);
        }
      },
    );

    it(
      'begins no sooner than its edition allows',
      { id: 'sent-earliest-answer', tags: ['smoke'] },
      async () => {
        const { after0, after1 } = timing().beforeAnswer;
        judge('the earliest answer after a 0', await settlingTimes(0), 'min', after0);
        judge('the earliest answer after a 1', await settlingTimes(1), 'min', after1);
      },
    );

    it('begins no later than its edition allows', { id: 'sent-latest-answer' }, async () => {
      const { after0, after1 } = timing().beforeAnswer;
      judge('the latest answer after a 0', await settlingTimes(0), 'max', after0);
      judge('the latest answer after a 1', await settlingTimes(1), 'max', after1);
    });
  },
);
