import { expect } from 'chai';
import { packageFile } from '../../common/package.ts';
import { bundledImagePath } from '../../sim/firmware/bundled.ts';
import { benchFile, cli, file } from '../../testing/cli.ts';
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

  it('runs the master and all slaves in one go, each to its own address', async () => {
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
    expect(commands).to.have.length(15);
    for (const command of commands)
      expect((await cli([command, '--help'])).stdout, command).to.include(`Examples:\n  dali-rig ${command}`);
  });

  const mistakes = [
    [[], /Name a command/],
    [['flahs'], /Did you mean flash/],
    [['test', '--colour'], /Unknown argument: colour. See "dali-rig test --help"/],
    [['test', 'level'], /Did you mean "levels"/],
    [['test', '--id', 'level-zer'], /Did you mean "level-zero"/],
    [['test', '--shard', '4/3'], /--shard takes/],
    [['test', '--unit', 'slave9'], /no unit "slave9"/],
    [['test', '--seed', 'x'], /--seed must be a whole number/],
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
