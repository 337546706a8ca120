import { existsSync, readFileSync } from 'node:fs';
import { SourceMap, type SourceMapPayload } from 'node:module';
import { relative, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { packageFile } from '../../common/package.ts';
import type { Location } from '../../reports/record.ts';

const PLACE = /(?:\(|at (?:async )?)((?:file:\/\/|\/|[A-Za-z]:\\)[^\n]*?):(\d+):(\d+)\)?$/gm;
const OWN = ['common', 'drivers', 'reports', 'rig', 'sim'].flatMap((folder) => [
  packageFile(folder),
  packageFile('dist', folder),
]);
const BUILT = packageFile('dist') + sep;

/** The built-in suites run compiled, and a reader wants their source. */
function inSource(path: string, line: number, column: number): Location {
  if (path.startsWith(BUILT) && existsSync(`${path}.map`)) {
    const entry = new SourceMap(
      JSON.parse(readFileSync(`${path}.map`, 'utf8')) as SourceMapPayload,
    ).findEntry(line - 1, column - 1);
    const file = path.slice(BUILT.length).replaceAll(sep, '/').replace(/js$/, 'ts');
    if ('originalLine' in entry) return { file, line: entry.originalLine + 1 };
  }
  const near = relative('.', path);
  return { file: near.startsWith('..') ? path : near, line };
}

/** Where in a suite an error came from: in the test's own file if the stack goes through it, or else in a helper of it. */
export function locationOf(error: unknown, testFile: string | undefined): Location | undefined {
  const places = [...(error instanceof Error ? (error.stack ?? '') : '').matchAll(PLACE)]
    .map(([, name, line, column]) => ({
      path: name.startsWith('file:') ? fileURLToPath(name) : name,
      line: Number(line),
      column: Number(column),
    }))
    .filter(
      ({ path }) =>
        path === testFile ||
        !(OWN.some((folder) => path.startsWith(folder + sep)) || path.includes(`${sep}node_modules${sep}`)),
    );
  const place = places.find(({ path }) => path === testFile) ?? places.at(0);
  return place && inSource(place.path, place.line, place.column);
}
