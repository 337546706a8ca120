import { expect } from 'chai';
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { hex } from '../../common/format.ts';
import { benchFile, cli, file } from '../../testing/cli.ts';
import { reference, rejection, scratch, tool } from '../../testing/outside.ts';
import { quiet } from '../../tools/twin-job.ts';
import { ANY_EDITION, BIT_TIMING } from '../waveforms/bit-timing.ts';
import { encode, halvesOf, waveformOf } from '../waveforms/manchester.ts';
import { findBus } from './find-bus.ts';
import { BusJudge } from './judge-bus.ts';
import { readCapture } from './read-capture.ts';

const read = (path, hz?) => readCapture(path, quiet().signal, hz);
const judged = async (path, timing = ANY_EDITION, hz?) => [
  ...new BusJudge(findBus(await read(path, hz)), timing, 25).bursts(),
];
const framesOf = (bursts) => bursts.flatMap(({ frame }) => (frame ? hex(frame.value, frame.bits / 4) : []));
const faultsOf = (bursts) =>
  bursts.flatMap(({ findings }) => findings.filter(({ isFault }) => isFault).map(({ text }) => text));

/** Microseconds of each edge, from waveforms with the idle times between them. */
function edgesOf(...parts) {
  let time = 0;
  return [20_000, ...parts.flat()].map((us) => Math.round((time += us)));
}
const vcdOf = (edges, tail = `#${edges.at(-1) + 5000}`) =>
  [
    '$timescale 1us $end $var wire 1 ! bus $end $enddefinitions $end #0 1!',
    ...edges.map((us, index) => `#${us} ${index % 2}!`),
    tail,
  ].join('\n');
const vcdFile = (...parts) => file('bus.vcd', vcdOf(edgesOf(...parts)));

const EXCHANGE = [encode(0x0198), 7000, encode(0x55, 8)];
const saleae = (edges, stamp = (us) => (us / 1e6).toFixed(9)) => [
  'Time [s],Channel 0,Channel 1',
  `${stamp(0)},1,0`,
  ...edges.map((us, index) => `${stamp(us)},${(index >> 3) % 2},${1 - (index % 2)}`),
];

