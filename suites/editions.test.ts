import { expect } from 'chai';
import { Gear } from '../drivers/dali/gear.ts';
import { profileOf } from '../drivers/dali/profile.ts';
import { readSettings } from '../drivers/dali/settings.ts';
import { STORED_NAMES } from '../drivers/dali/variables.ts';
import { saveBank, saveGear } from '../drivers/journal/saved-gear.ts';
import { standingOf } from '../reports/summary.ts';
import { RUNNING } from '../rig/bench/bench.ts';
import { putBackAfterCutOffRun } from '../rig/gear/put-back.ts';
import { bundledImagePath } from '../sim/firmware/bundled.ts';
import { benchFile, cli } from '../testing/cli.ts';
import { editedGear, exampleGear, wrapped } from '../testing/programs.ts';
import { quiet, runSuites, twinBench } from '../tools/twin-job.ts';

const withStanding = ({ cases }, ...standings) =>
  cases.filter((each) => standings.includes(standingOf(each))).map(({ id, message }) => `${id}: ${message}`);
const troubles = (record) => [...withStanding(record, 'failed', 'error', 'not-run'), ...record.problems];
const outcomes = ({ cases }) => cases.map(standingOf);

async function onBench(slave, work, section = { interface: 'lpc1114' }) {
  const { bench } = await twinBench({ ...section, slaves: [{ address: 0, ...slave }] });
  return work(bench, new Gear(bench.bus(), 0)).finally(() => bench.close());
}
const runOn = (slave, job, section?) => onBench(slave, (bench) => runSuites(bench, job), section);
const dali2 = (context) => exampleGear(context, 'EDITION=dali2');

