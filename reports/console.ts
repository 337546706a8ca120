import colors from 'picocolors';
import { counted, duration, visible } from '../common/format.ts';
import { blockedUnder, findingsIn } from './causes.ts';
import { commandLine, describeLocation, remarksOn, replayLine } from './details.ts';
import { describeEvent, labelOf } from './events.ts';
import { describeEdition } from './overview.ts';
import type { Case, RunRecord } from './record.ts';
import {
  describeOrigin,
  describeTally,
  isPreparation,
  problemsOf,
  remarksOnRun,
  type Standing,
  standingOf,
  uncheckedIn,
  verdictOf,
} from './summary.ts';
import { programFacts, traceLines } from './trace.ts';

const MARKS: Record<Standing, [text: string, color: 'green' | 'red' | 'yellow' | 'dim']> = {
  passed: ['pass ', 'green'],
  failed: ['FAIL ', 'red'],
  error: ['ERROR', 'yellow'],
  known: ['known', 'yellow'],
  blocked: ['block', 'yellow'],
  skipped: ['skip ', 'dim'],
  inapplicable: ['n/a  ', 'dim'],
  'not-run': ['-    ', 'dim'],
};

const MOST_FINDINGS = 15;

const indented = (text: string): string => visible(text).replace(/^/gm, '        ');

const listed = (cases: Case[], words: string): string[] =>
  cases.length > 0 ? [indented(`${cases.length} ${words}: ${cases.map(({ id }) => id).join(', ')}`)] : [];

/** Prints cases as they finish, under a heading whenever the unit or topic changes. */
export class ConsoleView {
  private heading = '';
  private readonly paint: ReturnType<typeof colors.createColors>;

  constructor(useColor: boolean) {
    this.paint = colors.createColors(useColor);
  }

  linesFor(each: Case): string {
    const { paint } = this;
    const heading = `${each.unit}: ${each.topic}`;
    const lines = heading === this.heading ? [] : [paint.bold(visible(heading))];
    this.heading = heading;
    const standing = standingOf(each);
    const [mark, color] = MARKS[standing];
    const isTrouble = standing === 'failed' || standing === 'error';
    const aside = isTrouble
      ? ` [${each.id}]${each.location ? ` ${describeLocation(each.location)}` : ''}`
      : isPreparation(each) && standing === 'passed'
        ? ` (${duration(each.benchSeconds)})`
        : '';
    lines.push(
      `  ${paint[color](mark)} ${visible(each.title).replaceAll('\n', ' ')}${paint.dim(visible(aside))}`,
    );
    for (const text of [
      standing === 'known' ? undefined : each.message,
      isTrouble && each.otherAttempts.length > 0 ? each.evidence : undefined,
      ...remarksOn(each),
      isTrouble ? each.output : undefined,
      isTrouble && each.trace ? traceLines(each.trace).join('\n') : undefined,
    ])
      if (text) lines.push(indented(text));
    return lines.join('\n');
  }

  /** Each fault once, with the test that shows it. */
  private failuresOf(troubled: Case[], cases: Case[]): string[] {
    const findings = findingsIn(troubled);
    const rerun = findings.find(({ lead }) => lead.rerun)?.lead.rerun;
    if (findings.length === 0) return [];
    return [
      '',
      this.paint.bold(`${counted(troubled.length, 'test')} to look at:`),
      ...findings
        .slice(0, MOST_FINDINGS)
        .flatMap(({ lead, others }) => [
          `  ${this.paint.red(visible(lead.id))} ${this.paint.dim(visible(`${lead.unit} ${describeLocation(lead.location) ?? ''}`.trim()))}`,
          indented((lead.message ?? '').split('\n')[0]),
          ...(lead.replay ? [indented(replayLine(lead.replay, { isSummary: true }))] : []),
          ...(lead.hint ? [indented(lead.hint)] : []),
          ...listed(others, 'more met the same'),
          ...listed(blockedUnder([lead, ...others], cases), 'blocked by it'),
        ]),
      ...(findings.length > MOST_FINDINGS
        ? [
            `  And ${visible(
              findings
                .slice(MOST_FINDINGS)
                .flatMap(({ lead, others }) => [lead, ...others])
                .map(({ id }) => id)
                .join(', '),
            )}`,
          ]
        : []),
      ...(rerun ? [`Run one again: ${visible(commandLine(rerun))}`] : []),
      '',
    ];
  }

  summaryOf(record: RunRecord): string {
    const { paint } = this;
    const { name, headline } = verdictOf(record);
    const troubled = record.cases.filter((each) => ['failed', 'error'].includes(standingOf(each)));
    const stores = record.units
      .filter((unit) => unit.stores > 0 && !unit.usage)
      .map((unit) => `${unit.name} ${unit.stores}`);
    return [
      '',
      ...remarksOnRun(record).map(visible),
      ...(record.events ?? []).map((event) => `${labelOf(event)}: ${visible(describeEvent(event))}`),
      ...record.units.flatMap((unit) =>
        unit.editionReason ? `Judged, ${visible(unit.name)}: ${visible(describeEdition(unit) ?? '')}` : [],
      ),
      ...record.units.flatMap((unit) =>
        programFacts(unit).map(([label, text]) => visible(`${label}, ${unit.name}: ${text}`)),
      ),
      ...uncheckedIn(record.cases).map(
        ([reason, own]) => `Unchecked: ${counted(own.length, 'rule')}: ${visible(reason)}`,
      ),
      ...problemsOf(record)
        .filter(({ cause }) => cause !== 'interrupted')
        .map(({ message }) => paint.yellow(visible(message))),
      ...this.failuresOf(troubled, record.cases),
      `${paint.bold(paint[name === 'passed' ? 'green' : name === 'failed' ? 'red' : 'yellow'](visible(headline)))}. ${describeOrigin(record)}.`,
      describeTally(record.cases),
      `${duration(record.benchSeconds)} of bench time in ${duration(record.wallSeconds)}.${stores.length > 0 ? ` Flash stores: ${visible(stores.join(', '))}.` : ''}`,
    ].join('\n');
  }
}
