import { existsSync } from 'node:fs';
import { z } from 'zod';
import { keys, readDocument } from '../../common/documents.ts';
import { InputError } from '../../common/errors.ts';
import { packageFile } from '../../common/package.ts';
import { didYouMean } from '../../common/spelling.ts';
import type { Case } from '../../reports/record.ts';
import { type Result, SET_UP_WORDS } from './outcome.ts';

const text = z.string().min(1);

const knownSchema = keys({
  version: z.literal(1),
  deviations: z.array(
    keys({
      id: text,
      reason: text,
      seen: z.union([text, z.array(text).min(1)]),
      bounds: keys({ min: z.number().optional(), max: z.number().optional() })
        .refine(({ min = -Infinity, max = Infinity }) => min <= max, 'has a min above its max.')
        .optional(),
    }),
  ),
});

export type Deviation = z.output<typeof knownSchema>['deviations'][number];

const SHIPPED = ['drm004'];

/** A star stands for any text. */
function matches(pattern: string, symptom: string): boolean {
  const [first, ...rest] = pattern.split('*');
  const last = rest.pop();
  if (last === undefined) return symptom === first;
  let position = symptom.startsWith(first) ? first.length : Infinity;
  for (const part of rest)
    position = symptom.includes(part, position) ? symptom.indexOf(part, position) + part.length : Infinity;
  return position <= symptom.length - last.length && symptom.endsWith(last);
}

export function isWithin(
  { min = -Infinity, max = Infinity }: Deviation['bounds'] = {},
  value: number | undefined,
): boolean {
  return value === undefined || (value >= min && value <= max);
}

/** Failures that are expected, each with the way in which it fails. */
export class KnownDeviations {
  private readonly byId = new Map<string, Deviation>();

  static read(nameOrFile: string | undefined): KnownDeviations {
    const known = new KnownDeviations();
    if (nameOrFile === undefined) return known;
    const meant = !SHIPPED.includes(nameOrFile) && !existsSync(nameOrFile) && didYouMean(nameOrFile, SHIPPED);
    if (meant && !nameOrFile.includes('.'))
      throw new InputError(`There is no known-deviation file ${nameOrFile}. ${meant}`);
    const path = SHIPPED.includes(nameOrFile)
      ? packageFile('suites', 'known', `${nameOrFile}.yaml`)
      : nameOrFile;
    for (const deviation of readDocument(path, 'known-deviation file', knownSchema).deviations) {
      if (known.byId.has(deviation.id))
        throw new InputError(`${path} lists "${deviation.id}" twice. Give one entry a list under "seen".`);
      known.byId.set(deviation.id, deviation);
    }
    return known;
  }

  entryFor(id: string): Deviation | undefined {
    return this.byId.get(id);
  }

  get ids(): string[] {
    return [...this.byId.keys()];
  }

  /** Undefined for a test that is not listed, or that reached no verdict. */
  judge(
    id: string | undefined,
    { outcome, symptom = '', message = '', measured, inSetUp }: Result,
  ): Case['known'] {
    const deviation = id === undefined ? undefined : this.byId.get(id);
    if (!deviation || (outcome !== 'passed' && outcome !== 'failed')) return undefined;
    const { reason, seen, bounds } = deviation;
    if (outcome === 'passed') return { reason, state: 'now-passes' };
    // Earlier releases did not know every failure in a set-up for one, and so worded it as any other.
    const inSetUpWords = (pattern: string): string[] => [
      SET_UP_WORDS + pattern,
      ...[pattern, pattern.charAt(0).toLowerCase() + pattern.slice(1)].map(
        (each) => `In the set-up, ${each}`,
      ),
    ];
    const patterns = [seen].flat().flatMap((pattern) => [pattern, ...(inSetUp ? inSetUpWords(pattern) : [])]);
    if (
      !isWithin(bounds, measured) ||
      !patterns.some((pattern) => matches(pattern, symptom) || matches(pattern, message))
    )
      return { reason, state: 'different' };
    return { reason, state: 'as-listed', ...(inSetUp && { blocked: true }) };
  }
}
