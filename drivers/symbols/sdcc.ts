import type { Variable } from '../debug-probe.ts';
import type { FunctionSymbol, SourceLine, SymbolTable } from './symbols.ts';

/** SDCC's linker map, and the .cdb file that it writes with --debug. A map made with --debug has the same labels. */

type Label = [name: string, address: number];

const RAM_AREAS = ['DSEG', 'OSEG', 'XSEG', 'XISEG'];
/** G$name or Fmodule$name, and with an X in front its last instruction. */
const FUNCTION_END = /^X((?:G|F[^$]*)\$([^$]+).*)/;
/** A map cuts its labels short, so the one with the X has a character less of the rest. */
const MAP_LABEL_LENGTH = 32;

function tableOf(labels: Label[], variables: Variable[]): SymbolTable {
  const addresses = new Map([
    ...labels.map(([label, address]): Label => [label.slice(0, MAP_LABEL_LENGTH - 1), address]),
    ...labels,
  ]);
  const functions: FunctionSymbol[] = [];
  const lines: SourceLine[] = [];
  for (const [label, address] of labels) {
    const [, file, line] = /^C\$([^$]+)\$(\d+)\$/.exec(label) ?? [];
    if (file) lines.push({ address, file, line: Number(line) });
    const [, startLabel, name] = FUNCTION_END.exec(label) ?? [];
    const start = addresses.get(startLabel);
    if (start !== undefined) functions.push({ name, address: start, end: address + 1 });
  }
  return { functions, lines: lines.sort((a, b) => a.line - b.line), variables };
}

export function parseCdb(text: string): SymbolTable {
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

export function parseMap(text: string): SymbolTable {
  const labels = [...text.matchAll(/^(?:\w:)?[ \t]{1,20}([\da-f]{4,8})[ \t]+(\S+)/gim)].map(
    ([, address, label]): Label => [label, parseInt(address, 16)],
  );
  const addresses = new Map(labels);
  const variables = RAM_AREAS.flatMap((area) => {
    const [address, length] = [addresses.get(`s_${area}`), addresses.get(`l_${area}`)];
    return address !== undefined && length ? { name: `the variables of ${area}`, address, length } : [];
  });
  const table = tableOf(labels, variables);
  // The library's functions are global only, also with --debug.
  return { ...table, functions: [...globalsAmong(labels), ...table.functions] };
}
