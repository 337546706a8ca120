import { readdirSync } from 'node:fs';
import { extname, join, parse } from 'node:path';
import { InputError } from '../../common/errors.ts';
import { decodeText, readBytes } from '../../common/files.ts';
import { noteOnInput } from '../../common/input-notes.ts';
import { type Elf, isElf, parseElf } from '../images/elf.ts';
import { hashOf, holds, type Image } from '../images/image.ts';
import { imageOfElf } from '../images/read-image.ts';
import { parseDwarfInfo } from './dwarf-info.ts';
import { parseDwarfLines } from './dwarf-lines.ts';
import { misfitOf } from './misfit.ts';
import { globalsAmong, parseCdb, parseMap, ramAreas } from './sdcc.ts';
import { type SymbolTable, Symbols } from './symbols.ts';

const MAX_MEGABYTES = 16;
/** The one that says most comes first. */
const EXTENSIONS = ['.cdb', '.abs', '.elf', '.map'];

class NoFunctions extends InputError {}

function tableOfElf(elf: Elf): SymbolTable {
  const section = (name: string): Buffer => elf.section(name)?.data ?? Buffer.alloc(0);
  const sized = (wanted: string): Elf['symbols'] =>
    elf.symbols.filter(({ kind, size }) => kind === wanted && size > 0);
  const lines = parseDwarfLines(section('.debug_line'));
  const functions = sized('function').map(({ name, address, size }) => ({
    name,
    address,
    end: address + size,
  }));
  const variables = sized('object').map(({ name, address, size }) => ({ name, address, length: size }));
  if (functions.length > 0) return { functions, lines, variables };
  // SDCC calls every symbol a function, gives none a size and leaves out static functions.
  // Its DWARF has those, but not the library, the compiler's own variables or every parameter.
  const described = parseDwarfInfo(section('.debug_info'), section('.debug_abbrev'));
  const globals = globalsAmong(elf.symbols.map(({ name, address }) => [name, address]));
  const areas = ramAreas((area) => [elf.section(area)?.address, section(area).length]);
  return {
    functions: [...globals, ...described.functions],
    lines,
    variables: [...variables, ...described.variables, ...areas],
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
  if (!table.functions.some(({ address }) => holds(image, address)))
    throw new NoFunctions(
      `${path} names no function of the image. Give SDCC's .cdb or .map file, or an ELF file.`,
    );
  if (misfit)
    throw new InputError(`${path} is from another build than the image: ${misfit}. Build both together.`);
  return new Symbols(path, table, image);
}

/** The image's name with another extension, or with none, as CodeWarrior's Project.abs is beside Project.abs.s19. */
function filesBeside(imagePath: string): string[] {
  const { dir, name, base } = parse(imagePath);
  const names = readdirSync(dir || '.');
  const found = EXTENSIONS.flatMap((extension) =>
    names.filter(
      (each) =>
        extname(each).toLowerCase() === extension &&
        (parse(each).name === name || each === name || each === base),
    ),
  );
  // An ELF image's own symbols cannot be stale.
  return found.sort((a, b) => Number(b === base) - Number(a === base)).map((each) => join(dir, each));
}

/** From the file that is `named`, or else from beside the image. A file there that does not fit only gets a note. */
export function symbolsFor(
  { path, image }: { path: string; image: Image },
  named?: string,
): Symbols | undefined {
  if (named !== undefined) return read(named, image);
  const note = ({ message }: Error): void => noteOnInput(`Its symbols are not used: ${message}`);
  // Beside an ELF file SDCC leaves a .cdb file with no functions, which matters only if nothing else has any.
  const empty: Error[] = [];
  for (const candidate of filesBeside(path)) {
    try {
      return read(candidate, image);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      if (error instanceof NoFunctions) empty.push(error);
      else note(error);
    }
  }
  empty.forEach(note);
  return undefined;
}
