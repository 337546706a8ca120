import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import { parse } from 'yaml';
import { packageFile } from '../../common/package.ts';
import { ConsoleView } from '../../reports/console.ts';
import { markdownOf } from '../../reports/markdown.ts';
import { bundledImagePath } from '../../sim/firmware/bundled.ts';
import { benchFile, cli } from '../../testing/cli.ts';
import { reference } from '../../testing/outside.ts';
import { runOwnSuite } from '../../testing/own-suite.ts';
import { editedGear, exampleGear } from '../../testing/programs.ts';
import { mixedRecord } from '../../testing/records.ts';
import { fieldsOf } from '../recording/log-entry.ts';
import { stepsOf } from './replay.ts';

/** From words such as "01A0=254", "0391=-" for silence, "+500" for a wait, or an action. */
function logOf(text) {
  let atMs = 0;
  return text.split(' ').flatMap((word) => {
    if (word.startsWith('+')) return ((atMs += Number(word)), []);
    const [name, answer] = word.split('=');
    if (name.length !== 4) return { atMs, text: '', action: name };
    const entry = { ...fieldsOf(parseInt(name, 16)), atMs, probe: name === '0391' || undefined };
    atMs += answer ? 40 : 25;
    return answer ? { ...entry, answer: answer === '-' ? null : Number(answer), answerMs: 33 } : entry;
  });
}

function stepsFor(text, check, { edition = 0, settings = undefined, result = {}, wrong = {} } = {}) {
  const [log, error] = [logOf(text), Object.assign(new Error(), { name: 'AssertionError' }, check)];
  return stepsOf({
    result: { outcome: 'failed', log, ...result },
    seen: { wrong: { error, log, ...wrong } },
    gear: { unit: { address: 0 }, profile: { edition, shown: edition, settings: [] } },
    settings,
  })?.join(' ');
}

const START = 'A100 0120 00FE 700ms';

describe('the steps of a replay', () => {
  for (const [title, log, check, steps] of [
    ['leave out probes and second askings', '0100 0193=- 0391=255 0193=-', { actual: false }, '0100 0193'],
    ['end at the answer that was compared', '01A1=7 01A2=9 0100', { actual: 7 }, '01A1'],
    ['end at the half of the groups that differs', '01C0=1 01C1=0', { actual: [0], expected: [] }, '01C0'],
    ['end at the first try, where a second worked', '0162 01C0=0 0162 01C0=4', { actual: true }, '0162 01C0'],
    ['keep only the last look at a level', '0001 01A0=9 +400 01A0=8', { actual: 8 }, '0001 465ms 01A0'],
    [
      'keep the times in a fade',
      '0101 +20 01A1=7 +50 01A0=8',
      { actual: 8 },
      '0101 45ms listen:01A1 90ms 01A0',
    ],
  ])
    it(title, () => expect(stepsFor(log, check)).to.equal(`${START} ${steps}`));

  it('begin with the settings, and with a scene that an earlier test left', () => {
    expect(
      stepsFor('01B2=80 0112 01A0=1', { actual: 1 }, { settings: { groups: [3], fadeRate: 9 } }),
    ).to.equal('A100 0120 A350 0142 0163 A309 012F 0105 00FE 700ms 01B2 0112 01A0');
  });

  it('give DALI-2 gear time to save before a power cut', () => {
    expect(stepsFor('power-off +1000 power-on +480 0195=-', { actual: false }, { edition: 2 })).to.equal(
      'A100 0120 00FE 30.6s power-cycle 480ms 0195',
    );
  });

  it('draw a random address, and search relative to it', () => {
    expect(stepsFor('01C2=16 B10F B3FF A900=255', { actual: true })).to.equal(
      'A100 0120 A501 A700 A100 00FE 700ms 01C2 search-address-high=random-1 B3FF A900',
    );
  });

  it('are left out where no answer shows the failure', () => {
    const measurements = [{ value: 2, unit: 's' }];
    expect([
      stepsFor('01A0=2', { measured: 2 }, { result: { measurements } }),
      stepsFor('01A0=2', { actual: true }, { wrong: { isBeyondAnswers: true } }),
      stepsFor('01A0=2', { actual: 2 }, { result: { otherAttempts: [{ outcome: 'passed' }] } }),
      stepsFor('01A0=2', { actual: 3 }),
      stepsFor('0198=2 waveform', { actual: true }),
      stepsFor('01C2=2', { actual: 2 }),
    ]).to.deep.equal(Array(6).fill(undefined));
  });

  it('are quoted in the summaries', () => {
    const record = mixedRecord();
    for (const each of record.cases) each.replay = ['--image', "it's; rm x", '01A0'];
    for (const text of [new ConsoleView(false).summaryOf(record), markdownOf(record)])
      expect(text).to.include(`    dali-rig send --image 'it'\\''s; rm x' 01A0\n`);
  });
});

const benchWith = (slave, rest = {}) =>
  benchFile({ twin: { ...rest, slaves: [{ address: 0, ...slave }, { address: 1 }] } });

async function lastOf(...args) {
  const { json, status, stderr } = await cli(['send', '--json', ...args]);
  expect(status, stderr).to.be.oneOf([0, 1]);
  return { ...json().at(-1), status };
}

