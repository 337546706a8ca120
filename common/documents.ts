import { type Document, isMap, isNode, isScalar, Lexer, LineCounter, parseDocument, visit } from 'yaml';
import { z } from 'zod';
import { InputError, messageOf } from './errors.ts';
import { readText } from './files.ts';
import { visible } from './format.ts';
import { didYouMean, nameAmong, numberIn } from './spelling.ts';

/** YAML files that people write, checked against a schema, with the line of each mistake. */

const MAX_MEGABYTES = 1;
const DEEPEST_NESTING = 32;
const MOST_ENTRIES = 40_000;
const MOST_COMPLAINTS = 8;

export const CURLY_QUOTES = {
  pattern: /^[“”„‘’‚«»].*[“”‘’«»]$/s,
  complaint: 'is in curly quotes, which YAML takes as part of the text. Type straight ones.',
};

const LEGACY_LETTER =
  'has a letter in a legacy code page, and which one cannot be told. Save the file as UTF-8.';

/** What a line that YAML refuses may show, and which says more than the parser does. */
const SLIPS: [RegExp, string][] = [
  [/\u00a0/, 'it has a no-break space, as text from a web page does. Type the spaces again.'],
  [/^```/, 'it has the fence of a Markdown code block. Remove the lines that begin with ```.'],
  [/^[^#]*\uFFFD/, `it ${LEGACY_LETTER}`],
];

type Issue = z.core.$ZodIssue;

/** An object that refuses unknown keys, and suggests the one that was meant. */
export function keys<Shape extends z.ZodRawShape>(shape: Shape): z.ZodObject<Shape, z.core.$strict> {
  const known = Object.keys(shape);
  const advice = (key: string): string =>
    `unknown key "${key}". ${didYouMean(key, known) ?? `The keys here are ${known.join(', ')}.`}`;
  return z.strictObject(shape, {
    error: (issue) => (issue.code === 'unrecognized_keys' ? advice(issue.keys[0].slice(0, 60)) : undefined),
  });
}

const TYPE_NAMES: Record<string, string | undefined> = {
  string: 'text',
  number: 'a number',
  int: 'a whole number',
  boolean: 'true or false',
  array: 'a list',
  object: 'a set of "key: value" lines',
};

function shown(value: unknown): string {
  if (value === null) return 'nothing';
  return typeof value === 'object'
    ? Array.isArray(value)
      ? 'a list'
      : 'a set of keys'
    : JSON.stringify(value).slice(0, 60);
}

function complaintAbout(issue: z.core.$ZodRawIssue): string | undefined {
  if (issue.input === undefined) return 'is missing.';
  if (typeof issue.input === 'string' && CURLY_QUOTES.pattern.test(issue.input))
    return CURLY_QUOTES.complaint;
  const found = `not ${shown(issue.input)}.`;
  if (issue.code === 'invalid_type')
    return `must be ${TYPE_NAMES[issue.expected] ?? issue.expected}, ${found}`;
  if (issue.code === 'invalid_value') return `must be ${issue.values.join(' or ')}, ${found}`;
  if (issue.code !== 'too_big' && issue.code !== 'too_small') return undefined;
  const bound = issue.code === 'too_big' ? `at most ${issue.maximum}` : `at least ${issue.minimum}`;
  return issue.origin === 'number' || issue.origin === 'int'
    ? `must be ${bound}, ${found}`
    : `must have a length of ${bound}.`;
}

/** Of the forms that a value may take, follows the one that its type shows was meant. */
function flatten(issue: Issue): Issue[] {
  if (issue.code !== 'invalid_union') return [issue];
  const isWrongType = (inner: Issue): boolean =>
    inner.path.length === 0 && (inner.code === 'invalid_type' || inner.code === 'invalid_value');
  const meant = issue.errors.find((issues) => !issues.some(isWrongType)) ?? issue.errors.at(0);
  return meant
    ? meant.flatMap((inner) => flatten({ ...inner, path: [...issue.path, ...inner.path] }))
    : [issue];
}

function offsetOf(document: Document, issue: Issue): number {
  for (let length = issue.path.length; length >= 0; length--) {
    const node: unknown = document.getIn(issue.path.slice(0, length), true);
    if (!isNode(node)) continue;
    const unknownKey =
      issue.code === 'unrecognized_keys' &&
      isMap(node) &&
      node.items.find(({ key }) => String(key) === issue.keys[0])?.key;
    return (isScalar(unknownKey) ? unknownKey : node).range?.[0] ?? 0;
  }
  return 0;
}

/** Goes by the tokens alone, so that the parser never starts on what would take it minutes or all of the stack. */
function excessIn(text: string): string | undefined {
  let [brackets, dashes, entries] = [0, 0, 0];
  for (const token of new Lexer().lex(text)) {
    if (token === '[' || token === '{') brackets++;
    else if (token === ']' || token === '}') brackets = Math.max(0, brackets - 1);
    else if (token === '-' || token === '?') dashes++;
    else if (token === '\n') dashes = 0;
    if (Math.max(brackets, dashes) > DEEPEST_NESTING) return `is nested more than ${DEEPEST_NESTING} deep`;
    if ([':', '-', '?', ','].includes(token) && ++entries > MOST_ENTRIES)
      return `has more than ${MOST_ENTRIES.toLocaleString('en')} keys and items`;
  }
  return undefined;
}

/** YAML guesses a value's type from its look. This reads what was typed as the type that the schema wants there. */
function reread(issue: Issue, found: unknown, typed: string): unknown {
  if (issue.code === 'invalid_value')
    return issue.values.find((each) => nameAmong(typed, [String(each)]) !== undefined);
  if (issue.code !== 'invalid_type') return undefined;
  if (issue.expected === 'number') return numberIn(typed);
  if (issue.expected === 'boolean')
    return /^(true|yes|on)$/i.test(typed) ? true : /^(false|no|off)$/i.test(typed) ? false : undefined;
  // After a key, "false" and "null" are attempts to turn something off, and not its name.
  const isText = typeof found === 'number' || (typeof issue.path.at(-1) === 'number' && typed !== '');
  return issue.expected === 'string' && isText ? typed : undefined;
}

type Tree = Record<PropertyKey, unknown> | undefined;
const valueAt = (tree: unknown, path: PropertyKey[]): unknown =>
  path.reduce((node, key) => (node as Tree)?.[key], tree);

/** Changes `value`, and leaves the document's scalars as text. */
function rereadAll(document: Document, value: unknown, issues: Issue[]): void {
  visit(document, {
    Scalar(role, node) {
      if (role !== 'key') node.value = node.source;
    },
  });
  const asTyped: unknown = document.toJS();
  for (const issue of issues) {
    const [typed, key] = [valueAt(asTyped, issue.path), issue.path.at(-1)];
    if (typeof typed !== 'string' || key === undefined) continue;
    const parent = valueAt(value, issue.path.slice(0, -1)) as NonNullable<Tree>;
    parent[key] = reread(issue, parent[key], typed) ?? parent[key];
  }
}

export function readDocument<Schema extends z.ZodType>(
  path: string,
  what: string,
  schema: Schema,
): z.output<Schema> {
  const text = readText(path, what, MAX_MEGABYTES);
  const excess = excessIn(text);
  if (excess) throw new InputError(`${path} ${excess}. Is it the right file?`);
  const lineCounter = new LineCounter();
  const at = (offset: number, complaint: string): string =>
    `${path}:${Math.max(1, lineCounter.linePos(offset).line)}: ${visible(complaint)}`;
  // The library's own check for repeated keys compares every pair.
  const document = parseDocument(text, {
    lineCounter,
    prettyErrors: false,
    logLevel: 'error',
    uniqueKeys: false,
  });
  const syntax = document.errors.at(0);
  if (syntax) {
    const hint =
      syntax.code === 'BAD_DQ_ESCAPE' ? ' Put a Windows path in single quotes, or use forward slashes.' : '';
    const line = text.split('\n')[lineCounter.linePos(syntax.pos[0]).line - 1] ?? '';
    const [, slip] = SLIPS.find(([sign]) => sign.test(line)) ?? [];
    if (slip) throw new InputError(at(syntax.pos[0], slip));
    const cause = syntax.code === 'MULTIPLE_DOCS' ? 'there is a second document after "---"' : syntax.message;
    throw new InputError(at(syntax.pos[0], `not valid YAML: ${cause}.${hint}`));
  }
  visit(document, {
    Map(_, { items }) {
      const seen = new Set<unknown>();
      for (const key of items.map((item) => item.key).filter(isScalar)) {
        if (seen.has(key.value))
          throw new InputError(
            at(key.range?.[0] ?? 0, `not valid YAML: "${key.source}" is there twice. Keep one.`),
          );
        seen.add(key.value);
      }
    },
    Scalar(_, { value, range }) {
      if (typeof value !== 'string' || !value.includes('\uFFFD')) return;
      throw new InputError(at(range?.[0] ?? 0, `"${value}" ${LEGACY_LETTER}`));
    },
  });
  let value: unknown;
  try {
    value = document.toJS();
  } catch (error) {
    throw new InputError(`${path}: not valid YAML: ${messageOf(error)}.`);
  }
  if (value === null) throw new InputError(`The ${what} ${path} is empty.`);
  rereadAll(document, value, schema.safeParse(value).error?.issues.flatMap(flatten) ?? []);
  const result = schema.safeParse(value, { error: complaintAbout });
  if (result.success) return result.data;
  // A mistyped key also shows as a missing one, and is the better thing to say first.
  const issues = result.error.issues
    .flatMap(flatten)
    .sort((a, b) => Number(b.code === 'unrecognized_keys') - Number(a.code === 'unrecognized_keys'));
  const complaints = issues.slice(0, MOST_COMPLAINTS).map((issue) => {
    const subject =
      issue.code === 'unrecognized_keys' ? '' : `${z.core.toDotPath(issue.path) || `the ${what}`} `;
    return at(offsetOf(document, issue), subject + issue.message);
  });
  throw new InputError(complaints.join('\n'));
}
