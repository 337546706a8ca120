import { expect } from 'chai';
import { verdictOf } from '../../reports/summary.ts';
import { bundledImagePath } from '../../sim/firmware/bundled.ts';
import { benchFile, cli, cliProcess, file } from '../../testing/cli.ts';
import { reference, rejection } from '../../testing/outside.ts';
import { runSuites, twinBench } from '../../tools/twin-job.ts';
import { KnownDeviations } from '../recording/known.ts';

const IMPORTS = "import { bench, bus, expect, frames, gear, it, measure } from 'dali-rig';\n";
const TWO_SLAVES = { slaves: [{ address: 0 }, { address: 1 }] };
const outcomes = ({ cases }) => Object.fromEntries(cases.map(({ title, outcome }) => [title, outcome]));
const parameters = ({ board }) =>
  board.slaves.map(({ chip: { memory } }) => [
    ...memory.subarray(0xfd80, 0xfd87),
    ...memory.subarray(0xfd8a, 0xfd9c),
  ]);

const testOwn = (source) => [
  'test',
  file('own.mjs', IMPORTS + source),
  '--bench',
  benchFile({ twin: TWO_SLAVES }),
];
const runOwn = (source, ...flags) => cli([...testOwn(source), ...flags]);

describe('the runner', () => {
  describe("with a user's suite", () => {
    it('gives every test an outcome, whatever its hooks do', async () => {
      const { record, status } = await runOwn(`
        for (const hook of [before, beforeEach, afterEach, after]) describe(hook === before ? 'b' : hook === after ? 'a' : hook === beforeEach ? 'be' : 'ae', function () {
          hook(() => { throw new Error('hook broke'); });
          it(this.title + ' 1', () => {});
          it(this.title + ' 2', () => {});
        });
        describe('skipping', () => { before(function () { this.skip(); }); it('by hook', () => {}); });
        globalThis.it.skip('by mocha', () => {});
        it('by bench', () => bench.skip('no moon'));
        it('fine', () => {});`);
      const { cases } = record();
      expect(
        cases.filter(({ title }) => /\d/.test(title)).map(({ outcome, message }) => `${outcome} ${message}`),
      ).to.deep.equal(Array(8).fill('error hook broke'));
      expect(outcomes(record())).to.include({
        'by hook': 'skipped',
        'by mocha': 'skipped',
        'by bench': 'skipped',
        fine: 'passed',
      });
      expect(status).to.equal(2);
    });

    it('takes the bus from a test that has timed out #long', async () => {
      const { record } = await cliProcess(
        testOwn(`
        it('runs on', { timeoutSeconds: 2 }, async () => { for (;;) await gear.send('off').catch(() => {}); });
        it('sleeps', async function () { this.timeout(50); await new Promise((wake) => setTimeout(wake, 300)); for (;;) await gear.send('off'); });
        it('hangs', { timeoutSeconds: 0.5 }, () => new Promise(() => {}));
        it('is undisturbed', async () => { await bench.wait(500); expect(await gear.query('actualLevel')).to.equal(254); });`),
      );
      expect(outcomes(record())).to.deep.equal({
        'runs on': 'error',
        sleeps: 'error',
        hangs: 'error',
        'is undisturbed': 'passed',
      });
    });

    it('passes no test that forgot to await, swallowed a bench fault, or measured nothing', async () => {
      const { record } = await runOwn(`
        it('forgets', () => { gear.query('maxLevel').then((value) => expect(value).to.equal(1)); });
        it('forgets one frame', () => { gear.setLevel(100); });
        it('swallows', async () => { try { bench.slipped('on purpose'); } catch {} });
        it('measures', () => measure('nothing', NaN, { max: 1 }));`);
      expect(
        record()
          .cases.map(({ outcome, message }) => `${outcome}: ${message}`)
          .join('\n'),
      ).to.match(/^(error: .*"await" is missing.*\n){2}error: .*on purpose.*\nerror: .*must be numbers/);
    });

    for (const [what, source, message] of [
      ['no tests', '', /No test is selected/],
      ['only skipped tests', "it('a', { editions: [2] }, () => {});", /No test ran/],
      [
        'two tests with one id',
        "it('a', { id: 'x' }, () => {}); it('b', { id: 'x' }, () => {});",
        /have the id "x"/,
      ],
      ['.only', "globalThis.it.only('a', () => {});", /only/],
      ['a syntax error', 'it(;', /cannot be loaded/],
    ]) {
      it(`exits with 2 for ${what}`, async () => {
        const { status, stdout, stderr } = await runOwn(source);
        expect([status, message.test(stdout + stderr)], stderr).to.deep.equal([2, true]);
      });
    }

    const body =
      "it('reads', async () => { console.log('noise'); expect(await gear.query('maxLevel')).to.equal(254); });";
    for (const name of ['a.ts', 'a.mts', 'a.js', 'a.cjs']) {
      it(`loads ${name} from a folder with nothing installed, and keeps its output out of the JSON #long`, async () => {
        const imports = name.endsWith('cjs') ? "const { expect, gear } = require('dali-rig');" : IMPORTS;
        const { json, stderr } = await cliProcess([
          'test',
          file(name, imports + (name.endsWith('ts') ? 'const typed: number = 1;' : '') + body),
          '--json',
          '--bench',
          benchFile({ twin: TWO_SLAVES }),
        ]);
        expect(json().counts, stderr).to.include({ passed: 1 });
      });
    }
  });

  it('leaves every gear with the settings, address and level that it had', async () => {
    const { bench, twin } = await twinBench({ slaves: [{ address: 0 }, { address: 1 }, {}] });
    for (const [index, { chip }] of twin.board.slaves.entries()) {
      chip.memory.set(
        [90, 80, 20, 200, 3, 0, [0, 1, 0xff][index], 0xff, 0xff, 0xff, 0x21, 0x80, 50 + index, 0xff, 60],
        0xfd80,
      );
    }
    const before = parameters(twin);
    const record = await runSuites(bench, {
      units: ['slave0', 'slave2'],
      ids: [
        'address-store',
        'address-delete',
        'reset-scenes',
        'broadcast-level',
        'master-demo-starts',
        'once-short-address',
      ],
    });
    await bench.booted();
    expect([verdictOf(record).name, record.cases.length]).to.deep.equal(['passed', 11]);
    expect(parameters(twin)).to.deep.equal(before);
    expect(twin.board.slaves.map(({ lamp }) => lamp.brightness(twin.board.now).toFixed(4))).to.deep.equal([
      '0.0114',
      '0.0114',
      '0.0114',
    ]);
  });

  it('leaves gear with no address alone, whatever groups it is in', async () => {
    const { bench, twin } = await twinBench({ slaves: [{ address: 0 }, { address: 1 }, {}] });
    twin.board.slaves[2].chip.memory.set(
      [254, 254, 1, 254, 7, 0, 0xff, 0xff, 0xff, 0xff, 0x00, 0x80],
      0xfd80,
    );
    const before = parameters(twin);
    const { cases, notes } = await runSuites(bench, { ids: ['address-delete'] });
    expect([cases[0].outcome, parameters(twin), notes.join().includes('no short address')]).to.deep.equal([
      'passed',
      before,
      true,
    ]);
  });

  it('puts scenes back even if an answer is lost while it looks at them #long', async () => {
    const { bench, twin } = await twinBench(TWO_SLAVES, { asHardware: true });
    twin.board.slaves[0].chip.memory[0xfd8f] = 77;
    const write = twin.serial.write.bind(twin.serial);
    const loseOneSceneAnswer = () => {
      twin.serial.write = (bytes) => (
        bytes.join() === '1,177' &&
          ((twin.serial.write = write), twin.serial.tamperOnce('to-host', () => [])),
        write(bytes)
      );
    };
    await runSuites(bench, { ids: ['reset-scenes'], onCase: loseOneSceneAnswer });
    expect(twin.board.slaves[0].chip.memory[0xfd8f]).to.equal(77);
  });

  for (const maxLevel of [200, 254]) {
    it(`blames the bench for two gear on one address, whose settings ${maxLevel === 254 ? 'agree' : 'differ'}`, async () => {
      const { bench, twin } = await twinBench({ slaves: [{ address: 0 }, { address: 1 }, { address: 0 }] });
      twin.board.slaves[2].chip.memory[0xfd83] = maxLevel;
      const record = await runSuites(bench, { ids: ['compare-equal'] });
      expect([verdictOf(record).exitStatus, twin.board.slaves[2].chip.memory[0xfd83]]).to.deep.equal([
        3,
        maxLevel,
      ]);
    });
  }

  it('counts no fewer stores than the flash really took', async function () {
    const image = reference(this, 'images/drm004-slave.s19');
    const { bench, twin } = await twinBench({ slaves: [{ image, address: 0 }, { address: 1 }] });
    const record = await runSuites(bench, {
      grep: 'randomise|program-|group-repeat|scene-store-and',
      known: KnownDeviations.read('drm004'),
    });
    const erasures = twin.board.slaves[0].chip.flash.erasePulses;
    expect(record.units[0].stores).to.be.within(erasures, erasures * 1.5);
  });

  it('reruns a test that a fault touched, and keeps the cause', async () => {
    const { bench, twin } = await twinBench(TWO_SLAVES, { asHardware: true });
    const write = twin.serial.write.bind(twin.serial);
    let lost = false;
    twin.serial.write = (bytes) =>
      write(bytes[0] === 0 && bytes[1] === 0 && !lost && (lost = true) ? bytes.subarray(1) : bytes);
    const [result] = (await runSuites(bench, { ids: ['level-zero'] })).cases;
    expect([result.outcome, result.otherAttempts.map(({ cause }) => cause)]).to.deep.equal([
      'passed',
      ['bench'],
    ]);
  });

  it('stops with no verdict when the cable is pulled for good, and says what the gear held', async () => {
    const { bench, twin } = await twinBench(TWO_SLAVES);
    const record = await runSuites(bench, {
      suites: ['scenes'],
      onCase: () => (twin.serial.unplugged = true),
    });
    expect([
      verdictOf(record).exitStatus,
      new Set(record.cases.slice(1).map(({ outcome }) => outcome)),
    ]).to.deep.equal([3, new Set(['error', 'not-run'])]);
    expect(record.notes.join()).to.include('Before the run it had');
  });

  for (const [target, id] of [
    ['power', 'power-on-lights'],
    ['busShort', 'bus-failure-acts'],
    ['slave0.lampOut', 'lamp-failure-query'],
    ['slave0.serialCable', 'once-initialise'],
  ]) {
    it(`blames a dead ${target} relay on the bench`, async () => {
      const { bench } = await twinBench({ ...TWO_SLAVES, faults: [{ kind: 'dead-relay', target }] });
      expect((await runSuites(bench, { ids: [id] })).cases[0]).to.include({
        outcome: 'error',
        cause: 'bench',
      });
    });
  }

  it('blames a missing lamp on the bench', async () => {
    const { bench, twin } = await twinBench(TWO_SLAVES, { asHardware: true });
    twin.board.slaves[0].lamp.removed = true;
    twin.deadRelays.add('slave0.lampOut');
    expect((await runSuites(bench, { ids: ['level-direct'] })).problems[0].message).to.match(
      /Connect a working lamp/,
    );
  });

  it('skips what the bench cannot do, or only a person could, with the reason', async () => {
    const { bench } = await twinBench(TWO_SLAVES);
    delete bench.parts.busShort;
    delete bench.parts.waveforms;
    bench.unit('slave0').lampOut = { manual: true, set: () => Promise.resolve() };
    const { cases } = await runSuites(bench, {
      ids: ['bus-failure-acts', 'lamp-failure-query', 'initialise-15-minutes'],
      slow: false,
    });
    expect(cases.map(({ outcome, message }) => `${outcome}: ${message}`).join('\n')).to.match(
      /^skipped: needs a switch that shorts.*\nskipped: needs an operator.*\nskipped: .*--slow$/,
    );
  });

  it('counts the unchecked rules in its headline, and with --strict gives no verdict', async () => {
    const source = "it('a', () => {}); it('b', () => bench.skip('needs a full moon'));";
    const [plain, strict] = await Promise.all([runOwn(source), runOwn(source, '--strict')]);
    expect([plain.status, strict.status]).to.deep.equal([0, 2]);
    expect(plain.stdout).to.match(/Passed.*1 rule.*unchecked[^]*needs a full moon/);
  });

  it('counts a skipped test under the topic Preparation like any other', async () => {
    const source =
      "describe('Preparation', () => it('a', () => bench.skip('no fixture'))); it('b', () => {});";
    expect((await runOwn(source, '--strict')).status).to.equal(2);
  });

  it('gives a lone shard in which nothing was judged no verdict', async () => {
    const source = "it('a', () => bench.skip('not today'));";
    const [lone, one] = await Promise.all([
      runOwn(source, '--shard', '1/1'),
      runOwn(source, '--shard', '1/2'),
    ]);
    expect([lone.status, one.status]).to.deep.equal([2, 0]);
  });

  it('accounts for every test that was asked for by id, and notes a tag that skips nothing', async () => {
    const flags = [
      '--unit',
      'master',
      '--id',
      'level-zero,master-sends-once,initialise-15-minutes',
      '--skip-tag',
      'somke,slow',
    ];
    const { record, stdout, read } = await cli(['test', ...flags]);
    expect(record().leftOut.flatMap(({ ids }) => ids)).to.have.members([
      'level-zero',
      'initialise-15-minutes',
    ]);
    expect(record().notes).to.have.length(1);
    expect(stdout).to.include('Did you mean "smoke"?');
    for (const text of [
      stdout,
      ...['junit.xml', 'report.html', 'summary.md'].map((name) => read(`rig-out/${name}`)),
    ])
      expect(text).to.include('level-zero');
  });

  it('refuses to run where the bench has an image and no way to flash it', async () => {
    const { bench } = await twinBench(TWO_SLAVES);
    delete bench.parts.monitor;
    const { name, message } = await rejection(runSuites(bench, { ids: ['level-zero'], prepare: {} }));
    expect([name, /"monitor:".*"dali-rig test"/.test(message)]).to.deep.equal(['InputError', true]);
  });

  it('gives a command that runs a test again with the same images on the same units #long', async () => {
    const [master, slave] = ['master', 'slave-edition1'].map(bundledImagePath);
    const flags = ['--unit', 'master,slave1', '--master-image', master, '--image', slave];
    const first = await cli([
      'run',
      ...flags,
      '--bench',
      benchFile({ twin: TWO_SLAVES }),
      '--id',
      'master-sends-once',
    ]);
    const { rerun } = first.record().cases.at(-1);
    const again = await cli(rerun);
    expect(rerun).to.include.members(flags);
    expect([again.status, again.record().cases]).to.deep.equal([0, first.record().cases]);
  });

  it('runs each test again with --repeat, and keeps the run that failed', async () => {
    const { status, record } = await runOwn(
      "let runs = 0; it('a', () => expect(++runs).to.not.equal(3)); it('b', () => {});",
      '--repeat',
      '4',
    );
    expect([status, record().cases.map(({ outcome, repeats }) => [outcome, repeats])]).to.deep.equal([
      1,
      [
        ['failed', { runs: 4, notPassed: 1 }],
        ['passed', { runs: 4, notPassed: 0 }],
      ],
    ]);
  });

  it('gives no verdict on a measurement whose uncertainty straddles a limit', async () => {
    const { record } = await runOwn(`
      for (const value of [0.4, 0.52, 0.58, 0.7]) it('at ' + value, () => measure('time', value, { min: 0.55, uncertainty: 0.06 }));`);
    expect(Object.values(outcomes(record()))).to.deep.equal(['failed', 'error', 'error', 'passed']);
  });
});