describe('decode', () => {
  const real = (context) => reference(context, 'captures/rako-query-ballast.sr');

  it("reads a real bus as sigrok's decoder does, with no fault in edition 0 or by default #long", async function () {
    const raw = execFileSync(
      tool(this, 'sigrok-cli'),
      ['-i', real(this), '-P', 'dali', '-A', 'dali=raw:reply'],
      { encoding: 'utf8' },
    );
    // It gives each reply twice, in hex and then in decimal.
    const theirs = raw
      .replace(/(Reply: .*)\n.*/g, '$1')
      .match(/(?<=(Raw data|Reply): )[\dA-F]{2}\b/g)
      .join('');
    for (const edition of [[], ['--edition', '0']]) {
      const { status, json } = await cli(['decode', real(this), '--json', ...edition]);
      const ours = json().frames.map(({ bits, value }) => hex(value, bits / 4));
      expect([status, json().faults, ours.length, ours.join('')]).to.deep.equal([0, [], 18, theirs]);
    }
  });

  for (const format of [
    'vcd',
    'csv',
    'csv:time=true',
    'csv:time=true:label=channel:dedup=true',
    'csv:label=off',
    'srzip',
  ]) {
    it(`finds the same in sigrok's export as ${format} #long`, async function () {
      const path = join(scratch(), 'export');
      execFileSync(tool(this, 'sigrok-cli'), ['-i', real(this), '-O', format, '-o', path]);
      expect(await judged(path)).to.deep.equal(await judged(real(this)));
    });
  }

  it("finds the bus and its polarity in Saleae's CSV, however that was saved", async () => {
    const rows = saleae(edgesOf(...EXCHANGE));
    const dated = saleae(
      edgesOf(...EXCHANGE),
      (us) => `2024-05-01T10:00:59.${String(us).padStart(6, '0')}000+02:00`,
    );
    for (const contents of [
      rows.join('\n'),
      dated.join('\r\n'),
      rows.map((row) => row.replaceAll(',', ';').replace('.', ',')).join('\r\n'),
      rows.map((row) => `"${row.replaceAll(',', '","')}"`).join('\r'),
      Buffer.from(`\uFEFF${rows.join('\r\n').replaceAll(',', '\t')}`, 'utf16le'),
    ]) {
      const path = file('digital.csv', contents);
      expect(findBus(await read(path))).to.include({ channel: 'Channel 1', isInverted: true });
      expect([framesOf(await judged(path)), faultsOf(await judged(path))]).to.deep.equal([
        ['0198', '55'],
        [],
      ]);
    }
  });

  const broken = waveformOf(halvesOf(0xa355, 16).fill(false, 2, 4));
  const faults = [
    [
      'slow half bits',
      [encode(0xff90, 16, { lowUs: 521, highUs: 521 })],
      /half bit is 521 µs, and must be at most 466.7/,
    ],
    [
      'fast half bits',
      [encode(0xff90, 16, { lowUs: 312, highUs: 312 })],
      /half bit is 312 µs, and must be at least 366.7/,
    ],
    ['a long double', [encode(0xa355, 16, { doubleHighUs: 990 })], /high double half bit is 99\d µs/],
    [
      'an early answer',
      [encode(0x0198), 3000, encode(1, 8)],
      /before the answer is 3 ms, and must be at least 4.58/,
    ],
    ['a late answer', [encode(0x0198), 50_000, encode(1, 8)], /before the answer is 50 ms/],
    ['an answer to a command', [encode(0x0100), 7000, encode(1, 8)], /takes no answer/],
    ['an answer to nothing', [encode(1, 8)], /no forward frame came before/],
    ['a code violation', [broken], /bit 1 has no edge in its middle/],
    ['a glitch', [[40]], /a glitch: a low of 40 µs/],
    ['a lone start bit', [encode(0, 0)], /a lone start bit/],
    ['15 bits', [encode(0x1234, 15)], /no frame has 15 bits/],
    ['frames too close together', [encode(0xfe00), 2000, encode(0xfe01)], /settling time before it is 2 ms/],
    ['a garbled answer from one address', [encode(0x0198), 7000, [1250]], /code violation/],
  ];
  for (const [what, parts, fault] of faults) {
    it(`names ${what}`, async () =>
      expect(faultsOf(await judged(vcdFile(...EXCHANGE, 30_000, ...parts))).join()).to.match(fault));
  }

  const lawful = [
    ['answers that collide after a broadcast', [encode(0xff90), 7000, [1250]]],
    ['a frame of 24 bits', [encode(0xc13001, 24)]],
    ['a bus without power', [[600_000]]],
    [
      'half bits at their limit behind the skew of a real bus',
      [encode(0xff90, 16, { lowUs: 480, highUs: 435, doubleLowUs: 935, doubleHighUs: 890 })],
    ],
  ];
  for (const [what, parts] of lawful) {
    it(`finds no fault in ${what}`, async () =>
      expect(faultsOf(await judged(vcdFile(...EXCHANGE, 30_000, ...parts), BIT_TIMING[0]))).to.deep.equal(
        [],
      ));
  }

  it('excuses a frame that the capture cuts off', async () => {
    const edges = edgesOf(...EXCHANGE, 30_000, encode(0xa355)).slice(0, -5);
    const bursts = await judged(file('cut.vcd', vcdOf(edges, '')));
    expect([faultsOf(bursts), bursts.at(-1).text]).to.deep.equal([[], 'cut off by the edge of the capture']);
  });

  it('excuses a cut-off frame whose rest looks like an answer', async () => {
    const edges = edgesOf(...EXCHANGE, 30_000, encode(0x01, 8));
    const bursts = await judged(file('cut.vcd', vcdOf(edges, `#${edges.at(-1) + 300}`)));
    expect([framesOf(bursts), faultsOf(bursts)]).to.deep.equal([['0198', '55'], []]);
  });

  it('counts a sample period as uncertainty, also where the file does not state it', async () => {
    const edges = edgesOf(...EXCHANGE).map((us) => 100 * Math.round(us / 100));
    const path = file('slow.csv', saleae(edges).join('\n'));
    expect([findBus(await read(path)).samplePeriodUs, faultsOf(await judged(path))]).to.deep.equal([100, []]);
    expect(faultsOf(await judged(path, ANY_EDITION, 1e6)).join()).to.match(/is 500 µs/);
  });

  it('keeps nothing of idle time', async () => {
    const path = file(
      'idle.csv',
      `; Samplerate: 1 MHz\n; Channels (1/8): D0\nlogic\n${'1\n'.repeat(2_000_000)}0\n1\n`,
    );
    expect((await read(path)).channels.map(({ edges }) => edges)).to.deep.equal([[2000, 2000.001]]);
  });

  it("exits with 1 on a twin whose slave answers early, and with 0 on the bundled one's skewed bus", async function () {
    const decodeOn = async (twin) => {
      const { cwd } = await cli(['send', '0190', '0198', '--vcd', 'bus.vcd', '--bench', benchFile({ twin })]);
      return cli(['decode', 'bus.vcd', '--edition', '0'], { cwd });
    };
    const sound = await decodeOn({ busSkewUs: 25 });
    expect([sound.status, sound.stdout]).to.satisfy(
      ([status, stdout]) => status === 0 && stdout.includes('gear 0: QUERY STATUS'),
    );
    const image = reference(this, 'cases/firmware/bad-link-layer.s19');
    const { status, stdout } = await decodeOn({ slaves: [{ image, address: 0 }] });
    expect(status).to.equal(1);
    expect(stdout)
      .to.match(/FAULT .* half bit is 3\d\d/)
      .and.match(/FAULT +the settling time before the answer is 3\./);
  });

  it('says what is wrong with a file', async function () {
    for (const [contents, complaint] of [
      ['', /holds no samples/],
      ['Dear sir,\nthis is a letter.\n', /holds no samples/],
      ['logic\n1\n0\n', /--sample-rate/],
      ['Time [s],A\nzero,1\n1,0\n', /neither times in its first column|:2: /],
      ['Time [s],A\n0,3.3\n', /no column of 0 and 1/],
      ['Time [s],A\n1,1\n0.5,0\n', /:3: .* later time/],
      ['Time [s],A\n0,1\n#VALUE!,0\n2,1\n', /:3: "#VALUE!,0" is not a row/],
      ['Time [s],A\n0,1\n1,0\n', /No DALI frame is on A/],
      [vcdOf(edgesOf(...EXCHANGE), 'what'), /"what" is neither/],
      [readFileSync(real(this)).subarray(0, 400), /cut off or damaged/],
    ]) {
      const error = await rejection(judged(file('capture', contents)));
      expect([error.name, error.message]).to.satisfy(
        ([name, message]) => name === 'InputError' && complaint.test(message),
        error.message,
      );
    }
  });
});
