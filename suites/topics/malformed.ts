import {
  beforeEach,
  bench,
  describe,
  expect,
  frames,
  gear,
  it,
  setUp,
  TE_US,
  type Waveform,
  waveforms,
  wire,
} from 'dali-rig';
import { SOURCE } from '../support/sources.ts';
import { expectLevel, given, lower, needOwnSupply } from '../support/state.ts';
import {
  DtrProbe,
  expectNoAnswer,
  gapUs,
  givenDtr,
  givenGoodWaveformsWork,
  hex,
  PATTERNS,
  queryDtr,
  setDtr,
} from '../support/waveforms.ts';

/** A low of this length is how a frame is spoilt on purpose. Between a double half bit and this lies a grey area. */
const SPOILING_US = { min: 1300, max: 2000 };
const GLITCHES_US = [10, 50, 150];
/** None is as long as a bus failure. */
const BREAKS_MS = [5, 40];

const nameOf = (bit: number): string => (bit === 0 ? 'the start bit' : `bit ${bit}`);
const spoilingUs = (end: 'min' | 'max'): number =>
  SPOILING_US[end] + (end === 'min' ? 1 : -1) * wire.uncertaintyUs;

/** A frame of another length with this one at its front or its back: cut short, or filled up with ones. */
function resized(frame: number, bits: number, end: 'front' | 'back'): Waveform {
  const digits = frame.toString(2).padStart(16, '0');
  const kept =
    end === 'front' ? digits.padEnd(bits, '1').slice(0, bits) : digits.padStart(bits, '1').slice(-bits);
  return waveforms.frame(parseInt(kept, 2), bits);
}

/** Both halves of one bit at one level. Undefined where that would give a high whose length is a grey area. */
function withoutMiddleEdge(frame: number, bit: number, isHigh: boolean): Waveform | undefined {
  const halves = waveforms.halves(frame, 16).fill(isHigh, 2 * bit, 2 * bit + 2);
  if (isHigh && (halves[2 * bit - 1] ?? true) !== false) return undefined;
  if (isHigh && (halves[2 * bit + 2] ?? true) !== false) return undefined;
  return waveforms.of(halves).map((us) => (us > 2.5 * TE_US ? Math.max(us, spoilingUs('min')) : us));
}

/** The good frame must work however the bad one left the receiver. */
async function expectRecoveryAfter(
  bad: Waveform,
  what: string,
  probe: DtrProbe,
  value: number,
): Promise<void> {
  const waveform = [...bad, gapUs(), ...waveforms.frame(setDtr(value))];
  await probe.expect('obeyed', waveform, value, `SET DTR ${hex(value)}, ${gapUs()} µs after ${what}`);
}

