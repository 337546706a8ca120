import { expect } from 'chai';
import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import { packageFile } from '../common/package.ts';
import { bytesAt } from '../drivers/images/image.ts';
import { readImage } from '../drivers/images/read-image.ts';
import { readRecord } from '../reports/read-record.ts';
import { standingOf } from '../reports/summary.ts';
import { readBenchFile } from '../rig/bench/bench-file.ts';
import { UnitStore } from '../rig/bench/unit-store.ts';
import { loadSuites } from '../rig/runner/load-suites.ts';
import { cli } from '../testing/cli.ts';
import { scratch } from '../testing/outside.ts';

/** Each folder holds files that one release wrote or accepted. They are never edited. */
for (const release of readdirSync(packageFile('testing/released'))) {
  describe(`what users stored with release ${release}`, () => {
    const path = (...names) => packageFile('testing/released', release, ...names);
    const text = (...names) => readFileSync(path(...names), 'utf8');

    it('opens: a bench file', () => {
      const asText = (contents) =>
        JSON.parse(JSON.stringify(contents), (_, value) =>
          typeof value === 'object' ? value : String(value),
        );
      expect(asText(readBenchFile(path('bench.yaml')).contents)).to.deep.equal(
        asText(parse(text('bench.yaml'))),
      );
    });

    it('opens: a run record, also for a merge', async () => {
      expect(readRecord(path('run.json'))).to.deep.equal(JSON.parse(text('run.json')));
      const { status, record } = await cli(['report', 'merge', path('run.json'), path('run.json')]);
      expect([status, record().cases.length]).to.deep.equal([1, readRecord(path('run.json')).cases.length]);
    });

    it('opens: unit state, and the backup that it names', () => {
      const folder = scratch();
      cpSync(path('state'), folder, { recursive: true });
      new UnitStore(folder, folder).note('slave0', {});
      const state = JSON.parse(readFileSync(join(folder, 'slave0.json'), 'utf8'));
      expect(state).to.deep.equal(JSON.parse(text('state', 'slave0.json')));
      expect([...bytesAt(readImage(path(state.unfinished.backup)), 0xfdff, 1)]).to.deep.equal([0x7a]);
    });

    it('still names tests: every id', async () => {
      expect((await loadSuites([])).map(({ id }) => id)).to.include.members(
        text('test-ids.txt').trim().split('\n'),
      );
    });

    it('gives the same verdicts, in a record with the same keys: a suite and its known deviations', async () => {
      const [before, now] = [
        JSON.parse(text('run.json')),
        (await cli(['test', path('suite.ts'), '--known', path('known.yaml')])).record(),
      ];
      const verdicts = ({ cases }) =>
        cases.map((each) => [each.unit, each.id, standingOf(each), each.symptom]);
      expect(verdicts(now)).to.deep.equal(verdicts(before));
      expect(now).to.include({ version: before.version }).and.include.keys(Object.keys(before));
      for (const [index, each] of before.cases.entries())
        expect(now.cases[index]).to.include.keys(Object.keys(each));
    });
  });
}
