import { expect } from 'chai';
import { benchFile, cliProcess, file, start } from '../../testing/cli.ts';
import { needsSignals } from '../../testing/outside.ts';
import { countJobs } from './commands/testing.ts';

const suiteOf = (...bodies) =>
  file(
    'suite.mjs',
    `import { bench, expect, gear, it } from 'dali-rig';
     ${bodies.map((body, index) => `it('rule ${index}', async () => { ${body} });`).join('\n')}`,
  );
const PASSES = "expect(await gear.query('maxLevel')).to.equal(254);";
const verdictsOf = ({ cases }) => cases.map(({ unit, id, outcome }) => `${unit} ${id} ${outcome}`);

describe('--jobs', () => {
  it('gives the verdicts of one job in the same order, and the same run each time #long', async () => {
    const run = async (jobs) => (await cliProcess(['run', 'groups', '--jobs', '9', '--jobs', jobs])).record();
    const [one, first, second] = [await run('1'), await run('2'), await run('2')];
    expect(verdictsOf(first)).to.deep.equal(verdictsOf(one));
    expect(first.notes.join()).to.include('shared among 2 twins');
    expect([second.cases, second.log]).to.deep.equal([first.cases, first.log]);
  });

  it('fails the run whichever job meets the failure, and keeps what suites print out of the JSON #long', async () => {
    const fails = "console.log('noise'); expect(await gear.query('maxLevel')).to.equal(7);";
    for (const suite of [suiteOf(PASSES, fails), suiteOf(fails, PASSES)]) {
      const { status, json } = await cliProcess(['test', suite, '--jobs', '2', '--json']);
      expect([status, json().counts.passed, json().counts.failed]).to.deep.equal([1, 1, 1]);
    }
  });

  it('gives no verdict if a job dies, or if no job judged anything #long', async () => {
    const dies = "process.kill(process.pid, 'SIGKILL');";
    const died = await cliProcess(['test', suiteOf(PASSES, dies, PASSES, PASSES), '--jobs', '2']);
    expect([died.status === 0, died.record().cases.map(({ outcome }) => outcome)]).to.deep.equal([
      false,
      ['passed', 'error', 'passed', 'passed'],
    ]);
    const skips = "bench.skip('not today');";
    expect((await cliProcess(['test', suiteOf(skips, skips), '--jobs', '2'])).status).to.equal(2);
  });

  it("gives a job with nothing to do no say in the program's figures #long", async () => {
    const usageWith = async (jobs) =>
      (await cliProcess(['test', '--id', 'level-zero', '--jobs', jobs])).record();
    const [one, two] = [await usageWith('1'), await usageWith('2')];
    expect([two.units[0].usage, two.notes]).to.deep.equal([one.units[0].usage, []]);
  });

  it('says once what is wrong with the input #long', async () => {
    const { status, stderr } = await cliProcess(['test', '--id', 'no-such-test', '--jobs', '3']);
    expect([status, stderr.match(/no-such-test/g).length]).to.deep.equal([2, 1]);
  });

  it("prints results as they come, and keeps every job's on a signal", async function () {
    needsSignals(this);
    const waits = 'await new Promise(() => {});';
    const { child, printed, ended } = start(['test', suiteOf(PASSES, PASSES, waits, waits), '--jobs', '2']);
    await printed(/(pass +rule[^]*){2}/);
    child.kill('SIGTERM');
    const { status, record } = await ended;
    expect([status, ...record().cases.map(({ outcome }) => outcome)]).to.deep.equal([
      130,
      'passed',
      'passed',
      'not-run',
      'not-run',
    ]);
  });

  it('uses one job on hardware, and where one twin must see the whole run', async () => {
    const debugged = benchFile({ twin: { slaves: [{ program: ['gear'], waitForDebugger: true }] } });
    const single = [
      { bench: benchFile({ luba: 'COM3' }) },
      { bench: debugged },
      { bail: true },
      { coverage: true },
      { vcd: 'a' },
      { shard: '1/2' },
    ];
    expect(
      await Promise.all(
        [...single, {}, { bench: benchFile({ twin: {} }) }].map((args) => countJobs({ jobs: 4, ...args })),
      ),
    ).to.deep.equal([1, 1, 1, 1, 1, 1, 4, 4]);
  });
});
