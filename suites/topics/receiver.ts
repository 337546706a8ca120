import {
  bench,
  describe,
  expect,
  frames,
  gear,
  type HalfBits,
  it,
  measure,
  type Plot,
  plot,
  TE_US,
  type Waveform,
  waveforms,
  wire,
} from 'dali-rig';
import { advise, DALI_2 } from '../support/editions.ts';
import { SOURCE } from '../support/sources.ts';
import { DtrProbe, gapUs, givenDtr, hex, PATTERNS, queryDtr, setDtr, timing } from '../support/waveforms.ts';

/** Timing that the gear must accept. What it must refuse is in malformed.ts. */

/** Gear that samples the bus misses only at some phases of its clock. */
const PASSES = 2;
const GRID_US = [250, 300, 350, 400, 450, 500, 550, 600];
const STEP_US = 10;
const TICK_TRIALS = 30;
/** The shortest settling time of DALI-2. */
const STOP_US = 2400;

/** The window, less what the bench cannot be sure of. */
function sure({ min, max }: { min: number; max: number }): { min: number; max: number } {
  return { min: Math.ceil(min + wire.uncertaintyUs), max: Math.floor(max - wire.uncertaintyUs) };
}

function halfBits(low: 'min' | 'max', high: 'min' | 'max', doubles = { low, high }): Required<HalfBits> {
  const [half, double] = [sure(timing().acceptedHalf), sure(timing().acceptedDouble)];
  return {
    lowUs: half[low],
    highUs: half[high],
    doubleLowUs: double[doubles.low],
    doubleHighUs: double[doubles.high],
  };
}

async function expectAccepted(...timings: Required<HalfBits>[]): Promise<void> {
  const probe = new DtrProbe();
  for (const each of timings) {
    const how = `lows of ${each.lowUs} and ${each.doubleLowUs} µs and highs of ${each.highUs} and ${each.doubleHighUs} µs`;
    for (let pass = 0; pass < PASSES; pass++) {
      for (const value of PATTERNS)
        await probe.expect(
          'obeyed',
          waveforms.frame(setDtr(value), 16, each),
          value,
          `SET DTR ${hex(value)} with ${how}`,
        );
    }
    const { answer } = await wire.send(waveforms.frame(queryDtr(), 16, each), `QUERY DTR with ${how}`);
    expect(answer, `the answer to QUERY DTR with ${how}`).to.equal(PATTERNS.at(-1));
  }
}

async function accepts(probe: DtrProbe, lowUs: number, highUs: number): Promise<boolean> {
  for (const value of [0x35, 0xca]) {
    const title = `SET DTR ${hex(value)} with lows of ${lowUs} µs and highs of ${highUs} µs`;
    if ((await probe.try(waveforms.frame(setDtr(value), 16, { lowUs, highUs }), value, title)) !== 'obeyed')
      return false;
  }
  return true;
}

/** How far from the nominal timing, in one direction, frames are still obeyed. */
async function reach(probe: DtrProbe, low: number, high: number, fromUs: number): Promise<number> {
  const nominal = Math.round(TE_US);
  let us = fromUs;
  while (
    us < nominal / 2 &&
    (await accepts(probe, nominal + low * (us + STEP_US), nominal + high * (us + STEP_US)))
  )
    us += STEP_US;
  return us;
}

