import { expect } from 'chai';
import { mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import { standingOf } from '../../reports/summary.ts';
import { cli, file } from '../../testing/cli.ts';
import { scratch } from '../../testing/outside.ts';
import { aCase, aRecord, FAILURE } from '../../testing/records.ts';
import { KnownDeviations } from './known.ts';
import { knownFileWriter } from './write-known.ts';

const listOf = (...deviations) => file('known.yaml', { version: 1, deviations });
const failure = (symptom, measured?, brokenLimit?) => ({ outcome: 'failed', symptom, measured, brokenLimit });

function runOwn(source, flags, options?) {
  const suite = file('own.mjs', `import { expect, it, measure } from 'dali-rig';\n${source}`);
  return cli(['test', suite, ...flags], options);
}

describe('known deviations', () => {
  const answers = (value) => `it('a', { id: 'a' }, () => expect(${value}, 'answer').to.equal(1));`;

  it('excuse the listed failure alone, report one that is fixed, and can be written', async () => {
    const known = file('known.yaml', '');
    expect((await runOwn(answers(2), ['--write-known', known])).status).to.equal(1);
    const results = await Promise.all([2, 3, 1].map((value) => runOwn(answers(value), ['--known', known])));
    expect(
      results.map(({ status, record }) => [
        status,
        standingOf(record().cases[0]),
        record().cases[0].known.state,
      ]),
    ).to.deep.equal([
      [0, 'known', 'as-listed'],
      [1, 'failed', 'different'],
      [0, 'passed', 'now-passes'],
    ]);
    expect(results[2].stdout).to.include('take it off the list');
  });

  it('take a star for any text', () => {
    const known = KnownDeviations.read(listOf({ id: 'a', reason: 'r', seen: 'level * is * low' }));
    const states = ['level 3 is too low', 'level 3 is high', 'a level 3 is too low', 'level  is low'].map(
      (symptom) => known.judge('a', failure(symptom)).state,
    );
    expect(states).to.deep.equal(['as-listed', 'different', 'different', 'different']);
  });

  it('excuse a measurement only within their bounds', () => {
    const known = KnownDeviations.read(
      listOf({ id: 'a', reason: 'r', seen: 'slow', bounds: { min: 1, max: 2 } }),
    );
    expect([0.9, 1, 2, 30].map((value) => known.judge('a', failure('slow', value)).state)).to.deep.equal([
      'different',
      'as-listed',
      'as-listed',
      'different',
    ]);
  });

  it('show a rule whose set-up failed as blocked, and name an id that matches no test', async () => {
    const known = listOf(
      { id: 'a', reason: 'r', seen: 'set-up: *' },
      { id: 'max-belov-min', reason: 'r', seen: '*' },
    );
    const { status, record, stdout } = await runOwn(
      "it('a', { id: 'a' }, () => expect(2, 'set-up: level').to.equal(1)); it('b', () => {});",
      ['levels', 'settings', '--id', 'a', '--id', 'max-below-min', '--known', known],
    );
    expect([status, standingOf(record().cases.find(({ id }) => id === 'a'))]).to.deep.equal([0, 'blocked']);
    expect(stdout).to.match(/1 rule.*unchecked/);
    expect(record().notes.join()).to.match(/max-belov-min.*max-below-min/);
  });

  describe('that are written', () => {
    const write = (path, ...cases) => knownFileWriter(path)(aRecord(cases));

    it('leave the entries, reasons and comments of tests that did not run', () => {
      const path = file(
        'known.yaml',
        `version: 1
deviations:
  # Ask the supplier.
  - { id: absent, reason: Mine., seen: x }
  - { id: changed, reason: Mine too., seen: x }
  - { id: fixed, reason: r, seen: x }
  - { id: skipped, reason: r, seen: x }
`,
      );
      write(
        path,
        aCase('changed', FAILURE),
        aCase('fixed'),
        aCase('skipped', { outcome: 'skipped' }),
        aCase('new', FAILURE),
      );
      const text = readFileSync(path, 'utf8');
      expect(parse(text).deviations.map(Object.values)).to.deep.equal([
        ['absent', 'Mine.', 'x'],
        ['changed', 'Mine too.', FAILURE.symptom],
        ['skipped', 'r', 'x'],
        ['new', 'Does not hold: holds new', FAILURE.symptom],
      ]);
      expect(text).to.include('# Ask the supplier.');
    });

    it('bound a measurement, so that a worse one fails again', () => {
      const path = join(scratch(), 'known.yaml');
      const symptom = 'time is above its limit';
      write(path, aCase('a', failure(symptom, 2, 'max')));
      const known = KnownDeviations.read(path);
      expect([2.1, 20].map((value) => known.judge('a', failure(symptom, value)).state)).to.deep.equal([
        'as-listed',
        'different',
      ]);
    });

    it('bound a small value, and on the side that it failed on whatever its name', () => {
      const path = join(scratch(), 'known.yaml');
      write(path, aCase('a', failure('light above floor is below its limit', 0.0004, 'min')));
      expect(KnownDeviations.read(path).entryFor('a').bounds).to.deep.equal({ min: 0.0003 });
    });

    it('are refused before the run where the path is a folder', async () => {
      const cwd = scratch();
      mkdirSync(join(cwd, 'lists'));
      const { status, stdout, stderr } = await runOwn(answers(2), ['--write-known', 'lists'], { cwd });
      expect([status, stdout.includes('answer')]).to.deep.equal([2, false]);
      expect(stderr).to.match(/lists.*folder/);
    });
  });
});
