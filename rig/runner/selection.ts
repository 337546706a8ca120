import { InputError, messageOf } from '../../common/errors.ts';
import { didYouMean, nameAmong } from '../../common/spelling.ts';
import type { LeftOut } from '../../reports/record.ts';
import type { Definition } from './definitions.ts';

export interface Filters {
  ids?: string[];
  tags?: string[];
  skipTags?: string[];
  grep?: string;
}

function namesMeant(what: string, typed: string[], known: string[]): string[] {
  return typed.map((each) => {
    const name = nameAmong(each, known);
    if (name !== undefined) return name;
    throw new InputError(
      `No test has the ${what} "${each}". ${didYouMean(each, known) ?? 'See "dali-rig test --list".'}`,
    );
  });
}

function patternOf(grep: string): RegExp {
  try {
    return new RegExp(grep, 'i');
  } catch (error) {
    throw new InputError(`--grep takes a regular expression. ${messageOf(error)}.`);
  }
}

export interface Selection {
  definitions: Definition[];
  /** Those that were asked for by id. */
  ids?: string[];
  leftOut?: LeftOut;
  /** All tests of the named suites, since a selected test may lean on any. */
  named?: Definition[];
  /** A test with one of these is not run even when another leans on it. */
  skipTags?: string[];
  /** There is no time to run an unselected test unless it may explain a failure. */
  isSmoke?: boolean;
}

export function select(definitions: Definition[], filters: Filters): Selection {
  const knownTags = definitions.flatMap((definition) => definition.tags);
  const ids = namesMeant(
    'id',
    filters.ids ?? [],
    definitions.map(({ id }) => id),
  );
  const tags = namesMeant('tag', filters.tags ?? [], knownTags);
  const skipTags = (filters.skipTags ?? []).map((tag) => nameAmong(tag, knownTags) ?? tag);
  const pattern = patternOf(filters.grep ?? '');
  const selected = definitions.filter(
    (definition) =>
      (ids.length === 0 || ids.includes(definition.id)) &&
      (tags.length === 0 || tags.some((tag) => definition.tags.includes(tag))) &&
      !skipTags.some((tag) => definition.tags.includes(tag)) &&
      (pattern.test(definition.id) || pattern.test(`${definition.topic} ${definition.title}`)),
  );
  if (selected.length === 0)
    throw new InputError(
      'No test is selected, and a run with no tests proves nothing. See "dali-rig test --list".',
    );
  const excluded = ids.filter((id) => !selected.some((definition) => definition.id === id));
  const leftOut = { reason: 'that --tag, --skip-tag or --grep excludes', ids: excluded };
  return {
    ...{ definitions: selected, named: definitions, ids, skipTags },
    leftOut: excluded.length > 0 ? leftOut : undefined,
    isSmoke: ids.length === 0 && tags.length > 0 && tags.every((tag) => tag === 'smoke'),
  };
}
