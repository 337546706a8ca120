import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { isMap, parseDocument, type YAMLSeq } from 'yaml';
import { readText, writeWhole } from '../../common/files.ts';
import type { Case, RunRecord } from '../../reports/record.ts';
import { groupBy } from '../../reports/summary.ts';
import { type Deviation, isWithin, KnownDeviations } from './known.ts';

/** How much worse than the value that was seen a written entry lets a measurement get. */
const MARGIN = 0.25;
const EMPTY = 'version: 1\ndeviations: []\n';

const tidy = (value: number): number => Number(value.toPrecision(3));

/** Bounds that take in a measurement, open on the side of its limit. */
function boundsFor({ measured, brokenLimit }: Case, earlier: Deviation['bounds']): Deviation['bounds'] {
  if (measured === undefined || (earlier && isWithin(earlier, measured))) return earlier;
  const margin = MARGIN * Math.abs(measured);
  return brokenLimit === 'max'
    ? { ...earlier, max: tidy(measured + margin) }
    : { ...earlier, min: tidy(measured - margin) };
}

/** An entry that takes in the failures of one test, and keeps all that it can of the one before. */
function entryFor(failures: Case[], list: KnownDeviations): Deviation {
  const [{ id, title }] = failures;
  const listed = list.entryFor(id);
  const isListed = (each: Case): boolean =>
    list.judge(id, { ...each, measured: undefined })?.state === 'as-listed';
  const seen = [
    ...new Set(failures.flatMap((each) => (listed && isListed(each) ? listed.seen : (each.symptom ?? [])))),
  ];
  const bounds = failures.reduce(
    (soFar, each) => boundsFor(each, soFar),
    failures.some(isListed) ? listed?.bounds : undefined,
  );
  return {
    id,
    reason: listed?.reason ?? `Does not hold: ${title}`,
    seen: seen.length === 1 ? seen[0] : seen,
    ...(bounds && { bounds }),
  };
}

/**
 * Checks the file at once, and returns the function that merges a run into it. The entries of tests that the run did
 * not judge stay, as do reasons and comments. The list `knownName` gives those that the file lacks.
 */
export function knownFileWriter(path: string, knownName?: string): (record: RunRecord) => void {
  const known = KnownDeviations.read(knownName);
  const text = existsSync(path) ? readText(path, 'known-deviation file', 1).trim() : '';
  const own = KnownDeviations.read(text === '' ? undefined : resolve(path));
  return ({ cases }) => {
    const document = parseDocument(text || EMPTY);
    const list = document.get('deviations') as YAMLSeq;
    list.flow = false;
    const put = (id: string, entry: Deviation | undefined): void => {
      const index = list.items.findIndex((item) => isMap(item) && String(item.get('id')) === id);
      const node = list.items[index];
      if (!isMap(node)) return void (entry && list.add(document.createNode(entry)));
      if (!entry) return void list.delete(index);
      for (const key of ['seen', 'bounds'] as const) {
        if (entry[key] === undefined) node.delete(key);
        else if (!isDeepStrictEqual(entry[key], own.entryFor(id)?.[key]))
          node.set(key, document.createNode(entry[key]));
      }
    };
    for (const id of known.ids) if (!own.entryFor(id)) put(id, known.entryFor(id));
    const judged = cases.filter(({ outcome }) => outcome === 'passed' || outcome === 'failed');
    for (const [id, runs] of groupBy(judged, (each) => each.id)) {
      const failures = runs.filter(({ symptom }) => symptom !== undefined);
      put(id, failures.length === 0 ? undefined : entryFor(failures, own.entryFor(id) ? own : known));
    }
    writeWhole(path, document.toString({ lineWidth: 0 }));
  };
}
