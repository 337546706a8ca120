import { readdirSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { decodeText } from '../../common/files.ts';

export const IS_SCRIPT = /(?<!\.d)\.[cm]?[jt]s$/i;
const DEFINES_TESTS = /(?<![\w$.])(describe|it)(\.\w+)?(\(|\s+\(\s*['"`])/;

/**
 * Every script in a folder, and after them those in its subfolders that call `describe` or `it`. The others there are
 * helpers and tools, which must not be run for lying there.
 */
export function suitesIn(folder: string, isSubfolder = false): string[] {
  const entries = readdirSync(folder, { withFileTypes: true }).sort((a, b) => (a.name < b.name ? -1 : 1));
  const scripts = entries
    .filter((entry) => !entry.isDirectory() && IS_SCRIPT.test(entry.name) && !/^\.[_#]/.test(entry.name))
    .map(({ name }) => resolve(folder, name))
    .filter((path) => !isSubfolder || DEFINES_TESTS.test(decodeText(readFileSync(path), path)));
  const subfolders = entries.filter(
    (entry) => entry.isDirectory() && !/^(\.|node_modules$)/.test(entry.name),
  );
  return [...scripts, ...subfolders.flatMap(({ name }) => suitesIn(resolve(folder, name), true))];
}
