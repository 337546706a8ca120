import { isUtf8 } from 'node:buffer';
import { createHash } from 'node:crypto';
import {
  closeSync,
  existsSync,
  mkdirSync,
  openSync,
  readSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { codeOf, InputError, messageOf } from './errors.ts';

type Encoding = 'utf-8' | 'utf-16le' | 'utf-16be' | 'utf-32' | 'windows-1252';

const MEGABYTE = 1024 * 1024;

const MOST_HASHED_MEGABYTES = 512;
const CAUSES: Record<string, string> = {
  ENOENT: 'there is no such file. Check the path',
  EISDIR: 'it is a folder. Name a file',
  EACCES: 'permission is denied. Check its owner and mode',
  ENOTDIR: 'a part of the path is a file, not a folder. Check the path',
  ENOSPC: 'the disk is full. Free some space',
  EROFS: 'the file system is read-only. Choose another place',
};

export function causeOf(error: unknown): string {
  return CAUSES[codeOf(error) ?? ''] ?? messageOf(error);
}

/** A shell does this only for a bare word, so not in `--out=~/x` or in a file, and on Windows never. */
export function expandHome(path: string): string {
  return /^~($|[\\/])/.test(path) ? join(homedir(), path.slice(1).replaceAll('\\', '/')) : path;
}

/** Counts as it reads, because a pipe or a device has no size to ask for. */
function readAtMost(path: string, limit: number): Buffer | undefined {
  const descriptor = openSync(path, 'r');
  try {
    const chunks: Buffer[] = [];
    for (let total = 0; total <= limit;) {
      const chunk = Buffer.allocUnsafe(64 * 1024);
      const length = readSync(descriptor, chunk);
      if (length === 0) return Buffer.concat(chunks);
      chunks.push(chunk.subarray(0, length));
      total += length;
    }
    return undefined;
  } finally {
    closeSync(descriptor);
  }
}

export function readBytes(path: string, what: string, maxMegabytes: number): Buffer {
  let bytes: Buffer | undefined;
  try {
    bytes = readAtMost(path, maxMegabytes * MEGABYTE);
  } catch (error) {
    throw new InputError(`Cannot read the ${what} ${path}: ${causeOf(error)}.`);
  }
  if (!bytes)
    throw new InputError(
      `The ${what} ${path} is over the limit of ${maxMegabytes} MB. Is it the right file?`,
    );
  return bytes;
}

export function hashOfFile(path: string): string {
  return createHash('sha256')
    .update(readBytes(path, 'file', MOST_HASHED_MEGABYTES))
    .digest('hex');
}

/** Goes by the byte-order mark or, with none, by where the zero bytes of the first ASCII character fall. */
export function encodingOf(bytes: Uint8Array): Encoding {
  const [first, second, third, fourth] = bytes;
  if ((third === 0 && fourth === 0) || (first === 0 && second === 0)) return 'utf-32';
  if ((first === 0xff && second === 0xfe) || second === 0) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || first === 0) return 'utf-16be';
  return 'utf-8';
}

/** A guess at the code page can garble a test's title, where in a bench file it would name another path. */
export function scriptEncodingOf(bytes: Uint8Array): Encoding {
  const encoding = encodingOf(bytes);
  return encoding === 'utf-8' && !isUtf8(bytes) ? 'windows-1252' : encoding;
}

/** In pieces, because one replacement over millions of lines takes many times the text's memory. */
function withLineFeeds(text: string): string {
  if (!text.includes('\r')) return text;
  return text.replace(/[^]{1,65536}(?:\r?\n)?/g, (piece) => piece.split(/\r\r?\n|\r/).join('\n'));
}

/** Text with LF line ends and no byte-order mark or closing Ctrl-Z. Undecodable bytes become U+FFFD. */
export function decodeText(bytes: Uint8Array, name: string, encoding: Encoding = encodingOf(bytes)): string {
  if (encoding === 'utf-32') throw new InputError(`${name} is binary or UTF-32. Save it as UTF-8 text.`);
  // Unless it is streaming, Node 20 takes Windows-1252 for Latin-1.
  const text = withLineFeeds(
    new TextDecoder(encoding).decode(bytes, { stream: encoding === 'windows-1252' }),
  );
  let end = text.length;
  for (let index = end - 1; index >= 0 && '\x1a\0\n '.includes(text[index]); index--) {
    if (text[index] === '\x1a' || text[index] === '\0') end = index;
  }
  return text.slice(0, end).replace(/^\uFEFF+/, '');
}

export function readText(path: string, what: string, maxMegabytes: number): string {
  return decodeText(readBytes(path, what, maxMegabytes), path);
}

/** Not Node's recursive mkdir, which never returns where a file system takes no new folders, as under /proc. */
function makeFolder(path: string): void {
  if (existsSync(path)) return;
  if (dirname(path) !== path) makeFolder(dirname(path));
  try {
    mkdirSync(path);
  } catch (error) {
    // Another job may have made it meanwhile.
    if (codeOf(error) !== 'EEXIST') throw error;
  }
}

/** Replaces a file in one step, so that a crash leaves the old contents or the new. Without `flush`, that holds only for a crash of this process. */
export function writeWhole(path: string, contents: string | Uint8Array, { flush = true } = {}): void {
  const target = resolve(path);
  const temporary = `${target}.${process.pid}.tmp`;
  try {
    makeFolder(dirname(target));
    writeFileSync(temporary, contents, { flush });
    renameSync(temporary, target);
  } catch (error) {
    if (existsSync(temporary)) rmSync(temporary);
    const cause =
      codeOf(error) === 'ENOENT' ? 'nothing can be made there. Choose another place' : causeOf(error);
    throw new InputError(`Cannot write ${path}: ${cause}.`);
  }
}
