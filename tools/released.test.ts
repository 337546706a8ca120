import { expect } from 'chai';
import { execFileSync, spawnSync } from 'node:child_process';
import { cpSync, existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import { packageFile } from '../common/package.ts';
import { bytesAt } from '../drivers/images/image.ts';
import { readImage } from '../drivers/images/read-image.ts';
import { sleep } from '../drivers/time.ts';
import { readRecord } from '../reports/read-record.ts';
import { standingOf } from '../reports/summary.ts';
import { readBenchFile } from '../rig/bench/bench-file.ts';
import { Bench } from '../rig/bench/bench.ts';
import { openTwin } from '../rig/bench/twin-parts.ts';
import { UnitStore } from '../rig/bench/unit-store.ts';
import { putBackAfterCutOffRun } from '../rig/gear/put-back.ts';
import { cli, file } from '../testing/cli.ts';
import { scratch, tool } from '../testing/outside.ts';
import { exampleGear } from '../testing/programs.ts';
import { hardwarePartsOf, quiet, runSuites } from './twin-job.ts';

/** Each folder holds files that one release wrote or accepted. They are never edited. */
function samplesOf(release) {
  const path = (...names) => packageFile('testing/released', release, ...names);
  const text = (...names) => readFileSync(path(...names), 'utf8');
  const named = (pattern) =>
    readdirSync(path(), { recursive: true })
      .map((name) => name.replaceAll('\\', '/'))
      .filter((name) => pattern.test(name));
  const copy = (...names) => {
    const folder = scratch();
    cpSync(path(...names), folder, { recursive: true });
    return folder;
  };
  return { path, text, named, copy, json: (...names) => JSON.parse(text(...names)) };
}

const node = (script, args, options) =>
  spawnSync(process.execPath, [packageFile(script), ...args], {
    encoding: 'utf8',
    timeout: 120_000,
    ...options,
  });

function expectSameKeys(now, before) {
  expect(now).to.include({ version: before.version }).and.include.keys(Object.keys(before));
  for (const [index, each] of before.cases.entries())
    expect(now.cases[index]).to.include.keys(Object.keys(each));
}

for (const release of readdirSync(packageFile('testing/released'))) {
  describe(`what users stored with release ${release}`, () => {
    const { path, text, named, copy, json } = samplesOf(release);

    for (const name of named(/^(bench|benches\/.*)\.yaml$/))
      it(`opens: the bench file ${name}`, () => {
        const asText = (contents) =>
          JSON.parse(JSON.stringify(contents), (_, value) =>
            typeof value === 'object' ? value : String(/%$/.test(value) ? parseFloat(value) / 100 : value),
          );
        expect(asText(readBenchFile(path(name)).contents)).to.deep.equal(asText(parse(text(name))));
      });

    for (const name of named(/(run|^records\/.*)\.json$/))
      it(`opens: the run record ${name}, also for a merge and a diff`, async () => {
        const stored = json(name);
        expect(readRecord(path(name))).to.deep.equal(stored);

        const { status, record } = await cli(['report', 'merge', path(name)]);
        const { cases, units, events = [] } = stored;
        expect(status).to.equal(cases.some(({ outcome }) => outcome === 'failed') ? 1 : 0);
        // A merge gives failures the keys that were added since.
        expect(record()).to.containSubset({ cases, units, events });
        expect(record().cases).to.have.length(cases.length);

        const passed = cases.findLast(({ outcome }) => outcome === 'passed');
        Object.assign(passed, { outcome: 'failed', symptom: 'new', known: undefined });
        const diff = await cli([
          'report',
          'diff',
          path(name),
          file('run.json', JSON.stringify(stored)),
          '--json',
        ]);
        expect([diff.status, diff.json().outcomes.map(({ id }) => id)]).to.deep.equal([1, [passed.id]]);
      });

    it('opens: a run record, for a merge with another', async () => {
      const { status, record } = await cli(['report', 'merge', path('run.json'), path('run.json')]);
      expect([status, record().cases.length]).to.deep.equal([1, json('run.json').cases.length]);
    });

    it('opens: unit state', () => {
      const folder = copy('state');
      new UnitStore(folder, folder).note('slave0', {});
      expect(JSON.parse(readFileSync(join(folder, 'slave0.json'), 'utf8'))).to.deep.equal(
        json('state', 'slave0.json'),
      );
    });

    it('still names tests: every id', async () => {
      expect((await cli(['test', '--list', '--json'])).json().map(({ id }) => id)).to.include.members(
        text('test-ids.txt').trim().split('\n'),
      );
    });
  });
}

describe('what release fe954d5 began with', () => {
  const { path, json } = samplesOf('fe954d5');

  it('opens: the backup that unit state names', () => {
    const { backup } = json('state', 'slave0.json').unfinished;
    expect([...bytesAt(readImage(path(backup)), 0xfdff, 1)]).to.deep.equal([0x7a]);
  });

  it('gives the same verdicts, in a record with the same keys: a suite and its known deviations', async () => {
    const before = json('run.json');
    const now = (await cli(['test', path('suite.ts'), '--known', path('known.yaml')])).record();
    const verdicts = ({ cases }) => cases.map((each) => [each.unit, each.id, standingOf(each), each.symptom]);
    expect(verdicts(now)).to.deep.equal(verdicts(before));
    expectSameKeys(now, before);
  });
});

describe('what release e12cf2c added', () => {
  const { path, text, named, copy, json } = samplesOf('e12cf2c');

  const addImage = (folder) =>
    cpSync(packageFile('sim/firmware/images/slave-dali2.s19'), join(folder, 'slave-dali2.s19'));
  // The bundled image is no LED driver, and has no bank that can be written.
  const addLed = (context, folder) => {
    const suffix = process.platform === 'win32' ? '.exe' : '';
    cpSync(exampleGear(context, 'EDITION=dali2') + suffix, join(folder, `led${suffix}`));
  };

  /** Leaves out the twin's times and addresses, which move with the rig's pace and with the firmware. */
  const steady = (message) => message?.replace(/ (\(once, at|The twin shows).*/s, '');

  function expectSameRun(now, before) {
    const keys =
      'id outcome inapplicable known cause symptom expected seen measured location output waveform plots'.split(
        ' ',
      );
    const verdicts = ({ cases }) =>
      cases.map((each) => ({
        ...Object.fromEntries(keys.map((key) => [key, each[key]])),
        message: steady(each.message),
      }));
    expect(verdicts(now)).to.deep.equal(verdicts(before));
    expectSameKeys(now, before);
  }

  describe('a suite', () => {
    function underMocha(suite) {
      const cwd = copy();
      addImage(join(cwd, 'benches'));
      const args = ['--require', packageFile('dist/rig/mocha.js'), '--reporter', 'json', suite];
      const env = { ...process.env, DALI_RIG_BENCH: 'benches/dali2.yaml' };
      return JSON.parse(node('node_modules/mocha/bin/mocha.js', args, { cwd, env }).stdout);
    }

    it('gives the same verdicts, symptoms and messages, and meets its known deviations as before', async () => {
      const cwd = copy();
      addImage(join(cwd, 'benches'));
      const { record } = await cli(
        ['test', 'suite.ts', '--bench', 'benches/dali2.yaml', '--known', 'known.yaml'],
        { cwd },
      );
      expectSameRun(record(), json('run.json'));
    });

    it('passes on an LED driver #long', async function () {
      const cwd = copy();
      addLed(this, join(cwd, 'benches'));
      const { record } = await cli(['test', 'suite.ts', '--bench', 'benches/led.yaml', '--tag', 'led'], {
        cwd,
      });
      expect(record().cases.map(({ id, outcome, message }) => [id, message ?? outcome])).to.deep.equal([
        ['led-settings', 'passed'],
        ['led-memory', 'passed'],
      ]);
    });

    it('gives the same verdicts and messages under Mocha #long', () => {
      const { passes, pending, failures } = underMocha('suite.ts');
      const now = [
        ...passes.map(({ fullTitle }) => [fullTitle, 'passed']),
        ...pending.map(({ fullTitle }) => [fullTitle, 'skipped']),
        ...failures.map(({ fullTitle, err }) => [fullTitle, err.name, steady(err.message)]),
      ];
      const names = { failed: 'DeviceFailure', error: 'NoVerdict' };
      const before = json('run.json').cases.map(({ topic, title, outcome, message }) => [
        `${topic} ${title}`,
        ...(outcome in names ? [names[outcome], steady(message)] : [outcome]),
      ]);
      expect(now.sort()).to.deep.equal(before.sort());
    });

    it('may use .only under Mocha #long', () => {
      const { tests, passes } = underMocha('only.ts');
      expect([tests.length, passes.map(({ title }) => title)]).to.deep.equal([2, ['chosen', 'inside']]);
    });

    it("type-checks against today's declarations #long", () => {
      const config = {
        extends: packageFile('tsconfig.json'),
        compilerOptions: {
          noEmit: true,
          rootDir: packageFile(),
          types: ['node'],
          typeRoots: [packageFile('node_modules/@types')],
          paths: { 'dali-rig': [packageFile('dist/rig/api.d.ts')] },
        },
        include: [],
        files: named(/\.ts$/).map((name) => path(name)),
      };
      const { status, stdout } = node('node_modules/typescript/bin/tsc', [
        '--project',
        file('tsconfig.json', JSON.stringify(config)),
      ]);
      expect(status, stdout).to.equal(0);
    });
  });

  describe('a program slave #long', () => {
    for (const [title, adapter] of [
      ["still talks to today's rig through the adapter of that release", path('program', 'adapter')],
      ["still builds and runs with today's adapter", packageFile('adapter')],
    ])
      it(title, async function () {
        const [gcc, cwd] = [tool(this, 'gcc'), copy('program')];
        const flags = ['-std=c99', '-Werror=implicit-function-declaration', '-I', adapter];
        execFileSync(gcc, [...flags, '-o', 'gear', 'gear.c', join(adapter, 'dali_rig.c')], { cwd });
        const { record } = await cli(['test', 'suite.ts', '--bench', 'bench.yaml'], { cwd });
        expectSameRun(record(), json('program', 'run.json'));
      });
  });

  describe('a state folder', () => {
    /** The command line gives a state folder only to a bench that runs in real time, which is slow. */
    async function onTwinWith(folder, slaves, job) {
      const loaded = { contents: { twin: { slaves } }, file: join(folder, 'bench.yaml') };
      const parts = hardwarePartsOf(await openTwin(loaded, { outDir: folder }));
      const bench = await Bench.start({ ...parts, store: new UnitStore(folder, folder) });
      await job(bench).finally(() => bench.close());
    }

    it('names the image that was last flashed', () =>
      onTwinWith(copy('state'), [{ address: 0 }], async (bench) => {
        const { units } = await runSuites(bench, { ids: ['level-zero'] });
        expect(units[0].image).to.deep.equal(json('records', 'remembered.json').units[0].image);
      }));

    for (const [name, what] of [
      ['image', 'DALI-2 gear that was lent its first address'],
      ['led', 'an LED driver that saves late, with its memory bank'],
      ['addressing', 'gear in the group that addressing borrowed'],
    ])
      it(`puts back what a killed run left: ${what} #long`, async function () {
        const folder = copy('journals', name);
        const { slaves, left, before } = parse(text('journals', name, 'gear.yaml'));
        if (name === 'led') addLed(this, folder);
        else addImage(folder);
        await onTwinWith(folder, slaves, async (bench) => {
          const send = async (frames) => {
            let answer;
            for (const frame of frames.split(' ')) ({ answer } = await bench.bus().send(parseInt(frame, 16)));
            return answer;
          };
          await bench.booted();
          await send(left.join(' '));
          // Until the gear has saved that, so that only a later save can undo it.
          await sleep(bench.clock, 30_000);

          const progress = quiet();
          const expectAsBefore = async (when) => {
            const now = {};
            for (const [key, { ask }] of Object.entries(before)) now[key] = { ask, answer: await send(ask) };
            expect(now, `${when}: ${progress.notes.join(' ')}`).to.deep.equal(before);
          };
          await putBackAfterCutOffRun(bench, progress);
          await expectAsBefore('with the power on');
          expect(existsSync(join(folder, 'gear.json')), 'the journal is left').to.equal(false);

          // With no regard to late saving, as at the end of a CI job.
          for (const isOn of [false, true]) await bench.switches.set('power', isOn);
          await bench.restarted();
          await expectAsBefore('after a power cut');
        });
      });
  });
});
