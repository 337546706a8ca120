import { expect } from 'chai';
import fc from 'fast-check';
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { bundledImagePath } from '../../sim/firmware/bundled.ts';
import { cliProcess, file } from '../../testing/cli.ts';
import { reference, tool } from '../../testing/outside.ts';
import { hashOf } from './image.ts';
import { parseImage, readImage } from './read-image.ts';
import { sumOf } from './records.ts';
import { formatSRecords } from './s-records.ts';

const asHex = (image) => image.map(({ address, data }) => [address, Buffer.from(data).toString('hex')]);

/** What srec_cat makes of a file, from its plain hex dump and so with no help from our parser. */
function accordingToSrecCat(srecCat, path) {
  const dump = execFileSync(srecCat, [path, '-o', '-', '-vmem', '8'], { encoding: 'utf8', stdio: 'pipe' });
  const segments = [];
  for (const [, start, bytes] of dump.matchAll(/^@(\w+) (.*)$/gm)) {
    const [address, hex] = [parseInt(start, 16), bytes.replaceAll(' ', '').toLowerCase()];
    const last = segments.at(-1);
    if (last && last[0] + last[1].length / 2 === address) last[1] += hex;
    else segments.push([address, hex]);
  }
  return segments;
}

describe('reading images', () => {
  const path = bundledImagePath('slave');
  const text = readFileSync(path, 'utf8');
  const lines = text.trim().split('\n');
  const expected = hashOf(readImage(path));

  for (const name of [
    'empty_main',
    'in',
    'in_blank_lines',
    'non_sorted_segments',
    'non_sorted_segments_merged_and_sorted',
  ]) {
    it(`reads bincopy's ${name}.s19 as srec_cat does #long`, function () {
      const sample = reference(this, `s19/${name}.s19`);
      expect(asHex(readImage(sample))).to.deep.equal(accordingToSrecCat(tool(this, 'srec_cat'), sample));
    });
  }

  it("refuses bincopy's bad_crc.s19", function () {
    const sample = reference(this, 's19/bad_crc.s19');
    expect(() => readImage(sample)).to.throw(/bad_crc.s19:1: bad checksum/);
  });

  for (const form of [
    '-intel',
    '-intel -address-length=2',
    '-motorola -address-length=3',
    '-motorola -address-length=4 -obs=200',
    '-motorola -obs=1',
  ]) {
    it(`reads what srec_cat writes with ${form} #long`, function () {
      const converted = execFileSync(tool(this, 'srec_cat'), [path, '-o', '-', ...form.split(' ')], {
        stdio: 'pipe',
      });
      expect(hashOf(readImage(file('image', converted)))).to.equal(expected);
    });
  }

  it('writes what srec_cat reads back the same #long', function () {
    expect(accordingToSrecCat(tool(this, 'srec_cat'), path)).to.deep.equal(asHex(readImage(path)));
  });

  const savedForms = {
    CRLF: text.replaceAll('\n', '\r\n'),
    CR: text.replaceAll('\n', '\r'),
    'lower case': text.toLowerCase(),
    'blank lines and stray spaces': `\n${text.replaceAll('\n', ' \t\n\n')}`,
    comments: `; build 12\n# a\n// b\n* c\n${text.replaceAll('\n', ' ; d\n')}`,
    'a BOM': `\uFEFF${text}`,
    'UTF-16': Buffer.from(`\uFEFF${text}`, 'utf16le'),
    'UTF-16 with no BOM': Buffer.from(text, 'utf16le'),
    'big-endian UTF-16': Buffer.from(`\uFEFF${text}`, 'utf16le').swap16(),
    'a closing Ctrl-Z': `${text}\x1a`,
    'no header, count or terminator': lines.slice(1, -2).join('\n'),
    'its lines reversed': lines.toReversed().join('\n'),
    'the whole file twice': text + text,
  };
  for (const [form, contents] of Object.entries(savedForms)) {
    it(`reads the same with ${form}`, () =>
      expect(hashOf(readImage(file('image.s19', contents)))).to.equal(expected));
  }

  const spoilt = (index, change) => lines.with(index, change(lines[index])).join('\n');
  const refusals = [
    [
      'a changed digit',
      spoilt(4, (line) => line.slice(0, 10) + (line[10] === '0' ? '1' : '0') + line.slice(11)),
      /x:5: bad checksum/,
    ],
    ['a cut-off line', spoilt(4, (line) => line.slice(0, -5)), /x:5: the line is cut off/],
    ['a wrong byte count', spoilt(4, (line) => `${line}00`), /x:5: the count is wrong/],
    [
      'a letter O for a zero',
      spoilt(1, (line) => line.replace('0', 'O')),
      /x:2: "O" in column \d+ is not a hex digit/,
    ],
    ['a lost line', lines.toSpliced(3, 1).join('\n'), /record count is \d+ and the file has/],
    [
      'conflicting overlaps',
      'S1050010AABB85\nS1040011CC1E',
      /x:2: conflicting overlap: it puts CC at \$0011 and line 1 puts BB/,
    ],
    ['Intel HEX with no end record', ':020010000102EB', /cut off/],
    ['a semicolon for a colon', ':020010000102EB\n;020012000102E9\n:00000001FF', /x:2: .* does not start/],
    ['an empty file', '\n', /holds no data/],
    ['another kind of file', 'int main(void) {}', /x:1: "int main\(voi" does not start an S-record/],
  ];
  for (const [flaw, contents, message] of refusals)
    it(`refuses ${flaw}`, () => expect(() => parseImage(contents, 'x')).to.throw(message));

  it('reads Intel HEX with comments', () =>
    expect(asHex(parseImage('; build 12\n:020010000102EB # two\n:00000001FF', 'x'))).to.deep.equal([
      [16, '0102'],
    ]));

  it('knows when nothing shows that a file is whole', () => {
    const files = [
      lines,
      lines.slice(0, -1),
      lines.toSpliced(-2, 1),
      lines.toReversed(),
      lines.slice(0, -2),
      [...lines, ...lines.slice(0, 9)],
    ];
    expect(files.map((each) => parseImage(each.join('\n'), 'x').mayBeCut ?? false)).to.deep.equal([
      false,
      false,
      false,
      false,
      true,
      true,
    ]);
  });

  it('needs no more than a small heap for blank lines and one-byte records #long', async () => {
    const records = Array.from({ length: 900_000 }, (_, at) => {
      const bytes = Buffer.of(5, at >> 16, at >> 8, at, 0x42, 0);
      return `S2${bytes.fill(~sumOf(bytes), 5).toString('hex')}\n`;
    });
    const env = { NODE_OPTIONS: '--max-old-space-size=64' };
    for (const [contents, size] of [
      [records.join(''), '900,000 bytes'],
      [`${'\r'.repeat(16_000_000)}S1040012CC1D`, '1 byte'],
    ])
      expect((await cliProcess(['image', file('big.s19', contents)], { env })).stdout).to.include(
        `${size} in 1 segment`,
      );
  });

  it('refuses a file over the limit', () =>
    expect(() => readImage(file('big', Buffer.alloc(17 << 20, 'S')))).to.throw(/limit of 16 MB/));

  it('gives back any image from its records in any order', () => {
    const segment = (slot) =>
      fc.uint8Array({ minLength: 1, maxLength: 200 }).map((data) => ({ address: 0xff00 - slot * 256, data }));
    const property = fc.property(
      fc.tuple(segment(2), segment(1), segment(0)),
      fc.infiniteStream(fc.nat()),
      (image, ranks) => {
        const shuffled = formatSRecords(image, 'x')
          .split('\n')
          .map((line) => [ranks.next().value, line])
          .sort(([a], [b]) => a - b);
        expect(asHex(parseImage(shuffled.map(([, line]) => line).join('\n'), 'x'))).to.deep.equal(
          asHex(image),
        );
      },
    );
    fc.assert(property, { seed: 1 });
  });
});
