import { expect } from 'chai';
import { hexBytes } from '../../common/format.ts';
import { benchFile, cli } from '../../testing/cli.ts';
import { reference, rejection } from '../../testing/outside.ts';
import { runSuites, twinBench } from '../../tools/twin-job.ts';
import { Gear } from '../dali/gear.ts';
import { sleep } from '../time.ts';
import { encode } from '../waveforms/manchester.ts';
import { COMMAND, packetOf } from './luba-packets.ts';

const open = async (name, more = {}, options?) => {
  const opened = await twinBench(
    { interface: name, slaves: [{ address: 0 }, { address: 1 }], ...more },
    options,
  );
  await opened.bench.booted();
  return { ...opened, link: opened.bench.link() };
};

for (const name of ['luba', 'lpc1114']) {
  describe(`the ${name} link`, () => {
    it('passes the bundled slave behind latency on a skewed bus, single frames included #long', async () => {
      const { bench } = await open(
        name,
        { busSkewUs: 25, adapter: { latencyMs: 2, jitterMs: 1 } },
        { asHardware: true },
      );
      const { cases } = await runSuites(bench, { suites: ['send-twice', 'failures', 'status'] });
      expect(
        cases
          .filter(({ outcome, otherAttempts }) => outcome !== 'passed' || otherAttempts.length > 0)
          .map(({ id }) => id),
      ).to.deep.equal([]);
    });

    it('takes its silence for a NO, with no probe and no second question', async () => {
      const { bench } = await open(name);
      let count = 0;
      bench.activity.on('exchange', () => count++);
      const gear = new Gear(bench.bus(), 0);
      expect([await gear.query('limitError'), count]).to.deep.equal([false, 1]);
      // Only LUBA's packets have a check.
      expect([await gear.query('maxLevel'), count]).to.deep.equal([254, name === 'luba' ? 2 : 3]);
    });

    it('takes answers that collide for a YES, and for no value', async () => {
      const { link } = await open(name, { slaves: [{ address: 0 }, { address: 1 }] });
      await link.transmit(0x0200);
      expect(await link.transmit(0xffa0)).to.include({ garbled: true, answer: null });
      expect(await link.transmit(0xff91)).to.include({ answer: 0xff });
    });

    it('says that the bus is down, and does not call that a NO', async () => {
      const { twin, link } = await open(name);
      await link.transmit(0x0191);
      await twin.busShort.set(true);
      await sleep(twin.clock, 600);
      expect((await rejection(link.transmit(0x0194))).message).to.include('The bus was held low');
    });

    it('never gives a wrong answer for one lost byte, and works again afterwards', async () => {
      const { twin, link } = await open(name);
      for (const [direction, count] of [
        ['to-board', 8],
        ['to-host', name === 'luba' ? 26 : 46],
      ]) {
        for (let index = 0; index < count; index++) {
          await link.transmit(0x0191).catch(() => link.transmit(0x0191));
          let seen = 0;
          const drop = (byte) =>
            seen++ === index ? [] : (twin.hostPort.tamperOnce(direction, drop), [byte]);
          twin.hostPort.tamperOnce(direction, drop);
          const outcome = await link.transmit(0x01a1).then(
            ({ answer }) => answer,
            (error) => error.name,
          );
          expect(outcome, `${direction} ${index}`).to.be.oneOf([254, 'BenchFault']);
          await link.resynchronise();
          await link.identify().catch(() => undefined);
        }
      }
      expect((await link.transmit(0x01a1)).answer).to.equal(254);
    });

    it("fails the late answer of the manual's slave", async function () {
      const { bench } = await open(name, {
        slaves: [{ address: 0, image: reference(this, 'images/drm004-slave.s19') }],
      });
      expect((await runSuites(bench, { ids: ['answer-delay-status'] })).cases[0].symptom).to.equal(
        'the delay of QUERY STATUS is above its limit',
      );
    });

    it('is written by init and checked by doctor', async () => {
      const { read } = await cli(['init', `--${name}`, 'COM7']);
      expect(read('bench.yaml')).to.include(`\n${name}: COM7\n`);
      const { status, stdout } = await cli(['doctor', '--bench', benchFile({ twin: { interface: name } })]);
      expect([
        status,
        /the interface: .* hears its own frames/.test(stdout),
        stdout.includes('waveforms:'),
      ]).to.deep.equal([0, true, name === 'lpc1114']);
    });
  });
}

