import { expect } from 'chai';
import { readdirSync, readFileSync } from 'node:fs';
import { packageFile } from '../../common/package.ts';
import { bundledImagePath } from '../../sim/firmware/bundled.ts';
import { benchFile, cli, cliProcess, file } from '../../testing/cli.ts';
import { scratch } from '../../testing/outside.ts';
import { readBenchFile } from '../bench/bench-file.ts';

const slave = bundledImagePath('slave');

describe('the command line', () => {
  it('says that it uses the twin, and prints one JSON value alone', async () => {
    const { json, stderr, status } = await cli(['send', 'FEE6', '0:query-actual-level', '0992', '--json']);
    expect([status, json().map(({ frame, answer }) => [frame, answer])]).to.deep.equal([
      0,
      [
        ['FEE6', null],
        ['01A0', 0xe6],
        ['0992', null],
      ],
    ]);
    expect(stderr).to.include('built-in twin');
  });

  it('writes no escape codes into a pipe, in CI either #long', async () => {
    const { stdout, stderr } = await cliProcess(['test', '--id', 'level-direct'], {
      env: { CI: 'true', NO_COLOR: '' },
    });
    expect(stdout).to.match(/^Passed\./m);
    expect(stdout + stderr).not.to.include('\x1b');
  });

  it('flashes, dumps, erases and trims', async () => {
    const [flash, dump, erase, trim] = await Promise.all(
      [['flash', bundledImagePath('master')], ['dump', 'd.s19'], ['erase'], ['trim', '--meter', 'uart']].map(
        (args) => cli([...args, '--json']),
      ),
    );
    for (const { json } of [flash, dump, erase])
      expect([json().verified, json().benchSeconds > 1]).to.deep.equal([true, true]);
    expect(dump.read('d.s19')).to.match(/^S0/);
    expect(trim.json().frequencyHz).to.be.within(2385, 2415);
    expect(trim.json().trim).to.be.within(0, 0xfe);
  });

  it('runs the master and all slaves in one go, each to its own address #long', async () => {
    const { json } = await cli(['run', '--unit', 'all', '--id', 'level-zero,master-sends-once', '--json']);
    expect(json().counts).to.include({ passed: 5 + 5 + 4 + 4 + 1, failed: 0, error: 0 });
    expect(json().units.filter(({ frequencyHz }) => Math.abs(frequencyHz - 2400) < 15)).to.have.length(5);
  });

  it('describes an image for any target', async () => {
    expect(
      (await cli(['image', file('a.s19', 'S1050010AABB85\nS1040012CC1D'), '--json'])).json(),
    ).to.deep.include({ segments: [{ address: 16, hex: 'aabbcc' }], fits: false });
    expect((await cli(['image', slave])).stdout).to.match(
      /\$FFFE +reset +\$E000[^]*Security key +\w{16}[^]*It fits the KX8/,
    );
  });

  it('scans, and addresses', async () => {
    const bench = benchFile({ twin: { slaves: [{ address: 4 }, {}, {}] } });
    const [scan, address] = await Promise.all(
      ['scan', 'address'].map((command) => cli([command, '--bench', bench, '--json'])),
    );
    expect(scan.json().unaddressed).to.equal(true);
    expect(scan.json().gear[0]).to.include({ address: 4, maxLevel: 254, fadeRate: 7 });
    expect(address.json()).to.deep.include({ kept: [4], assigned: [0, 1] });
  });

  it('runs the example suite, and the command that a report gives for one of its tests', async () => {
    const { status, record, cwd } = await cli(['test', packageFile('examples/night-light.ts')]);
    expect([status, record().cases.length]).to.deep.equal([0, 3]);
    expect((await cli(record().cases[1].rerun, { cwd })).record().cases.map(({ id }) => id)).to.deep.equal([
      'night-power-cut',
    ]);
  });

  it('writes a bench file that it can read, and does not replace one', async () => {
    const { cwd, status } = await cli(['init', '--serial', 'COM3', '--monitor', '/dev/a: b #c']);
    expect([status, readBenchFile(`${cwd}/bench.yaml`).contents]).to.deep.equal([
      0,
      { serial: 'COM3', monitor: '/dev/a: b #c' },
    ]);
    expect((await cli(['init', '--twin'], { cwd })).stderr).to.include('exists');
  });

  it('has examples in the help of every command, and completes them', async () => {
    const commands = (
      await cli(['--get-yargs-completions', 'dali-rig', ''], { env: { SHELL: 'bash' } })
    ).stdout
      .trim()
      .split('\n')
      .filter((name) => name !== 'completion');
    expect(commands).to.have.length(16);
    for (const command of commands)
      expect((await cli([command, '--help'])).stdout, command).to.include(`Examples:\n  dali-rig ${command}`);
  });

  it('takes names in any case and with any separators', async () => {
    const sent = await cli(['send', 'POWER_CYCLE', '0,7S', 'FE:E6', '01', 'A0', '--json']);
    expect(sent.json().map(({ frame }) => frame)).to.deep.equal(['FEE6', '01A0']);
    const ids = async (...args) =>
      (await cli(['test', ...args, '--list', '--json'])).json().map(({ id }) => id);
    expect(await ids('ALL', '--id', 'MAX_BELOW_MIN, Level-Zero')).to.have.members([
      'max-below-min',
      'level-zero',
    ]);
    expect(await ids('Levels', '--tag', 'SMOKE')).to.deep.equal(await ids('levels', '--tag', 'smoke'));
    expect(await ids('--skip-tag', 'Slow')).to.deep.equal(await ids('--skip-tag', 'slow'));
    expect((await cli(['image', slave, '--part', 'KX2', '--json'])).json().part).to.equal('kx2');
  });

  it('takes ~ for the home folder, in flags, arguments and bench files', async () => {
    const home = scratch();
    const env = { HOME: home, USERPROFILE: home };
    file('a.s19', readFileSync(slave), home);
    file('b.yaml', { twin: { slaves: [{ image: '~/a.s19', address: 0 }, { address: 1 }] } }, home);
    for (const args of [
      ['test', '--bench=~/b.yaml', '--id=level-zero', '--out=~/x', '--vcd=~/v', '--write-known=~/k'],
      ['report', 'merge', '~/x', '--out=~/y'],
      ['image', '~/a.s19'],
    ]) {
      const { status, stderr, cwd } = await cli(args, { env });
      expect([status, readdirSync(cwd)], stderr).to.deep.equal([0, []]);
    }
    expect(readdirSync(home)).to.include.members(['x', 'y', 'v', 'k']);
  });

  it("replaces an earlier run's reports after a mistake in the flags of a run, and of nothing else", async () => {
    const { cwd, read } = await cli(['test', '--id', 'level-zero', '--out', 'o']);
    for (const args of [
      ['test', '--list'],
      ['report', 'merge', 'o'],
    ])
      await cli([...args, '--out', 'o', '--bial'], { cwd });
    expect(read('o/junit.xml')).to.include('errors="0"');
    await cli(['test', '--bial', '--out', 'o'], { cwd });
    expect(read('o/junit.xml')).to.include('errors="1"').and.include('Did you mean --bail?');
    await cli(['run', '--seed', 'x', '--out=o'], { cwd });
    expect(read('o/summary.md')).to.include('whole number');
  });

  const mistakes = [
    [[], /Name a command/],
    [['flahs'], /Did you mean flash/],
    [['test', '--colour'], /Unknown argument: colour. See "dali-rig test --help"/],
    [['test', '--skip-tga', 'slow', '--no-slwo'], /Did you mean --skip-tag and --no-slow\?/],
    [['report', 'pdf', '--brwoser=x'], /Did you mean --browser\?/],
    [['scan', '-json'], /Did you mean --json\?/],
    [['test', '--id', 'zebra'], /"zebra". See/],
    [['send', 'power-cycel'], /Did you mean "power-cycle"/],
    [['send', 'FF', '90', '01'], /Cannot read the frame "01"/],
    [['test', 'level'], /Did you mean "levels"/],
    [['test', '--id', 'level-zer'], /Did you mean "level-zero"/],
    [['run', 'slave.s19'], /is an image, and no suite. Use "dali-rig run --image slave.s19"/],
    [['test', '--image', 'slave.s19'], /"run" flashes it first/],
    [['test', 'my-suit.ts'], /There is no file my-suit.ts/],
    [['test', '--known', 'drm04'], /Did you mean "drm004"/],
    [['test', '--shard', '4/3'], /--shard takes/],
    [['test', '--unit', 'slave9'], /no unit "slave9"/],
    [['test', '--seed', 'x'], /--seed must be a whole number/],
    [['send', 'once:0120'], /Put slave-port before it/],
    [['send', 'once:twice:01E0'], /not both/],
    [['send', 'bus-short'], /as in bus-short=600ms/],
    [['send', 'set-dtr=random'], /only search-address-high/],
    [['send', 'search-address-low=random+1'], /needs that byte read first/],
    [['send', 'FF00', 'FFFF'], /nothing was sent/],
    [['flash', 'absent.s19'], /no such file/],
    [['flash', slave, '--key', '12'], /16 hex digits/],
    [['report', 'pdf'], /Cannot read the run record/],
  ];
  for (const [args, message] of mistakes) {
    it(`exits with 2 and no stack trace for "${args.join(' ').replace(slave, 'slave.s19')}"`, async () => {
      const { status, stderr } = await cli(args);
      expect([status, message.test(stderr), /\n\s+at /.test(stderr)], stderr).to.deep.equal([2, true, false]);
    });
  }

  it("never leaves an earlier run's green report standing", async () => {
    const { cwd } = await cli(['test', '--id', 'level-zero']);
    const { status, read, json } = await cli(
      ['test', '--bench', benchFile({ serial: 'no-such-port' }), '--json'],
      { cwd },
    );
    expect([status, json().error.kind]).to.deep.equal([3, 'BenchFault']);
    expect(read('rig-out/junit.xml')).to.include('errors="1"').and.include('no such port');
  });
});
