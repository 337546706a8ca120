import { type Dirent, existsSync, readdirSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';

const [DEEPEST, MOST_ENTRIES] = [4, 20_000];

const baseOf = (file: string): string => file.replace(/^.*[\\/]/, '').toLowerCase();

function entriesOf(folder: string): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true });
  } catch {
    return [];
  }
}

/** The folders under some roots, nearest first, each with those of its files that are wanted. */
function foldersHolding(roots: string[], wanted: Set<string>): Map<string, string>[] {
  const found: Map<string, string>[] = [];
  const depths = new Map(roots.map((root) => [root, 0]));
  let seen = 0;
  for (const [folder, depth] of depths) {
    const entries = entriesOf(folder);
    const files = entries.filter(({ name }) => wanted.has(baseOf(name)));
    found.push(new Map(files.map(({ name }) => [baseOf(name), join(folder, name)])));
    if ((seen += entries.length) > MOST_ENTRIES) break;
    for (const entry of depth < DEEPEST ? entries : []) {
      const path = join(folder, entry.name);
      if (entry.isDirectory() && !/^(\.|node_modules$)/.test(entry.name) && !depths.has(path))
        depths.set(path, depth + 1);
    }
  }
  return found;
}

/**
 * A compiler names a source file without its folder, or by its path on another machine. This looks under the symbol
 * file's folder, the one above it and the working folder. Of several main.c, it takes the one among most of the others.
 */
export function findSources(files: string[], symbolsPath: string): Map<string, string | undefined> {
  const home = dirname(resolve(symbolsPath));
  const folders = foldersHolding([home, dirname(home), process.cwd()], new Set(files.map(baseOf)));
  folders.sort((a, b) => b.size - a.size);
  return new Map(
    files.map((file) => {
      const asNamed = /[\\/]/.test(file) && [resolve(home, file), resolve(file)].find(existsSync);
      return [file, asNamed || folders.find((folder) => folder.has(baseOf(file)))?.get(baseOf(file))];
    }),
  );
}
