import { closest, distance } from 'fastest-levenshtein';
import { type Document, isMap, isNode, isScalar, LineCounter, parseDocument, visit } from 'yaml';
import { z } from 'zod';
import { InputError, messageOf } from './errors.ts';
import { readText } from './files.ts';
import { visible } from './format.ts';

/** YAML files that people write, checked against a schema, with the line of each mistake. */

const MAX_MEGABYTES = 1;
const DEEPEST_NESTING = 32;
const MOST_COMPLAINTS = 8;

type Issue = z.core.$ZodIssue;

/** An object that refuses unknown keys, and suggests the one that was meant. */
export function keys<Shape extends z.ZodRawShape>(shape: Shape): z.ZodObject<Shape, z.core.$strict> {
  const known = Object.keys(shape);
  const advice = (key: string): string => {
    const nearest = known.find((each) => each.toLowerCase() === key.toLowerCase()) ?? closest(key, known);
    const isNear = distance(key.toLowerCase(), nearest.toLowerCase()) <= Math.max(2, key.length / 3);
    return `unknown key "${key}". ${isNear ? `Did you mean "${nearest}"?` : `The keys here are ${known.join(', ')}.`}`;
  };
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

function nestingOf(text: string): number {
  let [depth, deepest] = [0, 0];
  for (const [token] of text.matchAll(/[[{]|[\]}]|^(?: *[-?] )+/gm)) {
    depth = Math.max(0, depth + ('[{'.includes(token) ? 1 : ']}'.includes(token) ? -1 : 0));
    deepest = Math.max(deepest, depth, token.trim().length / 2);
  }
  return deepest;
}

export function readDocument<Schema extends z.ZodType>(
  path: string,
  what: string,
  schema: Schema,
): z.output<Schema> {
  const text = readText(path, what, MAX_MEGABYTES);
  if (nestingOf(text) > DEEPEST_NESTING)
    throw new InputError(`${path} is nested more than ${DEEPEST_NESTING} deep. Is it the right file?`);
  const lineCounter = new LineCounter();
  const at = (offset: number, complaint: string): string =>
    `${path}:${Math.max(1, lineCounter.linePos(offset).line)}: ${visible(complaint)}`;
  const document = parseDocument(text, { lineCounter, prettyErrors: false, logLevel: 'error' });
  const syntax = document.errors.at(0);
  if (syntax) {
    const hint =
      syntax.code === 'BAD_DQ_ESCAPE' ? ' Put a Windows path in single quotes, or use forward slashes.' : '';
    const line = text.split('\n')[lineCounter.linePos(syntax.pos[0]).line - 1] ?? '';
    if (line.includes('\u00a0'))
      throw new InputError(
        at(syntax.pos[0], 'it has a no-break space, as text from a web page does. Type the spaces again.'),
      );
    const cause = syntax.code === 'MULTIPLE_DOCS' ? 'there is a second document after "---"' : syntax.message;
    throw new InputError(at(syntax.pos[0], `not valid YAML: ${cause}.${hint}`));
  }
  visit(document, {
    Scalar(_, { value, range }) {
      if (typeof value !== 'string' || !value.includes('\uFFFD')) return;
      throw new InputError(
        at(
          range?.[0] ?? 0,
          `"${value}" has a letter in a legacy code page, and which one cannot be told. Save the file as UTF-8.`,
        ),
      );
    },
  });
  let value: unknown;
  try {
    value = document.toJS();
  } catch (error) {
    throw new InputError(`${path}: not valid YAML: ${messageOf(error)}.`);
  }
  if (value === null) throw new InputError(`The ${what} ${path} is empty.`);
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
