import { decode, encode } from '@jridgewell/sourcemap-codec';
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
const INLINE_MAP = /(?<=\/\/# sourceMappingURL=data:application\/json;base64,)[\w+/=]+(?=\s*$)/;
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

/** tsx puts a whole file on one line, so an insertion would move every place after it in stacks and for breakpoints. */
function shifted(base64: string, code: string, insertions: [number, string][]): string {
  const map = JSON.parse(Buffer.from(base64, 'base64').toString()) as { mappings: string };
  const lines = decode(map.mappings);
  for (const [at, text] of insertions.toReversed()) {
    const before = code.slice(0, at).split('\n');
    for (const segment of lines.at(before.length - 1) ?? [])
      if (segment[0] >= before[before.length - 1].length) segment[0] += text.length;
  }
  return Buffer.from(JSON.stringify({ ...map, mappings: encode(lines) })).toString('base64');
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
  if (insertions.length === 0) return code;
  insertions.sort(([a], [b]) => a - b);
  const pieces = insertions.map(
    ([at, text], index) => code.slice(insertions[index - 1]?.[0] ?? 0, at) + text,
  );
  const guarded = pieces.join('') + code.slice(insertions.at(-1)?.[0] ?? 0);
  return guarded.replace(INLINE_MAP, (map) => shifted(map, code, insertions));
}
