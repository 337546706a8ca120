import type { InitializeHook, ResolveHook } from 'node:module';

/** Node loader hooks that make `import 'dali-rig'` mean the copy that is running. */

let apiUrl = '';

export const initialize: InitializeHook<string> = (url) => {
  apiUrl = url;
};

export const resolve: ResolveHook = (specifier, context, nextResolve) =>
  nextResolve(specifier === 'dali-rig' ? apiUrl : specifier, context);
