import { existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { readDocument } from '../../common/documents.ts';
import { expandHome } from '../../common/files.ts';
import { noteOnInput } from '../../common/input-notes.ts';
import { type BenchFile, benchSchema } from './schema.ts';

export interface LoadedBench {
  contents: BenchFile;
  /** As the user gave it. Undefined for the built-in twin. */
  file?: string;
}

export function readBenchFile(file: string): LoadedBench {
  return { contents: readDocument(file, 'bench file', benchSchema), file };
}

export function folderOf({ file }: LoadedBench): string {
  return file === undefined ? process.cwd() : dirname(resolve(file));
}

/** A path from a bench file, which may have been written on a system with other slashes or another form of accents. */
export function pathFrom(bench: LoadedBench, path: string): string {
  const [home, literal] = [expandHome(path), resolve(folderOf(bench), path)];
  // Version 0.1.0 kept keys and backups in a folder named "~", and they must not be lost from sight.
  const isLeftOver = home !== path && existsSync(literal);
  const named = isLeftOver && !existsSync(home) ? literal : home;
  if (isLeftOver)
    noteOnInput(
      `${path} means ${home}, and there is ${named === home ? 'also' : 'only'} ${literal}, which is ${named === home ? 'not ' : ''}used. Move what it holds.`,
    );
  const spellings = [named, named.replaceAll('\\', '/')].flatMap((each) => [
    each,
    each.normalize('NFC'),
    each.normalize('NFD'),
  ]);
  const paths = spellings.map((each) => resolve(folderOf(bench), each));
  return paths.find(existsSync) ?? paths[0];
}
