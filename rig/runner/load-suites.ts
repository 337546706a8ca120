import Mocha from 'mocha';
import { existsSync, readdirSync, statSync } from 'node:fs';
import Module from 'node:module';
import { basename, dirname, extname, join, relative, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { InputError, messageOf } from '../../common/errors.ts';
import { readBytes, scriptEncodingOf } from '../../common/files.ts';
import { noteOnInput } from '../../common/input-notes.ts';
import { didYouMean, nameAmong } from '../../common/spelling.ts';
import { installLoopGuard } from './loop-guard.ts';
import { NEED_MEANINGS } from './needs.ts';
import { OPTIONS, type TestOptions, type WithOptions } from './options.ts';
import { IS_SCRIPT, suitesIn } from './suite-files.ts';

/** A test as it was written, with what it inherits from the `describe` blocks around it. */
export interface Definition extends TestOptions {
  id: string;
  topic: string;
  title: string;
  tags: string[];
  /** The suite as the command line would name it. */
  suite: string;
  builtIn: boolean;
  test: Mocha.Test;
  root: Mocha.Suite;
}

const THIS_FILE = fileURLToPath(import.meta.url);
const OWN_EXTENSION = extname(THIS_FILE);
const BUILT_IN_FOLDER = join(dirname(THIS_FILE), '..', '..', 'suites', 'topics');
const MAX_MEGABYTES = 256;

export function builtInSuites(): string[] {
  return readdirSync(BUILT_IN_FOLDER)
    .filter((name) => IS_SCRIPT.test(name))
    .map((name) => basename(name, OWN_EXTENSION))
    .sort();
}

/** By major version, the first release whose `registerHooks` can load CommonJS. tsx uses it from the same ones. */
const SOUND_HOOKS_FROM = ['22.22.3', '24.11.1', '25.1.0'];

function hasSoundHooks(): boolean {
  const version = process.versions.node;
  const first = SOUND_HOOKS_FROM.find((each) => parseInt(each) === parseInt(version));
  return first ? version.localeCompare(first, 'en', { numeric: true }) >= 0 : parseInt(version) > 25;
}

/** These hooks must wrap those of tsx, and so be of the same kind. */
async function hookImport(apiUrl: string): Promise<void> {
  const { registerHooks } = Module as { registerHooks?: (hooks: object) => void };
  if (!registerHooks || !hasSoundHooks())
    return Module.register(`./import-hooks${OWN_EXTENSION}`, { parentURL: import.meta.url, data: apiUrl });
  const { initialize, ...hooks } = await import('./import-hooks.ts');
  await initialize(apiUrl);
  registerHooks(hooks);
}

let loadersRegistered = false;

/** Lets a suite anywhere on disk be TypeScript, in either module format, and import "dali-rig" with nothing installed. */
async function registerLoaders(): Promise<void> {
  if (loadersRegistered) return;
  loadersRegistered = true;
  const api = join(dirname(THIS_FILE), '..', `api${OWN_EXTENSION}`);
  (await import('tsx/esm/api')).register();
  (await import('tsx/cjs/api')).register();
  await hookImport(pathToFileURL(api).href);
  (await import('./require-hook.ts')).hookRequire(await import('../api.ts'));
  installLoopGuard();
}

const slug = (text: string): string =>
  text
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]+/gu, '-')
    .replace(/^-|-$/g, '');

function definitionsIn(root: Mocha.Suite, suite: string, builtIn: boolean): Definition[] {
  const definitions: Definition[] = [];
  root.eachTest((test) => {
    const chain: TestOptions[] = [];
    for (let node: Mocha.Test | Mocha.Suite | undefined = test; node; node = node.parent)
      chain.unshift((node as WithOptions)[OPTIONS] ?? {});
    const [first, ...rest] = test.titlePath();
    const needs = [...new Set(chain.flatMap((options) => options.needs ?? []))];
    const unknown = needs.find((need) => !Object.hasOwn(NEED_MEANINGS, need));
    if (unknown)
      throw new InputError(
        `${suite}: "${unknown as string}" is not a need. Use ${Object.keys(NEED_MEANINGS).join(', ')}.`,
      );
    definitions.push({
      ...(Object.assign({}, ...chain) as TestOptions),
      id: chain.at(-1)?.id ?? slug(test.fullTitle()),
      topic: rest.length > 0 ? first : basename(suite),
      title: rest.length > 0 ? rest.join(' ') : first,
      tags: [...new Set(chain.flatMap((options) => options.tags ?? []))],
      needs,
      suite,
      builtIn,
      test,
      root,
    });
  });
  return definitions;
}

// A module runs only the first time that it is imported, so what it defined has to be kept.
const loaded = new Map<string, Definition[]>();

async function loadFile(path: string, suite: string, builtIn: boolean): Promise<Definition[]> {
  const cached = loaded.get(path);
  if (cached) return cached;
  if (!builtIn) await registerLoaders();
  if (!builtIn && scriptEncodingOf(readBytes(path, 'suite', MAX_MEGABYTES)) === 'windows-1252')
    noteOnInput(
      `${suite} is not UTF-8, and is read as Windows-1252. If its letters look wrong, save it as UTF-8.`,
    );
  // The runner keeps its own limit, in bench time.
  const mocha = new Mocha({ timeout: 0, forbidOnly: true }).addFile(path);
  try {
    await mocha.loadFilesAsync();
  } catch (error) {
    throw new InputError(`The suite ${suite} cannot be loaded: ${messageOf(error)}`);
  }
  const definitions = definitionsIn(mocha.suite, suite, builtIn);
  loaded.set(path, definitions);
  return definitions;
}

function filesOf(name: string): string[] {
  if (!existsSync(name)) {
    const topics = builtInSuites();
    throw new InputError(
      `"${name}" is neither a file nor a built-in suite. ${didYouMean(name, topics) ?? `The built-in suites are ${topics.join(', ')}.`}`,
    );
  }
  return statSync(name).isDirectory() ? suitesIn(name) : [resolve(name)];
}

/** Each name is a built-in suite, "all" for all of those, a file, or a folder of files. */
export async function loadSuites(names: string[]): Promise<Definition[]> {
  const topics = builtInSuites();
  const definitions = new Set<Definition>();
  const meant = names.map((name) =>
    existsSync(name) ? name : (nameAmong(name, ['all', ...topics]) ?? name),
  );
  for (const name of (meant.length > 0 ? meant : ['all']).flatMap((each) =>
    each === 'all' ? topics : each,
  )) {
    const builtIn = topics.includes(name);
    for (const path of builtIn ? [join(BUILT_IN_FOLDER, name + OWN_EXTENSION)] : filesOf(name)) {
      const suite = builtIn ? name : relative('.', path).startsWith('..') ? path : relative('.', path);
      for (const definition of await loadFile(path, suite, builtIn)) definitions.add(definition);
    }
  }
  const seen = new Map<string, Definition>();
  for (const definition of definitions) {
    for (const key of [`the id "${definition.id}"`, `the title "${definition.topic} ${definition.title}"`]) {
      const other = seen.get(key);
      if (other)
        throw new InputError(
          `Two tests, in ${other.suite} and ${definition.suite}, have ${key}. Reports need each to have its own.`,
        );
      seen.set(key, definition);
    }
  }
  return [...definitions];
}
