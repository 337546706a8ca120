import { validateAction, validateWorkflow } from '@action-validator/core';
import { expect } from 'chai';
import { spawnSync } from 'node:child_process';
import { copyFileSync, existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { parse } from 'yaml';
import { packageFile } from '../common/package.ts';
import { hashOf } from '../drivers/images/image.ts';
import { readImage } from '../drivers/images/read-image.ts';
import { loadSuites } from '../rig/runner/load-suites.ts';
import { bundledImagePath } from '../sim/firmware/bundled.ts';
import { scratch, tool } from '../testing/outside.ts';
import { PRODUCTS, symbolsPathOf } from './firmware/products.ts';
import { generatedPages } from './generate/pages.ts';

const read = (path) => readFileSync(packageFile(path), 'utf8');

describe('what is committed', () => {
  for (const product of PRODUCTS) {
    const { name, path, sourceHash, build } = product;
    it(`has a ${name} image that matches its source ("npm run firmware") #long`, function () {
      tool(this, 'sdcc');
      const { image, symbols } = build();
      if (sourceHash)
        return expect(
          Buffer.from(readFileSync(path, 'utf8').split('\n')[0].slice(2), 'hex').toString(),
        ).to.include(sourceHash);
      expect(hashOf(readImage(path))).to.equal(hashOf(image));
      if (symbols)
        expect(readFileSync(symbolsPathOf(product), 'utf8') === symbols, 'its symbols').to.equal(true);
    });
  }

  it('has generated files that are up to date ("npm run generate")', async () => {
    for (const [path, text] of Object.entries(await generatedPages()))
      expect(read(path) === text, path).to.equal(true);
    const [timed, tests] = [Object.keys(JSON.parse(read('suites/durations.json'))), await loadSuites([])];
    expect(tests.map(({ id }) => id)).to.include.members(timed);
    expect(timed).to.include.members(
      tests.filter(({ editions = [0] }) => editions.includes(0)).map(({ id }) => id),
    );
  });

  it('has docs whose links lead somewhere', () => {
    for (const page of [
      'README.md',
      ...readdirSync(packageFile('docs'))
        .filter((name) => name.endsWith('.md'))
        .map((name) => `docs/${name}`),
    ]) {
      const links = [...read(page).matchAll(/\]\(([^)#:]+)[)#]/g)].map(([, link]) => link);
      expect(
        links.filter((link) => !existsSync(packageFile(dirname(page), link))),
        page,
      ).to.deep.equal([]);
    }
  });

  it('has no circle of imports', () => {
    const checked = new Set();
    const visit = (path, trail) => {
      expect(trail, [...trail, path].join(' > ')).to.not.include(path);
      if (checked.has(path)) return;
      for (const [, target] of read(path).matchAll(/from '(\.[^']+\.ts)'/g))
        visit(join(dirname(path), target), [...trail, path]);
      checked.add(path);
    };
    for (const folder of ['common', 'drivers', 'sim', 'reports', 'rig'])
      for (const name of readdirSync(packageFile(folder), { recursive: true }))
        if (/(?<!\.test)\.ts$/.test(name)) visit(join(folder, name), []);
    expect(checked.size).to.be.above(100);
  });

  it("describes every test that the manual's firmware fails", () => {
    const page = read('docs/drm004-firmware.md');
    expect(
      parse(read('suites/known/drm004.yaml')).deviations.filter(({ id }) => !page.includes(`\`${id}\``)),
    ).to.deep.equal([]);
  });
});

describe('the GitHub files', () => {
  const folder = '.github/actions/dali-rig';

  for (const name of readdirSync(packageFile('.github/workflows'))) {
    const path = `.github/workflows/${name}`;
    it(`have a valid ${name}`, () => expect(validateWorkflow(read(path)).errors).to.deep.equal([]));

    it(`have a ${name} in which actionlint finds nothing #long`, function () {
      const { status, stdout } = spawnSync(tool(this, 'actionlint'), [path], {
        cwd: packageFile(),
        encoding: 'utf8',
      });
      expect(status, stdout).to.equal(0);
    });
  }

  it('have a valid action', () =>
    expect(validateAction(read(`${folder}/action.yml`)).errors).to.deep.equal([]));

  it('have an action whose scripts run the job, write the summary, and keep its inputs as text #long', function () {
    const [bash, cwd] = [tool(this, 'bash'), scratch()];
    const { inputs, runs } = parse(read(`${folder}/action.yml`));
    const given = { image: 'a $(touch x) b.s19', args: '--id=level-zero\n--seed=4\n' };
    copyFileSync(bundledImagePath('slave'), join(cwd, given.image));
    for (const { run, env = {} } of runs.steps.filter((step) => step.env)) {
      const values = Object.entries(env).map(([name, text]) => [
        name,
        text.replace(/\$\{\{ inputs\.(\w+) \}\}/, (_, key) => given[key] ?? inputs[key].default),
      ]);
      const github = { GITHUB_ACTION_PATH: packageFile(folder), GITHUB_STEP_SUMMARY: join(cwd, 'summary') };
      const { status, stderr } = spawnSync(bash, ['-eo', 'pipefail', '-c', run], {
        cwd,
        env: { ...process.env, ...github, ...Object.fromEntries(values) },
        encoding: 'utf8',
      });
      expect(status, stderr).to.equal(0);
    }
    expect(readFileSync(join(cwd, 'summary'), 'utf8'))
      .to.include('Passed')
      .and.include('seed 4');
    expect(existsSync(join(cwd, 'x'))).to.equal(false);
  });
});
