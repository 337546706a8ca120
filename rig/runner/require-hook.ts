import Module from 'node:module';

type Require = (this: unknown, id: string) => unknown;

/** Makes `require('dali-rig')`, which is also what an import in a CommonJS package compiles to, give the running copy. */
export function serveToRequire(api: object): void {
  const prototype = Module.prototype as { require: Require };
  const original = prototype.require;
  prototype.require = function (id) {
    return id === 'dali-rig' ? api : original.call(this, id);
  };
}
