import { existsSync, rmSync } from 'node:fs';
import { format, parse, resolve } from 'node:path';
import { readBytes, writeWhole } from '../../common/files.ts';

const MOST_MEGABYTES = 16;

const contentsOf = (path: string): Buffer | undefined =>
  existsSync(path) ? readBytes(path, 'earlier dump', MOST_MEGABYTES) : undefined;

/** The first of slave0.1.s19, slave0.2.s19 and so on that is free. */
function spareNameFor(path: string): string {
  const { dir, name, ext } = parse(path);
  for (let number = 1; ; number++) {
    const spare = format({ dir, name: `${name}.${number}`, ext });
    if (!existsSync(spare)) return spare;
  }
}

/** Throws now what `saveDump` would throw after the part has been read. */
export function checkDumpPath(path: string): void {
  const trial = contentsOf(path) ? spareNameFor(path) : path;
  writeWhole(trial, '');
  rmSync(resolve(trial));
}

/** A different file that is there may be the only copy of something, so it gets another name, which is returned. */
export function saveDump(path: string, records: string): string | null {
  const earlier = contentsOf(path);
  let keptAs: string | null = null;
  if (earlier && earlier.toString() !== records) writeWhole((keptAs = spareNameFor(path)), earlier);
  writeWhole(path, records);
  return keptAs;
}
