import { InputError } from '../../common/errors.ts';
import { decodeText, readBytes } from '../../common/files.ts';
import { noteOnInput } from '../../common/input-notes.ts';
import { type Elf, isElf, parseElf } from './elf.ts';
import type { Image } from './image.ts';
import { ImageBuilder } from './image-builder.ts';
import { parseIntelHex } from './intel-hex.ts';
import { recordLines, RecordError } from './records.ts';
import { parseSRecords } from './s-records.ts';

const MAX_MEGABYTES = 16;

export function readImage(path: string): Image {
  const bytes = readBytes(path, 'image', MAX_MEGABYTES);
  if (isElf(bytes)) return imageOfElf(parseElf(bytes, path), path);
  const image = parseImage(decodeText(bytes, path), path);
  if (image.mayBeCut)
    noteOnInput(
      `${path} may be cut off: it does not close with an end or count record. Compare it with the build's.`,
    );
  return image;
}

export function imageOfElf({ segments }: Elf, name: string): Image {
  const builder = new ImageBuilder(segments.reduce((sum, { data }) => sum + data.length + 4, 0));
  for (const [index, segment] of segments.entries()) builder.add({ line: index + 1, ...segment });
  if (segments.length === 0) throw new InputError(`${name} holds no data. Check that the build wrote it.`);
  try {
    return builder.segments();
  } catch (error) {
    if (!(error instanceof RecordError)) throw error;
    throw new InputError(`${name} has segments that overlap and differ. Check the linker's memory map.`);
  }
}

export function parseImage(text: string, name: string): Image {
  const [first] = recordLines(text);
  const parse = first?.text.startsWith(':') ? parseIntelHex : parseSRecords;
  const builder = new ImageBuilder(text.length / 2);
  try {
    const { isClosed } = parse(recordLines(text), (record) => builder.add(record));
    const segments = builder.segments();
    if (segments.length === 0) throw new InputError(`${name} holds no data. Check that the build wrote it.`);
    return isClosed ? segments : Object.assign(segments, { mayBeCut: true });
  } catch (error) {
    if (!(error instanceof RecordError)) throw error;
    throw new InputError(`${name}:${error.line}: ${error.message}. Build or copy the image again.`);
  }
}
