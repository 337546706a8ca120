import { expect } from 'chai';
import { readFileSync } from 'node:fs';
import { validateXML } from 'xmllint-wasm';
import { reference } from '../testing/outside.ts';
import { aCase, aRecord, mixedRecord, NASTY_AS_SHOWN } from '../testing/records.ts';
import { junitOf } from './junit.ts';

describe('JUnit', () => {
  const xml = junitOf(mixedRecord());
  const select = async (path, input = xml) => {
    const modifyArguments = (args) => ['--xpath', `string(${path})`, args.at(-1)];
    return (await validateXML({ xml: input, modifyArguments })).normalized.replace(/\n$/, '');
  };
  const named = (id) => `//testcase[contains(@name, '[${id}]')]`;

  it("is valid against the Jenkins xUnit plugin's schema", async function () {
    const schema = readFileSync(reference(this, 'reference/junit-10.xsd'), 'utf8');
    expect((await validateXML({ xml, schema })).errors).to.deep.equal([]);
  });

  it('keeps failures apart from bench errors, and gives the reason for each skip', async () => {
    expect(await select('concat(/*/@tests, " ", /*/@failures, " ", /*/@errors)')).to.equal('8 2 1');
    expect(await select(`${named('unplugged')}/error/@type`)).to.equal('BenchFault');
    expect(await select(`${named('no-switch')}/skipped/@message`)).to.equal('needs a power switch');
    expect(await select(`${named('listed')}/skipped/@message`)).to.equal('Known deviation: Defect 2.');
    expect(await select(`${named('late')}/skipped/@type`)).to.equal('not-run');
  });

  it('gives a failure its rule, values, frames and rerun command', async () => {
    const body = await select(`${named('bad')}/failure`);
    for (const part of [
      'Source: table A-1',
      'Expected: 1 (01 hex)',
      'Seen: 100 (64 hex)',
      'A364  SET DTR 100',
      'QUERY MIN LEVEL -> 64 (100)',
      'dali-rig test --id bad',
    ])
      expect(body).to.include(part);
  });

  it('shows reruns, measurements and the properties of the run', async () => {
    expect(await select(`${named('rerun')}/flakyError/@message`)).to.include('A stray byte.');
    expect(await select(`${named('good')}/system-out`)).to.equal(
      'fade time: 1.01 ± 0.04 s (limit 0.78 to 1.27 s)',
    );
    expect(
      await Promise.all(
        ['image.sha256', 'trim', 'seed'].map((name) => select(`//property[@name='${name}']/@value`)),
      ),
    ).to.deep.equal(['ab'.repeat(32), '0xAA', '7']);
  });

  it('keeps markup and control characters as visible text', async () => {
    expect(await select(`${named('nasty')}/failure/@message`)).to.equal(NASTY_AS_SHOWN);
    expect(await select(`${named('nasty')}/failure`))
      .to.include(`Seen: ${NASTY_AS_SHOWN}`)
      .and.include(`'it'\\''s; rm x'`);
  });

  for (const outcome of ['not-run', 'skipped']) {
    it(`is not green when every test is ${outcome}`, async () => {
      expect(await select('/*/@errors', junitOf(aRecord([aCase('a', { outcome })])))).to.equal('1');
    });
  }
});
