import { expect } from 'chai';
import { file } from '../testing/cli.ts';
import { scratch } from '../testing/outside.ts';
import { aCase, aRecord, FAILURE, mixedRecord, NASTY_AS_SHOWN } from '../testing/records.ts';
import { ConsoleView } from './console.ts';
import { diff } from './diff.ts';
import { markdownOf } from './markdown.ts';
import { merge } from './merge.ts';
import { readRecord } from './read-record.ts';
import { verdictOf } from './summary.ts';
import { writeReports } from './write-reports.ts';

describe('the verdict of a run', () => {
  const [pass, fail, fault] = [
    aCase('a'),
    aCase('b', FAILURE),
    aCase('c', { outcome: 'error', cause: 'bench' }),
  ];
  const cases = [
    ['passes', 0, [pass]],
    ['a known deviation', 0, [pass, { ...fail, known: { reason: 'r', state: 'as-listed' } }]],
    ['a listed test that fails differently', 1, [{ ...fail, known: { reason: 'r', state: 'different' } }]],
    ['a failure and then a bench fault', 1, [fail, fault]],
    ['a bench fault', 3, [pass, fault]],
    ['a broken suite', 2, [pass, { ...fault, cause: 'input' }]],
    ['a flash and no test', 2, [{ ...pass, id: 'flash', topic: 'Preparation' }]],
    ["a user's test under that topic", 0, [{ ...pass, topic: 'Preparation' }]],
    ['a test that was never reached', 3, [pass, aCase('d', { outcome: 'not-run' })]],
  ];
  for (const [what, status, own] of cases)
    it(`is ${status} for ${what}`, () => expect(verdictOf(aRecord(own)).exitStatus).to.equal(status));
});

