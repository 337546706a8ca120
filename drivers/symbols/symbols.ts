import type { Variable } from '../debug-probe.ts';

/** What a linker says of an image. */

export interface FunctionSymbol {
  name: string;
  address: number;
  /** One past its last instruction's first byte, at least. Left out where only its start is known. */
  end?: number;
}

/** The code from this address up to the next line's. */
export interface SourceLine {
  address: number;
  file: string;
  line: number;
}

export interface SymbolTable {
  functions: FunctionSymbol[];
  lines: SourceLine[];
  variables: Variable[];
}

export interface Place extends Partial<SourceLine> {
  address: number;
  /** With an offset, as "main+0x1A", where it is only the nearest name below. */
  function?: string;
}

/** Of several entries at one address the last is kept, since those before it have no code of their own. */
function byAddress<Entry extends { address: number }>(entries: Entry[]): Entry[] {
  return [...new Map(entries.map((entry) => [entry.address, entry])).values()].sort(
    (a, b) => a.address - b.address,
  );
}

export class Symbols implements SymbolTable {
  readonly functions: FunctionSymbol[];
  readonly lines: SourceLine[];
  readonly variables: Variable[];

  /** `hasCode` tells where the image has data. */
  constructor(
    readonly path: string,
    { functions, lines, variables }: SymbolTable,
    private readonly hasCode: (address: number) => boolean,
  ) {
    this.functions = byAddress(functions);
    this.lines = byAddress(lines).filter(({ address }) => this.functionAt(address)?.end !== undefined);
    this.variables = variables;
  }

  placeOf(address: number): Place {
    const owner = this.functionAt(address);
    if (!owner) return { address };
    if (owner.end === undefined) {
      const offset = address - owner.address;
      return {
        address,
        function: owner.name + (offset === 0 ? '' : `+0x${offset.toString(16).toUpperCase()}`),
      };
    }
    const source = this.lines.findLast((line) => line.address <= address && line.address >= owner.address);
    return { address, function: owner.name, ...(source && { file: source.file, line: source.line }) };
  }

  private functionAt(address: number): FunctionSymbol | undefined {
    const nearest = this.functions.findLast((each) => each.address <= address);
    return nearest && address < (nearest.end ?? Infinity) && this.hasCode(address) ? nearest : undefined;
  }
}
