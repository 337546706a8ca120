import type { Variable } from '../debug-probe.ts';
import type { FunctionSymbol, SourceLine, SymbolTable } from './symbols.ts';

/** SDCC's linker map, and the .cdb file that it writes with --debug. A map made with --debug has the same labels. */

type Label = [name: string, address: number];

const RAM_AREAS = ['DSEG', 'OSEG', 'XSEG', 'XISEG'];
/** G$name or Fmodule$name, and with an X in front its last instruction. */
const FUNCTION_END = /^X((?:G|F[^$]*)\$([^$]+).*)/;
/** A map cuts its labels short, so the one with the X has a character less of the rest. */
const MAP_LABEL_LENGTH = 32;

/** What SDCC's files say of the code itself, by which an image can be told from another build's. */
export interface SdccTable extends SymbolTable {
  /** The address of every instruction that was built with --debug. The bundled slaves' files leave these out. */
  instructions: number[];
  /** The last instruction of each function that the compiler has ended. */
  exits: { name: string; address: number }[];
}

/** The closing brace of a __naked function has the address of what follows, which may be of another file. */
function withoutStrayBraces(
  lines: SourceLine[],
  functions: FunctionSymbol[],
  braces: Set<number>,
): SourceLine[] {
  const fileAt = new Map(lines.map(({ address, file }) => [address, file]));
  const homes = new Map(functions.map(({ address, end = 0 }) => [address, fileAt.get(end - 1)]));
  return lines.filter(({ address, file }) => !braces.has(address) || (homes.get(address) ?? file) === file);
}

function tableOf(labels: Label[], variables: Variable[]): SdccTable {
  const addresses = new Map([
    ...labels.map(([label, address]): Label => [label.slice(0, MAP_LABEL_LENGTH - 1), address]),
    ...labels,
  ]);
  const lines: SourceLine[] = [];
  const modules = new Map<number, string>();
  const starts = new Set<number>();
  const spans: { name: string; start: number; last: number }[] = [];
  for (const [label, address] of labels) {
    const [, file, line] = /^C\$([^$]+)\$(\d+)\$/.exec(label) ?? [];
    if (file) lines.push({ address, file, line: Number(line) });
    if (label.startsWith('A$')) modules.set(address, label.split('$')[1]);
    if (/^(G\$|F)/.test(label)) starts.add(address);
    const [, startLabel, name] = FUNCTION_END.exec(label) ?? [];
    const start = addresses.get(startLabel);
    if (start !== undefined) spans.push({ name, start, last: address });
  }
  const lastStart = spans.reduce((most, { start }) => Math.max(most, start), 0);
  const functions: FunctionSymbol[] = [];
  const exits: SdccTable['exits'] = [];
  const braces = new Set<number>();
  for (const { name, start, last } of spans) {
    // A __naked function gets no return, so its end label is on what follows: a function, another module or the library.
    const [first, final] = [modules.get(start), modules.get(last)];
    const leavesModule = modules.size > 0 && (final === undefined || final !== (first ?? final));
    const isNaked = leavesModule || (last > start && starts.has(last));
    functions.push({ name, address: start, end: isNaked ? last : last + 1 });
    if (isNaked) braces.add(last);
    // Without the records of instructions, the library cannot be told from the last function's return.
    else if (last > start && (modules.size > 0 || start < lastStart)) exits.push({ name, address: last });
  }
  lines.sort((a, b) => a.line - b.line);
  return {
    functions,
    lines: withoutStrayBraces(lines, functions, braces),
    variables,
    instructions: [...modules.keys()],
    exits,
  };
}

export function parseCdb(text: string): SdccTable {
  const labels = [...text.matchAll(/^L:(\S{1,500}):([\da-f]{1,8})[ \t]*$/gim)].map(
    ([, label, address]): Label => [label, parseInt(address, 16)],
  );
  const addresses = new Map(labels);
  // Address spaces E, F and G are RAM. The 0 after it says that the variable is not on the stack.
  const variables = [
    ...text.matchAll(/^S:([^$\n]{1,200}\$([^$\n]{1,200})\$[\d_]+\$\d+)\(\{(\d+)\}[^)\n]{0,500}\),[EFG],0,/gm),
  ].flatMap(([, label, name, length]) => {
    const address = addresses.get(label);
    return address === undefined ? [] : { name, address, length: Number(length) };
  });
  return tableOf(labels, variables);
}

/** Without --debug, SDCC names only what is global, and says nothing of where a function ends. */
export function globalsAmong(labels: Label[]): FunctionSymbol[] {
  return labels
    .filter(([label]) => /^_\w+$/.test(label))
    .map(([label, address]) => ({ name: label.slice(1), address }));
}

/** Each of SDCC's areas in RAM as one variable, for those that have no name and size of their own. */
export function ramAreas(extentOf: (area: string) => [address?: number, length?: number]): Variable[] {
  return RAM_AREAS.flatMap((area) => {
    const [address, length] = extentOf(area);
    return address !== undefined && length ? { name: `the variables of ${area}`, address, length } : [];
  });
}

export function parseMap(text: string): SdccTable {
  const labels = [...text.matchAll(/^(?:\w:)?[ \t]{1,20}([\da-f]{4,8})[ \t]+(\S+)/gim)].map(
    ([, address, label]): Label => [label, parseInt(address, 16)],
  );
  const addresses = new Map(labels);
  const variables = ramAreas((area) => [addresses.get(`s_${area}`), addresses.get(`l_${area}`)]);
  const table = tableOf(labels, variables);
  // The library's functions are global only, also with --debug.
  return { ...table, functions: [...globalsAmong(labels), ...table.functions] };
}
