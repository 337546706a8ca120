import { type Node, parse } from 'acorn';
import { full } from 'acorn-walk';
import { transformSync } from 'esbuild';
import { readFileSync } from 'node:fs';
import { dirname, extname, sep } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { decodeText, scriptEncodingOf } from '../../common/files.ts';
import { LOOP_GUARD } from './loop-guard.ts';
import { IS_SCRIPT } from './suite-files.ts';

/** What is done to a user's suite, and to the scripts that it imports, as they are loaded. */

const OWN_CODE = fileURLToPath(new URL('../..', import.meta.url));
const LOOPS = ['ForStatement', 'ForInStatement', 'ForOfStatement', 'WhileStatement', 'DoWhileStatement'];

export function isUsersScript(path: string): boolean {
  return IS_SCRIPT.test(path) && !path.startsWith(OWN_CODE) && !path.split(sep).includes('node_modules');
}

/** Node and tsx take only UTF-8, and extensions in lower case. Undefined for a file that they can load. */
export function compileIfUnusual(path: string, format: 'cjs' | 'esm'): string | undefined {
  const bytes = readFileSync(path);
  const encoding = scriptEncodingOf(bytes);
  if (encoding === 'utf-8' && !/[A-Z]/.test(extname(path))) return undefined;
  return transformSync(decodeText(bytes, path, encoding), {
    format,
    sourcefile: path,
    loader: /ts$/i.test(path) ? 'ts' : 'js',
    target: `node${process.versions.node}`,
    define: {
      'import.meta.url': JSON.stringify(pathToFileURL(path).href),
      'import.meta.filename': JSON.stringify(path),
      'import.meta.dirname': JSON.stringify(dirname(path)),
    },
  }).code;
}

function treeOf(code: string): Node | undefined {
  for (const sourceType of ['commonjs', 'module'] as const) {
    try {
      return parse(code, { ecmaVersion: 'latest', sourceType });
    } catch {
      // It is of the other type, or has a mistake that Node will name.
    }
  }
  return undefined;
}

/** Begins each turn of each loop with a call of the guard. Lines keep their numbers, and the code runs without the rig too. */
export function withLoopGuards(code: string): string {
  const tree = treeOf(code);
  if (!tree) return code;
  const insertions: [number, string][] = [];
  full(tree, (node) => {
    if (!LOOPS.includes(node.type)) return;
    const { body } = node as Node & { body: Node };
    insertions.push([body.start, `{globalThis.${LOOP_GUARD}?.();`], [body.end, '}']);
  });
  insertions.sort(([a], [b]) => a - b);
  const pieces = insertions.map(
    ([at, text], index) => code.slice(insertions[index - 1]?.[0] ?? 0, at) + text,
  );
  return pieces.join('') + code.slice(insertions.at(-1)?.[0] ?? 0);
}
