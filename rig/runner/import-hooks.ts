import type { InitializeHook, LoadFnOutput, LoadHook, ResolveHook } from 'node:module';
import { fileURLToPath } from 'node:url';
import { compileIfUnusual, isUsersScript, withLoopGuards } from './suite-source.ts';

/** Node loader hooks that do for `import` what require-hook.ts does for `require`. They serve with and without promises. */

let apiUrl = '';

export const initialize: InitializeHook<string> = (url) => {
  apiUrl = url;
};

export const resolve: ResolveHook = (specifier, context, nextResolve) =>
  nextResolve(specifier === 'dali-rig' ? apiUrl : specifier, context);

function guarded(loaded: LoadFnOutput): LoadFnOutput {
  const { source } = loaded;
  if (!source) return loaded;
  return {
    ...loaded,
    source: withLoopGuards(typeof source === 'string' ? source : new TextDecoder().decode(source)),
  };
}

export const load: LoadHook = (url, context, nextLoad) => {
  if (!url.startsWith('file:') || !isUsersScript(fileURLToPath(url))) return nextLoad(url, context);
  // CommonJS that passes through a hook would get a `require` that knows nothing of require-hook.ts.
  if (/\.cjs$/i.test(url)) return { format: 'commonjs', shortCircuit: true };
  const source = compileIfUnusual(fileURLToPath(url), 'esm');
  const loaded =
    source === undefined ? nextLoad(url, context) : { format: 'module', source, shortCircuit: true };
  return loaded instanceof Promise ? loaded.then(guarded) : guarded(loaded);
};
