import { expect } from 'chai';
import { hex } from '../../common/format.ts';
import { reference } from '../../testing/outside.ts';
import { twinBench } from '../../tools/twin-job.ts';
import { parseStep, runScript } from './send-script.ts';

async function play(context, script, slaves = [{}]) {
  const [master, slave] = ['master', 'slave'].map((role) => reference(context, `images/drm004-${role}.s19`));
  const { bench, twin } = await twinBench({
    master: { image: master },
    slaves: slaves.map((each) => ({ ...each, image: slave })),
  });
  const answers = [];
  const onExchange = ({ listened, answer }) => listened && answers.push(answer === null ? '-' : hex(answer));
  await runScript(bench, script.split(' ').map(parseStep), {
    unit: () => bench.slaves.at(-1),
    check: true,
    signal: new AbortController().signal,
    onExchange,
  });
  return { answers: answers.join(' '), twin };
}

const FADING = /^[13579BDF].$/;

/** By number in docs/drm004-firmware.md: frames to unaddressed gear after RESET, and what its source says will come back. */
const DEFECTS = {
  1: ['A364 FF2C FFA4 FFA2', 'FE 64'],
  '1a': ['A3FF FF2C FE80 FFA0', 'FE'],
  '1b': ['A300 FF2C FF06 FFA0', '00'],
  2: ['A364 FF2D FFA3 FFA2', 'FE 64'],
  3: ['A300 FF2A FFA1', 'FE'],
  '3a': ['A3C8 FF2A A3FF FF2A FFA1', 'C8'],
  4: ['A364 FF2B A300 FF2B FFA2', '64'],
  '4a': ['A3FF FF2B FFA2', '01'],
  5: ['A3C8 FF2A FFA0', 'FE'],
  '5a': ['FE0A A364 FF2B FFA0', '0A'],
  '5b': ['A3C8 FF2A FF01 1s FF90', FADING],
  6: ['A310 FF2E FFA5', '07'],
  7: ['A300 FF2F FFA5', '07'],
  '7a': ['A311 FF2F FFA5', '01'],
  8: ['A381 FF80 FF96', '-'],
  9: ['FF95', '-'],
  '9a': ['FF60 power-cycle 100ms FF95', 'FF'],
  10: ['power-cycle FF20 FF9B', 'FF'],
  11: ['A5FF A900', '-'],
  '11a': ['A37F FF80 A5FF A900', 'FF'],
  12: ['A500 B500 AB00 B5FF A900', '-'],
  14: ['A500 AB00 A500 A900', 'FF'],
  15: ['A500 B100 A900', 'FF'],
  16: ['A30B FF80 A500 BB00', '05'],
  17: ['A500 B782 0391', 'FF'],
  18: ['A37F FF80 A500 B9FF', 'FF'],
  19: ['A500 BD00 A900', 'FF'],
  '19a': ['A500 BD00 BD00 BB00', '-'],
  21: ['A3C8 FF2A FEFE FF94 FF90 FF94', /^FF .[0-7] -$/],
  22: ['A301 FF2E FE01 620ms FF90 1s FFA0', /^.. (?!00|01)..$/],
  23: ['power-cycle 520ms FF90 1s FFA0', /^.. 00$/],
  24: ['FF90 40ms A360 200ms FFC0', '01'],
  25: ['A304 FF2E FE01 1s FEFF 2s FFA0', '01'],
  26: ['A3C8 FF2A FE64 A308 FF2E FEFE FF94', '-'],
  27: ['A364 FF2B FF00 A308 FF2E FEFE 1s FFA0 FF94', '64 FF'],
  28: ['A301 FF2F FEFD FF01 1s FF90', FADING],
  29: [`A30F FF2F FE80 ${'FF01 100ms '.repeat(20)}300ms FFA0`, '81'],
  30: ['lamp-out FFA0 FF93', 'FE FF'],
  31: ['A064 FFA0', '64'],
  32: ['E100 FFA0', '00'],
};

describe("sending frames to the manual's firmware", () => {
  for (const [number, [script, expected]] of Object.entries(DEFECTS)) {
    it(`shows defect ${number}`, async function () {
      expect((await play(this, `FF20 ${script}`)).answers).to.match(
        typeof expected === 'string' ? new RegExp(`^${expected}$`) : expected,
      );
    });
  }

  it('shows defect 13', async function () {
    const [high, middle, low] = (await play(this, 'FF20 A500 A700 FFC2 FFC3 FFC4')).answers.split(' ');
    const { answers } = await play(
      this,
      `FF20 A500 A700 B1${high} B3${middle} B5${low} AB00 A900 B1FF B3FF B5FF A900`,
    );
    expect(answers).to.equal('- FF');
  });

  it("gives the results of the manual's table 2-1", async function () {
    const board = [0, 1, 2, 3].map((address) => ({ address }));
    const levels = '01A0 03A0 05A0 07A0';
    const { answers, twin } = await play(
      this,
      `FEE6 ${levels} 02FE ${levels} FF01 300ms ${levels} 0100 ${levels} 0792 lamp-out 0792`,
      board,
    );
    expect(answers).to.equal('E6 E6 E6 E6 E6 FE E6 E6 EF FE EF EF 00 FE EF EF - FF');
    expect(
      twin.board.slaves.map(({ lamp }) => Math.round(100 * lamp.brightness(twin.board.now))),
    ).to.deep.equal([0, 100, 66, 0]);
  });
});
