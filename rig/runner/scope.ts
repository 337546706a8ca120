import { AsyncLocalStorage } from 'node:async_hooks';
import type { Bus } from '../../drivers/dali/bus.ts';
import type { Gear } from '../../drivers/dali/gear.ts';
import type { BitLevel } from './bit-level.ts';
import type { Checks } from './checks.ts';
import type { TestBench } from './test-bench.ts';

/** What `gear`, `bus`, `bench`, `wire` and `measure` mean inside one attempt at one test, and in whatever it started. */
export interface Scope {
  gear: Gear;
  bus: Bus;
  bench: TestBench;
  wire: BitLevel;
  checks: Checks;
  /** Runs a test of the `explore` suite, or shows one of its findings. */
  explore: (id: string) => Promise<void>;
}

// On the global object, because a user's suite may load its own copy of the package.
const holder = globalThis as Record<symbol, AsyncLocalStorage<Scope> | undefined>;
export const scopes: AsyncLocalStorage<Scope> = (holder[Symbol.for('dali-rig.scope')] ??=
  new AsyncLocalStorage());

export function currentScope(): Scope {
  const scope = scopes.getStore();
  if (!scope)
    throw new Error(
      'gear, bus, bench and measure work only inside a test or a hook that "dali-rig test" runs.',
    );
  return scope;
}

/** Stands for one part of whichever scope is current when it is used. */
export function inCurrentScope<Name extends keyof Scope>(name: Name): Scope[Name] {
  return new Proxy({} as Scope[Name], {
    get(_, key): unknown {
      if (typeof key === 'symbol' || key === 'then') return undefined;
      const part = currentScope()[name];
      const value: unknown = Reflect.get(part, key);
      return typeof value === 'function' ? value.bind(part) : value;
    },
  });
}
