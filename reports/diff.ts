import { visible } from '../common/format.ts';
import { describeValue } from './measurements.ts';
import type { Case, Measurement, RunRecord, UnitRecord } from './record.ts';
import { isPreparation, STANDING_LABELS, standingOf, verdictOf } from './summary.ts';

export interface Change {
  unit: string;
  id: string;
  before: string;
  after: string;
}

export interface Difference {
  verdict: { before: string; after: string };
  images: Change[];
  /**
   * `worse` is a test that fails or errs in a way that it did not before, or that passed and no longer does. A unit's
   * `edition` and `device-types` are listed here too, and are worse where one was lost.
   */
  outcomes: (Change & { worse: boolean })[];
  measurements: (Change & { name: string })[];
}

const ABSENT = 'absent';
/** A measurement with no stated uncertainty has moved if it changes by this share. */
const NOISE = 0.01;

const keyOf = ({ unit, id }: Case): string => JSON.stringify([unit, id]);

function describe(each: Case | undefined): string {
  if (!each) return ABSENT;
  return (
    STANDING_LABELS[standingOf(each)] +
    (each.outcome === 'failed' ? ` (${each.symptom ?? each.message ?? ''})` : '')
  );
}

function hasMoved(before: Measurement, after: Measurement): boolean {
  const doubt = (before.uncertainty ?? 0) + (after.uncertainty ?? 0);
  return Math.abs(after.value - before.value) > (doubt || NOISE * Math.abs(before.value));
}

function changesOfKind(old: UnitRecord | undefined, now: UnitRecord): Difference['outcomes'] {
  if (old?.edition === undefined || now.edition === undefined) return [];
  const [had, has] = [old.deviceTypes ?? [], now.deviceTypes ?? []];
  return [
    {
      id: 'edition',
      before: String(old.edition),
      after: String(now.edition),
      worse: now.edition < old.edition,
    },
    {
      id: 'device-types',
      before: had.join(' ') || 'none',
      after: has.join(' ') || 'none',
      worse: had.some((type) => !has.includes(type)),
    },
  ].flatMap((change) =>
    // The first release recorded no device types.
    change.before === change.after || (!(old.deviceTypes && now.deviceTypes) && change.id !== 'edition')
      ? []
      : { unit: now.name, ...change },
  );
}

export function diff(before: RunRecord, after: RunRecord): Difference {
  const [earlier, later] = [before, after].map(
    ({ cases }) => new Map(cases.map((each) => [keyOf(each), each])),
  );
  const difference: Difference = {
    verdict: { before: verdictOf(before).headline, after: verdictOf(after).headline },
    images: [],
    outcomes: [],
    measurements: [],
  };
  for (const unit of after.units) {
    const { name, image } = unit;
    const oldUnit = before.units.find((each) => each.name === name);
    const old = oldUnit?.image;
    difference.outcomes.push(...changesOfKind(oldUnit, unit));
    const [was, is] = [old, image].map((each) =>
      each ? `${each.name} ${each.sha256.slice(0, 12)}` : 'unknown',
    );
    if (old?.sha256 !== image?.sha256)
      difference.images.push({ unit: name, id: 'image', before: was, after: is });
  }
  for (const [key, either] of new Map([...earlier, ...later])) {
    const [{ unit, id }, old, now] = [either, earlier.get(key), later.get(key)];
    const stoppedPassing = !isPreparation(either) && old?.outcome === 'passed' && now?.outcome !== 'passed';
    const worse = stoppedPassing || (now !== undefined && ['failed', 'error'].includes(standingOf(now)));
    if (describe(old) !== describe(now))
      difference.outcomes.push({ unit, id, before: describe(old), after: describe(now), worse });
    for (const measurement of now?.measurements ?? []) {
      const { name } = measurement;
      const occurrence = now?.measurements.filter((each) => each.name === name).indexOf(measurement) ?? 0;
      const previous = old?.measurements.filter((each) => each.name === name).at(occurrence);
      // Of a trim's measurements, only the result has a nominal value. The others are the way there.
      const isTrimBatch = isPreparation(either) && measurement.nominal === undefined;
      if (previous && !isTrimBatch && hasMoved(previous, measurement))
        difference.measurements.push({
          unit,
          id,
          name,
          before: describeValue(previous),
          after: describeValue(measurement),
        });
    }
  }
  return difference;
}

export function describeDifference({ verdict, images, outcomes, measurements }: Difference): string {
  const section = (heading: string, changes: (Change & { name?: string })[]): string[] =>
    changes.length === 0
      ? []
      : [
          '',
          `${heading} (${changes.length})`,
          ...changes.map(
            ({ unit, id, name, before, after }) =>
              `  ${unit} ${id}${name ? `, ${name}` : ''}: ${before} -> ${after}`,
          ),
        ];
  const sections = [
    ...section('Images', images),
    ...section(
      'Worse',
      outcomes.filter(({ worse }) => worse),
    ),
    ...section(
      'Other changes of outcome',
      outcomes.filter(({ worse }) => !worse),
    ),
    ...section('Measurements that moved by more than their uncertainty', measurements),
  ];
  const headline =
    verdict.before === verdict.after ? `Both: ${verdict.after}.` : `${verdict.before} -> ${verdict.after}.`;
  return visible(
    [headline, ...(sections.length > 0 ? sections : ['No outcome or measurement changed.'])].join('\n'),
  );
}
