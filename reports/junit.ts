import junit, { type Builder, type TestCase, type TestSuite } from 'junit-report-builder';
import { hex, rounded, visible } from '../common/format.ts';
import { blockedUnder } from './causes.ts';
import {
  commandLine,
  describeAttempt,
  describeKnown,
  disagreeingAttempts,
  factsOf,
  logLines,
  remarksOn,
  replayLine,
} from './details.ts';
import { describeEvent, labelOf } from './events.ts';
import { describeMeasurement } from './measurements.ts';
import type { Case, Cause, RunRecord } from './record.ts';
import {
  describeLeftOut,
  describeOrigin,
  describeUnchecked,
  groupBy,
  problemsOf,
  standingOf,
} from './summary.ts';
import { traceLines } from './trace.ts';

type Element = ReturnType<TestCase['build']>;

const ERROR_TYPES: Partial<Record<Cause, string>> = { bench: 'BenchFault', device: 'DeviceFailure' };

/** The builder has no skip reasons or reruns, and breaks on a second "]]>", so those parts are added to its element. */
function amend(testCase: TestCase, add: (element: Element) => void): void {
  const build = testCase.build.bind(testCase);
  testCase.build = (parent) => {
    const element = build(parent);
    add(element);
    return element;
  };
}

function waveformLines({ waveform }: Case): string[] {
  const periods = waveform?.periodsUs.map((us, index) =>
    index === waveform.marked ? `[${Math.round(us)}]` : Math.round(us),
  );
  return waveform ? ['', `${waveform.title}, in µs from the first low: ${periods?.join(' ')}`] : [];
}

function explanationOf(each: Case, cases: Case[]): string {
  const blocked = blockedUnder([each], cases).map(({ id }) => id);
  const facts = factsOf(each).map(([label, text]) => `${label}: ${text}`);
  const rerun = each.rerun ? [`Run it again: ${commandLine(each.rerun)}`] : [];
  return [
    each.message ?? '',
    '',
    ...facts,
    ...remarksOn(each),
    ...(blocked.length > 0 ? [`It blocks: ${blocked.join(', ')}`] : []),
    ...rerun,
    ...(each.replay ? [`Show it: ${replayLine(each.replay)}`] : []),
    ...(each.trace ? ['', ...traceLines(each.trace)] : []),
    ...(each.output ? ['', 'Its output:', each.output] : []),
    ...waveformLines(each),
    ...(each.log.length > 0 ? ['', 'Frames:', ...logLines(each.log)] : []),
  ].join('\n');
}

function addCase(suite: TestSuite, each: Case, cases: Case[]): void {
  const standing = standingOf(each);
  const message = visible(each.message ?? '');
  // Jenkins splits a class name at its dots.
  const className = [each.unit, each.topic].map((part) => visible(part).replaceAll('.', '_')).join('.');
  const testCase = suite
    .testCase()
    .className(className)
    .name(visible(`${each.title} [${each.id}]`))
    .time(rounded(each.benchSeconds));
  if (standing === 'failed') testCase.failure(message, 'DeviceFailure');
  else if (standing === 'error') testCase.error(message, ERROR_TYPES[each.cause ?? 'crash'] ?? 'SuiteError');
  else if (standing !== 'passed') testCase.skipped();

  amend(testCase, (element) => {
    const [result] = element.children as Element[];
    const listed = each.known ? describeKnown(each.known) : '';
    const reasons = {
      known: listed,
      blocked: listed || message,
      'not-run': `Not run: ${message}`,
      skipped: message,
      inapplicable: `Not applicable: ${message}`,
    };
    if (standing === 'failed' || standing === 'error') result.txt(visible(explanationOf(each, cases)));
    else if (standing !== 'passed') result.att('type', standing).att('message', visible(reasons[standing]));
    for (const attempt of disagreeingAttempts(each).filter(
      ({ outcome }) => outcome === 'failed' || outcome === 'error',
    )) {
      const name = `${standing === 'passed' ? 'flaky' : 'rerun'}${attempt.outcome === 'failed' ? 'Failure' : 'Error'}`;
      element.ele(name, {
        type: attempt.cause === 'bench' ? 'BenchFault' : 'Unconfirmed',
        message: visible(describeAttempt(attempt)),
      });
    }
    const remarks =
      standing === 'known' || standing === 'blocked'
        ? [explanationOf(each, cases)]
        : standing === 'passed'
          ? [each.message ?? [], each.output ?? [], remarksOn(each)].flat()
          : [];
    const output = [...new Set([...remarks, ...each.measurements.map(describeMeasurement)])];
    if (output.length > 0) element.ele('system-out').txt(visible(output.join('\n')));
  });
}

