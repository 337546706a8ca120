import { expect } from 'chai';
import { benchFile, cli, file } from '../../testing/cli.ts';
import { bundled, manual } from '../../testing/wire.ts';
import { parseImage } from '../images/read-image.ts';
import { formatSRecords } from '../images/s-records.ts';
import { problemsWith } from './memory-map.ts';

/** Its data records with the vectors first, as SDCC writes them. */
const recordsOf = (image) => formatSRecords(image.toReversed(), '').trim().split('\n').slice(1, -2);
const problemsOf = (records) => problemsWith(parseImage(records.join('\n'), 'x'), 'kx8').join();
const program = (code, vectors = 'e000') =>
  recordsOf([
    { address: 0xe000, data: Buffer.from(code, 'hex') },
    { address: 0x10000 - vectors.length / 2, data: Buffer.from(vectors, 'hex') },
  ]);

describe('an image with no end record', () => {
  for (const role of ['master', 'slave']) {
    it(`can be flashed if it is all of the bundled ${role}`, () =>
      expect(problemsOf(recordsOf(bundled(role)))).to.equal(''));
    it(`can be flashed if it is all of the manual's ${role}`, function () {
      expect(problemsOf(recordsOf(manual(this, role)))).to.equal('');
    });
  }

  const programs = [
    ['runs off its end', program('9d9d'), /code runs on to \$E002/],
    ['ends within an instruction', program('9ed600'), /code runs on to \$E003/],
    ['calls what is not there', program('cde10020fe'), /code runs on to \$E100/],
    ['branches to what is not there', program('4b1020fe'), /code runs on to \$E012/],
    ['has a vector that leads nowhere', program('20fe', 'e200e000'), /SWI vector points to \$E200/],
    ['calls the ROM and RAM', program('cd1009cd008020fe'), /^$/],
  ];
  for (const [what, records, problem] of programs) {
    it(`is judged when it ${what}, and taken on trust once it has one`, () => {
      expect(problemsOf(records)).to.match(problem);
      expect(problemsOf([...records, 'S9030000FC'])).to.equal('');
    });
  }

  it('gets a note wherever it is used, and is refused when half is gone', async () => {
    const records = recordsOf(bundled('slave'));
    for (const [kept, status] of [
      [records, 0],
      [records.slice(0, records.length / 2), 2],
    ]) {
      const image = file('a.s19', kept.join('\n'));
      const bench = benchFile({ twin: { slaves: [{ image, address: 0 }] } });
      for (const args of [
        ['flash', image],
        ['send', 'off', '--bench', bench],
      ]) {
        const result = await cli(args);
        expect(
          [
            result.status,
            /may be cut off/.test(result.stderr),
            /is cut off.*copy it again/.test(result.stderr),
          ],
          result.stderr,
        ).to.deep.equal([status, true, status === 2]);
      }
    }
  });
});
