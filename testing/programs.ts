import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { packageFile } from '../common/package.ts';
import { buildForHost, hostSourcesOf } from '../tools/firmware/host.ts';
import { file } from './cli.ts';
import { scratch, tool } from './outside.ts';

const built = new Map();

/** Builds the example program slave, with these variables for make. */
export function exampleGear(context, ...variables) {
  const [make, gcc] = [tool(context, 'make'), tool(context, 'gcc')];
  const key = variables.join();
  if (!built.has(key)) {
    const path = join(scratch(), 'gear');
    const args = ['-s', '-C', packageFile('examples', 'program-slave'), `OUT=${path}`, `CC=${gcc}`];
    execFileSync(make, [...args, ...variables]);
    built.set(key, path);
  }
  return built.get(key);
}

/** Builds it for an edition, with each `[from, to]` replaced in its source. */
export function editedGear(context, edition, ...edits) {
  tool(context, 'gcc');
  const sources = hostSourcesOf(edition);
  for (const [from, to] of edits) {
    const [name, source] = [...sources].find(([, text]) => text.includes(from));
    sources.set(name, source.replace(from, to));
  }
  return buildForHost(sources).path;
}

/** A program that passes each line on to another, after `code` has seen it as `line`. */
export function wrapped(program, code) {
  const script = `
    import { spawn } from 'node:child_process';
    import { createInterface } from 'node:readline';
    const gear = spawn(${JSON.stringify(program)}, { stdio: ['pipe', 'inherit', 'inherit'] });
    for await (const line of createInterface({ input: process.stdin })) {
      ${code}
      gear.stdin.write(line + '\\n');
    }
    gear.stdin.end();`;
  return [process.execPath, file('wrapper.mjs', script)];
}
