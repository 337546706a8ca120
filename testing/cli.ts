import { spawn } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { stringify } from 'yaml';
import { packageFile } from '../common/package.ts';
import { scratch } from './outside.ts';

/** Starts the built command, in an empty folder unless told otherwise. */
export function start(args, { cwd = scratch(), env = {} } = {}) {
  const child = spawn(process.execPath, [packageFile('dist/rig/cli/main.js'), ...args], {
    cwd,
    env: { ...process.env, XDG_DATA_HOME: cwd, ...env },
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  const seen = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'])
    child[name].setEncoding('utf8').on('data', (text) => (seen[name] += text));
  const read = (path) => readFileSync(join(cwd, path), 'utf8');
  const ended = new Promise((resolve) =>
    child.on('close', (status) =>
      resolve({
        ...seen,
        status,
        cwd,
        read,
        json: () => JSON.parse(seen.stdout),
        record: (out = 'rig-out') => JSON.parse(read(`${out}/run.json`)),
      }),
    ),
  );
  const printed = (pattern) =>
    until(
      () => pattern.exec(seen.stdout + seen.stderr),
      () => child.exitCode !== null && `it ended first: ${seen.stderr}`,
    );
  return { child, cwd, ended, printed };
}

export const cli = (args, options?) => start(args, options).ended;

export async function until(condition, hopeless = () => false) {
  for (
    const deadline = Date.now() + 120_000;
    Date.now() < deadline;
    await new Promise((resolve) => setTimeout(resolve, 20))
  ) {
    const value = await condition();
    if (value) return value;
    if (hopeless()) throw new Error(hopeless());
  }
  throw new Error(`gave up waiting for ${condition}`);
}

export function file(name, contents, folder = scratch()) {
  const path = join(folder, name);
  writeFileSync(
    path,
    typeof contents === 'string' || contents instanceof Uint8Array ? contents : stringify(contents),
  );
  return path;
}

export const benchFile = (contents) => file('bench.yaml', contents);
