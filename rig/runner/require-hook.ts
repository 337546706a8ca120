import Module, { createRequire } from 'node:module';
import { compileIfUnusual, isUsersScript, withLoopGuards } from './suite-source.ts';

interface Loadable {
  require: (this: Loadable, id: string) => unknown;
  _compile: (this: Loadable, code: string, path: string, ...rest: unknown[]) => unknown;
}

/**
 * Makes `require('dali-rig')`, which is also what an import in a CommonJS package compiles to, give the running copy,
 * and passes the user's scripts through suite-source.ts. It wraps tsx, so it comes after it.
 */
export function hookRequire(api: object): void {
  const prototype = Module.prototype as unknown as Loadable;
  const { require, _compile } = prototype;
  prototype.require = function (id) {
    return id === 'dali-rig' ? api : require.call(this, id);
  };
  prototype._compile = function (code, path, ...rest) {
    return _compile.call(this, isUsersScript(path) ? withLoopGuards(code) : code, path, ...rest);
  };
  const { extensions } = createRequire(import.meta.url);
  for (const extension of Object.getOwnPropertyNames(extensions)) {
    const load = extensions[extension];
    extensions[extension] = (module, path): unknown => {
      const compiled = isUsersScript(path) ? compileIfUnusual(path, 'cjs') : undefined;
      return compiled === undefined
        ? load?.(module, path)
        : (module as unknown as Loadable)._compile(compiled, path);
    };
  }
}
