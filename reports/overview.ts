import { hex } from '../common/format.ts';
import type { Case, RunRecord, UnitRecord } from './record.ts';
import { describeImage, groupBy, isPreparation, standingOf, tally } from './summary.ts';

/** What every view begins with: which gear, by which edition, and how each topic went. */

const EDITIONS = ['Edition 0 (IEC 60929 annex E)', 'Edition 1 (IEC 62386-102:2009)', 'DALI-2'];

export function describeEdition({ edition, editionReason }: UnitRecord): string | undefined {
  return edition === undefined
    ? undefined
    : `${EDITIONS[edition] ?? `Edition ${edition}`}${editionReason ? `, because ${editionReason}` : ''}`;
}

export function testedUnits({ units, cases }: RunRecord): UnitRecord[] {
  return units.filter(({ name }) => cases.some(({ unit }) => unit === name));
}

export function gearFacts(unit: UnitRecord): [label: string, text: string][] {
  const { address, identity = {}, deviceTypes, image, trim, frequencyHz, stores } = unit;
  const listed = (...parts: [string, string | number | undefined][]): string =>
    parts.flatMap(([name, value]) => (value === undefined ? [] : `${name} ${value}`)).join(', ');
  const facts: [string, string | undefined][] = [
    [
      'Gear',
      listed(
        ['short address', address],
        [
          deviceTypes && deviceTypes.length > 1 ? 'device types' : 'device type',
          deviceTypes?.join(' and ') || undefined,
        ],
        ['GTIN', identity.gtin],
        ['serial number', identity.serialNumber],
        ['firmware', identity.firmwareVersion],
        ['hardware', identity.hardwareVersion],
      ),
    ],
    ['Judged by', describeEdition(unit)],
    ['Image', describeImage(image)],
    [
      'Trim',
      trim === undefined
        ? undefined
        : `${hex(trim)}${frequencyHz === undefined ? '' : ` (${frequencyHz} Hz)`}`,
    ],
    ['Flash stores', unit.usage || stores === 0 ? undefined : `${stores} at most`],
  ];
  return facts.filter((fact): fact is [string, string] => Boolean(fact[1]));
}

export interface TopicCounts {
  topic: string;
  passed: number;
  /** With the known deviations. */
  failed: number;
  /** Skipped, blocked, not run, or with no verdict. */
  unchecked: number;
}

/** The topics that have a failure come first. */
export function topicsIn(cases: Case[]): TopicCounts[] {
  const applying = cases.filter((each) => !isPreparation(each) && standingOf(each) !== 'inapplicable');
  return groupBy(applying, ({ topic }) => topic)
    .map(([topic, own]) => {
      const { passed, failed, known } = tally(own);
      return { topic, passed, failed: failed + known, unchecked: own.length - passed - failed - known };
    })
    .sort((a, b) => Number(b.failed > 0) - Number(a.failed > 0));
}
