import { expect } from 'chai';
import { standingOf } from '../../reports/summary.ts';
import { file } from '../../testing/cli.ts';
import { rejection } from '../../testing/outside.ts';
import { ONE_SLAVE, outcomesOf, runOwnSuite, suiteFile } from '../../testing/own-suite.ts';
import { runSuites, twinBench } from '../../tools/twin-job.ts';
import { KnownDeviations } from '../recording/known.ts';
import { loadSuites } from './load-suites.ts';

const run = async (source, options = {}) =>
  runSuites((await twinBench(ONE_SLAVE.twin)).bench, { suites: [suiteFile(source)], ...options });

describe("a test's outcome", () => {
  it('follows from its checks, whatever it catches or does afterwards', async () => {
    const record = await run(`
      const quietly = (check) => { try { check(); } catch {} };
      it('measure', () => quietly(() => measure('ripple', 50, { max: 1 })));
      it('expect', () => quietly(() => expect(1).to.equal(2)));
      it('negated', () => quietly(() => expect([1]).to.not.deep.equal([1])));
      it('no answer', () => quietly(() => expect(null).to.be.within(1, 254)));
      it('includes', () => quietly(() => expect({ a: 1 }).to.not.include({ a: 1 })));
      it('fail', () => quietly(() => expect.fail('no')));
      it('then skips', () => { quietly(() => expect(1).to.be.above(2)); bench.skip('never mind'); });
      it('then times out', { timeoutSeconds: 1 }, async () => { quietly(() => expect(1).to.equal(2)); await bench.wait(2000); });
      it('too coarse', () => quietly(() => measure('time', 1, { max: 1, uncertainty: 0.5 })));
      it("Chai's own tries", () => { expect({ a: 1, b: 2 }).to.not.include({ a: 1, b: 3 }); expect(() => JSON.parse('')).to.throw(); });
      it('probes for a query', () => gear.query('dtr1').catch(() => {}));`);
    expect(Object.values(outcomesOf(record))).to.deep.equal([
      ...Array(8).fill('failed'),
      'error',
      'passed',
      'passed',
    ]);
  });

  it('is a suite error for a misspelt limit, and only a note for an undefined one or a key of the user’s own', async () => {
    const { cases, notes } = await run(`
      for (const limits of [{ maximum: 1 }, { mni: 60 }, { advisory: { maxValue: 1 } }, { max: undefined }, { max: 99, ticket: 7 }])
        it(JSON.stringify(Object.keys(limits)), () => measure('ripple', 50, limits));`);
    expect(cases.map(({ outcome, cause }) => cause ?? outcome)).to.deep.equal([
      'input',
      'input',
      'input',
      'passed',
      'passed',
    ]);
    expect(cases[0].message).to.include('Did you mean "max"?');
    expect(notes.join('\n')).to.match(/^.*max that is undefined.*\n.*"ticket".*$/);
  });

  it('tells a failure in the set-up, and its frames, from the test’s own', async () => {
    const source = `it('a', { id: 'a' }, async () => { await setUp(() => gear.setLevel(9)); await gear.send('off'); expect(1).to.equal(2); });
      it('b', { id: 'b' }, () => setUp(() => gear.query('dtr1')));`;
    const deviations = [{ id: 'b', reason: 'r', seen: 'QUERY DTR1 was not answered, though the link works' }];
    const { cases } = await run(source, {
      known: KnownDeviations.read(file('known.yaml', { version: 1, deviations })),
    });
    expect(cases.map((each) => [standingOf(each), each.inSetUp])).to.deep.equal([
      ['failed', undefined],
      ['blocked', true],
    ]);
    expect(
      cases[0].log.map(({ target, command, operand, setUp }) => [target, command, operand, setUp]),
    ).to.deep.equal([
      [0, 'LEVEL', 9, true],
      [0, 'OFF', undefined, undefined],
    ]);
  });

  it('is reached with a timeout that is chained on, in the way of Mocha', async () => {
    const record = await run(`describe('d', () => {
      it('in time', () => bench.wait(9000)).timeout(600_000);
      it('never ends', () => new Promise(() => {})).timeout(1);
    });`);
    expect(Object.values(outcomesOf(record))).to.deep.equal(['passed', 'error']);
  });
});

describe('a suite', () => {
  for (const [what, source, message] of [
    [
      'a misspelt option of a test',
      "it('a', { timeoutSecond: 5 }, () => {});",
      /Did you mean "timeoutSeconds"/,
    ],
    [
      'a misspelt option of a describe',
      "describe('d', { need: ['power'] }, () => it('a', () => {}));",
      /Did you mean "needs"/,
    ],
  ]) {
    it(`is refused for ${what}`, async () => {
      const error = await rejection(loadSuites([suiteFile(source)]));
      expect([error.name, message.test(error.message)], error.message).to.deep.equal(['InputError', true]);
    });
  }

  it('never loses a test that is defined after an await', async () => {
    const source =
      "globalThis.describe('d', async () => { it('a', () => {}); await new Promise((go) => setTimeout(go, 500)); it('late', () => {}); });";
    const { stdout, stderr } = await runOwnSuite(source, '--list');
    // On a host that is slow enough, it is in time.
    expect(stdout + stderr).to.match(/"late" is defined too late|^late /m);
  });

  it('runs with an async describe that defines nothing late, and has a note for an option of its own #long', async () => {
    const { status, record } = await runOwnSuite(
      "describe('d', async () => { it('a', { owner: 'me' }, () => {}); await 0; });",
    );
    expect([status, /"owner"/.test(record().notes.join())]).to.deep.equal([0, true]);
  });
});
