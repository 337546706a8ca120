import { z } from 'zod';

/**
 * The run record, run.json. Every report is a view of it. Later versions may add keys, which older readers pass over;
 * a change of meaning takes a new version number and a migration in read-record.ts.
 */
export const RECORD_VERSION = 1;

const benchDescription = z.object({
  /** Unknown when the run ended before its bench was opened. */
  kind: z.enum(['twin', 'physical', 'unknown']),
  name: z.string(),
  file: z.string().optional(),
  seed: z.number().optional(),
  virtualTime: z.boolean(),
});

/** A frame or, with no `frame`, something else that the bench did. Times are from the start of the run. */
const logEntry = z.object({
  atMs: z.number(),
  /** For people. Programs should read the other keys. */
  text: z.string(),
  frame: z.string().optional(),
  /** Left out for a special command, which all gear hears. */
  target: z
    .union([z.number(), z.object({ group: z.number() }), z.enum(['broadcast', 'unaddressed'])])
    .optional(),
  /** A title, such as "GO TO SCENE". `operand` is its level, scene, group or data. */
  command: z.string().optional(),
  operand: z.number().optional(),
  /** The one that the frame before it enabled. */
  deviceType: z.number().optional(),
  isQuery: z.boolean().optional(),
  isYesOrNo: z.boolean().optional(),
  takesDtr: z.boolean().optional(),
  /** power-on, power-off, bus-short, bus-release, lamp-out, lamp-in, demo or waveform. Later releases may add more. */
  action: z.string().optional(),
  /** The cable that was moved for a power-on, whose lamp it was, or a waveform's title. */
  detail: z.string().optional(),
  /** For how long the bus was to be held low. */
  shortMs: z.number().optional(),
  /** It led to the test's starting state. */
  setUp: z.boolean().optional(),
  /** 2 for a send-twice frame, or 1 for a lone copy of one. */
  copies: z.number().optional(),
  /** Left out when none was waited for. Null is silence. */
  answer: z.number().nullable().optional(),
  answerMs: z.number().optional(),
  /** It only checked the link. */
  probe: z.boolean().optional(),
  /** It went through a slave's own serial port and not over the bus. */
  direct: z.boolean().optional(),
});

const limits = z.object({ min: z.number().optional(), max: z.number().optional() });

const measurement = limits.extend({
  name: z.string(),
  value: z.number(),
  unit: z.string(),
  nominal: z.number().optional(),
  uncertainty: z.number().optional(),
  /** Limits that no source confirms. A value outside them is shown, and fails nothing. */
  advisory: limits.optional(),
});

const points = z.array(z.tuple([z.number(), z.number()]));

const plot = z.object({
  title: z.string(),
  xLabel: z.string(),
  yLabel: z.string(),
  logarithmic: z.boolean().optional(),
  points,
  /** Makes it a scatter plot, with these as crosses. */
  refused: points.optional(),
  /** Two lines that the points should stay between. */
  band: z.tuple([points, points]).optional(),
});

const shownWaveform = z.object({
  title: z.string(),
  /** The lengths of the bus's levels, from the first low. */
  periodsUs: z.array(z.number()),
  /** The period at fault. */
  marked: z.number().optional(),
});

export const OUTCOMES = ['passed', 'failed', 'error', 'skipped', 'not-run'] as const;

/** Whose trouble it is: the bench's, the suite's or the command line's, nobody's, the rig's own, or the device's. */
const cause = z.enum(['bench', 'input', 'interrupted', 'crash', 'device']);

/** An address in a program, with what its symbols say of it. */
const place = z.object({
  address: z.number(),
  function: z.string().optional(),
  file: z.string().optional(),
  line: z.number().optional(),
});

/** Where a program was, and how it came there. */
const trace = z.object({
  place,
  registers: z.object({ a: z.number(), hx: z.number(), sp: z.number(), ccr: z.number() }),
  /** The registers are those of an interrupt handler that was passing through. */
  isInterrupted: z.boolean().optional(),
  /** Where each call that had not returned was made, innermost first. */
  calls: z.array(place.extend({ isInterrupt: z.boolean().optional() })),
  lastReturn: place.optional(),
  code: z.array(z.object({ address: z.number(), text: z.string() })),
});

/** Something that a unit's program did, as the twin saw it. Times are from the start of the run. */
const firmwareEvent = z.object({
  unit: z.string(),
  /** watchdog-reset, illegal-opcode, illegal-address, wild-write, stack-overflow, flash-timing, program-crash, program-hang,
   * program-nonsense, sanitizer-report or other. Later releases may add kinds.
   */
  kind: z.string(),
  text: z.string(),
  /** Where a write went, or where the program was when it was first reset. */
  address: z.number().optional(),
  count: z.number(),
  firstAtMs: z.number(),
  lastAtMs: z.number(),
  /** False for a warning. */
  fails: z.boolean(),
  /** As of the first time. */
  trace: trace.optional(),
  output: z.string().optional(),
});

const location = z.object({ file: z.string(), line: z.number() });

