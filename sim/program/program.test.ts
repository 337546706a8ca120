import { expect } from 'chai';
import { execFileSync, spawn } from 'node:child_process';
import { copyFileSync, existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { packageFile } from '../../common/package.ts';
import { sleep } from '../../drivers/time.ts';
import { pictureOf } from '../../rig/panel/board-view.ts';
import { benchFile, cli, file, start, until } from '../../testing/cli.ts';
import { isAlive, needsProc, needsSignals, scratch, skip, tool } from '../../testing/outside.ts';
import { outcomesOf, suiteFile } from '../../testing/own-suite.ts';
import { exampleGear, wrapped } from '../../testing/programs.ts';
import { hostSourcesOf } from '../../tools/firmware/host.ts';
import { runSuites, twinBench } from '../../tools/twin-job.ts';

const benchOf = (program, more = {}) => benchFile({ twin: { slaves: [{ program, address: 0, ...more }] } });
const script = (code) => [process.execPath, file('gear.cjs', code)];

describe('a program slave', () => {
  it('answers through the master, and is blamed when it stops replying', async () => {
    const program = script(`require('readline').createInterface(process.stdin).on('line', (line) => {
      if (!line.endsWith(' 0103')) console.log(line.endsWith(' 01A1') ? '2A' : '-');
    });`);
    const { twin } = await twinBench({ slaves: [{ program, timeoutSeconds: 2 }] });
    const answers = [];
    twin.serial.listen((bytes) => answers.push(...bytes));
    await sleep(twin.clock, 1000);
    for (const opcode of [0xa1, 0x03]) {
      await twin.serial.write(Uint8Array.of(0x01, opcode));
      await sleep(twin.clock, 100);
    }
    await twin.close();
    expect([answers, twin.board.log.take().map(({ kind }) => kind)]).to.deep.equal([
      [0x2a],
      ['program-hang'],
    ]);
  });

  it('passes the whole suite as the example, beside a KX8, and skips only its own bit timing #long', async function () {
    const bench = benchFile({
      twin: { slaves: [{ program: [exampleGear(this)], address: 0 }, { address: 1 }] },
    });
    const { status, record } = await cli(['run', '--bench', bench, '--skip-tag', 'soak,explore']);
    const others = record().cases.filter(({ outcome }) => outcome !== 'passed');
    expect([status, ...new Set(others.map(({ message }) => message))]).to.deep.equal([
      0,
      'needs gear that does its own bit timing',
    ]);
    expect(record().units[0].image.name).to.equal('gear');
  });

  it('gives the same run for the same seed, and other random addresses for another #long', async function () {
    const slaves = [0, 1, 2].map((address) => ({ program: [exampleGear(this)], address }));
    const logOf = async (seed) => {
      const { bench } = await twinBench({ seed, slaves });
      const { cases } = await runSuites(bench, { ids: ['randomise-24-bits', 'persist-settings'] }).finally(
        () => bench.close(),
      );
      return cases.flatMap(({ log }) => log);
    };
    const first = await logOf(1);
    expect(await logOf(1)).to.deep.equal(first);
    expect((await logOf(2)).map(({ answer }) => answer)).to.not.deep.equal(first.map(({ answer }) => answer));
  });

  it('is written the lines of the protocol, in order of time #long', async function () {
    const log = join(scratch(), 'lines');
    const program = wrapped(
      exampleGear(this),
      `(await import('node:fs')).appendFileSync(${JSON.stringify(log)}, line + '\\n');`,
    );
    await cli([
      'test',
      '--bench',
      benchOf(program),
      '--id',
      'bus-failure-acts,lamp-failure-query,length-24,power-on-lights',
    ]);
    const lines = readFileSync(log, 'utf8').trim().split('\n');
    const requests = lines.map((line) => line.replace(/^\d+ /, ''));
    expect(requests)
      .to.include.members(['idle', 'light', 'lamp 0', 'lamp 1', 'frame 16 0191', 'frame 24 A300FF'])
      .and.not.include('frame 8 FF');
    const [down, up] = ['bus 0', 'bus 1'].map((request) => parseInt(lines[requests.indexOf(request)]));
    expect(up - down).to.be.closeTo(650_000, 1000);
    const restarts = lines.flatMap((line, index) =>
      parseInt(line) < parseInt(lines[index - 1]) ? [[requests[index - 1], line]] : [],
    );
    expect([...restarts, requests.at(-1)]).to.deep.equal([['idle', '0 idle'], 'idle']);
  });

  for (const [what, code, kind, said] of [
    [
      'crashes',
      "console.error('stack smashed'); process.exit(23);",
      'program-crash',
      /ended with status 23 at "frame 16 0103".*stack smashed/,
    ],
    [
      'is killed',
      "process.kill(process.pid, 'SIGKILL');",
      'program-crash',
      /was killed by SIGKILL|ended with status/,
    ],
    ['hangs', 'for (;;);', 'program-hang', /did not reply to "frame 16 0103" within 3 s/],
    [
      'replies with nonsense',
      "console.log('stepping up'); continue;",
      'program-nonsense',
      /replied "stepping up"/,
    ],
  ]) {
    it(`fails the test in which it ${what}, and is started again for the next #long`, async function () {
      const program = wrapped(exampleGear(this), `if (line.endsWith(' 0103')) { ${code} }`);
      const { status, record, read } = await cli([
        'test',
        '--bench',
        benchOf(program, { timeoutSeconds: 3 }),
        '--id',
        'step-up,step-down',
      ]);
      const [first, second] = record().cases;
      expect([status, first.outcome, first.events[0].kind, second.outcome]).to.deep.equal([
        1,
        'failed',
        kind,
        'passed',
      ]);
      expect(first.message).to.match(said);
      if (what === 'crashes') expect(read('rig-out/junit.xml')).to.include('Its output:\nstack smashed');
    });
  }

  it("shows a sanitiser's finding, with its line #long", async function () {
    const folder = scratch();
    const source = readFileSync(packageFile('adapter', 'gear.c'), 'utf8').replace(
      '(void)bits, (void)frame;',
      'static char small[4]; small[frame & 0xff] = bits;',
    );
    const args = [
      '-g',
      '-fsanitize=bounds',
      '-fno-sanitize-recover',
      '-I',
      packageFile('adapter'),
      file('gear.c', source, folder),
      packageFile('adapter', 'dali_rig.c'),
    ];
    execFileSync(tool(this, 'gcc'), [...args, '-o', join(folder, 'gear')]);
    const { status, stdout } = await cli([
      'test',
      '--bench',
      benchOf([join(folder, 'gear')]),
      '--id',
      'step-up',
    ]);
    expect([status, /gear\.c:\d+.*index \d+ out of bounds/.test(stdout)]).to.deep.equal([1, true]);
  });

  it('fails the test in which UBSan reports and goes on, with the report #long', async function () {
    const folder = scratch();
    const adapter = readFileSync(packageFile('adapter', 'dali_rig.c'), 'utf8').replace(
      'run_until(time_us);',
      'run_until(time_us); if (frame == 0x0103) { volatile int most = 0x7fffffff; most += (int)number; }',
    );
    const source = [...hostSourcesOf('edition0'), ['dali_rig.c', adapter]];
    const paths = [...new Map(source)].map(([name, text]) => file(name, text, folder));
    const flags = [
      '-fsanitize=undefined',
      '-I',
      folder,
      '-I',
      packageFile('adapter'),
      '-o',
      join(folder, 'gear'),
    ];
    execFileSync(tool(this, 'gcc'), [...flags, ...paths.filter((path) => path.endsWith('.c')), '-lm']);
    const { status, record } = await cli([
      'test',
      '--bench',
      benchOf([join(folder, 'gear')]),
      '--id',
      'step-up,step-down',
    ]);
    const [first, second] = record().cases;
    expect([status, first.outcome, second.outcome]).to.deep.equal([1, 'failed', 'passed']);
    expect(first.message).to.match(/dali_rig\.c:\d+.*signed integer overflow/);
  });

  it('fails if it exits with a failure at the last power-off, and its log stays text #long', async function () {
    const program = wrapped(
      exampleGear(this),
      "process.exitCode = 23; globalThis.said ??= !console.error('leaked\\n::error::7 bytes');",
    );
    const { status, record, stdout } = await cli(['test', '--bench', benchOf(program), '--id', 'step-up']);
    expect([status, record().cases.map(({ outcome }) => outcome)]).to.deep.equal([1, ['passed', 'failed']]);
    expect(stdout)
      .to.match(/status 23 at power-off[^]*error::7 bytes/)
      .and.not.match(/^\s*::/m);
  });

  it('times out a test that polls its light for ever, and the run goes on #long', async function () {
    const suite = suiteFile(
      "it('polls', { timeoutSeconds: 1 }, async () => { for (;;) await bench.light(); }); it('last', () => {});",
    );
    const { record } = await cli(['test', suite, '--bench', benchOf([exampleGear(this)])]);
    expect(outcomesOf(record())).to.deep.equal({ polls: 'error', last: 'passed' });
  });

  for (const [what, program, complaint] of [
    ['is not there', () => ['no-such-gear'], /cannot start: "no-such-gear" was not found/],
    [
      'ends before its first reply',
      () => script("console.error('no licence'); process.exit(4)"),
      /ended with status 4 before its first reply\.\nno licence/,
    ],
  ]) {
    it(`is a usage error if it ${what}`, async () => {
      const { status, stderr } = await cli(['test', '--bench', benchOf(program())]);
      expect(status).to.equal(2);
      expect(stderr).to.match(complaint);
    });
  }

  it('is a usage error, and no failure of the gear, if it is gone at a later power-on #long', async function () {
    const copy = join(scratch(), 'gear');
    copyFileSync(exampleGear(this), copy);
    const suite = file(
      'suite.mjs',
      `import { rmSync } from 'node:fs';
       import { bench, it } from 'dali-rig';
       it('cycles', async () => (rmSync(${JSON.stringify(copy)}), await bench.powerCycle()));`,
    );
    const { status, stdout } = await cli(['test', suite, '--bench', benchOf([copy])]);
    expect([status, /cannot start/.test(stdout)], stdout).to.deep.equal([2, true]);
  });

  it('takes no image, and no command of monitor mode #long', async function () {
    const bench = benchOf([exampleGear(this)]);
    for (const args of [
      ['run', '--image', packageFile('sim/firmware/images/slave.s19')],
      ['dump'],
      ['test', '--coverage'],
    ])
      expect((await cli([...args, '--bench', bench])).status, args[0]).to.equal(2);
    expect((await cli(['test', '--bench', benchOf(['x'], { clockError: 0 })])).stderr).to.include(
      'is for a KX8',
    );
  });

  it('does not outlive a rig that is killed, even if it hangs and has children #long', async function () {
    needsSignals(this);
    needsProc(this);
    const pids = join(scratch(), 'pids');
    const program = script(`
      const child = require('child_process').spawn(process.execPath, ['-e', 'setInterval(() => {}, 1000)']);
      require('fs').writeFileSync(${JSON.stringify(pids)}, JSON.stringify([process.pid, child.pid]));
      setInterval(() => {}, 1000);`);
    const { child } = start(['test', '--bench', benchOf(program, { timeoutSeconds: 600 })]);
    const started = JSON.parse(await until(() => existsSync(pids) && readFileSync(pids, 'utf8')));
    expect(started.map(isAlive)).to.deep.equal([true, true]);
    child.kill('SIGKILL');
    await until(() => !started.some(isAlive));
  });

  it('waits for a debugger before its first line #long', async function () {
    needsProc(this);
    const bench = benchOf([exampleGear(this)], { waitForDebugger: true });
    const gdb = tool(this, 'gdb');
    if (process.getuid() !== 0) skip(this, 'only root is sure to be let attach');
    const { printed, ended } = start(['send', '0:query-max-level', '--bench', bench]);
    const [, pid] = await printed(/gdb -p (\d+)/);
    const session = spawn(gdb, [
      '-nx',
      '-batch',
      '-p',
      pid,
      '-ex',
      'break link_answer',
      '-ex',
      'continue',
      '-ex',
      'shell sleep 0.3',
    ]);
    let said = '';
    session.stdout.on('data', (text) => (said += text));
    expect((await ended).stdout).to.include('FE (254)');
    await until(() => session.exitCode !== null);
    expect(said).to.match(/Breakpoint 1, link_answer/);
  });

  it('shows its light on the panel #long', async function () {
    const { bench, twin } = await twinBench({ slaves: [{ program: [exampleGear(this)], address: 0 }] });
    const look = async () => (
      pictureOf(twin, false),
      await twin.board.released(),
      pictureOf(twin, false).slaves[0].brightness
    );
    await bench.booted();
    const full = await look();
    await bench.bus().send(0x00aa);
    await bench.link().ready();
    expect([full, await look()]).to.deep.equal([1, 0.101]);
    await bench.close();
  });
});
