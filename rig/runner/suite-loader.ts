import Module, { createRequire } from 'node:module';
import { dirname, extname, join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { watchDescribes } from './late-definitions.ts';

/**
 * How a user's script is loaded, under dali-rig and under plain Mocha alike. tsx compiles and resolves it. In front of tsx,
 * "dali-rig" is made to mean the running copy, and a file that tsx cannot read is decoded, for `import` and for `require`.
 */

const THIS_FILE = fileURLToPath(import.meta.url);
const OWN_EXTENSION = extname(THIS_FILE);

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

interface Loadable {
  require: (this: Loadable, id: string) => unknown;
  _compile: (code: string, path: string) => unknown;
}

async function hookRequire(): Promise<void> {
  const [api, { compileIfUnusual }] = [await import('../api.ts'), await import('./import-hooks.ts')];
  const prototype = Module.prototype as unknown as Loadable;
  const { require } = prototype;
  prototype.require = function (id) {
    return id === 'dali-rig' ? api : require.call(this, id);
  };
  const { extensions } = createRequire(import.meta.url);
  for (const extension of Object.getOwnPropertyNames(extensions)) {
    const load = extensions[extension];
    extensions[extension] = (module, path): unknown => {
      const compiled = compileIfUnusual(path, 'cjs');
      return compiled === undefined
        ? load?.(module, path)
        : (module as unknown as Loadable)._compile(compiled, path);
    };
  }
}

let isRegistered = false;

export async function registerLoader(): Promise<void> {
  if (isRegistered) return;
  isRegistered = true;
  watchDescribes();
  (await import('tsx/esm/api')).register();
  (await import('tsx/cjs/api')).register();
  await hookImport(pathToFileURL(join(dirname(THIS_FILE), '..', `api${OWN_EXTENSION}`)).href);
  await hookRequire();
}