describe(
  'The receiver',
  { source: SOURCE.bitTiming, needs: ['waveforms'], tags: ['bit-level'], leansOn: ['dtr-holds'] },
  () => {
    describe('accepts', { needs: ['ownBitLevel'] }, () => {
      it('the shortest half bits', { id: 'accepts-fast' }, () => expectAccepted(halfBits('min', 'min')));

      it('the longest half bits', { id: 'accepts-slow' }, () => expectAccepted(halfBits('max', 'max')));

      it(
        'long lows with short highs, as a real bus makes them',
        { id: 'accepts-long-lows', leansOn: ['accepts-fast', 'accepts-slow'] },
        () => expectAccepted(halfBits('max', 'min')),
      );

      it(
        'short lows with long highs',
        { id: 'accepts-long-highs', leansOn: ['accepts-fast', 'accepts-slow'] },
        () => expectAccepted(halfBits('min', 'max')),
      );

      it(
        'half bits and double half bits at opposite limits',
        { id: 'accepts-mixed', leansOn: ['accepts-fast', 'accepts-slow'] },
        () =>
          expectAccepted(
            halfBits('max', 'max', { low: 'min', high: 'min' }),
            halfBits('min', 'min', { low: 'max', high: 'max' }),
          ),
      );

      it(
        'every timing in its window, and shows its margin',
        {
          id: 'accepts-margin',
          leansOn: ['accepts-fast', 'accepts-slow', 'accepts-long-lows', 'accepts-long-highs'],
        },
        async () => {
          const { min, max } = timing().acceptedHalf;
          const window = sure({ min, max });
          const probe = new DtrProbe();
          const [points, refused]: Plot['points'][] = [[], []];
          for (const lowUs of GRID_US)
            for (const highUs of GRID_US)
              ((await accepts(probe, lowUs, highUs)) ? points : refused).push([lowUs, highUs]);
          const across = (y: number): Plot['points'] => [min, max].map((x) => [x, y]);
          plot({
            title: 'Half bits that the receiver takes',
            xLabel: 'low, µs',
            yLabel: 'high, µs',
            points,
            refused,
            band: [across(min), across(max)],
          });
          for (const [lowUs, highUs] of refused.filter((point) =>
            point.every((us) => us >= window.min && us <= window.max),
          )) {
            const how = `lows of ${lowUs} µs and highs of ${highUs} µs`;
            wire.show(waveforms.frame(setDtr(0x35), 16, { lowUs, highUs }), `SET DTR 35 with ${how}`);
            expect.fail(`A frame with ${how} was not obeyed`);
          }
          // Beyond the window is a grey area, so these have no limits.
          const limits = { unit: 'µs', uncertainty: STEP_US + wire.uncertaintyUs };
          measure('half bits may be shorter by', await reach(probe, -1, -1, 0), limits);
          measure('half bits may be longer by', await reach(probe, 1, 1, 0), limits);
          measure('lows may be longer, with highs shorter, by', await reach(probe, 1, -1, 0), limits);
        },
      );
    });

    describe('takes a frame that comes as soon as it may', () => {
      it('after a command', { id: 'gap-after-command' }, async () => {
        for (const value of PATTERNS) {
          const title = `QUERY DTR ${gapUs()} µs after SET DTR ${hex(value)}`;
          const { answer } = await wire.send(
            [...waveforms.frame(setDtr(value)), gapUs(), ...waveforms.frame(queryDtr())],
            title,
          );
          expect(answer, title).to.equal(value);
        }
      });

      it(
        'or is measured with the 2.4 ms that may be all of it',
        { id: 'gap-shortest', source: SOURCE.settling, editions: DALI_2 },
        async () => {
          const probe = new DtrProbe();
          const waveform = [
            ...waveforms.frame(setDtr(0x0f)),
            STOP_US + wire.uncertaintyUs,
            ...waveforms.frame(setDtr(0x55)),
          ];
          advise(
            'a frame 2.4 ms after a command is obeyed',
            (await probe.try(waveform, 0x55, 'SET DTR 55, 2.4 ms after SET DTR 0F')) === 'obeyed',
          );
        },
      );

      it('after its own answer', { id: 'gap-after-answer', needs: ['edges'] }, async () => {
        const query = waveforms.frame(queryDtr());
        for (const value of PATTERNS) {
          await givenDtr(value ^ 0x3c);
          const [, answer] = await wire.capture(() => wire.send(query, 'QUERY DTR'));
          expect(answer !== undefined, 'the query is answered').to.equal(true);
          // Its next answer may come a half bit later than this one did.
          const waitUs = answer.settlingUs + waveforms.duration(answer.waveform) + TE_US + gapUs();
          const title = `SET DTR ${hex(value)}, ${gapUs()} µs after an answer`;
          await wire.send([...query, waitUs, ...waveforms.frame(setDtr(value))], title);
          expect(await bench.gearAt(bench.address).query('dtr'), title).to.equal(value);
        }
      });
    });
  },
);

describe(
  'A send-twice pair on the wire',
  {
    source: SOURCE.settling,
    editions: DALI_2,
    needs: ['waveforms'],
    tags: ['bit-level'],
    leansOn: ['dtr-actual-level', 'twice-settling'],
  },
  () => {
    /** Gear that counts in ticks errs only at some phases of its tick. */
    async function expectPair(between: Waveform, what: string, isObeyed: boolean, trials = 4): Promise<void> {
      const copy = waveforms.frame(frames.command(bench.address, 'storeActualLevelInDtr'));
      for (let trial = 0; trial < trials; trial++) {
        await givenDtr(5);
        await bench.wait((6.18 * trial) % 10);
        await wire.send([...copy, ...between, ...copy], `two copies with ${what} between them`);
        await bench.wait(150);
        expect((await gear.query('dtr')) !== 5, `two copies with ${what} between them were obeyed`).to.equal(
          isObeyed,
        );
      }
    }

    it('is obeyed with 2.4 to 94 ms of settling', { id: 'twice-settling' }, async () => {
      await expectPair([STOP_US + wire.uncertaintyUs], '2.4 ms', true);
      await expectPair([94_000 - wire.uncertaintyUs], '94 ms', true, TICK_TRIALS);
    });

    it('is ignored with over 105 ms', { id: 'twice-after-105', source: SOURCE.oxidali }, () =>
      expectPair([105_100 + wire.uncertaintyUs], '105.1 ms', false, TICK_TRIALS),
    );

    it(
      'is broken by a broken frame',
      { id: 'twice-broken-frame', source: SOURCE.atmel, needs: ['ownBitLevel'] },
      () => expectPair([15_000, TE_US, 15_000], 'a lone start bit', false),
    );

    it('is broken by a frame of another length', { id: 'twice-wrong-length', source: SOURCE.atmel }, () =>
      expectPair([15_000, ...waveforms.frame(0, 1), 15_000], 'a frame of one bit', false),
    );
  },
);
