import { expect } from 'chai';
import { standingOf } from '../../reports/summary.ts';
import { benchFile, cli, file } from '../../testing/cli.ts';
import { ONE_SLAVE, runOwnSuite, suiteFile } from '../../testing/own-suite.ts';

const FAILS = "expect(2, 'answer').to.equal(1)";
const test = (id, options = {}, body = '') =>
  `it('${id}', ${JSON.stringify({ id, ...options })}, async () => { (globalThis.ran ??= []).push('${id}'); ${body} });`;
const standings = ({ cases }) => cases.map((each) => `${each.id} ${standingOf(each)}`).sort();

async function run(tests, ...flags) {
  const ran = (globalThis.ran = []);
  const result = await cli(['test', suiteFile(tests.join('\n')), '--bench', benchFile(ONE_SLAVE), ...flags]);
  return { ...result, ran };
}

describe('leaning on other tests', () => {
  const CHAIN = [
    test('top', { leansOn: ['middle', 'sound'] }),
    test('middle', { leansOn: ['root'] }, FAILS),
    test('root', {}, FAILS),
    test('sound'),
  ];
  const BLOCKED = ['middle blocked', 'root failed', 'sound passed', 'top blocked'];

  it('blocks a test under the failure behind it, in every report, and runs nothing twice #long', async () => {
    const { status, record, ran, stdout, read } = await run(CHAIN);
    expect([status, standings(record()), ran]).to.deep.equal([1, BLOCKED, ['root', 'sound']]);
    expect(record().cases[0]).to.deep.include({ outcome: 'skipped', blockedBy: ['root'] });
    expect(stdout).to.include('2 blocked by it: top, middle');
    expect(read('rig-out/junit.xml')).to.include('It blocks: top, middle');
    expect(read('rig-out/summary.md')).to.include('| root | slave0 | top, middle |');
    expect(read('rig-out/report.html')).to.include('It blocks:');
  });

  it('runs an unselected test, and gives it a case only if it fails', async () => {
    const { status, record, ran } = await run(CHAIN, '--id', 'top');
    expect([status, standings(record())]).to.deep.equal([1, ['root failed', 'top blocked']]);
    expect(ran).to.deep.equal(['root', 'sound']);
  });

  it('gives the same with --jobs, --shuffle and --repeat #long', async () => {
    for (const flags of ['--jobs 3', '--shuffle 1', '--shuffle 2']) {
      const { record, stdout } = await runOwnSuite(CHAIN.join('\n'), ...flags.split(' '));
      expect(standings(record()), flags).to.deep.equal(BLOCKED);
      expect(stdout.match(/FAIL /g), flags).to.have.length(1);
    }
    expect((await run(CHAIN, '--repeat', '2')).ran).to.deep.equal(['root', 'sound', 'root', 'sound']);
  });

  it('is blocked by a known deviation too, which may list the blocked test #long', async () => {
    const deviations = ['root', 'middle'].map((id) => ({ id, reason: 'r', seen: '*' }));
    const { status, record } = await run(CHAIN, '--known', file('known.yaml', { version: 1, deviations }));
    expect([status, standings(record())]).to.deep.equal([0, BLOCKED.with(1, 'root known')]);
  });

  it('is not blocked by a test that is skipped or left out, and may lean on a built-in one #long', async () => {
    const { status, ran, record } = await run(
      [
        `describe('all', { leansOn: ['a', 'later'] }, () => {`,
        test('a', { leansOn: ['unwanted', 'level-direct'] }),
        '});',
        test('later', { editions: [2] }, FAILS),
        test('unwanted', { tags: ['harmful'] }, FAILS),
      ],
      ...['--skip-tag', 'harmful'],
    );
    expect([status, ran, standings(record())]).to.deep.equal([0, ['a'], ['a passed', 'later skipped']]);
  });

  it('in a smoke run, runs an unselected test only to explain a failure #long', async () => {
    const smoke = (id, leaned, body?) => test(id, { tags: ['smoke'], leansOn: [leaned] }, body);
    const { ran, record } = await run(
      [smoke('a', 'spared'), smoke('b', 'root', FAILS), test('spared'), test('root', {}, FAILS)],
      ...['--tag', 'smoke'],
    );
    expect(ran).to.deep.equal(['a', 'b', 'root']);
    expect(standings(record())).to.deep.equal(['a passed', 'b blocked', 'root failed']);
  });

  it('lets a running test end as blocked, but only under a failure #long', async () => {
    const { record } = await run([
      test('a', {}, "bench.blockedBy(['sound', 'middle'])"),
      test('b', {}, "bench.blockedBy(['sound'])"),
      ...CHAIN,
    ]);
    expect(record().cases[0].blockedBy).to.deep.equal(['root']);
    expect(record().cases[1]).to.include({ outcome: 'error', cause: 'input' });
  });

  it('does not run a test again that cost a worker #long', async () => {
    const tests = [test('a', { leansOn: ['exits', 'root'] }), test('exits', {}, 'process.exit(0)'), CHAIN[2]];
    const { record } = await runOwnSuite(tests.join('\n'), '--id', 'a');
    expect(standings(record())).to.deep.equal(['a blocked', 'exits error', 'root failed']);
  });

  it('refuses circles and unknown ids #long', async () => {
    const circle = await run([test('a', { leansOn: ['b'] }), test('b', { leansOn: ['a'] })]);
    const unknown = await run([test('a', { leansOn: ['rooot'] }), test('root')]);
    expect([circle.status, unknown.status]).to.deep.equal([2, 2]);
    expect(circle.stderr).to.include('a -> b -> a');
    expect(unknown.stderr).to.match(/leans on "rooot".*Did you mean "root"/);
  });
});