function propertiesOf(record: RunRecord, unitName: string): [string, string | number | undefined][] {
  const unit = record.units.find(({ name }) => name === unitName);
  return [
    ['dali-rig.version', record.rigVersion],
    ['bench', record.benches.map(({ name }) => name).join('; ')],
    ['bench.kind', describeOrigin(record)],
    ['seed', record.benches[0].seed],
    ['shard', record.shard && `${record.shard.index}/${record.shard.count}`],
    ['address', unit?.address],
    ['edition', unit?.edition],
    ['edition.reason', unit?.editionReason],
    ['deviceTypes', unit?.deviceTypes?.join(' ')],
    ...Object.entries(unit?.identity ?? {}),
    ['image', unit && (unit.image?.name ?? 'unknown')],
    ['image.sha256', unit?.image?.sha256],
    ['trim', unit?.trim === undefined ? undefined : `0x${hex(unit.trim)}`],
    ['frequencyHz', unit?.frequencyHz],
    ['stores', unit?.stores],
    ['flashErases', unit?.usage?.flashErases],
    ['stackBytes', unit?.usage?.stackBytes],
    ['maskedMs', unit?.usage?.maskedMs],
    ['coverage.lines', unit?.coverage?.lines],
    ['coverage.missedLines', unit?.coverage?.missedLines.length],
    [
      'leftOut',
      record.leftOut
        ?.filter(({ unit = unitName }) => unit === unitName)
        .map(describeLeftOut)
        .join(' ') || undefined,
    ],
    [
      'unchecked',
      describeUnchecked(
        record.cases.filter((each) => each.unit === unitName),
        Infinity,
      ) || undefined,
    ],
  ];
}

/** Valid against the Jenkins xUnit plugin's junit-10.xsd. Times are bench time. */
export function junitOf(record: RunRecord): string {
  // The package's types describe its CommonJS build, where the builder is one level further down.
  const builder = (junit as unknown as Builder).newBuilder().name('dali-rig');
  const problems = problemsOf(record).map(({ cause, message }, index): Case => ({
    id: `run-${index + 1}`,
    unit: 'bench',
    topic: 'The run',
    title: 'ends in order',
    outcome: cause === 'device' ? 'failed' : 'error',
    cause,
    message,
    benchSeconds: 0,
    measurements: [],
    plots: [],
    otherAttempts: [],
    log: [],
  }));
  const untold = new Set(record.events);
  for (const [name, cases] of groupBy(
    [...problems, ...record.cases],
    ({ unit, topic }) => `${unit}: ${topic}`,
  )) {
    const seconds = cases.reduce((sum, each) => sum + each.benchSeconds, 0);
    const suite = builder
      .testSuite()
      .name(visible(name))
      .time(rounded(seconds))
      .timestamp(record.startedAt.slice(0, 19));
    for (const [key, value] of propertiesOf(record, cases[0].unit))
      if (value !== undefined) suite.property(key, visible(String(value)));
    // Each event is told once: with its unit's first suite, or with the first of all where its unit has no case.
    const events = [...untold].filter(
      ({ unit }) => unit === cases[0].unit || !record.cases.some((each) => each.unit === unit),
    );
    for (const [index, event] of events.entries()) {
      suite.property(
        `event.${index + 1}.${event.kind}`,
        visible(`${labelOf(event)}: ${describeEvent(event)}`),
      );
      untold.delete(event);
    }
    for (const each of cases) addCase(suite, each, record.cases);
  }
  // The schema does not allow this count on the root.
  return `${builder.build().replace(/(<testsuites [^>]*?) skipped="\d+"/, '$1')}\n`;
}
