import { stringify } from 'yaml';
import { z } from 'zod';
import { keys, readDocument } from '../../common/documents.ts';
import { InputError } from '../../common/errors.ts';
import { rounded } from '../../common/format.ts';
import { packageFile } from '../../common/package.ts';
import type { Attempt, Case, RunRecord } from '../../reports/record.ts';
import { groupBy } from '../../reports/summary.ts';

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

type Deviation = z.output<typeof knownSchema>['deviations'][number];

const SHIPPED = ['drm004'];
/** How much worse than the value that was seen a written entry lets a measurement get. */
const MARGIN = 0.25;
const IN_SET_UP = /\bset-up\b/;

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

function isWithin(
  { min = -Infinity, max = Infinity }: Deviation['bounds'] = {},
  value: number | undefined,
): boolean {
  return value === undefined || (value >= min && value <= max);
}

/** Bounds that take in a measurement, open on the side of its limit. */
function boundsFor({ measured, symptom = '' }: Case, earlier: Deviation['bounds']): Deviation['bounds'] {
  if (measured === undefined || (earlier && isWithin(earlier, measured))) return earlier;
  const margin = MARGIN * Math.abs(measured);
  return symptom.includes(' above ')
    ? { ...earlier, max: rounded(measured + margin) }
    : { ...earlier, min: rounded(measured - margin) };
}

/** Failures that are expected, each with the way in which it fails. */
export class KnownDeviations {
  private readonly byId = new Map<string, Deviation>();

  static read(nameOrFile: string | undefined): KnownDeviations {
    const known = new KnownDeviations();
    if (nameOrFile === undefined) return known;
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

  get ids(): string[] {
    return [...this.byId.keys()];
  }

  /** Undefined for a test that is not listed, or that reached no verdict. */
  judge(id: string | undefined, { outcome, symptom = '', measured }: Omit<Attempt, 'log'>): Case['known'] {
    const deviation = id === undefined ? undefined : this.byId.get(id);
    if (!deviation || (outcome !== 'passed' && outcome !== 'failed')) return undefined;
    const { reason, seen, bounds } = deviation;
    if (outcome === 'passed') return { reason, state: 'now-passes' };
    if (!isWithin(bounds, measured) || ![seen].flat().some((pattern) => matches(pattern, symptom)))
      return { reason, state: 'different' };
    return { reason, state: 'as-listed', ...(IN_SET_UP.test(symptom) && { blocked: true }) };
  }

  /** These entries, and those of `other` for the tests that these do not list. */
  and(other: KnownDeviations): KnownDeviations {
    const both = new KnownDeviations();
    for (const [id, deviation] of [...other.byId, ...this.byId]) both.byId.set(id, deviation);
    return both;
  }

  /** A file that lists a run's failures, and keeps the entries of tests that the run did not judge, and every reason. */
  updatedWith({ cases }: RunRecord): string {
    const deviations = new Map(this.byId);
    const judged = cases.filter(({ outcome }) => outcome === 'passed' || outcome === 'failed');
    for (const [id, own] of groupBy(judged, (each) => each.id)) {
      const failures = own.filter(({ symptom }) => symptom !== undefined);
      const listed = this.byId.get(id);
      if (failures.length === 0) {
        deviations.delete(id);
        continue;
      }
      const isListed = (each: Case): boolean => this.judge(id, each)?.state === 'as-listed';
      const seen = [
        ...new Set(
          failures.flatMap((each) => (listed && isListed(each) ? listed.seen : (each.symptom ?? []))),
        ),
      ];
      deviations.set(id, {
        id,
        reason: listed?.reason ?? `Does not hold: ${failures[0].title}`,
        seen: seen.length === 1 ? seen[0] : seen,
        bounds: failures.reduce((bounds, each) => boundsFor(each, bounds), listed?.bounds),
      });
    }
    return stringify({ version: 1, deviations: [...deviations.values()] }, { lineWidth: 0 });
  }
}