/** Sends each failure's replay to a fresh twin, and to correct gear. Returns the ids of those that have none. */
async function expectReplays({ cases }, correct, fewest) {
  const failures = cases.filter(({ outcome }) => outcome === 'failed');
  const withReplay = failures.filter(({ replay }) => replay);
  const missed = [];
  for (const { id, replay, log, measured, seen } of withReplay) {
    const [again, right] = [await lastOf(...replay), await lastOf(...correct, ...replay)];
    // A whole memory bank is read by one frame, and then compared byte by byte.
    const answer =
      again.frame === '01C5'
        ? parseInt(seen)
        : (log.findLast(({ frame }) => frame === again.frame)?.answer ?? null);
    // A level in a fade moves in ticks, whose phase no script can set.
    const isSame = measured === undefined ? again.answer === answer : Math.abs(again.answer - answer) <= 3;
    if (!isSame || right.answer === again.answer || right.status !== 0)
      missed.push(`${id}: ${answer}, then ${again.answer}, and ${right.answer} from correct gear`);
  }
  const [had, all] = [withReplay.length, failures.length];
  console.log(`      ${had} of ${all} failures have a replay, and ${had - missed.length} of those reproduce`);
  expect(missed).to.deep.equal([]);
  expect(had).to.be.at.least(fewest);
  return failures.filter(({ replay }) => !replay).map(({ id }) => id);
}

const recordOf = async (...args) => (await cli(args)).record();

describe('a replay #long', () => {
  it("shows each defect of the manual's slave that is in an answer", async function () {
    const bench = benchWith({ image: reference(this, 'images/drm004-slave.s19') });
    const { deviations } = parse(readFileSync(packageFile('suites/known/drm004.yaml'), 'utf8'));
    const listed = deviations.map(({ id }) => id).join();
    const record = await recordOf('test', '--bench', bench, '--id', listed, '--skip-tag', 'slow,explore');
    const without = await expectReplays(record, ['--bench', benchWith({})], 30);
    expect(
      without.filter((id) => !/^(answer-delay|light|violation|randomise|twice-within|sent)-/.test(id)),
    ).to.deep.equal([]);
  });

  it('shows a hang on the gear that "run --image" tested, with that flag repeated or not', async function () {
    const image = reference(this, 'cases/firmware/hangs-on-step-up.s19');
    const record = await recordOf('run', '--image', image, '--unit', 'slave1', '--id', 'step-up');
    await expectReplays(record, ['--image', bundledImagePath('slave')], 1);
    expect(await lastOf('--image', image, ...record.cases.at(-1).replay)).to.include({
      answer: null,
      status: 1,
    });
  });

  it('shows a query that spoils its own answer, and a sequence that is missing', async function () {
    for (const [name, correct, selection] of [
      ['query-clears-dtr', 'slave', ['--id', 'dtr-holds']],
      ['has-no-sequences', 'slave-edition1', ['sequences']],
    ]) {
      const bench = benchWith({ image: reference(this, `cases/firmware/${name}.s19`) });
      const record = await recordOf('test', '--bench', bench, ...selection);
      await expectReplays(record, ['--bench', benchWith({ image: bundledImagePath(correct) })], 1);
    }
  });

  for (const link of [{}, { interface: 'lpc1114' }]) {
    it(`shows the faults of a DALI-2 program, through ${link.interface ?? 'the master'}`, async function () {
      const program = editedGear(
        this,
        'dali2',
        ['if (settings.system_failure_level != MASK) level_jump_to', 'if (0) level_jump_to'],
        ['since_last > LONGEST_PAIR_MS || address != first_address || data != first_data', '0'],
        ['settings.is_linear = dtr;', 'settings.is_linear = 0;'],
        ['settings.bank1[dtr] = data;', 'settings.bank1[dtr] = data ^ 1;'],
        ['  settings_load();\n', '  settings_load();\n  settings.fade_rate = 7;\n'],
        ['case STEP_DOWN:\n', 'case STEP_DOWN:\n    __builtin_trap();\n'],
      );
      const chosen =
        '^(bus-failure-(stored-level|550)|between-cancels|bank1-write|persist-settings|step-down|.*curve.*)$';
      const record = await recordOf(
        'test',
        '--bench',
        benchWith({ program: [program] }, link),
        '--grep',
        chosen,
      );
      const correct = benchWith({ program: [exampleGear(this, 'EDITION=dali2')] }, link);
      expect(await expectReplays(record, ['--bench', correct], 5)).to.deep.equal(['outside-tests']);
      expect((await lastOf(...record.cases.find(({ id }) => id === 'step-down').replay)).status).to.equal(1);
    });
  }

  it("is in the reports of a user's own suite, and ends where its check failed", async () => {
    const { record, read } =
      await runOwnSuite(`describe('Own', () => it('dims', { settings: { maxLevel: 200 } }, async () => {
      try { expect(await gear.query('actualLevel')).to.equal(100); } finally { await gear.query('status'); }
    }));`);
    const [{ replay }] = record().cases;
    expect(await lastOf(...replay)).to.include({ frame: '01A0', answer: 200 });
    for (const name of ['junit.xml', 'report.html', 'summary.md'])
      expect(read(`rig-out/${name}`)).to.include(`dali-rig send ${replay.join(' ')}`);
  });
});
