import Mocha from 'mocha';
import { existsSync, readdirSync, statSync } from 'node:fs';
import { basename, dirname, extname, join, relative, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { codeOf, InputError, messageOf } from '../../common/errors.ts';
import { readBytes, scriptEncodingOf } from '../../common/files.ts';
import { noteOnInput } from '../../common/input-notes.ts';
import { didYouMean, nameAmong } from '../../common/spelling.ts';
import { isPreparation } from '../../reports/summary.ts';
import { type Definition, definitionOf } from './definitions.ts';
import { closeDefinitions } from './late-definitions.ts';
import { IS_SCRIPT, suitesIn } from './suite-files.ts';
import { registerLoader } from './suite-loader.ts';

const THIS_FILE = fileURLToPath(import.meta.url);
const OWN_EXTENSION = extname(THIS_FILE);
const BUILT_IN_FOLDER = join(dirname(THIS_FILE), '..', '..', 'suites', 'topics');
const IS_IMAGE = /\.(s19|srec|mot|hex|ihx|abs|elf)$/i;
const MAX_MEGABYTES = 256;

/** It comes last, since it steers round what the others find. */
export const EXPLORE = 'explore';

function builtInSuites(): string[] {
  return readdirSync(BUILT_IN_FOLDER)
    .filter((name) => IS_SCRIPT.test(name))
    .map((name) => basename(name, OWN_EXTENSION))
    .sort((a, b) => Number(a === EXPLORE) - Number(b === EXPLORE) || (a < b ? -1 : 1));
}

// A module runs only the first time that it is imported, so what it defined has to be kept.
const loaded = new Map<string, Definition[]>();

async function loadFile(path: string, suite: string, builtIn: boolean): Promise<Definition[]> {
  const cached = loaded.get(path);
  if (cached) return cached;
  if (!builtIn) await registerLoader();
  if (!builtIn && scriptEncodingOf(readBytes(path, 'suite', MAX_MEGABYTES)) === 'windows-1252')
    noteOnInput(
      `${suite} is not UTF-8, and is read as Windows-1252. If its letters look wrong, save it as UTF-8.`,
    );
  // The runner keeps its own limit, in bench time.
  const mocha = new Mocha({ timeout: 0, forbidOnly: true }).addFile(path);
  try {
    await mocha.loadFilesAsync();
    await closeDefinitions();
  } catch (error) {
    const why =
      codeOf(error) === 'ERR_MOCHA_FORBIDDEN_EXCLUSIVITY'
        ? '".only" would leave the other tests out unseen. Remove it and select with --id or --grep, or use plain Mocha.'
        : messageOf(error);
    throw new InputError(`The suite ${suite} cannot be loaded: ${why}`);
  }
  const definitions: Definition[] = [];
  mocha.suite.eachTest((test) => definitions.push(definitionOf(test, suite, builtIn)));
  loaded.set(path, definitions);
  return definitions;
}

function filesOf(name: string): string[] {
  if (IS_IMAGE.test(name))
    throw new InputError(`${name} is an image, and no suite. Use "dali-rig run --image ${name}".`);
  if (!existsSync(name) && IS_SCRIPT.test(name))
    throw new InputError(`There is no file ${name}. Check the path.`);
  if (!existsSync(name)) {
    const topics = builtInSuites();
    throw new InputError(
      `"${name}" is neither a file nor a built-in suite. ${didYouMean(name, topics) ?? `The built-in suites are ${topics.join(', ')}.`}`,
    );
  }
  return statSync(name).isDirectory() ? suitesIn(name) : [resolve(name)];
}

async function loadBuiltIn(): Promise<Definition[]> {
  const definitions: Definition[] = [];
  for (const name of builtInSuites())
    definitions.push(...(await loadFile(join(BUILT_IN_FOLDER, name + OWN_EXTENSION), name, true)));
  return definitions;
}

/** One of `named`, or else a built-in test. */
export async function findTest(id: string, named: Definition[]): Promise<Definition | undefined> {
  const hasId = (each: Definition): boolean => each.id === id;
  return named.find(hasId) ?? (await loadBuiltIn()).find(hasId);
}

/** Refuses tests that lean on an unknown id, or on each other. */
export async function checkLeaning(named: Definition[], { mayLackSome = false } = {}): Promise<void> {
  const sound = new Set<Definition>();
  const follow = async (test: Definition, path: string[]): Promise<void> => {
    if (sound.has(test)) return;
    if (path.includes(test.id))
      throw new InputError(
        `${test.suite}: tests lean on each other in a circle: ${[...path.slice(path.indexOf(test.id)), test.id].join(' -> ')}. Take one out of leansOn.`,
      );
    for (const id of test.leansOn ?? []) {
      const other = await findTest(id, named);
      if (other) await follow(other, [...path, test.id]);
      else if (!mayLackSome) {
        const ids = [...named, ...(await loadBuiltIn())].map((each) => each.id);
        throw new InputError(
          `${test.suite}: "${test.id}" leans on "${id}", which is no test of the built-in or named suites. ${didYouMean(id, ids) ?? 'See "dali-rig test --list".'}`,
        );
      }
    }
    sound.add(test);
  };
  for (const test of named) await follow(test, []);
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
    if (isPreparation(definition))
      throw new InputError(
        `${definition.suite}: the id "${definition.id}" under ${definition.topic} is that of a step of "run". Give the test another.`,
      );
    for (const key of [`the id "${definition.id}"`, `the title "${definition.topic} ${definition.title}"`]) {
      const other = seen.get(key);
      if (other)
        throw new InputError(
          `Two tests, in ${other.suite} and ${definition.suite}, have ${key}. Reports need each to have its own.`,
        );
      seen.set(key, definition);
    }
  }
  await checkLeaning([...definitions]);
  return [...definitions];
}
