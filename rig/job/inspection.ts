import { InputError } from '../../common/errors.ts';
import type { Bench } from '../bench/bench.ts';
import type { NamedImage, Unit } from '../bench/parts.ts';
import { coverageOf, lcovOf, type Reach } from '../debug/coverage.ts';
import type { Recorder } from '../recording/recorder.ts';

export interface InspectionOptions {
  /** The symbol file of the tested image. */
  symbols?: string;
  coverage?: boolean;
}

/** A run's use of the twin's debug probe: the symbols beforehand, and afterwards what each tested program used and reached. */
export class Inspection {
  private readonly reaches = new Map<string, Reach>();

  /** `images` has the tested units, each with the image that it will be tested with. */
  constructor(
    private readonly bench: Bench,
    private readonly images: Map<Unit, NamedImage | undefined>,
    private readonly options: InspectionOptions,
  ) {
    const { probe } = bench.parts;
    // The flags are for the slaves, unless the master is tested alone.
    const slaves = [...images.keys()].filter(({ role }) => role === 'slave');
    for (const [unit, image] of images) {
      const isMeant = slaves.length === 0 || slaves.includes(unit);
      const symbols = image && bench.debugger?.learn(image, isMeant ? options.symbols : undefined);
      if (!isMeant || (options.symbols === undefined && !options.coverage)) continue;
      if (!image || !probe)
        throw new InputError(
          `--symbols and --coverage work only for a KX8 on the twin, which ${unit.name} is not.`,
        );
      if (!options.coverage) continue;
      const wasRun = probe.watchCoverage(unit.name);
      if (!wasRun || !symbols?.lines.length)
        throw new InputError(
          `--coverage needs the source lines of ${image.path}. Compile and link with SDCC's --debug, and keep the .cdb file beside the image or name it with --symbols.`,
        );
      this.reaches.set(unit.name, { symbols, wasRun });
    }
  }

  finish(recorder: Recorder): void {
    for (const { name } of this.images.keys()) {
      const usage = this.bench.debugger?.usageOf(name);
      if (usage) recorder.unit(name).usage = usage;
    }
    // A unit that was never flashed has run another program than its symbols are of.
    const reaches = [...this.reaches].filter(
      ([name, { symbols }]) => this.bench.debugger?.symbolsOf(name)?.path === symbols.path,
    );
    for (const [name, reach] of reaches) recorder.unit(name).coverage = coverageOf(reach);
    const { text, unfound } = lcovOf(reaches.map(([, reach]) => reach));
    if (unfound.length > 0)
      recorder.note(
        `lcov.info names ${unfound.join(', ')} as the compiler did, since no such file was found. Run dali-rig in your source tree.`,
      );
    if (this.options.coverage) recorder.tell({ type: 'coverage', lcov: text });
  }
}
