import { DeviceFailure } from '../../common/errors.ts';
import { hex } from '../../common/format.ts';
import { YES } from '../../drivers/dali/commands.ts';
import { isYesOrNo } from '../../drivers/dali/frames.ts';
import { isExact } from '../../drivers/dali/model/span.ts';
import { describeCommand, titleOf } from '../../drivers/dali/names.ts';
import type { Difference, Taken } from './player.ts';
import { ruleFor } from './rules.ts';

export const FINDING_PREFIX = 'finding-';

/** One cause of differences between the gear and the model. It becomes a test of its own. */
export interface Finding {
  id: string;
  title: string;
  reading: string;
  /** The last step that it needs, if it needs any. */
  culprit: string | undefined;
  /** The names of the steps before that one. */
  setting: string;
  tests: RegExp[];
  /** The fewest steps first, and then those by which it was found. */
  ways: Difference[];
  /** The readings that were not judged when it was found. */
  waived: ReadonlySet<string>;
  /** The test that first met it. */
  part: string;
  timesMet: number;
}

const MOST_STEPS_TOLD = 20;
/** Steps of more kinds than this were not shrunk, and say nothing of which rule is broken. */
const MOST_CAUSES = 12;

const seconds = (ms: number): number => Number((ms / 1000).toPrecision(3));
const kebab = (name: string): string => titleOf(name).toLowerCase().replaceAll(' ', '-');

/** A query that is left is there for what it tells the model, unless it asks for something else. */
function causesIn({ trace, exchange, reading }: Difference): Taken[] {
  const asked = trace.at(-1)?.name ?? '';
  const tellsModel = new RegExp(`^(${asked}|${reading}|actualLevel|dtr.?|randomAddress.*)$`);
  const steps = exchange && trace.at(-1)?.isQuery ? trace.slice(0, -1) : trace;
  const causes = steps.filter(({ name, isQuery }) => name !== 'wait' && !(isQuery && tellsModel.test(name)));
  // These only make the last query ready.
  const last = causes.findLastIndex(({ name }) => !/^(setDtr|enableDeviceType)/.test(name));
  return last < 0 || reading.startsWith('dtr') ? causes : causes.slice(0, last + 1);
}

export function findingOf(ways: Difference[], waived: ReadonlySet<string>, part: string): Finding {
  const [{ reading, exchange }] = ways;
  const names = causesIn(ways[0]).map(({ name }) => name);
  const { says, isOfReading, tests } = ruleFor(names, reading);
  // Gear that has left its address is silent, whatever it was asked.
  if (exchange?.answer === null) tests.push(...ruleFor(names, 'ballast').tests);
  const culprit = names.pop();
  const step = titleOf(culprit ?? 'reset');
  return {
    id:
      FINDING_PREFIX +
      (isOfReading ? [reading] : [...new Set([culprit ?? 'start', reading])]).map(kebab).join('-'),
    title:
      reading === 'crash' ? `runs on after ${step}` : (says ?? `${step} leaves ${titleOf(reading)} alone`),
    ...{ reading, culprit, ways, waived, part, timesMet: 0 },
    tests: reading === 'crash' || new Set(names).size > MOST_CAUSES ? [] : tests,
    setting: [...new Set(names)].sort().join(),
  };
}

export function haveOneCause(a: Finding, b: Finding): boolean {
  if (a.ways[0].crash !== undefined && a.ways[0].crash === b.ways[0].crash) return true;
  return (
    a.id === b.id ||
    (a.setting === b.setting &&
      (a.culprit === b.culprit || (a.reading === b.reading && a.title === b.title && a.setting !== '')))
  );
}

function describeAllowed({ reading, exchange, objections }: Difference): string {
  const own = objections.filter((each) => each.reading === reading);
  const spans = own.flatMap(({ allowed }) => allowed ?? []).sort((a, b) => a.min - b.min);
  const merged = spans.reduce<typeof spans>((all, span) => {
    const last = all.at(-1);
    return last && span.min <= last.max + 1
      ? all.with(-1, { ...last, max: Math.max(last.max, span.max) })
      : [...all, span];
  }, []);
  const words = merged.map((span) => {
    if (own[0].bit !== undefined) return span.min === 1 ? 'it set' : 'it clear';
    if (span.max - span.min === 0xff) return 'an answer';
    if (!isExact(span)) return `${span.min} to ${span.max}`;
    return span.min === YES && exchange && isYesOrNo(exchange.frame) ? 'YES' : String(span.min);
  });
  return [...words, ...(own.some(({ allowed }) => allowed === null) ? ['no answer'] : [])].join(' or ');
}

function describeStep({ name, ms, exchange }: Taken): string {
  if (!exchange) return name === 'wait' ? `${seconds(ms)} s` : name;
  const command = describeCommand(exchange.frame, exchange.deviceType);
  return name === 'loneCopy'
    ? `a lone ${command}`
    : name === 'frameForOtherGear'
      ? `${command} to other gear`
      : command;
}

/** Its symptom has no figure, so that a known deviation can list it. */
export function failureOf(difference: Difference): DeviceFailure {
  const { reading, exchange, objections, trace } = difference;
  if (!exchange) return new DeviceFailure('its program crashed');
  const { frame, deviceType, answer, garbled } = exchange;
  const { bit } = objections[0];
  const [query, allowed] = [describeCommand(frame, deviceType), describeAllowed(difference)];
  const value =
    answer === YES && isYesOrNo(frame) ? 'YES' : bit === undefined ? answer : `${hex(answer ?? 0)} hex`;
  const gave = garbled
    ? `garbled its answer to ${query}`
    : answer === null
      ? `did not answer ${query}`
      : `answered ${value} to ${query}`;
  const ofBit =
    bit === undefined
      ? ''
      : `, with bit ${bit}, ${titleOf(reading)}, ${((answer ?? 0) >> bit) & 1 ? 'set' : 'clear'}`;
  const before = trace.at(-2);
  const later = before?.name === 'wait' ? `${seconds(before.ms)} s later, ` : '';
  const isShort = trace.length > 2 && trace.length <= MOST_STEPS_TOLD;
  const all = isShort ? `. All steps from RESET: ${trace.map(describeStep).join(', ')}` : '';
  const failure = new DeviceFailure(
    `${later}the gear ${gave}${ofBit}. The rule wants ${allowed}${all}`,
    allowed,
    answer,
  );
  return Object.assign(failure, { symptom: `${titleOf(reading)} is wrong` });
}