describe('the later editions', () => {
  for (const [name, edition] of [
    ['slave-dali2', 2],
    ['slave-edition1', 1],
  ]) {
    it(`pass ${name}.s19 through the master, with no rule unchecked, within 30 minutes less the timers #long`, async () => {
      const { status, record } = await cli([
        'run',
        '--image',
        bundledImagePath(name),
        '--strict',
        '--skip-tag',
        'slow,explore',
      ]);
      expect([status, troubles(record()), record().units[0].edition]).to.deep.equal([0, [], edition]);
      expect(record().benchSeconds).to.be.at.most(1800);
    });
  }

  it('have a smoke selection of at most 90 s, which passes through LUBA #long', async () => {
    const slave = { image: bundledImagePath('slave-dali2') };
    const [byMaster, byLuba] = [
      await runOn(slave, { tags: ['smoke'] }, {}),
      await runOn(slave, { tags: ['smoke'] }, { interface: 'luba' }),
    ];
    expect([troubles(byMaster), troubles(byLuba)]).to.deep.equal([[], []]);
    expect(byMaster.benchSeconds).to.be.at.most(90);
  });

  for (const edition of ['edition1', 'dali2']) {
    it(`pass the memory and type 6 rules on the ${edition} LED driver, in a shuffled order #long`, async function () {
      const suites = ['memory', 'memory-writes', 'led', 'device-types', 'registers', 'power', 'power-later'];
      const record = await runOn(
        { program: [exampleGear(this, `EDITION=${edition}`)] },
        { suites, shuffle: 2 },
      );
      expect([troubles(record), withStanding(record, 'skipped'), record.notes]).to.deep.equal([[], [], []]);
      expect(record.cases.find(({ id }) => id === 'bank1-write').outcome).to.equal('passed');
    });
  }

  it("have no cases in edition 0's report, unless asked for by id or alone, and are listed as left out #long", async () => {
    const { cases, leftOut } = await runOn({}, { grep: '^(level-zero|dtr1-holds)$' });
    expect([cases.map(({ id }) => id), leftOut[0].ids]).to.deep.equal([['level-zero'], ['dtr1-holds']]);
    expect(leftOut[0].reason).to.include('after edition 0');
    const byId = (await cli(['test', '--id', 'level-zero,dtr1-holds', '--strict'])).record();
    expect([outcomes(byId), byId.cases[1].message]).to.deep.equal([
      ['passed', 'inapplicable'],
      'holds for edition 1 and 2, and the gear reports edition 0',
    ]);
    const { status, record } = await cli(['test', 'registers']);
    expect([status, new Set(outcomes(record()))]).to.deep.equal([2, new Set(['inapplicable'])]);
  });

  describe('are told by what the gear answers', () => {
    const ids = ['version-of-edition'];
    for (const [source, from, to, edition, outcome] of [
      ['dali2', '0x09', '1', 2, 'failed'],
      ['edition1', '1', '8', 1, 'failed'],
      ['edition1', '1', '4', 1, 'passed'],
      ['edition0', '0', '3', 0, 'passed'],
      ['edition0', '0', '8', 0, 'failed'],
    ]) {
      it(`where ${source} gives version ${to} #long`, async function () {
        const program = [
          editedGear(this, source, [`define VERSION_NUMBER ${from}`, `define VERSION_NUMBER ${to}`]),
        ];
        const record = await runOn({ program }, { ids });
        expect([record.units[0].edition, ...outcomes(record)]).to.deep.equal([edition, outcome]);
        expect(record.notes.some((note) => note.includes('--edition overrides'))).to.equal(to !== '4');
      });
    }

    it('unless the flag or the bench file says #long', async () => {
      const bench = benchFile({ twin: { slaves: [{ address: 0, edition: 1 }] } });
      const judged = async (...flags) =>
        (await cli(['test', '--id', 'dtr1-holds', '--bench', bench, ...flags])).record();
      const [byFile, byFlag] = [await judged(), await judged('--edition', '2')];
      expect(byFile.units[0]).to.include({ edition: 1, editionReason: 'the bench file says so' });
      expect(byFlag.units[0]).to.include({ edition: 2, editionReason: '--edition says so' });
      expect(byFlag.cases[0].outcome).to.equal('failed');
      expect(byFlag.cases[0].rerun.join(' ')).to.include('--edition 2');
    });
  });

  describe('lose nothing #long', () => {
    async function customise(gear) {
      await gear.store('extendedFadeTime', 0x2a);
      await gear.store('dimmingCurve', 1);
      await gear.store('fastFadeTime', 9);
      await gear.send('disableCurrentProtector');
      for (const [location, byte] of [
        [2, 0x55],
        [3, 1],
        [16, 2],
        [2, 0xff],
      ])
        await gear.memory(1).write(location, byte);
    }
    const contentsOf = async (gear) => [
      await readSettings(gear, STORED_NAMES),
      await gear.memory(1).contents(),
    ];
    /** As a CI job's end may cut it, with no regard to late saving. */
    async function cutPower(bench) {
      await bench.switches.set('power', false);
      await bench.switches.set('power', true);
      await bench.restarted();
    }

    for (const edition of [undefined, 0]) {
      it(`that the gear had stored, when judged by ${edition === 0 ? 'edition 0' : 'its own edition'}`, async function () {
        await onBench({ program: [dali2(this)] }, async (bench, gear) => {
          await customise(gear);
          const before = await contentsOf(gear);
          const record = await runSuites(bench, {
            ids: ['level-direct', 'reset-fade', 'bank1-write', 'led-protector', 'persist-settings'],
            edition,
          });
          await cutPower(bench);
          expect([troubles(record), await contentsOf(gear)]).to.deep.equal([[], before]);
        });
      });
    }

    it('when a run is killed in the middle of a write, and write no other gear’s memory', async function () {
      await onBench({ program: [dali2(this)] }, async (bench, gear) => {
        const journal = bench.journal;
        await customise(gear);
        await saveGear(bench, 0, await profileOf(bench.bus(), 0));
        const before = await saveBank(bench, 0, 1);
        const [saved] = journal.entries.saved;
        for (const [nameplate, byte, note] of [
          [saved.nameplate.replace('4004', '4005'), 77, /Other gear is now at address 0/],
          [saved.nameplate, before[3], /now done/],
        ]) {
          await gear.memory(1).write(2, 0x55);
          await gear.memory(1).write(3, 77);
          journal.update({ saved: [{ ...saved, nameplate, run: 'an earlier one' }] });
          const progress = quiet();
          await putBackAfterCutOffRun(bench, progress);
          expect([await gear.memory(1).read(3), progress.notes[0]]).to.satisfy(
            ([found, said]) => found === byte && note.test(said),
          );
        }
      });
    });

    it('of a maker’s operating mode, which RESET keeps', async function () {
      const program = wrapped(
        dali2(this),
        `const [, , , frame = ''] = line.split(' ');
        if (frame.startsWith('A3')) globalThis.dtr = frame.slice(2);
        if (frame === '0123' && ['00', '80'].includes(globalThis.dtr)) globalThis.mode = globalThis.dtr;
        if (globalThis.mode === '80' && ['019E', '01A6', '01A0'].includes(frame)) { console.log(frame === '01A6' ? 'FF' : '80'); continue; }`,
      );
      await onBench({ program }, async (bench, gear) => {
        await gear.store('operatingMode', 0x80);
        const record = await runSuites(bench, { ids: ['level-direct', 'mode-of-maker', 'mode-standard'] });
        expect([outcomes(record), await gear.query('operatingMode')]).to.deep.equal([
          Array(3).fill('passed'),
          0x80,
        ]);
      });
    });

    it('of an address that was lent to gear which saves late', async function () {
      for (const section of [{}, { interface: 'lpc1114' }])
        expect(
          troubles(
            await runOn(
              { program: [dali2(this)], address: undefined },
              { ids: ['power-on-lights'] },
              section,
            ),
          ),
        ).to.deep.equal([]);
    });
  });

  it('wait 30 s before a power cycle only for gear that cannot be asked to save, and only after a store #long', async function () {
    const newest = editedGear(
      this,
      'dali2',
      ['define VERSION_NUMBER 0x09', 'define VERSION_NUMBER 0x0c'],
      ['if (command == SAVE_PERSISTENT_VARIABLES) storage_flush();', ''],
    );
    const seconds = async (program, id) => {
      const record = await runOn({ program: [program] }, { ids: [id] });
      expect(outcomes(record)).to.deep.equal(['passed']);
      return record.cases[0].benchSeconds;
    };
    expect(await seconds(newest, 'persist-settings')).to.be.above(30);
    expect(await seconds(newest, 'power-failure-set')).to.be.below(10);
    expect(await seconds(dali2(this), 'persist-settings')).to.be.below(10);
  });

  for (const [types, outcome] of [
    [['06', '32', 'FE'], 'passed'],
    [['32', '06', 'FE'], 'failed'],
  ]) {
    it(`find several device types, listed as ${types.join(' ')} #long`, async function () {
      const program = wrapped(
        dali2(this),
        `const [, , , frame] = line.split(' ');
        if (frame === '0199') { globalThis.left = ${JSON.stringify(types)}; console.log('FF'); continue; }
        if (frame === '01A7') { console.log(globalThis.left?.shift() ?? '-'); continue; }
        if (frame) globalThis.left = [];`,
      );
      const record = await runOn({ program }, { ids: ['device-type-discovery', 'next-device-type'] });
      expect(outcomes(record)).to.deep.equal([outcome, outcome === 'failed' ? 'blocked' : outcome]);
      expect(record.notes.join()).to.include('device type 50, whose own settings');
    });
  }

  for (const [aborts, outcome] of [
    [true, 'passed'],
    [false, 'failed'],
  ]) {
    it(`judge a reference measurement that TERMINATE ${aborts ? 'aborts' : 'does not abort'} #long`, async function () {
      const program = wrapped(
        dali2(this),
        `const [time, , , frame] = line.split(' ');
        if (frame === '01E0') globalThis.until = Number(time) + 60e6;
        if (frame === 'A100' && ${aborts}) globalThis.until = 0;
        if (frame === '01F0') { console.log('0C'); continue; }
        if (frame === '01F9') { console.log(time < globalThis.until ? 'FF' : '-'); continue; }`,
      );
      expect(outcomes(await runOn({ program }, { ids: ['led-reference'] }))).to.deep.equal([outcome]);
    });
  }

  it('give a slow starter the time that the bench file says, and bus-powered gear no bus failure #long', async function () {
    const program = wrapped(dali2(this), "if (parseInt(line) < 1.5e6) { console.log('-'); continue; }");
    const ids = ['bus-failure-acts', 'power-failure-set'];
    expect(outcomes(await runOn({ program, busPowered: true }, { ids }))).to.deep.equal([
      'inapplicable',
      'passed',
    ]);
    await onBench({ program, startMs: 1000 }, async (bench, gear) => {
      await bench.restart(RUNNING).then(() => bench.booted());
      expect(await gear.query('ballast')).to.equal(true);
    });
  });

  it('show in "scan" and in "send" #long', async function () {
    const bench = benchFile({ twin: { slaves: [{ program: [dali2(this)], address: 0 }, { address: 1 }] } });
    expect((await cli(['scan', '--bench', bench])).stdout).to.match(
      /^0 +DALI-2 +6 +2000000000046 +4004 +1\.2 +1\.0 +extendedFadeTime=0 .*currentProtector=1$/m,
    );
    const sent = await cli([
      'send',
      'set-dtr=1',
      '0:select-dimming-curve',
      'C106',
      '01EE',
      '--bench',
      bench,
      '--json',
    ]);
    expect(
      sent
        .json()
        .slice(2)
        .map(({ meaning, answer }) => [meaning, answer]),
    ).to.deep.equal([
      ['gear 0: SELECT DIMMING CURVE', null],
      ['ENABLE DEVICE TYPE 6', null],
      ['gear 0: QUERY DIMMING CURVE', 1],
    ]);
  });
});

