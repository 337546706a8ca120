import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { stringify } from 'yaml';
import { packageFile } from '../common/package.ts';
import { Turns } from '../drivers/time.ts';
import { runCommandLine } from '../rig/cli/command-line.ts';
import { workerInThisProcess } from '../tools/killable.ts';
import { scratch } from './outside.ts';

function resultOf(seen, status, cwd) {
  const read = (path) => readFileSync(join(cwd, path), 'utf8');
  const record = (out = 'rig-out') => JSON.parse(read(`${out}/run.json`));
  return { ...seen, status, cwd, read, record, json: () => JSON.parse(seen.stdout) };
}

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
  const ended = once(child, 'close').then(([status]) => resultOf(seen, status, cwd));
  const printed = (pattern) =>
    until(
      () => pattern.exec(seen.stdout + seen.stderr),
      () => child.exitCode !== null && `it ended first: ${seen.stderr}`,
    );
  return { child, cwd, ended, printed };
}

/** For what only a process has: signals, its exit, pipes, and the loading of a user's suite. */
export const cliProcess = (args, options?) => start(args, options).ended;

function startWorker() {
  const worker = workerInThisProcess();
  return { ...worker, kill: () => (worker.kill(), worker.end('SIGKILL')) };
}

async function inThisProcess(args, { cwd = scratch(), env = {} } = {}) {
  const seen = { stdout: '', stderr: '' };
  const streamTo = (name) => ({ write: (text) => (seen[name] += text) });
  const ending = { signal: new AbortController().signal, interrupt: () => undefined, lastResorts: new Set() };
  const before = { cwd: process.cwd(), env: { ...process.env } };
  process.chdir(cwd);
  // With CI set, it asks nothing of the terminal that the tests were started from.
  Object.assign(process.env, { XDG_DATA_HOME: cwd, CI: '1' }, env);
  try {
    const surroundings = { stdout: streamTo('stdout'), stderr: streamTo('stderr'), guard: () => ending };
    const status = await runCommandLine(args, { ...surroundings, startWorker });
    return resultOf(seen, status, cwd);
  } finally {
    process.chdir(before.cwd);
    for (const name of Object.keys(process.env))
      if (!(name in before.env)) Reflect.deleteProperty(process.env, name);
    Object.assign(process.env, before.env);
  }
}

// They take turns, since a process has one folder and one environment.
const turns = new Turns();

/** Runs the command line, and its workers, in this process. */
export const cli = (args, options?) => turns.take(() => inThisProcess(args, options));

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
