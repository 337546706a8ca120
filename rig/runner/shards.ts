import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { packageFile } from '../../common/package.ts';
import type { RunRecord } from '../../reports/record.ts';
import type { Definition } from './definitions.ts';

export interface Shard {
  index: number;
  count: number;
}

export const DURATIONS_PATH = packageFile('suites', 'durations.json');
const USUAL_SECONDS = 2;

let durations: Map<string, number> | undefined;

/** Of bench time. */
export function expectedSeconds({ id, tags }: Definition, runsSlow: boolean): number {
  durations ??= new Map(
    Object.entries(JSON.parse(readFileSync(DURATIONS_PATH, 'utf8')) as Record<string, number>),
  );
  return tags.includes('slow') && !runsSlow ? 0 : (durations.get(id) ?? USUAL_SECONDS);
}

/** Beyond this a test of explore only waits, which costs the twin next to nothing. */
const mostSecondsOf = ({ tags }: Definition): number => (tags.includes('explore') ? 700 : Infinity);

const kindOf = ({ editions = [0], deviceType, tags }: Definition): string =>
  [Math.min(...editions), deviceType, tags.includes('slow'), tags.includes('explore')].join();

/**
 * Deals the tests out, longest first, each to the shard with least to do. Every shard works out the same deal. Which
 * rules hold for the gear is not yet known, so each kind is balanced by itself.
 */
export function takeShard<Entry extends { definition: Definition; unit: { name: string } }>(
  planned: Entry[],
  { index, count }: Shard,
  runsSlow: boolean,
): { entries: Entry[]; shard: RunRecord['shard'] } {
  const entries = planned.map((each) => ({
    each,
    key: `${each.unit.name} ${each.definition.id}`,
    seconds: Math.min(expectedSeconds(each.definition, runsSlow), mostSecondsOf(each.definition)),
    kind: kindOf(each.definition),
  }));
  entries.sort((a, b) => b.seconds - a.seconds || (a.key < b.key ? -1 : 1));
  const loadsByKind = new Map(entries.map(({ kind }) => [kind, Array<number>(count).fill(0)]));
  const totals = Array<number>(count).fill(0);
  const mine = new Set<Entry>();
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
    entries: planned.filter((each) => mine.has(each)),
    shard: { index, count, plan: hash.digest('hex').slice(0, 16) },
  };
}
