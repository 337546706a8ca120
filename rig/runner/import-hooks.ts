import { transformSync } from 'esbuild';
import { readFileSync } from 'node:fs';
import type { InitializeHook, LoadHook, ResolveHook } from 'node:module';
import { dirname, extname, sep } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { decodeText, scriptEncodingOf } from '../../common/files.ts';
import { IS_SCRIPT } from './suite-files.ts';

/** The part of suite-loader.ts that Node may run in a thread of its own. The hooks serve with and without promises. */

const OWN_CODE = fileURLToPath(new URL('../..', import.meta.url));

function isUsersScript(path: string): boolean {
  return IS_SCRIPT.test(path) && !path.startsWith(OWN_CODE) && !path.split(sep).includes('node_modules');
}

/** Node and tsx take only UTF-8, and extensions in lower case. Undefined for a file that they can load. */
export function compileIfUnusual(path: string, format: 'cjs' | 'esm'): string | undefined {
  if (!isUsersScript(path)) return undefined;
  const bytes = readFileSync(path);
  const encoding = scriptEncodingOf(bytes);
  if (encoding === 'utf-8' && !/[A-Z]/.test(extname(path))) return undefined;
  return transformSync(decodeText(bytes, path, encoding), {
    format,
    sourcefile: path,
    sourcemap: 'inline',
    loader: /ts$/i.test(path) ? 'ts' : 'js',
    target: `node${process.versions.node}`,
    define: {
      'import.meta.url': JSON.stringify(pathToFileURL(path).href),
      'import.meta.filename': JSON.stringify(path),
      'import.meta.dirname': JSON.stringify(dirname(path)),
    },
  }).code;
}

let apiUrl = '';

export const initialize: InitializeHook<string> = (url) => {
  apiUrl = url;
};

export const resolve: ResolveHook = (specifier, context, nextResolve) =>
  nextResolve(specifier === 'dali-rig' ? apiUrl : specifier, context);

export const load: LoadHook = (url, context, nextLoad) => {
  if (!url.startsWith('file:') || !isUsersScript(fileURLToPath(url))) return nextLoad(url, context);
  // CommonJS that passes through a hook would get a `require` that knows nothing of suite-loader.ts.
  if (/\.cjs$/i.test(url)) return { format: 'commonjs', shortCircuit: true };
  const source = compileIfUnusual(fileURLToPath(url), 'esm');
  return source === undefined ? nextLoad(url, context) : { format: 'module', source, shortCircuit: true };
};
