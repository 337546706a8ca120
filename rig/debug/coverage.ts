import type { Symbols } from '../../drivers/symbols/symbols.ts';
import type { Coverage } from '../../reports/record.ts';
import { groupBy } from '../../reports/summary.ts';
import { describePlace, fileNameOf } from '../../reports/trace.ts';
import { findSources } from './find-sources.ts';

/** One unit's program, and what of it has been run. */
export interface Reach {
  symbols: Symbols;
  wasRun: (address: number) => boolean;
}

interface Item {
  file: string;
  line: number;
  name?: string;
  isReached: boolean;
}

/** A line may have code in several places, and is reached if any of it is. */
function merged(items: Item[]): Item[] {
  return groupBy(items, ({ file, line, name }) => `${file}\n${name ?? line}`)
    .map(([, same]) => ({ ...same[0], isReached: same.some(({ isReached }) => isReached) }))
    .sort((a, b) => a.file.localeCompare(b.file, 'en') || a.line - b.line);
}

function itemsOf({ symbols, wasRun }: Reach): { lines: Item[]; functions: Item[] } {
  const functions = symbols.functions.flatMap(({ name, address }) => {
    const { file, line } = symbols.placeOf(address);
    return file !== undefined && line !== undefined ? { file, line, name, isReached: wasRun(address) } : [];
  });
  const lines = symbols.lines.map(({ file, line, address }) => ({ file, line, isReached: wasRun(address) }));
  return { lines: merged(lines), functions: merged(functions) };
}

export function coverageOf(reach: Reach): Coverage {
  const { lines, functions } = itemsOf(reach);
  const missed = (items: Item[]): Item[] => items.filter(({ isReached }) => !isReached);
  return {
    lines: lines.length,
    functions: functions.length,
    missedLines: missed(lines).map(({ file, line }) => `${fileNameOf(file)}:${line}`),
    missedFunctions: missed(functions).map(({ name, ...place }) =>
      describePlace({ ...place, address: 0, function: name }),
    ),
  };
}

/** An LCOV tracefile, in which each count is 0 or 1. `unfound` are the source files that it can name only as the compiler did. */
export function lcovOf(reaches: Reach[]): { text: string; unfound: string[] } {
  const unfound = new Set<string>();
  const located = reaches.map((reach) => {
    const { lines, functions } = itemsOf(reach);
    const paths = findSources([...new Set(lines.map(({ file }) => file))], reach.symbols.path);
    for (const [file, path] of paths) if (!path) unfound.add(fileNameOf(file));
    const locate = (item: Item): Item => ({ ...item, file: paths.get(item.file) ?? item.file });
    return { lines: lines.map(locate), functions: functions.map(locate) };
  });
  const allFunctions = merged(located.flatMap(({ functions }) => functions));
  const reached = (items: Item[]): number => items.filter(({ isReached }) => isReached).length;
  const records = groupBy(merged(located.flatMap(({ lines }) => lines)), ({ file }) => file).flatMap(
    ([file, lines]) => {
      const functions = allFunctions.filter((each) => each.file === file);
      return [
        'TN:',
        `SF:${file}`,
        ...functions.map(({ line, name }) => `FN:${line},${name}`),
        ...functions.map(({ isReached, name }) => `FNDA:${Number(isReached)},${name}`),
        `FNF:${functions.length}`,
        `FNH:${reached(functions)}`,
        ...lines.map(({ line, isReached }) => `DA:${line},${Number(isReached)}`),
        `LF:${lines.length}`,
        `LH:${reached(lines)}`,
        'end_of_record',
      ];
    },
  );
  return {
    text: records.map((record) => `${record.replace(/[\r\n]/g, ' ')}\n`).join(''),
    unfound: [...unfound],
  };
}
