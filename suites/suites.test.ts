import { expect } from 'chai';
import { loadSuites } from '../rig/runner/load-suites.ts';
import { select } from '../rig/runner/selection.ts';
import { cli, cliProcess } from '../testing/cli.ts';
import { editedSlave } from '../testing/faulty-firmware.ts';
import { manualBoard } from '../testing/manual-board.ts';
import { reference } from '../testing/outside.ts';
import { runSuites, twinBench } from '../tools/twin-job.ts';

const notPassed = ({ cases }) =>
  cases.filter(({ outcome }) => outcome !== 'passed').map(({ id, message }) => `${id}: ${message}`);
describe('the conformance suites', () => {
  it('name a source for every rule', async () => {
    expect((await loadSuites([])).filter(({ source }) => !source)).to.deep.equal([]);
  });

  it('pass the bundled slave in the main job, and reach 98 % of its lines, within 550 stores and 13 minutes less the timers and the bit level', async () => {
    const { status, record, read } = await cliProcess(['run', '--coverage', '--skip-tag', 'explore']);
    const { cases, units, benchSeconds } = record();
    const beyondTheBoard = select(await loadSuites([]), { tags: ['slow', 'bit-level'] }).definitions.map(
      ({ id }) => id,
    );
    const apart = cases.filter(({ topic, id }) => topic === 'Preparation' || beyondTheBoard.includes(id));
    expect(units[0].coverage.missedLines.length).to.be.at.most(0.02 * units[0].coverage.lines);
    expect([status, notPassed(record()), cases.flatMap(({ otherAttempts }) => otherAttempts)]).to.deep.equal([
      0,
      [],
      [],
    ]);
    expect(cases.slice(0, 3).map(({ id }) => id)).to.deep.equal(['flash', 'trim', 'address']);
    expect(units[0].stores).to.be.at.most(550);
    expect(apart.reduce((rest, each) => rest - each.benchSeconds, benchSeconds)).to.be.at.most(780);
    expect(read('rig-out/junit.xml')).to.include(`tests="${cases.length}" failures="0" errors="0"`);
  });

  it("pass the bundled slave behind the manual's master, in a shuffled order #long", async function () {
    const { status, record } = await cli([
      'test',
      '--bench',
      manualBoard(this),
      '--shuffle',
      '7',
      '--skip-tag',
      'explore',
    ]);
    expect([status, notPassed(record())]).to.deep.equal([0, []]);
  });

  it('decide the answer delay behind 16 ms of latency, even where 40 tries in a row wait for USB', async () => {
    const { bench } = await twinBench(
      { seed: 147, adapter: { latencyMs: 16, jitterMs: 2 }, slaves: [{ address: 0 }] },
      { asHardware: true },
    );
    const { cases } = await runSuites(bench, { ids: ['answer-delay'] });
    expect(cases.map(({ outcome }) => outcome)).to.deep.equal(['passed']);
  });

  it("show in JUnit that the manual's slave stores the power-on level over MIN LEVEL #long", async function () {
    const { status, read } = await cliProcess([
      'run',
      'settings',
      '--image',
      reference(this, 'images/drm004-slave.s19'),
    ]);
    const failure = /\[store-power-on-level-only\][^]*?<\/failure>/.exec(read('rig-out/junit.xml'))[0];
    expect(status).to.equal(1);
    for (const part of [
      'After LEVEL 153 and then STORE POWER ON LEVEL with 100 in the DTR (2 times), the gear answered 100 to QUERY MIN LEVEL. The rule wants 1 (check: STORE POWER ON LEVEL overwrote MIN LEVEL).',
      'Suite: suites/topics/settings.ts:',
      'A364',
      '012D',
      'QUERY MIN LEVEL, asked 2 times -&gt; 64',
      'Expected: 1 (01 hex)',
      'Seen: 100 (64 hex)',
    ])
      expect(failure).to.include(part);
  });

  const onEdited = async (image, job) =>
    runSuites((await twinBench({ slaves: [{ image, address: 0 }, { address: 1 }] })).bench, job);

  it('fail gear that lights 3 s after power-on #long', async function () {
    const image = editedSlave(
      this,
      ['uint8_t power_on_ticks_left', 'uint16_t power_on_ticks_left'],
      ['extern uint8_t power_on_ticks_left', 'extern uint16_t power_on_ticks_left'],
      ['POWER_ON_TICKS 60', 'POWER_ON_TICKS 300'],
    );
    expect((await onEdited(image, { ids: ['power-on-delay'] })).cases[0].outcome).to.equal('failed');
  });

  it('fail gear that keeps a cancelled pair open until its next tick, at any phase #long', async function () {
    const image = editedSlave(this, ['repeat_ticks_left = 0;', 'repeat_ticks_left = 1;']);
    for (let seed = 1; seed <= 8; seed++) {
      const { bench } = await twinBench({ seed, slaves: [{ image, address: 0 }] });
      expect(
        (await runSuites(bench, { ids: ['between-cancels'] })).cases[0].outcome,
        `seed ${seed}`,
      ).to.equal('failed');
    }
  });

  it('fit themselves to gear that dims only from 200 to 254 #long', async function () {
    const image = editedSlave(this, ['PHYSICAL_MIN_LEVEL 1', 'PHYSICAL_MIN_LEVEL 200']);
    const { cases } = await onEdited(image, { suites: ['levels', 'settings', 'scenes', 'groups', 'status'] });
    expect(notPassed({ cases })).to.deep.equal([]);
  });

  it('fail each of the three defects of a bad link layer, and draw the waveform #long', async function () {
    const image = reference(this, 'cases/firmware/bad-link-layer.s19');
    const { status, record, read } = await cli(['run', '--image', image, '--tag', 'smoke']);
    const failed = record().cases.filter(({ outcome }) => outcome === 'failed');
    expect([status, failed.map(({ id }) => id)]).to.deep.equal([
      1,
      ['length-24', 'sent-half-bits', 'sent-earliest-answer'],
    ]);
    expect(read('rig-out/report.html').match(/<figure class="waveform">/g)).to.have.length(3);
  });

  it('pass the bundled slave at the bit level on a skewed bus, and measure its half bits without the skew #long', async () => {
    const { cases } = await runSuites((await twinBench({ busSkewUs: 25 })).bench, { tags: ['bit-level'] });
    expect(notPassed({ cases })).to.deep.equal([]);
    expect(cases.find(({ id }) => id === 'sent-half-bits').measurements[1].value).to.be.within(410, 440);
  });

  it('have a smoke selection within 25 stores and a minute #long', async () => {
    const { json } = await cli(['test', '--tag', 'smoke', '--json']);
    expect(json().counts.passed).to.be.at.least(25);
    expect(json().units[0].stores).to.be.at.most(25);
    expect(json().benchSeconds).to.be.at.most(60);
  });

  it('give the same verdicts in three merged shards as in one run, and none with a shard missing #long', async function () {
    const bench = manualBoard(this, reference(this, 'images/drm004-slave.s19'));
    const args = ['test', 'settings', 'status', '--bench', bench];
    const whole = await cli(args);
    const { cwd } = whole;
    const shards = await Promise.all(
      [1, 2, 3].map(async (index) =>
        (await cli([...args, '--shard', `${index}/3`, '--out', `s${index}`], { cwd })).record(`s${index}`),
      ),
    );
    const merged = await cli(['report', 'merge', 's1', 's2', 's3', '--out', 'all'], { cwd });
    const verdicts = ({ cases }) =>
      cases.map(({ id, outcome, symptom }) => `${id} ${outcome} ${symptom}`).sort();
    expect([merged.status, verdicts(merged.record('all'))]).to.deep.equal([1, verdicts(whole.record())]);
    expect(Math.min(...shards.map(({ cases }) => cases.length))).to.be.above(5);
    expect(
      (await cli(['report', 'diff', 'rig-out', 'all', '--json'], { cwd })).json().outcomes,
    ).to.deep.equal([]);
    expect((await cli(['report', 'merge', 's1', 's3'], { cwd })).stdout).to.include('Shard 2/3 is missing');
  });
});