describe('faulty gear #long', () => {
  const runEdited = (context, edition, edit, job) =>
    runOn({ program: [editedGear(context, edition, edit)] }, job);

  for (const [lack, edition, edit, ids] of [
    [
      'DAPC sequences',
      'edition1',
      ['command == ENABLE_DAPC_SEQUENCE ||', ''],
      'sequence-times-out sequence-not-kept sequence-ended-by-command',
    ],
    [
      'bus failure',
      'edition0',
      ['  watch_bus();', ''],
      'bus-failure-short-breaks bus-failure-close-breaks bus-failure-mask',
    ],
    [
      'ENABLE DEVICE TYPE',
      'dali2',
      ['is_enabled = special', 'is_enabled = 0 && special'],
      'enable-holds-once enable-needed enable-other-type led-reserved',
    ],
    ...['edition1', 'dali2'].map((edition) => [
      `READ MEMORY LOCATION in ${edition}`,
      edition,
      ['command == READ_MEMORY_LOCATION', '0'],
      'bank0-location-1 memory-read-past-end memory-read-no-bank bank0-read-only write-enable-ends',
    ]),
    [
      'reset state',
      'edition0',
      ['answer_if(settings_are_reset());', ''],
      'reset-state-ends reset-state-power-on',
    ],
    ['lamp failure', 'edition0', ['lamp_failed = !is_connected;', ''], 'example-lamp-works physical-lamp-in'],
    [
      'UP',
      'edition0',
      ['level_dim_towards(settings.max_level);', ''],
      'fade-rate-15 up-while-off up-after-lower-max first-level-commands',
    ],
    [
      'RANDOMISE',
      'edition0',
      ['settings.random_address[index] = random_byte();', ';'],
      'uninitialised-randomise once-randomise randomise-only persist-random-address first-addressing',
    ],
  ]) {
    it(`with no ${lack} passes none of the tests that it would meet by doing nothing, each run alone`, async function () {
      for (const id of ids.split(' ')) {
        const { cases } = await runEdited(this, edition, edit, { ids: [id] });
        expect(standingOf(cases.find((each) => each.id === id)), id).to.be.oneOf(['blocked', 'failed']);
      }
    });
  }

  for (const [edit, id] of [
    [['link_answer(dtr1)', 'link_answer(dtr)'], 'dtr1-holds'],
    [['link_answer(dtr2)', 'link_answer(dtr1)'], 'dtr2-holds'],
    [['if (!seconds_left) return;', 'if (!seconds_left && command != 0xb9) return;'], 'uninitialised-verify'],
  ]) {
    it(`that breaks the rule of ${id} fails that test alone`, async function () {
      const record = await runEdited(this, 'edition1', edit, { slow: false });
      expect(troubles(record).map((each) => each.split(':')[0])).to.deep.equal([id]);
      expect(withStanding(record, 'blocked').length).to.be.above(0);
    });
  }

  for (const [fault, edit, id, seen] of [
    ['stands', ['fade.progress += fade.steps', ''], 'fade-time-4', /the fade is 254 /],
    ['jumps', ['settings.fade_time == 0', '1'], 'fade-time-4', /the fade is 1 /],
    ['stalls', ['level > fade.target) show', 'level > 200) show'], 'fade-time-4', /the fade is 200 /],
    ['stands in a long fade', ['3200, 4525', '65000, 4525'], 'fade-time-12', /the fade is 25\d /],
    ['is slow', ['71, 100,', '71, 140,'], 'fade-time-2', /fade time is 1\.[34]/],
    ['runs on after UP', ['DIM_TICKS 20', 'DIM_TICKS 2000'], 'fade-rate-7', /still moves 400 ms after UP/],
  ]) {
    it(`whose level ${fault} is told what was seen`, async function () {
      const { cases } = await runEdited(this, 'edition0', edit, { ids: [id] });
      expect(cases.find((each) => each.id === id).message).to.match(seen);
    });
  }
});
