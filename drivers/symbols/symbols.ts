import type { Variable } from '../debug-probe.ts';
import type { Image } from '../images/image.ts';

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

/** A global label in a function's assembler does not end the function. */
function withoutInnerLabels(sorted: FunctionSymbol[]): FunctionSymbol[] {
  let reach = 0;
  return sorted.filter(({ address, end }) => {
    reach = end ?? reach;
    return end !== undefined || address >= reach;
  });
}

export class Symbols implements SymbolTable {
  readonly functions: FunctionSymbol[];
  readonly lines: SourceLine[];
  readonly variables: Variable[];

  constructor(
    readonly path: string,
    { functions, lines, variables }: SymbolTable,
    private readonly image: Image,
  ) {
    this.functions = withoutInnerLabels(byAddress(functions));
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
    const segment = this.image.find(
      (each) => address >= each.address && address < each.address + each.data.length,
    );
    if (!nearest || !segment) return undefined;
    // A name with no end may be a variable's, and says nothing of code beyond a gap in the image.
    const isInside = nearest.end === undefined ? nearest.address >= segment.address : address < nearest.end;
    return isInside ? nearest : undefined;
  }
}
