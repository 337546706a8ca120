/** What a suite imports from "dali-rig". The built-in suites use nothing else. */
import type { Bus } from '../drivers/dali/bus.ts';
import type { Gear } from '../drivers/dali/gear.ts';
import { durationOf, encode, halvesOf, waveformOf } from '../drivers/waveforms/manchester.ts';
import type { Plot } from '../reports/record.ts';
import { PARTS } from './explore/parts.ts';
import type { BitLevel } from './runner/bit-level.ts';
import type { Limits } from './runner/checks.ts';
import { OPTIONS, type TestOptions, type WithOptions } from './runner/options.ts';
import { currentScope, inCurrentScope } from './runner/scope.ts';
import type { TestBench } from './runner/test-bench.ts';

export { expect } from './runner/expect.ts';
export { MASK, YES } from '../drivers/dali/commands.ts';
export type {
  Command,
  NumberedCommand,
  SpecialCommand,
  ValueQuery,
  YesNoQuery,
} from '../drivers/dali/commands.ts';
export { LED } from '../drivers/dali/led/commands.ts';
export type { LedCommand, LedValueQuery, LedYesNoQuery } from '../drivers/dali/led/commands.ts';
export { VARIABLES, variablesOf } from '../drivers/dali/variables.ts';
export type { LaterSetting, Setting, VariableName } from '../drivers/dali/variables.ts';
export { encodeAddress, frames } from '../drivers/dali/frames.ts';
export type { Frame, Target } from '../drivers/dali/frames.ts';
export type { Gear, Sample, Status } from '../drivers/dali/gear.ts';
export type { Exchange, TransmitOptions } from '../drivers/dali/link.ts';
export { titleOf } from '../drivers/dali/names.ts';
export { VERSIONS } from '../drivers/dali/editions.ts';
export type { Edition } from '../drivers/dali/editions.ts';
export { LOCK_LOCATION, UNLOCKED } from '../drivers/dali/memory-bank.ts';
export type { BankContents, MemoryBank } from '../drivers/dali/memory-bank.ts';
export { FADE_TICK_MS, FADE_TOLERANCE, fadeSeconds, stepsPerSecond } from '../drivers/dali/model/motion.ts';
export { BIT_TIMING } from '../drivers/waveforms/bit-timing.ts';
export type { BitTiming, Limit } from '../drivers/waveforms/bit-timing.ts';
export { TE_US } from '../drivers/waveforms/manchester.ts';
export type { HalfBits, Waveform } from '../drivers/waveforms/manchester.ts';
export { SAVED_WITHIN_MS } from '../drivers/journal/late-saves.ts';
export type { AsFound } from './runner/as-found.ts';
export type { Heard } from './runner/bit-level.ts';
export type { Need } from './runner/needs.ts';
export { isDecided } from './runner/checks.ts';
export type { Limits, Plot, TestOptions };

/** The gear under test. Each test finds it at full light, with its settings, but not its scenes, at their reset values. */
export const gear: Gear = inCurrentScope('gear');

/** Any frame, to any gear. */
export const bus: Pick<Bus, 'send' | 'insist' | 'query' | 'sample'> = inCurrentScope('bus');

/** Time, power, the bus short, the lamp and the light sensor. */
export const bench: TestBench = inCurrentScope('bench');

/** Any waveform, and the bus's edges. */
export const wire: BitLevel = inCurrentScope('wire');

/** Builds waveforms. */
export const waveforms = { frame: encode, halves: halvesOf, of: waveformOf, duration: durationOf };

/** Records a value. Outside its limits it fails the test, and an uncertainty that straddles one gives no verdict. */
export function measure(name: string, value: number, limits: Limits = {}): void {
  currentScope().checks.measure(name, value, limits);
}

/** Adds a chart to the test's entry in the HTML report. */
export function plot(chart: Plot): void {
  currentScope().checks.plot(chart);
}

/** Runs the steps that bring the gear to a test's starting state. A failure in them means that the test's own rule was not reached. */
export function setUp<T>(steps: () => T | Promise<T>): Promise<T> {
  return currentScope().checks.setUp(steps);
}

/** The tests of the built-in `explore` suite. */
export const EXPLORE_PARTS: (TestOptions & { id: string; title: string })[] = PARTS.map(
  ({ id, title, editions, deviceType, needs }) => ({ id, title, editions, deviceType, needs }),
);

/** The body of one of them. It is for that suite alone. */
export function explore(id: string): Promise<void> {
  return currentScope().explore(id);
}

/** Mocha's own test or suite. Its `timeout` is in milliseconds of wall time. */
export type Defined = { [Setter in 'timeout' | 'slow']: (ms: number) => Defined };

type Body = () => void | Promise<void>;
type Plain = (title: string, body?: Body) => WithOptions & Defined;
type Definer = Plain & Record<'skip' | 'only', Plain>;

/** Mocha puts these on the global object afresh for each file. */
const mocha = globalThis as unknown as Record<string, Definer | undefined>;

function fromMocha(name: string): Definer {
  const definer = mocha[name];
  if (!definer)
    throw new Error(
      'Run this file with "dali-rig test FILE", or with "mocha --require dali-rig/mocha FILE".',
    );
  return definer;
}

export interface Define<Inside> {
  (title: string, body: Inside): Defined;
  (title: string, options: TestOptions, body: Inside): Defined;
}

/** `.only` works under plain Mocha. "dali-rig test" refuses it. */
export type WithVariants<Inside> = Define<Inside> & Record<'skip' | 'only', Define<Inside>>;

function withOptions<Inside extends Body>(name: 'describe' | 'it'): WithVariants<Inside> {
  const define =
    (variant?: 'skip' | 'only') =>
    (title: string, optionsOrBody: TestOptions | Inside, body?: Inside): Defined => {
      const definer = variant ? fromMocha(name)[variant] : fromMocha(name);
      if (typeof optionsOrBody === 'function') return definer(title, optionsOrBody);
      return Object.assign(definer(title, body), { [OPTIONS]: optionsOrBody });
    };
  return Object.assign(define(), { skip: define('skip'), only: define('only') });
}

/** Mocha's `describe`, with options that the tests inside inherit. */
export const describe: WithVariants<() => void> = withOptions('describe');

/** Mocha's `it`, with options. The title states the rule. */
export const it: WithVariants<Body> = withOptions('it');

function hook(name: string): (body: Body) => void {
  return (body) => (fromMocha(name) as unknown as (body: Body) => void)(body);
}

/** Each test is run alone, so these two run for every test, outside its `beforeEach` and `afterEach`. */
export const before: (body: Body) => void = hook('before');
export const after: (body: Body) => void = hook('after');
export const beforeEach: (body: Body) => void = hook('beforeEach');
export const afterEach: (body: Body) => void = hook('afterEach');
