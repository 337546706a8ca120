import { duration, visible } from '../common/format.ts';
import { blockedUnder, findingsIn } from './causes.ts';
import { remarksOn, replayLine } from './details.ts';
import { describeEvent, labelOf } from './events.ts';
import { gearFacts, testedUnits, topicsIn } from './overview.ts';
import type { RunRecord } from './record.ts';
import {
  describeBench,
  describeOrigin,
  describeTally,
  problemsOf,
  remarksOnRun,
  STANDING_LABELS,
  standingOf,
  uncheckedIn,
  verdictOf,
} from './summary.ts';
import { programFacts } from './trace.ts';

const MOST_ROWS = 100;

/** Escapes all that could start markup, a link or a mention. */
const plain = (text: string): string =>
  visible(text)
    .replace(/[\\`*_{}[\]<>|#!~&@$]|:(?=\/\/|\w+:)|(?<=www)\./g, '\\$&')
    .replaceAll('\n', ' ');

/** Indented, since no text can close such a block. */
const code = (text: string): string => visible(text).replace(/^/gm, '    ');

function table(headings: string[], rows: string[][]): string[] {
  const lines = [
    headings,
    headings.map(() => '---'),
    ...rows.slice(0, MOST_ROWS).map((row) => row.map(plain)),
  ].map((cells) => `| ${cells.join(' | ')} |`);
  return rows.length === 0
    ? []
    : [
        ...lines,
        ...(rows.length > MOST_ROWS ? ['', `${rows.length - MOST_ROWS} more are in report.html.`] : []),
        '',
      ];
}

/** For a GitHub job's summary page. */
export function markdownOf(record: RunRecord): string {
  const troubled = record.cases.filter((each) => ['failed', 'error'].includes(standingOf(each)));
  const remarked = record.cases.filter((each) => standingOf(each) === 'passed' && remarksOn(each).length > 0);
  return [
    `## dali-rig: ${plain(verdictOf(record).headline)}`,
    '',
    `**${describeOrigin(record)}** (${plain(record.benches.map(describeBench).join('; '))}). ${describeTally(record.cases)}, in ${duration(record.benchSeconds)} of bench time.`,
    '',
    ...problemsOf(record).flatMap(({ message }) => [`> Problem: ${plain(message)}`, '']),
    ...testedUnits(record).flatMap((unit) =>
      table(
        [plain(unit.name), plain(describeTally(record.cases.filter((each) => each.unit === unit.name)))],
        gearFacts(unit),
      ),
    ),
    ...table(
      ['Topic', 'Passed', 'Failed', 'Unchecked'],
      topicsIn(record.cases).map(({ topic, passed, failed, unchecked }) => [
        topic,
        ...[passed, failed, unchecked].map((count) => String(count || '')),
      ]),
    ),
    ...table(
      ['Program', 'What', 'Measured'],
      record.units.flatMap((unit) => programFacts(unit).map((fact) => [unit.name, ...fact])),
    ),
    ...table(
      ['Outcome', 'Unit', 'Test', 'Rule', 'What happened', 'Others that met it'],
      findingsIn(troubled).map(({ lead: each, others }) => [
        STANDING_LABELS[standingOf(each)],
        each.unit,
        each.id,
        `${each.topic}: ${each.title}`,
        each.message ?? '',
        others.map(({ id }) => id).join(', '),
      ]),
    ),
    ...findingsIn(troubled)
      .slice(0, MOST_ROWS)
      .flatMap(({ lead: { id, unit, replay } }) =>
        replay
          ? [`To show ${plain(id)} on ${plain(unit)}:`, '', code(replayLine(replay, { isSummary: true })), '']
          : [],
      ),
    ...table(
      ['Finding', 'Unit', 'Tests that it blocks'],
      record.cases
        .filter(({ outcome }) => outcome === 'failed')
        .map((each) => [
          each.id,
          each.unit,
          blockedUnder([each], record.cases)
            .map(({ id }) => id)
            .join(', '),
        ])
        .filter(([, , blocked]) => blocked !== ''),
    ),
    ...table(
      ['Passed, with a remark', 'Unit', 'Remark'],
      remarked.map((each) => [each.id, each.unit, remarksOn(each).join(' ')]),
    ),
    ...table(
      ['Unchecked rules', 'Why'],
      uncheckedIn(record.cases).map(([reason, own]) => [String(own.length), reason]),
    ),
    ...table(
      ['Event', 'What the twin saw'],
      (record.events ?? []).map((event) => [labelOf(event), describeEvent(event)]),
    ),
    ...remarksOnRun(record).flatMap((remark) => [plain(remark), '']),
  ].join('\n');
}
