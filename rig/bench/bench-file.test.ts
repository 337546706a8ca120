import { expect } from 'chai';
import { copyFileSync, mkdirSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { packageFile } from '../../common/package.ts';
import { bundledImagePath } from '../../sim/firmware/bundled.ts';
import { file } from '../../testing/cli.ts';
import { scratch } from '../../testing/outside.ts';
import { pathFrom, readBenchFile } from './bench-file.ts';

describe('bench files', () => {
  for (const name of readdirSync(packageFile('examples/benches'))) {
    it(`include a valid example, ${name}`, () =>
      expect(readBenchFile(packageFile('examples/benches', name)).contents).to.include.any.keys(
        'serial',
        'twin',
        'daliserver',
        'luba',
        'lpc1114',
      ));
  }

  const text = '# Prüfstand\ntwin:\n  slaves:\n    - { image: bâtiment/é.s19, address: 3 }\n';
  const forms = {
    'as UTF-8': text,
    'with a BOM': `\uFEFF${text}`,
    'with CRLF': text.replaceAll('\n', '\r\n'),
    'as UTF-16': Buffer.from(`\uFEFF${text}`, 'utf16le'),
    'as big-endian UTF-16': Buffer.from(`\uFEFF${text}`, 'utf16le').swap16(),
    'with decomposed accents': text.normalize('NFD'),
    'with backslashes': text.replace('/', '\\'),
    'as JSON': JSON.stringify({ twin: { slaves: [{ image: 'bâtiment/é.s19', address: 3 }] } }, null, '\t'),
  };
  for (const [form, contents] of Object.entries(forms)) {
    it(`mean the same ${form}, with paths from their own folder`, () => {
      const folder = scratch();
      mkdirSync(join(folder, 'bâtiment'));
      copyFileSync(bundledImagePath('slave'), join(folder, 'bâtiment/é.s19'));
      const bench = readBenchFile(file('bench.yaml', contents, folder));
      const [{ image, address }] = bench.contents.twin.slaves;
      expect([pathFrom(bench, image), address]).to.deep.equal([join(folder, 'bâtiment/é.s19'), 3]);
    });
  }

  it('may have a legacy code page in a comment', () => {
    expect(
      readBenchFile(file('b.yaml', Buffer.from('# Prüfstand\nserial: COM3\n', 'latin1'))).contents,
    ).to.deep.equal({ serial: 'COM3' });
  });

  const read = (contents) => readBenchFile(file('b.yaml', contents)).contents;

  it('keep the arguments of a command as they were typed', () => {
    const { power } = read(
      'serial: COM3\npowerOnMs: &n 010\npower: { on: [x, 007, 1.50, 0x1F, True, ~, "\\r"], off: [x, *n] }',
    );
    expect(power).to.deep.equal({ on: ['x', '007', '1.50', '0x1F', 'True', '~', '\r'], off: ['x', '010'] });
  });

  it('take each value as the type that belongs there', () => {
    expect(
      read('name: 1.10\ntwin:\n  slaves:\n    - { address: "3", trimmed: no, clockError: -8 % }'),
    ).to.deep.equal({
      name: '1.10',
      twin: { slaves: [{ address: 3, trimmed: false, clockError: -0.08 }] },
    });
    expect(
      read(
        'serial: { port: COM3, jitterMs: "2,5", break: Off }\npower: Operator\nmaster: { part: KX8 }\nmeter: { scpi: a, model: Keysight_Scope }',
      ),
    ).to.deep.equal({
      serial: { port: 'COM3', jitterMs: 2.5, break: false },
      power: 'operator',
      master: { part: 'kx8' },
      meter: { scpi: 'a', model: 'keysight-scope' },
    });
  });

  it('may have any brackets in comments and text', () => {
    const brackets = '[{'.repeat(40);
    expect(read(`# ${brackets}\nserial: COM3\nname: "${brackets}"`).name).to.equal(brackets);
  });

  const mistakes = [
    [Buffer.from(text, 'latin1'), /b.yaml:4: .*legacy code page.*Save the file as UTF-8/],
    ['serial: COM3\nmoniter: COM4', /b.yaml:2: unknown key "moniter". Did you mean "monitor"\?/],
    [
      'serial: COM3\npower:\n  lcus: COM5\n  chanel: 1',
      /b.yaml:4: unknown key "chanel". Did you mean "channel"\?/,
    ],
    [
      'twin:\n  slaves:\n    - { address: 64 }',
      /b.yaml:3: twin.slaves\[0\].address must be at most 63, not 64/,
    ],
    ['twin:\n  slaves:\n    - clockError: 80%', /b.yaml:3: .*clockError must be at most 0.5/],
    ['serial: COM3\npowerOnMs: 8%', /powerOnMs must be a number, not "8%"/],
    ['serial: COM3\npowerOnMs: 1,000', /powerOnMs must be a number, not "1,000"/],
    ['serial: COM3\nmonitor: false', /monitor must be text, not false/],
    ['twin:\n  master: { trimmed: maybe }', /b.yaml:2: .*must be true or false, not "maybe"/],
    ['twin:\n  master: { image: "out\\test.s19" }', /b.yaml:2: .*image has a control character.*backslash/],
    ['serial: COM3\nmeter: { command: ["bin\\read"] }', /command\[0\] has a control character/],
    ['serial: “COM4”', /serial is in curly quotes/],
    ['serial: COM3\nmaster: { part: ‘kx2’ }', /part is in curly quotes/],
    [Array.from({ length: 95_000 }, (_, index) => `k${index}: 1`).join('\n'), /more than 40,000 keys/],
    ['- '.repeat(1000), /is nested more than 32 deep/],
    ['serial: COM3\npower: { lcus: COM5, channel: 0 }', /count from 1/],
    ['serial: COM3\npower: { on: "relay on", off: [x] }', /power.on must be a list/],
    ['serial: COM3\npower: operater', /power must be operator, not "operater"/],
    ['serial: COM3\nmeter: { scpi: scope }', /needs a model/],
    ['serial: tcp://host:1', /rfc2217:\/\/host:port/],
    ['serial: COM3\ntwin: {}', /serial is for hardware/],
    ['serial: COM3\nmonitor: COM3', /same port as serial/],
    ['serial: COM3\nslaves: [{ address: 1 }, {}]', /has short address 1, as slave0 does/],
    ['name: x', /needs one of serial, daliserver, luba, lpc1114 or twin/],
    ['serial: COM3\nserial: COM4', /b.yaml:2: not valid YAML/],
    ['serial: "C:\\dev"', /single quotes/],
    ['```yaml\nserial: COM3\n```', /b.yaml:1: .*Markdown/],
    ['', /is empty/],
    ['['.repeat(100_000), /nested more than 32 deep/],
    [`#${'x'.repeat(2_000_000)}`, /over the limit of 1 MB/],
  ];
  for (const [contents, message] of mistakes)
    it(`are refused with ${message}`, () =>
      expect(() => readBenchFile(file('b.yaml', contents))).to.throw(message));
});
