import { stringify } from 'yaml';
import { z } from 'zod';
import { keys, readDocument } from '../../common/documents.ts';
import { InputError } from '../../common/errors.ts';
import { packageFile } from '../../common/package.ts';
import type { Attempt, Case, RunRecord } from '../../reports/record.ts';

const text = z.string().min(1);

const knownSchema = keys({
  version: z.literal(1),
  deviations: z.array(keys({ id: text, reason: text, seen: z.union([text, z.array(text).min(1)]) })),
});

type Deviation = z.output<typeof knownSchema>['deviations'][number];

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

  /** Undefined for a test that is not listed, or that reached no verdict. */
  judge(id: string, { outcome, symptom = '' }: Attempt): Case['known'] {
    const deviation = this.byId.get(id);
    if (!deviation || (outcome !== 'passed' && outcome !== 'failed')) return undefined;
    const asListed = [deviation.seen].flat().some((pattern) => matches(pattern, symptom));
    return {
      reason: deviation.reason,
      state: outcome === 'passed' ? 'now-passes' : asListed ? 'as-listed' : 'different',
    };
  }

  /** A file that lists a run's failures, and keeps the entries of tests that the run did not judge. */
  updatedWith({ cases }: RunRecord): string {
    const judged = new Set(
      cases.filter(({ outcome }) => outcome === 'passed' || outcome === 'failed').map(({ id }) => id),
    );
    const deviations = new Map([...this.byId].filter(([id]) => !judged.has(id)));
    for (const { id, known, symptom, title } of cases.filter(({ outcome }) => outcome === 'failed')) {
      if (symptom === undefined) continue;
      const listed = known?.state === 'as-listed' ? this.byId.get(id)?.seen : undefined;
      const seen = [...new Set([deviations.get(id)?.seen ?? [], listed ?? symptom].flat())];
      deviations.set(id, {
        id,
        reason: known?.reason ?? `Does not hold: ${title}`,
        seen: seen.length === 1 ? seen[0] : seen,
      });
    }
    return stringify({ version: 1, deviations: [...deviations.values()] }, { lineWidth: 0 });
  }
}
