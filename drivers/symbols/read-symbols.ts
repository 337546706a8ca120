import { readdirSync } from 'node:fs';
import { extname, join, parse } from 'node:path';
import { InputError } from '../../common/errors.ts';
import { decodeText, readBytes } from '../../common/files.ts';
import { hexAddress } from '../../common/format.ts';
import { noteOnInput } from '../../common/input-notes.ts';
import { type Elf, isElf, parseElf } from '../images/elf.ts';
import { bytesAt, hashOf, holds, type Image } from '../images/image.ts';
import { imageOfElf } from '../images/read-image.ts';
import { vectorsOf } from '../kx8/memory-map.ts';
import { parseDwarfLines } from './dwarf-lines.ts';
import { globalsAmong, parseCdb, parseMap } from './sdcc.ts';
import { type SymbolTable, Symbols } from './symbols.ts';

const MAX_MEGABYTES = 16;
/** The one that says most comes first. */
const EXTENSIONS = ['.cdb', '.abs', '.elf', '.map'];
const RETURNS = [0x80, 0x81];
const JMP = 0xcc;

function tableOfElf(elf: Elf): SymbolTable {
  const sized = (wanted: string): Elf['symbols'] =>
    elf.symbols.filter(({ kind, size }) => kind === wanted && size > 0);
  const functions = sized('function').map(({ name, address, size }) => ({
    name,
    address,
    end: address + size,
  }));
  return {
    functions:
      functions.length > 0
        ? functions
        : globalsAmong(elf.symbols.map(({ name, address }) => [name, address])),
    lines: parseDwarfLines(elf.section('.debug_line') ?? Buffer.alloc(0)),
    variables: sized('object').map(({ name, address, size }) => ({ name, address, length: size })),
  };
}

/** Symbols of another build would name the wrong lines with a straight face. */
function misfitOf({ functions }: SymbolTable, image: Image): string | undefined {
  const stray = vectorsOf(image).find(
    ({ name, target }) => !/reset/i.test(name) && !functions.some(({ address }) => address === target),
  );
  const hasEnds = functions.some(({ end }) => end !== undefined);
  const unfinished = functions.filter(({ end }) => {
    if (end === undefined) return false;
    // A function in assembler has no return of the compiler's after its own.
    const [jump, , own, last] = bytesAt(image, end - 4, 4);
    return !RETURNS.includes(last) && !RETURNS.includes(own) && jump !== JMP;
  });
  if (unfinished.length > 1) return `${unfinished[0].name} does not end where it should`;
  // A handler in assembler has no symbol in a .cdb file.
  return stray && !hasEnds
    ? `no function begins at ${hexAddress(stray.target)}, where the ${stray.name} vector points`
    : undefined;
}

function read(path: string, image: Image): Symbols {
  const bytes = readBytes(path, 'symbol file', MAX_MEGABYTES);
  const elf = isElf(bytes) ? parseElf(bytes, path) : undefined;
  const text = elf ? '' : decodeText(bytes, path);
  const table = elf ? tableOfElf(elf) : /^L:/m.test(text) ? parseCdb(text) : parseMap(text);
  const hasCode = (at: number): boolean => holds(image, at);
  if (!table.functions.some(({ address }) => hasCode(address)))
    throw new InputError(
      `${path} names no function of the image. Give SDCC's .cdb or .map file, or an ELF file.`,
    );
  const misfit = elf
    ? hashOf(imageOfElf(elf, path)) !== hashOf(image) && 'its code differs'
    : misfitOf(table, image);
  if (misfit)
    throw new InputError(`${path} is from another build than the image: ${misfit}. Build both together.`);
  return new Symbols(path, table, hasCode);
}

/** The image's name with another extension, or with none, as CodeWarrior's Project.abs is beside Project.abs.s19. */
function filesBeside(imagePath: string): string[] {
  const { dir, name, base } = parse(imagePath);
  const names = readdirSync(dir || '.');
  return EXTENSIONS.flatMap((extension) =>
    names.filter(
      (each) =>
        extname(each).toLowerCase() === extension &&
        (parse(each).name === name || each === name || each === base),
    ),
  ).map((each) => join(dir, each));
}

/** From the file that is `named`, or else from beside the image. A file there that does not fit only gets a note. */
export function symbolsFor(
  { path, image }: { path: string; image: Image },
  named?: string,
): Symbols | undefined {
  if (named !== undefined) return read(named, image);
  for (const candidate of filesBeside(path)) {
    try {
      return read(candidate, image);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      noteOnInput(`Its symbols are not used: ${error.message}`);
    }
  }
  return undefined;
}
