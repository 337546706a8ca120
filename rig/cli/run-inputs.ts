import { existsSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { InputError } from '../../common/errors.ts';
import { pathFrom, readBenchFile } from '../bench/bench-file.ts';
import { filesOfProgram } from '../bench/program-slaves.ts';

type Paths = Partial<
  Record<'bench' | 'image' | 'masterImage' | 'symbols' | 'known' | 'writeKnown', string>
> & { suites?: string[] };

function imagesOnBench(file: string): string[] {
  const bench = readBenchFile(file);
  const { master, slaves = [] } = bench.contents.twin ?? bench.contents;
  const programs =
    bench.contents.twin?.slaves?.flatMap(({ program = [] }) => filesOfProgram(bench, program)) ?? [];
  return [
    ...programs,
    ...[master, ...slaves].flatMap((unit) => (unit?.image ? pathFrom(bench, unit.image) : [])),
  ];
}

/** What a run reads that a person works on. Any script under `scriptFolders` may be a suite, or be imported by one. */
export function inputsOf({ bench, image, masterImage, symbols, known, writeKnown, suites = [] }: Paths): {
  files: string[];
  scriptFolders: string[];
} {
  // A file that the run itself writes would start the next one.
  const list = known !== undefined && writeKnown === undefined && existsSync(known) ? known : undefined;
  const files = [
    image,
    masterImage,
    symbols,
    list,
    ...(bench === undefined ? [] : [bench, ...imagesOnBench(bench)]),
  ];
  const scriptFolders = suites
    .filter(existsSync)
    .map((path) => (statSync(path).isDirectory() ? path : dirname(path)));
  const inputs = { files: files.filter((path) => path !== undefined), scriptFolders };
  if (inputs.files.length + scriptFolders.length === 0)
    throw new InputError(
      '--watch has nothing to watch. Give it an --image, a --bench or a suite of your own.',
    );
  return inputs;
}
