import { readdirSync } from 'node:fs';
import { extname, join, parse } from 'node:path';
import { InputError } from '../../common/errors.ts';
import { decodeText, readBytes } from '../../common/files.ts';
import { noteOnInput } from '../../common/input-notes.ts';
import { type Elf, isElf, parseElf } from '../images/elf.ts';
import { hashOf, holds, type Image } from '../images/image.ts';
import { imageOfElf } from '../images/read-image.ts';
import { parseDwarfLines } from './dwarf-lines.ts';
import { misfitOf } from './misfit.ts';
import { globalsAmong, parseCdb, parseMap } from './sdcc.ts';
import { type SymbolTable, Symbols } from './symbols.ts';

const MAX_MEGABYTES = 16;
/** The one that says most comes first. */
const EXTENSIONS = ['.cdb', '.abs', '.elf', '.map'];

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

/** With the reason why it is another build's, if it is. */
function tableIn(path: string, image: Image): [SymbolTable, misfit: string | undefined] {
  const bytes = readBytes(path, 'symbol file', MAX_MEGABYTES);
  if (isElf(bytes)) {
    const elf = parseElf(bytes, path);
    return [
      tableOfElf(elf),
      hashOf(imageOfElf(elf, path)) === hashOf(image) ? undefined : 'its code differs',
    ];
  }
  const text = decodeText(bytes, path);
  const table = /^L:/m.test(text) ? parseCdb(text) : parseMap(text);
  return [table, misfitOf(table, image)];
}

function read(path: string, image: Image): Symbols {
  const [table, misfit] = tableIn(path, image);
  const hasCode = (at: number): boolean => holds(image, at);
  if (!table.functions.some(({ address }) => hasCode(address)))
    throw new InputError(
      `${path} names no function of the image. Give SDCC's .cdb or .map file, or an ELF file.`,
    );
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