describe('LUBA', () => {
  it("has the packet of the vendor's example", () =>
    expect(hexBytes(packetOf(COMMAND.send16, 0, 0x43, 0xff, 0x90))).to.equal('59 34 04 00 43 FF 90 1C'));

  it("puts the interface's own settings back, and leaves its bus supply as it was", async () => {
    const { twin, link } = await open('luba');
    const replies = [];
    twin.hostPort.listen((bytes) => replies.push(...bytes));
    await twin.hostPort.setBaud(38_400);
    await twin.hostPort.write(packetOf(COMMAND.settings, 0x40, 0x6c, 0x80));
    await sleep(twin.clock, 20);
    expect([await link.identify(), (await link.transmit(0x01a1)).answer]).to.deep.equal([
      'GTIN 0, with its own bus supply on',
      254,
    ]);
    await link.close();
    expect(hexBytes(replies.slice(-7))).to.equal(hexBytes(packetOf(COMMAND.settings + 1, 0x40, 0x6c, 0x80)));
  });
});

describe('the LPC1114 adapter', () => {
  /** What the model prints for some commands, less the time stamps. */
  async function reportsFor(commands, waitMs = 100) {
    const { twin } = await open('lpc1114');
    let text = '';
    twin.hostPort.listen((bytes) => (text += Buffer.from(bytes)));
    await twin.hostPort.setBaud(500_000);
    for (const command of commands)
      await twin.hostPort.write(Buffer.from(`${command}\r`)).then(() => sleep(twin.clock, 0.5));
    await sleep(twin.clock, waitMs);
    return text.match(/(?<=\{\w{8})[^}]*/g);
  }
  const sequence = (periods) => [
    ...periods.map((us, index) => `${index ? 'N' : 'W'}${us.toString(16)}`),
    'X',
  ];

  // These are the results that the firmware's own tests want of real hardware.
  for (const [what, commands, reports, waitMs] of [
    ...['Sx', 'Y200', 'S0 10 1000', 'S7 10 1000', 'S2 10 11111'].map((command) => [
      `refuses ${command}`,
      [command],
      [':a3 00000000'],
    ]),
    ['echoes a frame', ['S1 10 A3CD'], ['>10 0000a3cd']],
    ['sends twice', ['S1 10+00FF'], ['>10 000000ff', '>10 000000ff']],
    ['says that no answer came', ['Q1 10 FF01'], ['>10 0000ff01', ':81 00000000']],
    ['plays a sequence', sequence(Array(17).fill(417).with(7, 833)), ['>08 000000e0']],
    ['takes a start bit of 500 us', sequence([500]), ['>00 00000000']],
    ['times a start bit of 300 us', sequence([300]), ['>82 00012c00']],
    ['times a long low', sequence([600_000]), [':91 00000000', ':92 0927c000'], 700],
  ]) {
    it(`has a model that ${what}`, async () =>
      expect(await reportsFor(commands, waitMs)).to.deep.equal(reports));
  }

  it('gives a bench without a relay the receiver tests and a timed bus short', async () => {
    const { bench } = await open(
      'lpc1114',
      { busSkewUs: 25, adapter: { latencyMs: 1, jitterMs: 1 } },
      { asHardware: true },
    );
    bench.parts.busShort = undefined;
    const ids = [
      'accepts-long-lows',
      'bus-failure-acts',
      'bus-failure-short-breaks',
      'recovers-from-glitch',
      'violation-unanswered',
    ];
    expect((await runSuites(bench, { ids })).cases.map(({ outcome }) => outcome)).to.deep.equal(
      ids.map(() => 'passed'),
    );
  });

  it('fails a bad receiver on hardware too', async function () {
    const slaves = [{ address: 0, image: reference(this, 'images/drm004-slave.s19') }];
    const { bench } = await open('lpc1114', { slaves }, { asHardware: true });
    expect((await runSuites(bench, { ids: ['violation-drops-rest'] })).cases[0].outcome).to.equal('failed');
  });

  it('notices a waveform that lost a period on its way', async () => {
    const { twin, bench, link } = await open('lpc1114');
    await link.identify();
    twin.hostPort.tamperOnce('to-board', () => [0x20]);
    expect((await rejection(bench.parts.waveforms.send(encode(0x0191)))).name).to.equal('BenchFault');
  });
});
