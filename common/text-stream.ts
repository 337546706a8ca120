import { createReadStream } from 'node:fs';
import { codeOf, InputError } from './errors.ts';
import { causeOf, encodingOf } from './files.ts';

const LONGEST_LINE = 1024 * 1024;

/** The bytes of a file of any size, a piece at a time. */
export async function* piecesOf(path: string, what: string): AsyncGenerator<Buffer, void> {
  try {
    yield* createReadStream(path, { highWaterMark: 256 * 1024 });
  } catch (error) {
    throw codeOf(error) ? new InputError(`Cannot read the ${what} ${path}: ${causeOf(error)}.`) : error;
  }
}

/** Its lines in batches, however the text was saved. */
export async function* linesOf(path: string, what: string): AsyncGenerator<string[], void> {
  let decoder: InstanceType<typeof TextDecoder> | undefined;
  let rest = '';
  for await (const piece of piecesOf(path, what)) {
    const encoding = decoder ? undefined : encodingOf(piece);
    if (encoding === 'utf-32') throw new InputError(`${path} is binary or UTF-32. Save it as UTF-8 text.`);
    const text = rest + (decoder ??= new TextDecoder(encoding)).decode(piece, { stream: true });
    // A CR at the very end may be half of a line end.
    const lines = text.split(/\r\r?\n|\n|\r(?!\r?$)/);
    rest = lines.pop() ?? '';
    if (rest.length > LONGEST_LINE)
      throw new InputError(`${path} has a line of over 1 MB. Is it the right file?`);
    yield lines;
  }
  yield [rest.replaceAll('\x1a', '').replaceAll('\0', '')];
}
