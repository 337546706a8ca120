import { createHash } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratch } from '../twin-job.ts';
import { filesIn, runTool } from './compile.ts';

/** The bundled slave for the host, from the files that examples/program-slave/Makefile takes. */

const KX8_ONLY = ['main.c', 'link.c', 'lamp.c', 'storage.c', 'random.c', 'clock.c'];

export function hostSourcesOf(edition: 'edition0' | 'edition1' | 'dali2'): Map<string, string> {
  const slave = ['', edition, ...(edition === 'edition0' ? [] : ['since-edition1', 'led-driver'])].map(
    (folder) => `sim/firmware/slave/${folder}`,
  );
  return new Map(
    filesIn(...slave, 'adapter', 'examples/program-slave').filter(([name]) => !KX8_ONLY.includes(name)),
  );
}

/** A read past the end of an array then crashes, and does not pass for a byte of the maker's choice. */
const FLAGS = ['-O2', '-w', '-fsanitize=bounds', '-fsanitize-undefined-trap-on-error'];

const hashOf = (contents: string | Buffer): string => createHash('sha256').update(contents).digest('hex');
let objectFolder: string | undefined;

/** Compiles only what it has not compiled before. */
export function buildForHost(sources: Map<string, string>): { path: string; hash: string } {
  const [folder, objects] = [scratch(), (objectFolder ??= scratch())];
  for (const [name, text] of sources) writeFileSync(join(folder, name), text);
  const headers = [...sources].filter(([name]) => name.endsWith('.h')).join();
  const compiled = [...sources]
    .filter(([name]) => name.endsWith('.c'))
    .map(([name, text]) => {
      const object = join(objects, `${hashOf(headers + text)}.o`);
      if (!existsSync(object)) runTool(folder, 'gcc', [...FLAGS, '-c', name, '-o', object]);
      return object;
    });
  runTool(folder, 'gcc', [...compiled, '-lm', '-o', 'gear']);
  const path = join(folder, 'gear');
  return { path, hash: hashOf(readFileSync(path)) };
}
