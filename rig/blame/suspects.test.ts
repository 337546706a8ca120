import { expect } from 'chai';
import { standingOf, verdictOf } from '../../reports/summary.ts';
import { editedGear } from '../../testing/programs.ts';
import { runSuites, twinBench } from '../../tools/twin-job.ts';

const FORGETS = ['  settings_load();', '  settings_load(); settings.short_address = NO_ADDRESS;'];
const atReset = (code) => ['    settings_reset();\n', `    settings_reset(); ${code}\n`];

async function runOn(
  context,
  edit,
  ids,
  { slave = { address: 0 }, others = [{ address: 1 }], ...options } = {},
) {
  const slaves = [{ ...slave, program: [editedGear(context, 'edition0', edit)] }, ...others];
  const { bench, twin } = await twinBench({ slaves }, options);
  const record = await runSuites(bench, { ids }).finally(() => bench.close());
  const standings = Object.fromEntries(
    record.cases.map((each) => [each.id, each.blockedBy?.join() ?? standingOf(each)]),
  );
  return { record, standings, twin, isPutBack: bench.journal.isEmpty && record.problems.length === 0 };
}

describe('one defect #long', () => {
  const POWER_IDS = ['power-on-lights', 'persist-random-address', 'once-initialise', 'step-up'];

  for (const [bench, options] of Object.entries({
    'on the twin': {},
    'on hardware': { asHardware: true },
    'alone, with no address to begin with': { slave: {}, others: [] },
  })) {
    it(`that loses the address at a power cycle is one failure, ${bench}`, async function () {
      const { standings, isPutBack } = await runOn(this, FORGETS, POWER_IDS, options);
      expect(standings).to.deep.equal({
        'persist-address': 'failed',
        'power-on-lights': 'persist-address',
        'persist-random-address': 'persist-address',
        'once-initialise': 'persist-address',
        'step-up': 'passed',
      });
      expect(isPutBack).to.equal(true);
    });
  }

  it('never gives that address to a spare, and says why the other tests were not run', async function () {
    const ids = ['power-on-lights', 'reset-limits', 'max-mask'];
    const { record, twin } = await runOn(this, FORGETS, ids, { others: [{ address: 1 }, {}] });
    expect([verdictOf(record).exitStatus, twin.board.slaves[1].chip.memory[0xfd86]]).to.deep.equal([1, 0xff]);
    expect(record.cases.find(({ id }) => id === 'max-mask').message).to.include('stopped answering');
  });

  for (const lost of ['NO_ADDRESS', '9']) {
    it(`that makes the address ${lost} at RESET is one failure`, async function () {
      const ids = ['fade-rate-1', 'fade-rate-2', 'reset-limits', 'once-configuration', 'once-short-address'];
      const { record, standings, isPutBack } = await runOn(
        this,
        atReset(`settings.short_address = ${lost};`),
        ids,
      );
      const failed = record.cases.filter(({ outcome }) => outcome === 'failed').map(({ id }) => id);
      expect([failed, isPutBack]).to.deep.equal([['reset-keeps-address'], true]);
      expect(standings).to.include({ 'fade-rate-2': 'passed', 'reset-limits': 'reset-keeps-address' });
    });
  }

  it('that loses the address is one failure, also while the gear is in every group', async function () {
    const edit = atReset(
      'settings.short_address = NO_ADDRESS; settings.groups[0] = settings.groups[1] = 0xff;',
    );
    const { standings } = await runOn(this, edit, ['reset-limits', 'step-up']);
    expect(standings).to.include({ 'reset-keeps-address': 'failed', 'step-up': 'passed' });
  });

  it("that drops a set-up's RESET is not hidden by another wrong reading after the second", async function () {
    const edit = [
      '    settings_reset();\n',
      `{ static int n; bool isAfterTest = settings.min_level == 128 && settings.fade_time; if (isAfterTest && !n++) break;
      settings_reset(); if (isAfterTest) settings.max_level = 238; }`,
    ];
    const { record } = await runOn(this, edit, ['fade-to-off', 'max-mask']);
    expect(verdictOf(record).exitStatus).to.equal(1);
    expect(record.cases.map(({ message }) => message).join()).to.include('RESET did not show');
  });

  it("is not hidden when only a set-up's RESET meets it", async function () {
    const edit = [
      '    settings_reset();\n',
      'if (settings.fade_time) settings.short_address = 9; settings_reset();',
    ];
    const { standings } = await runOn(this, edit, ['persist-settings', 'max-mask']);
    expect(standings).to.include({ 'outside-tests': 'failed', 'max-mask': 'passed' });
  });

  for (const [what, answer] of Object.entries({ wrong: 'link_answer(dtr ^ 1);', silent: '' })) {
    it(`that makes QUERY DTR ${what} is one failure, and the gear is put back`, async function () {
      const ids = ['persist-programmed-address', 'reserved-queries', 'max-mask', 'fade-rate-1'];
      const { record, standings, isPutBack } = await runOn(this, ['link_answer(dtr);', answer], ids);
      expect(standings).to.include({ 'dtr-holds': 'failed', 'max-mask': 'dtr-holds' });
      expect(record.cases.filter(({ outcome }) => outcome === 'failed')).to.have.length(1);
      expect([Object.values(standings).includes('not-run'), isPutBack]).to.deep.equal([false, true]);
    });
  }

  it('that does end a run is named in each test that was not run', async function () {
    const { record } = await runOn(
      this,
      ['  answer = DALI_RIG_NO_ANSWER;', 'return DALI_RIG_NO_ANSWER;'],
      ['step-up'],
    );
    expect(record.cases[0].message).to.match(/^The run ended before this test\. .*slave0/);
  });
});
