import { rounded } from '../../common/format.ts';
import type { DebugProbe, FirmwareEvent, ProgramTrace } from '../../drivers/debug-probe.ts';
import { hashOf } from '../../drivers/images/image.ts';
import { symbolsFor } from '../../drivers/symbols/read-symbols.ts';
import type { Place, Symbols } from '../../drivers/symbols/symbols.ts';
import type { Trace, UnitRecord } from '../../reports/record.ts';
import { describePlace } from '../../reports/trace.ts';
import type { BenchParts, NamedImage } from '../bench/parts.ts';
import { listingAround } from './listing.ts';

export type ExplainedEvent = Omit<FirmwareEvent, 'trace'> & { trace?: Trace };

export interface Whereabouts {
  /** As in "slave0 loops at $E004 with interrupts masked". */
  text: string;
  trace?: Trace;
}

const MOST_CALLS = 12;

/** Puts what the probe sees in the terms of each unit's source, where its image has symbols. */
export class Debugger {
  private readonly byImage = new Map<string, Symbols | undefined>();

  constructor(
    private readonly probe: DebugProbe,
    private readonly parts: Pick<BenchParts, 'units' | 'store'>,
  ) {
    for (const { name } of parts.units)
      probe.declareVariables(name, () => this.symbolsOf(name)?.variables ?? []);
    for (const image of new Set(parts.units.map((unit) => unit.image))) if (image) this.learn(image);
  }

  /** For any unit that holds this image, now or later. */
  learn(image: NamedImage, symbolsPath?: string): Symbols | undefined {
    const hash = hashOf(image.image);
    const symbols = symbolsFor(image, symbolsPath) ?? this.byImage.get(hash);
    this.byImage.set(hash, symbols);
    return symbols;
  }

  symbolsOf(unit: string): Symbols | undefined {
    return this.byImage.get(this.parts.store.notesOn(unit).image?.sha256 ?? '');
  }

  takeEvents(): ExplainedEvent[] {
    return this.probe.takeEvents().map(({ trace, ...event }) => ({
      ...event,
      ...(trace && { trace: this.explain(event.unit, trace) }),
    }));
  }

  /** What a unit's program is doing now. Undefined for a blank part, and for gear that the bench does not name. */
  whereabouts(unit: string): Whereabouts | undefined {
    const state = this.probe.whereabouts(unit);
    if (!state) return undefined;
    const raw = this.probe.trace(unit);
    const trace = raw && this.explain(unit, raw);
    return {
      text: `${unit} ${state}${trace?.place.function ? `, in ${describePlace(trace.place)}` : ''}`,
      trace,
    };
  }

  usageOf(unit: string): UnitRecord['usage'] {
    const usage = this.probe.usage(unit);
    return (
      usage && { ...usage, maskedMs: rounded(usage.maskedMs), maskedAt: this.placeOf(unit, usage.maskedAt) }
    );
  }

  private placeOf(unit: string, address: number): Place {
    return this.symbolsOf(unit)?.placeOf(address) ?? { address };
  }

  private explain(
    unit: string,
    { pc, registers, isInterrupted, calls, lastReturn, code }: ProgramTrace,
  ): Trace {
    const placeOf = (address: number): Place => this.placeOf(unit, address);
    return {
      place: placeOf(pc),
      registers,
      isInterrupted: isInterrupted || undefined,
      calls: calls
        .slice(0, MOST_CALLS)
        .map(({ from, isInterrupt }) => ({ ...placeOf(from), isInterrupt: isInterrupt || undefined })),
      lastReturn: lastReturn === undefined ? undefined : placeOf(lastReturn),
      code: listingAround(pc, code, calls.at(0)?.to, this.symbolsOf(unit)),
    };
  }
}
