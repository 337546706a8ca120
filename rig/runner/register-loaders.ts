import Module from 'node:module';
import { dirname, extname, join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { installLoopGuard } from './loop-guard.ts';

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

let loadersRegistered = false;

/** Lets a suite anywhere on disk be TypeScript, in either module format, and import "dali-rig" with nothing installed. */
export async function registerLoaders(): Promise<void> {
  if (loadersRegistered) return;
  loadersRegistered = true;
  const api = join(dirname(THIS_FILE), '..', `api${OWN_EXTENSION}`);
  (await import('tsx/esm/api')).register();
  (await import('tsx/cjs/api')).register();
  await hookImport(pathToFileURL(api).href);
  (await import('./require-hook.ts')).hookRequire(await import('../api.ts'));
  installLoopGuard();
}
