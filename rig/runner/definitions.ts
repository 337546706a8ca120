import type Mocha from 'mocha';
import { basename } from 'node:path';
import { InputError } from '../../common/errors.ts';
import { NEED_MEANINGS } from './needs.ts';
import { checkKeys } from './option-keys.ts';
import { OPTION_KEYS, OPTIONS, type TestOptions, type WithOptions } from './options.ts';

export const HOOK_KINDS = ['beforeAll', 'beforeEach', 'afterEach', 'afterAll'] as const;

/** Those of one `describe`, or of a file. */
export type Hooks = Record<(typeof HOOK_KINDS)[number], Mocha.Hook[]>;

/** A test as it was written, with what it inherits from the `describe` blocks around it. */
export interface Definition extends TestOptions {
  id: string;
  topic: string;
  title: string;
  tags: string[];
  /** The suite as the command line would name it. */
  suite: string;
  builtIn: boolean;
  isSkipped: boolean;
  /** On what its options have that means nothing here. */
  notes: string[];
  test: Mocha.Test;
  /** Outermost first. */
  hooks: Hooks[];
}

const slug = (text: string): string =>
  text
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]+/gu, '-')
    .replace(/^-|-$/g, '');

/** Mocha's own list, which its types leave out. */
export function hooksIn(suite: Mocha.Suite, kind: keyof Hooks): Mocha.Hook[] {
  return (suite as Mocha.Suite & { getHooks(name: string): Mocha.Hook[] }).getHooks(kind);
}

/** Under plain Mocha all files share one root, and `isOwnHook` picks this file's hooks from it. */
export function definitionOf(
  test: Mocha.Test,
  suite: string,
  builtIn: boolean,
  isOwnHook: (hook: Mocha.Hook) => boolean = () => true,
): Definition {
  const parents: Mocha.Suite[] = [];
  for (let node = test.parent; node; node = node.parent) parents.unshift(node);
  const chain = [...parents, test].map((node) => (node as WithOptions)[OPTIONS] ?? {});
  const [first, ...rest] = test.titlePath();
  const needs = [...new Set(chain.flatMap((options) => options.needs ?? []))];
  const unknown = needs.find((need) => !Object.hasOwn(NEED_MEANINGS, need));
  if (unknown)
    throw new InputError(
      `${suite}: "${unknown as string}" is not a need. Use ${Object.keys(NEED_MEANINGS).join(', ')}.`,
    );
  const hooksOf = (parent: Mocha.Suite): Hooks =>
    Object.fromEntries(
      HOOK_KINDS.map((kind) => [
        kind,
        hooksIn(parent, kind).filter((hook) => !parent.root || isOwnHook(hook)),
      ]),
    ) as Hooks;
  const id = chain.at(-1)?.id ?? slug(test.fullTitle());
  return {
    ...(Object.assign({}, ...chain) as TestOptions),
    id,
    topic: rest.length > 0 ? first : basename(suite),
    title: rest.length > 0 ? rest.join(' ') : first,
    tags: [...new Set(chain.flatMap((options) => options.tags ?? []))],
    needs,
    // A block may lean on one of its own tests.
    leansOn: [...new Set(chain.flatMap((options) => options.leansOn ?? []))].filter((each) => each !== id),
    suite,
    builtIn,
    notes: chain.flatMap((options) => checkKeys(`A test in ${suite}`, options, OPTION_KEYS)),
    isSkipped: test.isPending(),
    test: test.clone(),
    hooks: parents.map(hooksOf),
  };
}
