/** What a suite imports from "dali-rig". The built-in suites use nothing else. */
import type { Bus } from '../drivers/dali/bus.ts';
import type { Gear } from '../drivers/dali/gear.ts';
import { durationOf, encode, halvesOf, waveformOf } from '../drivers/waveforms/manchester.ts';
import type { Plot } from '../reports/record.ts';
import type { BitLevel } from './runner/bit-level.ts';
import type { TestBench } from './runner/test-bench.ts';
import { OPTIONS, type TestOptions, type WithOptions } from './runner/options.ts';
import type { Limits } from './runner/readings.ts';
import { currentScope, standIn } from './runner/scope.ts';

export { expect } from 'chai';
export { LED, MASK, YES } from '../drivers/dali/commands.ts';
export type {
  Command,
  LedCommand,
  LedValueQuery,
  LedYesNoQuery,
  NumberedCommand,
  SpecialCommand,
  ValueQuery,
  YesNoQuery,
} from '../drivers/dali/commands.ts';
export { encodeAddress, frames } from '../drivers/dali/frames.ts';
export type { Frame, Target } from '../drivers/dali/frames.ts';
export type { Gear, LaterSetting, Sample, Setting, Status } from '../drivers/dali/gear.ts';
export type { Exchange, TransmitOptions } from '../drivers/dali/link.ts';
export { titleOf } from '../drivers/dali/names.ts';
export { VERSIONS } from '../drivers/dali/editions.ts';
export type { Edition } from '../drivers/dali/editions.ts';
export { LOCK_LOCATION, UNLOCKED } from '../drivers/dali/memory-bank.ts';
export type { BankContents, MemoryBank } from '../drivers/dali/memory-bank.ts';
export { BIT_TIMING } from '../drivers/waveforms/bit-timing.ts';
export type { BitTiming, Limit } from '../drivers/waveforms/bit-timing.ts';
export { TE_US } from '../drivers/waveforms/manchester.ts';
export type { HalfBits, Waveform } from '../drivers/waveforms/manchester.ts';
export { SAVED_WITHIN_MS } from './bench/late-saves.ts';
export type { Heard } from './runner/bit-level.ts';
export type { Need } from './runner/options.ts';
export { isDecided } from './runner/readings.ts';
export type { Limits, Plot, TestOptions };

/** The gear under test. Each test finds it at full light, with its settings, but not its scenes, at their reset values. */
export const gear: Gear = standIn('gear');

/** Any frame, to any gear. */
export const bus: Pick<Bus, 'send' | 'insist' | 'query' | 'sample'> = standIn('bus');

/** Time, power, the bus short, the lamp and the light sensor. */
export const bench: TestBench = standIn('bench');

/** Any waveform, and the bus's edges. */
export const wire: BitLevel = standIn('wire');

/** Builds waveforms. */
export const waveforms = { frame: encode, halves: halvesOf, of: waveformOf, duration: durationOf };

/** Records a value. Outside its limits it fails the test, and an uncertainty that straddles one gives no verdict. */
export function measure(name: string, value: number, limits: Limits = {}): void {
  currentScope().readings.measure(name, value, limits);
}

/** Adds a chart to the test's entry in the HTML report. */
export function plot(chart: Plot): void {
  currentScope().readings.plot(chart);
}

type Body = () => void | Promise<void>;
type Definer = (title: string, body: Body) => WithOptions;

/** Mocha puts these on the global object afresh for each file. */
const mocha = globalThis as unknown as Record<string, ((...args: unknown[]) => unknown) | undefined>;

function fromMocha(name: string): (...args: unknown[]) => unknown {
  const definer = mocha[name];
  if (!definer) throw new Error('Run this file with "dali-rig test FILE".');
  return definer;
}

function define(
  name: 'describe' | 'it',
  title: string,
  optionsOrBody: TestOptions | Body,
  body?: Body,
): void {
  const definer = fromMocha(name) as Definer;
  if (typeof optionsOrBody === 'function') definer(title, optionsOrBody);
  else definer(title, body as Body)[OPTIONS] = optionsOrBody;
}

/** Mocha's `describe`, with options that the tests inside inherit. */
export function describe(title: string, body: () => void): void;
export function describe(title: string, options: TestOptions, body: () => void): void;
export function describe(title: string, optionsOrBody: TestOptions | Body, body?: Body): void {
  define('describe', title, optionsOrBody, body);
}

/** Mocha's `it`, with options. The title states the rule. */
export function it(title: string, body: Body): void;
export function it(title: string, options: TestOptions, body: Body): void;
export function it(title: string, optionsOrBody: TestOptions | Body, body?: Body): void {
  define('it', title, optionsOrBody, body);
}

export function beforeEach(body: Body): void {
  fromMocha('beforeEach')(body);
}

export function afterEach(body: Body): void {
  fromMocha('afterEach')(body);
}
