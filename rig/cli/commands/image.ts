import type { Argv } from 'yargs';
import { columns, counted, hexAddress, hexBytes } from '../../../common/format.ts';
import { hashOf, sizeOf } from '../../../drivers/images/image.ts';
import { readImage } from '../../../drivers/images/read-image.ts';
import {
  describeRange,
  endOf,
  flashArrayOf,
  KEY,
  type PartName,
  problemsWith,
  rangeOf,
  rangesOutside,
  vectorsOf,
} from '../../../drivers/kx8/memory-map.ts';
import { choiceOption, imageArgument, jsonOption } from '../options.ts';
import { command, type Session } from '../session.ts';

const MOST_ROWS = 40;

export const imageCommand = command(
  (parser: Argv) =>
    parser
      .positional('image', imageArgument)
      .options({
        part: {
          ...choiceOption('part', ['kx8', 'kx2'], 'The part to fit it to'),
          defaultDescription: 'kx8',
        },
        ...jsonOption,
      })
      .example('$0 image slave.s19 --part kx2', 'Would it fit the smaller part?'),
  image,
);

function image(
  { terminal }: Session,
  { image: path, part = 'kx8' }: { image: string; part?: PartName },
): undefined {
  const contents = readImage(path);
  const array = flashArrayOf(part);
  const inArray = ({ address, data }: (typeof contents)[number]): number =>
    Math.max(0, Math.min(endOf(array), address + data.length) - Math.max(array.address, address));
  const freeBytes = contents.reduce((free, segment) => free - inArray(segment), array.length);
  const vectors = vectorsOf(contents);
  const problems = problemsWith(contents, part);
  const key = hexBytes(rangeOf(contents, KEY), '');
  const sha256 = hashOf(contents);
  const segments =
    terminal.json &&
    contents.map(({ address, data }) => ({ address, hex: Buffer.from(data).toString('hex') }));
  const map = contents
    .slice(0, MOST_ROWS)
    .map((segment) => [
      ' ',
      describeRange({ address: segment.address, length: segment.data.length }),
      counted(segment.data.length, 'byte'),
      rangesOutside([segment], part).length > 0 ? 'outside the flash' : '',
    ]);
  const text = [
    `${path}: ${counted(sizeOf(contents), 'byte')} in ${counted(contents.length, 'segment')}`,
    columns(map) + (contents.length > MOST_ROWS ? '\n   ... (--json lists them all)' : ''),
    ...(vectors.length > 0
      ? [
          'Vectors',
          columns(
            vectors.map(({ name, address, target }) => [' ', hexAddress(address), name, hexAddress(target)]),
          ),
        ]
      : []),
    `Security key  ${key}`,
    `SHA-256       ${sha256}`,
    problems.length === 0
      ? `It fits the ${part.toUpperCase()}, with ${counted(freeBytes, 'byte')} of ${array.length.toLocaleString('en')} left.`
      : `It cannot be flashed to a ${part.toUpperCase()}: ${problems.join('; ')}.`,
  ].join('\n');
  terminal.result(
    {
      segments,
      fits: rangesOutside(contents, part).length === 0,
      flashable: problems.length === 0,
      mayBeCut: contents.mayBeCut ?? false,
      problems,
      part,
      bytes: sizeOf(contents),
      freeBytes,
      vectors,
      key,
      sha256,
    },
    text,
  );
}
