import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { InputError, messageOf } from '../../common/errors.ts';
import { packageFile } from '../../common/package.ts';
import { Random } from '../../common/random.ts';
import { didYouMean, nameAmong } from '../../common/spelling.ts';
import type { RunRecord } from '../../reports/record.ts';
import type { Definition } from './definitions.ts';

export interface Filters {
  ids?: string[];
  tags?: string[];
  skipTags?: string[];
  grep?: string;
}

export interface Shard {
  index: number;
  count: number;
}

/** One test on one unit. */
export interface Planned {
  definition: Definition;
  /** The gear that it runs on, which for a test of the master is only its instrument. */
  unit: string;
}

export const DURATIONS_PATH = packageFile('suites', 'durations.json');
const USUAL_SECONDS = 2;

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

export function select(definitions: Definition[], filters: Filters): Definition[] {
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
  return selected;
}

export function plan(definitions: Definition[], units: string[], shuffleSeed?: number): Planned[] {
  return units.flatMap((unit, index) => {
    const own = definitions.filter(({ about }) => about !== 'master' || index === 0);
    return (shuffleSeed === undefined ? own : new Random(shuffleSeed, unit).shuffled(own)).map(
      (definition) => ({ definition, unit }),
    );
  });
}

let durations: Map<string, number> | undefined;

/** Of bench time. */
export function expectedSeconds({ id, tags }: Definition, runsSlow: boolean): number {
  durations ??= new Map(
    Object.entries(JSON.parse(readFileSync(DURATIONS_PATH, 'utf8')) as Record<string, number>),
  );
  return tags.includes('slow') && !runsSlow ? 0 : (durations.get(id) ?? USUAL_SECONDS);
}

const kindOf = ({ editions = [0], deviceType, tags }: Definition): string =>
  [Math.min(...editions), deviceType, tags.includes('slow')].join();

/**
 * Deals the tests out, longest first, each to the shard with least to do. Every shard works out the same deal. Which
 * rules hold for the gear is not yet known, so each kind is balanced by itself.
 */
export function takeShard(
  planned: Planned[],
  { index, count }: Shard,
  runsSlow: boolean,
): { planned: Planned[]; shard: RunRecord['shard'] } {
  const entries = planned.map((each) => ({
    each,
    key: `${each.unit} ${each.definition.id}`,
    seconds: expectedSeconds(each.definition, runsSlow),
    kind: kindOf(each.definition),
  }));
  entries.sort((a, b) => b.seconds - a.seconds || (a.key < b.key ? -1 : 1));
  const loadsByKind = new Map(entries.map(({ kind }) => [kind, Array<number>(count).fill(0)]));
  const totals = Array<number>(count).fill(0);
  const mine = new Set<Planned>();
  for (const { each, seconds, kind } of entries) {
    const loads = loadsByKind.get(kind) ?? totals;
    const [lightest] = [...loads.keys()].sort((a, b) => loads[a] - loads[b] || totals[a] - totals[b]);
    loads[lightest] += seconds;
    totals[lightest] += seconds;
    if (lightest === index - 1) mine.add(each);
  }
  const hash = createHash('sha256').update(
    entries.map(({ key, seconds, kind }) => `${key} ${seconds} ${kind}`).join('\n'),
  );
  return {
    planned: planned.filter((each) => mine.has(each)),
    shard: { index, count, plan: hash.digest('hex').slice(0, 16) },
  };
}
