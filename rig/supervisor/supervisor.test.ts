import { expect } from 'chai';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { verdictOf } from '../../reports/summary.ts';
import { benchFile, cliProcess, start, until } from '../../testing/cli.ts';
import { isAlive, needsProc, needsSignals, rejection, scratch } from '../../testing/outside.ts';
import { ONE_SLAVE, outcomesOf, runOwnSuite, suiteFile } from '../../testing/own-suite.ts';
import { runKillTrial } from '../../tools/campaign/kill-trial.ts';
import { mortalWorker } from '../../tools/killable.ts';
import { quiet, twinBench } from '../../tools/twin-job.ts';
import { NOBODY } from '../bench/parts.ts';
import { Supervisor } from './supervisor.ts';

const FAILS = "it('fails', async () => expect(await gear.query('maxLevel')).to.equal(7));";
const LAST = "it('last', () => {});";
const startOwn = (source) => start(['test', suiteFile(source), '--bench', benchFile(ONE_SLAVE)]);

describe('the supervisor', () => {
  it("keeps a failure, and replaces the last run's reports, when a suite exits with 0", async () => {
    const { cwd } = await runOwnSuite(LAST);
    const suite = suiteFile(`${FAILS} it('exits', () => process.exit(0)); ${LAST}`);
    const { status, record, read } = await cliProcess(['test', suite, '--bench', benchFile(ONE_SLAVE)], {
      cwd,
    });
    expect([status, outcomesOf(record())]).to.deep.equal([
      1,
      { fails: 'failed', exits: 'error', last: 'passed' },
    ]);
    expect(read('rig-out/junit.xml')).to.include('failures="1" errors="1"').and.include('with status 0');
  });

  for (const [what, source] of [
    ['as it loads', `${LAST} process.exit(0);`],
    ['between tests', "it('a', () => void setImmediate(() => process.exit(0)));"],
  ]) {
    it(`gives no pass to a suite that exits with 0 ${what} #long`, async () => {
      const { status, record } = await runOwnSuite(source);
      expect([status, verdictOf(record()).exitStatus]).to.deep.equal([2, 2]);
    });
  }

  it('tells what a test had found before its worker was lost #long', async () => {
    const { record } = await runOwnSuite(
      "it('a', () => { try { expect(1, 'level').to.equal(2); } finally { process.exit(); } });",
    );
    expect(record().cases[0].message).to.include('Before that: level: expected 1 to equal 2');
  });

  it('charges one test for a crash, and goes on #long', async () => {
    const { status, record } = await runOwnSuite(`
      it('first', () => {});
      it('crashes', () => new Promise(() => setTimeout(() => { throw new Error('boom'); })));
      ${LAST}`);
    expect([status, outcomesOf(record())]).to.deep.equal([
      3,
      { first: 'passed', crashes: 'error', last: 'passed' },
    ]);
    expect(record().cases[1].message).to.include('boom');
  });

  it('times out every kind of runaway, and goes on #long', async () => {
    const runaways = {
      loop: 'for (;;);',
      promises: 'const again = () => Promise.resolve().then(again); await again();',
      expression: "/^(a+)+$/.test('a'.repeat(64) + '!');",
      blocked: 'Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);',
      idle: 'await new Promise(() => {});',
      notes:
        "for (;;) { await new Promise((go) => setTimeout(go, 50)); measure('r', 1, { max: undefined }); }",
      cycles: 'for (;;) await bench.powerCycle();',
      light: 'for (;;) await bench.light();',
    };
    const tests = Object.entries(runaways).map(
      ([title, body]) => `it('${title}', { timeoutSeconds: 0.5 }, async () => { ${body} });`,
    );
    const { status, record } = await runOwnSuite(tests.join('\n') + LAST, '--jobs', '3');
    expect([status, ...record().cases.map(({ outcome }) => outcome)]).to.deep.equal([
      2,
      ...tests.map(() => 'error'),
      'passed',
    ]);
    expect(
      record()
        .cases.slice(0, -1)
        .filter(({ message }) => !message.includes('timeoutSeconds')),
    ).to.deep.equal([]);
  });

  it('takes up a repeated run in the round where it was #long', async () => {
    const marker = JSON.stringify(join(scratch(), 'marker'));
    const { record } = await runOwnSuite(
      `import { existsSync, writeFileSync } from 'node:fs';
       let runs = 0;
       it('exits once', () => { if (++runs === 2 && !existsSync(${marker})) writeFileSync(${marker}, ''), process.exit(); }); ${LAST}`,
      ...['--repeat', '3'],
    );
    expect(record().cases.map(({ repeats }) => repeats)).to.deep.equal([
      { runs: 3, notPassed: 1 },
      { runs: 3, notPassed: 0 },
    ]);
  });

  it('ends in order on a signal while a test spins #long', async function () {
    needsSignals(this);
    const { child, printed, ended } = startOwn(
      `it('spins', () => { console.log('spinning'); for (;;); }); ${LAST}`,
    );
    await printed(/spinning/);
    child.kill('SIGTERM');
    const { status, record } = await ended;
    expect([status, outcomesOf(record())]).to.deep.equal([130, { spins: 'not-run', last: 'not-run' }]);
  });

  it('leaves the verdicts so far, no pass and no worker when it is killed itself #long', async function () {
    needsProc(this);
    const { child, printed, ended } = startOwn(
      `${FAILS} it('spins', () => { console.log('pid', process.pid); for (;;); });`,
    );
    const [[, pid]] = [await printed(/pid (\d+)/), await printed(/FAIL/)];
    child.kill('SIGKILL');
    const record = (await ended).record();
    expect([outcomesOf(record), record.problems[0].message]).to.deep.equal([
      { fails: 'failed', spins: 'not-run' },
      'The run was cut off before it ended.',
    ]);
    await until(() => !isAlive(pid));
  });

  it('keeps what looks like a command to a CI system as text, in JSON too #long', async () => {
    const message = 'It said:\n::error::one\n  ::stop-commands::two ##[error]three ##vso[task.complete]';
    const source = `it('a', () => { throw new Error(${JSON.stringify(message)}); });`;
    const [plain, json] = await Promise.all([runOwnSuite(source), runOwnSuite(source, '--json')]);
    for (const { stdout, stderr } of [plain, json])
      expect(stdout + stderr)
        .to.include('error::one')
        .and.not.match(/^\s*::|##\w*\[/m);
    expect(json.json().cases[0].message).to.equal(message);
  });

  it("relays a worker's questions, and has a person put the switches at rest when that worker is lost", async () => {
    const [asked, replies] = [[], []];
    const operator = {
      present: true,
      instruct: async (text) => void asked.push(text),
      ask: async (text) => (asked.push(text), '2400'),
    };
    let tell, end;
    const worker = {
      listen: (onMessage) => new Promise((resolve) => ([tell, end] = [onMessage, resolve])),
      order: (order) =>
        order.type === 'work'
          ? tell({ type: 'ask', text: 'How many Hz?' })
          : (replies.push(order.value), end('SIGKILL')),
    };
    const host = { progress: quiet(), operator, lastResorts: new Set() };
    await rejection(
      new Supervisor({ task: 'test', args: { out: scratch() } }, { host, startWorker: () => worker }).run(),
    );
    expect([replies, asked[0], asked.length]).to.deep.equal([['2400'], 'How many Hz?', 2]);
    expect(asked[1]).to.include('separate the bus wires');
  });

  describe('on a bench that outlasts its workers', () => {
    it('loses no setting and holds no short, whenever a worker is killed #long', async () => {
      const trials = [];
      for (let seed = 1; seed <= 6; seed++) trials.push(await runKillTrial({ seed }));
      expect(trials.flatMap(({ wrong }) => Object.keys(wrong).filter((name) => wrong[name]))).to.deep.equal(
        [],
      );
      expect(trials.some(({ hadChangedSettings }) => hadChangedSettings)).to.equal(true);
    });

    /** The first worker is killed in the middle of a long bus short. */
    async function killedInShort(interrupts) {
      const { bench, twin } = await twinBench(ONE_SLAVE.twin, { asHardware: true });
      const [controller, happened, stateDir] = [new AbortController(), [], scratch()];
      const suites = [
        suiteFile(
          `it('shorts', async () => { await gear.store('maxLevel', 99); await bench.shortBus(60_000); }); ${LAST}`,
        ),
      ];
      const busShort = { set: (on) => (happened.push(`short ${on}`), twin.busShort.set(on)) };
      const lock = async () => (happened.push('lock'), () => happened.push('unlock'));
      const onKill = () =>
        interrupts && controller.abort(Object.assign(new Error('Interrupted.'), { name: 'Interrupted' }));
      const kills = [30_000];
      const record = await new Supervisor(
        { task: 'test', args: { suites, out: scratch() } },
        {
          host: {
            progress: quiet(controller.signal),
            operator: NOBODY,
            say: () => {},
            lock,
            lastResorts: new Set(),
          },
          startWorker: () =>
            mortalWorker(twin, { ...bench.parts, busShort }, stateDir, kills.shift(), onKill),
        },
      ).run();
      return {
        record,
        happened,
        maxLevel: twin.board.slaves[0].chip.memory[0xfd83],
        hasJournal: existsSync(join(stateDir, 'gear.json')),
      };
    }

    for (const [what, interrupts, last] of [
      ['goes on', false, 'passed'],
      ['was interrupted', true, 'not-run'],
    ]) {
      it(`keeps the lock, releases the short and puts the gear back, in a run that ${what}`, async () => {
        const { record, ...rest } = await killedInShort(interrupts);
        expect([outcomesOf(record).last, rest]).to.deep.equal([
          last,
          {
            happened: ['lock', 'short false', 'short true', 'short false', 'unlock'],
            maxLevel: 254,
            hasJournal: false,
          },
        ]);
      });
    }
  });
});