describe(
  'A malformed frame',
  { source: SOURCE.malformed, needs: ['waveforms'], tags: ['bit-level'], leansOn: ['dtr-holds'] },
  () => {
    beforeEach(givenGoodWaveformsWork);

    for (const bits of [8, 15, 17, 24, 25, 32]) {
      it(
        `of ${bits} bits is neither obeyed nor answered`,
        {
          id: `length-${bits}`,
          leansOn: [`length-${bits > 16 ? 24 : 15}`],
          tags: bits === 24 ? ['smoke'] : [],
        },
        async () => {
          const probe = new DtrProbe();
          for (const end of ['front', 'back'] as const) {
            for (const value of [0x00, 0xff])
              await probe.expect(
                'ignored',
                resized(setDtr(value), bits, end),
                value,
                `${bits} bits with SET DTR ${hex(value)} at the ${end}`,
              );
            await expectNoAnswer(resized(queryDtr(), bits, end), `${bits} bits with QUERY DTR at the ${end}`);
          }
        },
      );
    }

    it(
      'that is a lone start bit does nothing, and repeats no command',
      { id: 'length-0', leansOn: ['step-up', 'step-down'] },
      async () => {
        await given({ level: lower(0.5) });
        await gear.query('dtr');
        await expectNoAnswer(waveforms.frame(0, 0), 'a lone start bit after a query');
        await gear.send('stepUp');
        const before = await gear.query('actualLevel');
        await gear.send('stepDown');
        await expectNoAnswer(waveforms.frame(0, 0), 'a lone start bit after STEP DOWN');
        await gear.send('stepUp');
        await expectLevel(before);
      },
    );

    describe('is dropped', { needs: ['ownBitLevel'] }, () => {
      it('if any bit has no edge in its middle', { id: 'violation-no-middle-edge' }, async () => {
        const probe = new DtrProbe();
        for (let bit = 0; bit <= 16; bit++) {
          for (const value of bit < 8 ? [0x55] : PATTERNS) {
            for (const isHigh of [false, true]) {
              const waveform = withoutMiddleEdge(setDtr(value), bit, isHigh);
              const title = `SET DTR ${hex(value)} with ${nameOf(bit)} ${isHigh ? 'high' : 'low'} throughout`;
              if (waveform) await probe.expect('ignored', waveform, value, title);
            }
          }
        }
      });

      it('if any low lasts 1300 to 2000 µs', { id: 'violation-long-low' }, async () => {
        const probe = new DtrProbe();
        for (const [value, end] of [
          [0x55, 'min'],
          [0xaa, 'min'],
          [0xff, 'max'],
        ] as const) {
          const good = waveforms.frame(setDtr(value));
          for (let index = 0; index < good.length; index += 2) {
            const title = `SET DTR ${hex(value)} with its low number ${index / 2 + 1} held for ${spoilingUs(end)} µs`;
            await probe.expect('ignored', good.with(index, spoilingUs(end)), value, title);
          }
        }
      });

      // A timer that wraps makes one such length look like a half bit.
      it(
        'if its start bit is low for any time from 2 to 70 ms',
        { id: 'violation-any-long-low' },
        async () => {
          const query = waveforms.frame(queryDtr());
          // From 45 ms on, gear that the bus powers may restart.
          for (let us = 2000; us <= (bench.isBusPowered ? 40_000 : 70_000); us += 300)
            await expectNoAnswer(query.with(0, us), `QUERY DTR with its start bit low for ${us} µs`);
          expect(
            (await wire.send(query, 'QUERY DTR')).answer !== null,
            'the good frame is answered',
          ).to.equal(true);
        },
      );

      it(
        'whole, with all that comes before the next stop condition',
        { id: 'violation-drops-rest' },
        async () => {
          const probe = new DtrProbe();
          const starts = [
            [spoilingUs('min')],
            [spoilingUs('max')],
            [2 * TE_US],
            [2 * TE_US, TE_US, spoilingUs('max')],
          ];
          for (const [index, start] of starts.entries()) {
            for (const highUs of [TE_US, 2 * TE_US]) {
              const value = PATTERNS[index];
              const title = `SET DTR ${hex(value)}, with no stop condition after a violation`;
              await probe.expect(
                'ignored',
                [...start, highUs, ...waveforms.frame(setDtr(value))],
                value,
                title,
              );
            }
          }
        },
      );

      it(
        'and gets no answer if it was a query',
        { id: 'violation-unanswered', leansOn: ['violation-no-middle-edge'] },
        async () => {
          await givenDtr(0x3c);
          for (let bit = 0; bit <= 16; bit++)
            await expectNoAnswer(
              withoutMiddleEdge(queryDtr(), bit, false) ?? [],
              `QUERY DTR with ${nameOf(bit)} low throughout`,
            );
        },
      );
    });

    describe('does not keep the next frame from working', () => {
      it(
        'if it had another length',
        { id: 'recovers-from-length', leansOn: ['gap-after-command'] },
        async () => {
          const probe = new DtrProbe();
          for (const [index, bits] of [0, 8, 15, 17].entries())
            await expectRecoveryAfter(
              waveforms.frame(0x5555 % 2 ** bits, bits),
              `a frame of ${bits} bits`,
              probe,
              PATTERNS[index],
            );
        },
      );

      it(
        'if it broke the code',
        { id: 'recovers-from-violation', leansOn: ['gap-after-command'], needs: ['ownBitLevel'] },
        async () => {
          const probe = new DtrProbe();
          for (const [index, bit] of [0, 5, 10, 16].entries()) {
            const bad = withoutMiddleEdge(frames.special('setDtr', 0x3c), bit, false) ?? [];
            await expectRecoveryAfter(
              bad,
              `a frame with ${nameOf(bit)} low throughout`,
              probe,
              PATTERNS[index],
            );
          }
        },
      );

      // Whether a frame with a glitch in it is obeyed is a grey area.
      it(
        'if it was a glitch, or had one',
        { id: 'recovers-from-glitch', leansOn: ['gap-after-command'], needs: ['ownBitLevel'] },
        async () => {
          const probe = new DtrProbe();
          const [first, ...rest] = waveforms.frame(setDtr(0x3c));
          for (const us of GLITCHES_US.filter((each) => each >= wire.shortestUs)) {
            await probe.expect('ignored', [us], 0x00, `a glitch of ${us} µs on an idle bus`);
            await expectRecoveryAfter([us], `a glitch of ${us} µs`, probe, 0x55);
            const split = [(first - us) / 2, us, (first - us) / 2, ...rest];
            await expectRecoveryAfter(split, `a frame with a glitch of ${us} µs`, probe, 0xaa);
          }
        },
      );

      it(
        'if it was a short break of the bus, which is no bus failure',
        { id: 'recovers-from-break', leansOn: ['gap-after-command', 'level-direct'] },
        async () => {
          const probe = new DtrProbe();
          await given({ level: lower(0.3) });
          for (const [index, ms] of BREAKS_MS.entries())
            await expectRecoveryAfter([1000 * ms], `a break of ${ms} ms`, probe, PATTERNS[index]);
          await bench.wait(600);
          expect(await gear.query('actualLevel'), 'ACTUAL LEVEL').to.equal(lower(0.3));
        },
      );
    });
  },
);

describe('A bus failure', { source: SOURCE.busFailure, needs: ['waveforms'], tags: ['bit-level'] }, () => {
  it(
    'is not assumed from breaks with only a stop condition between them',
    { id: 'bus-failure-close-breaks', leansOn: ['bus-failure-acts'] },
    async () => {
      needOwnSupply();
      await given({ level: lower(0.3) });
      // Gear that looks at the bus now and then may miss every high, if they come in step with its clock.
      const breaks = Array.from({ length: 33 }, (_, index) => (index % 2 === 0 ? 37_500 : 2500));
      for (let pass = 0; pass < 3; pass++) {
        await wire.send(breaks, '17 breaks of 37.5 ms, 2.5 ms apart');
        await bench.wait(3);
      }
      expect(await gear.query('actualLevel'), 'ACTUAL LEVEL').to.equal(lower(0.3));
      await setUp(() => wire.send([677_500], 'one break as long as those 17').then(() => expectLevel(254)));
    },
  );
});