describe('text views', () => {
  it('never pass a control character to the terminal', () => {
    const [view, record] = [new ConsoleView(false), mixedRecord()];
    const text = [...record.cases.map((each) => view.linesFor(each)), view.summaryOf(record)].join('\n');
    expect(text)
      .to.include(NASTY_AS_SHOWN)
      .and.not.match(/(?!\n)\p{Cc}/u);
  });

  it('escape Markdown, so that no text becomes a tag or a column', () => {
    const row = markdownOf(mixedRecord())
      .split('\n')
      .find((line) => line.includes('| nasty |'));
    expect(row.replace(/\\./g, '')).to.not.match(/[<>`[\]]/);
    expect(row.replace(/\\./g, '').split('|')).to.have.length(8);
    expect(row.replace(/\\(.)/g, '$1')).to.include(NASTY_AS_SHOWN);
  });
});

describe('run records', () => {
  it('are read back whole, also as PowerShell would save them', () => {
    const [folder, record] = [scratch(), mixedRecord()];
    writeReports(record, folder);
    expect(readRecord(folder)).to.deep.equal(record);
    expect(
      readRecord(
        file(
          'run.json',
          Buffer.from(`\uFEFF${JSON.stringify(record, null, 4).replaceAll('\n', '\r\n')}`, 'utf16le'),
        ),
      ),
    ).to.deep.equal(record);
  });

  const refusals = [
    ['{"format": "dali-rig/run", "ver', /is not JSON, or is cut off/],
    ['[]', /is not a run record/],
    ['{"format": "dali-rig/run", "version": 2}', /Update dali-rig/],
    [JSON.stringify(aRecord([aCase('a', { outcome: 'fine' })])), /damaged at cases\[0\].outcome/],
  ];
  for (const [text, message] of refusals)
    it(`are refused with ${message}`, () =>
      expect(() => readRecord(file('run.json', text))).to.throw(message));
});

describe('merging', () => {
  const shard = (index, cases, changes = {}) => ({
    path: `shard${index}`,
    record: aRecord(cases, { shard: { index, count: 3, plan: 'p' }, ...changes }),
  });
  const [one, two, three] = [1, 2, 3].map((index) => shard(index, [aCase(`test${index}`)]));

  it('passes with every shard, and not with one missing', () => {
    expect(verdictOf(merge([three, one, two])).name).to.equal('passed');
    expect(merge([one, three]).problems[0].message).to.match(/Shard 2\/3 is missing/);
    expect(verdictOf(merge([one, three])).exitStatus).to.equal(2);
  });

  it('refuses a shard twice, another plan, or another image', () => {
    const withImage = (index, sha256) =>
      shard(index, [], { units: [{ name: 'slave0', stores: 0, image: { name: 'x', sha256 } }] });
    expect(() => merge([one, one])).to.throw(/both shard 1\/3/);
    expect(() => merge([one, shard(2, [], { shard: { index: 2, count: 3, plan: 'q' } })])).to.throw(
      /different plans/,
    );
    expect(() => merge([withImage(1, 'a'), withImage(2, 'b')])).to.throw(/different images/);
  });

  it('says so when it cannot know that the shards tested one image', () => {
    const units = (image) => [{ name: 'slave0', stores: 0, image }];
    const notesWith = (image) =>
      merge([
        shard(1, [aCase('a')], { units: units({ name: 'x', sha256: 'a' }) }),
        shard(2, [aCase('b')], { units: units(image) }),
      ]).notes.join();
    expect(notesWith(undefined)).to.match(/image/).and.include('shard2');
    expect(notesWith({ name: 'x', sha256: 'a' })).to.equal('');
  });

  it('never lets a pass hide a failure of the same test', () => {
    const runs = [aCase('a'), aCase('a', FAILURE), aCase('a')].map((each) => ({
      path: '',
      record: aRecord([each]),
    }));
    expect(merge(runs).cases.map(({ outcome }) => outcome)).to.deep.equal(['failed']);
  });
});

describe('the difference of two runs', () => {
  it('lists changed outcomes, and measurements that moved by more than their uncertainty', () => {
    const timed = (id, value) =>
      aCase(id, { measurements: [{ name: 'time', value, unit: 's', uncertainty: 0.05 }] });
    const { outcomes, measurements } = diff(
      aRecord([aCase('a'), aCase('b', FAILURE), aCase('gone'), timed('c', 1), timed('d', 1)]),
      aRecord([aCase('a', FAILURE), aCase('b'), timed('c', 1.08), timed('d', 1.2)]),
    );
    expect(outcomes.map(({ id, worse }) => [id, worse])).to.deep.equal([
      ['a', true],
      ['b', false],
      ['gone', true],
    ]);
    expect(measurements.map(({ id }) => id)).to.deep.equal(['d']);
  });

  it('counts a lost edition or device type as worse, and a gained one as better', () => {
    const built = (edition, deviceTypes) =>
      aRecord([aCase('a')], { units: [{ name: 'slave0', stores: 0, edition, deviceTypes }] });
    const changes = (before, after) => diff(before, after).outcomes.map(({ id, worse }) => [id, worse]);
    expect(changes(built(2, [6]), built(0, [0]))).to.deep.equal([
      ['edition', true],
      ['device-types', true],
    ]);
    expect(changes(built(1, [6]), built(2, [6, 8]))).to.deep.equal([
      ['edition', false],
      ['device-types', false],
    ]);
    expect(changes(built(0, undefined), built(0, [0]))).to.deep.equal([]);
  });

  it('counts a pass as lost when the later run never started', () => {
    const unstarted = aRecord([], { problems: [{ cause: 'input', message: 'A mistyped flag.' }] });
    expect(diff(aRecord([aCase('a')]), unstarted).outcomes[0].worse).to.equal(true);
  });

  it('counts a pass that became a skip as worse', () => {
    const [passed, skipped] = [aCase('a'), aCase('a', { outcome: 'skipped' })].map((each) => aRecord([each]));
    expect(
      [diff(passed, skipped), diff(skipped, passed)].map(({ outcomes }) => outcomes[0].worse),
    ).to.deep.equal([true, false]);
  });
});