const attempt = z.object({
  outcome: z.enum(OUTCOMES),
  /** It is skipped because its rule is not one for this gear, so nothing went unchecked. */
  inapplicable: z.boolean().optional(),
  /** It is skipped because it leans on these tests, which failed. */
  blockedBy: z.array(z.string()).optional(),
  /** Why it did not pass. */
  message: z.string().optional(),
  /** The assertion's own words, without any figure that varies from run to run. Known deviations are matched on it. */
  symptom: z.string().optional(),
  expected: z.string().optional(),
  seen: z.string().optional(),
  /** The value of a measurement that was outside its limits. */
  measured: z.number().optional(),
  brokenLimit: z.enum(['min', 'max']).optional(),
  /** It failed on the way to its starting state. */
  inSetUp: z.boolean().optional(),
  cause: cause.optional(),
  /** The line of the suite that failed or threw. */
  location: location.optional(),
  /** For a program that crashed or hung on the twin. */
  trace: trace.optional(),
  /** The end of what a program slave or a flash command printed. */
  output: z.string().optional(),
  log: z.array(logEntry),
});

const testCase = attempt.extend({
  id: z.string(),
  unit: z.string(),
  topic: z.string(),
  /** The rule. */
  title: z.string(),
  source: z.string().optional(),
  benchSeconds: z.number(),
  measurements: z.array(measurement),
  plots: z.array(plot),
  /** What was on the bus when it went wrong. */
  waveform: shownWaveform.optional(),
  /** The other runs of this test, in order. */
  otherAttempts: z.array(attempt),
  /** Why the outcome is the device's and not the bench's, or why a pass stands after an attempt that failed. */
  evidence: z.string().optional(),
  /** A key of the bench file that would explain it. */
  hint: z.string().optional(),
  /** Those that failed it. */
  events: z.array(firmwareEvent).optional(),
  /** With --repeat: how often it was run, and how often that did not end as a pass. */
  repeats: z.object({ runs: z.number(), notPassed: z.number() }).optional(),
  known: z
    .object({
      reason: z.string(),
      state: z.enum(['as-listed', 'different', 'now-passes']),
      /** It failed in its set-up, so the rule itself was never reached. */
      blocked: z.boolean().optional(),
    })
    .optional(),
  /** Arguments that run just this test again. */
  rerun: z.array(z.string()).optional(),
  /** Arguments for `send` that show the failure, and end with the query that gets the wrong answer. */
  replay: z.array(z.string()).optional(),
  /** In a merged record, the bench that ran it. */
  bench: z.string().optional(),
});

const coverage = z.object({
  lines: z.number(),
  functions: z.number(),
  missedLines: z.array(z.string()),
  missedFunctions: z.array(z.string()),
});

const unit = z.object({
  name: z.string(),
  address: z.number().optional(),
  /** The one that it was judged by. The reason goes on from "because". */
  edition: z.number().optional(),
  editionReason: z.string().optional(),
  version: z.number().optional(),
  deviceTypes: z.array(z.number()).optional(),
  /** From memory bank 0. */
  identity: z
    .object({
      gtin: z.string(),
      serialNumber: z.string(),
      firmwareVersion: z.string(),
      hardwareVersion: z.string(),
    })
    .partial()
    .optional(),
  image: z
    .object({
      name: z.string(),
      sha256: z.string(),
      /** This run did not verify it: it is what dali-rig last flashed to that part. */
      remembered: z.boolean().optional(),
    })
    .optional(),
  trim: z.number().optional(),
  frequencyHz: z.number().optional(),
  /** Flash page erases that the run may have caused, at most. */
  stores: z.number(),
  /** What the twin measured of a tested program. */
  usage: z
    .object({
      stackBytes: z.number(),
      stackRoom: z.number(),
      maskedMs: z.number(),
      maskedAt: place,
      flashErases: z.number(),
    })
    .optional(),
  coverage: coverage.optional(),
});

export const recordSchema = z.object({
  format: z.literal('dali-rig/run'),
  version: z.literal(RECORD_VERSION),
  rigVersion: z.string(),
  startedAt: z.iso.datetime({ offset: true }),
  wallSeconds: z.number(),
  benchSeconds: z.number(),
  /** More than one only in a merged record. */
  benches: z.array(benchDescription).min(1),
  /** `plan` is a hash of all the tests that the shards divide among them. */
  shard: z.object({ index: z.int().min(1), count: z.int().min(1).max(1000), plan: z.string() }).optional(),
  units: z.array(unit),
  cases: z.array(testCase),
  /** Tests that were asked for and have no case, because they are for other gear or another flag excludes them. */
  leftOut: z
    .array(z.object({ unit: z.string().optional(), reason: z.string(), ids: z.array(z.string()) }))
    .optional(),
  /** What went wrong outside any test. */
  problems: z.array(z.object({ cause, message: z.string() })),
  notes: z.array(z.string()),
  events: z.array(firmwareEvent).optional(),
  /** The frames outside any test: setting up, and putting the gear back as it was. */
  log: z.array(logEntry),
});

export type RunRecord = z.output<typeof recordSchema>;
export type BenchDescription = z.output<typeof benchDescription>;
export type LogEntry = z.output<typeof logEntry>;
export type Measurement = z.output<typeof measurement>;
export type Plot = z.output<typeof plot>;
export type ShownWaveform = z.output<typeof shownWaveform>;
export type Outcome = (typeof OUTCOMES)[number];
export type Cause = z.output<typeof cause>;
export type RecordedEvent = z.output<typeof firmwareEvent>;
export type Location = z.output<typeof location>;
export type Place = z.output<typeof place>;
export type Trace = z.output<typeof trace>;
export type Coverage = z.output<typeof coverage>;
export type Attempt = z.output<typeof attempt>;
export type Case = z.output<typeof testCase>;
export type LeftOut = NonNullable<RunRecord['leftOut']>[number];
export type Problem = RunRecord['problems'][number];
export type UnitRecord = z.output<typeof unit>;
