import { DeviceFailure, isKind, messageOf } from '../../common/errors.ts';
import { counted, rounded } from '../../common/format.ts';
import { Anomaly } from '../../drivers/anomaly.ts';
import { type Frame, isPlainQuery } from '../../drivers/dali/frames.ts';
import type { FirmwareEventKind } from '../../drivers/debug-probe.ts';
import type { Progress } from '../../drivers/seam.ts';
import type { Attempt, LogEntry, RecordedEvent } from '../../reports/record.ts';
import { OUTSIDE_TESTS } from '../../reports/summary.ts';
import { type Bench, RUNNING } from '../bench/bench.ts';
import type { Unit } from '../bench/parts.ts';
import type { KnownDeviations } from '../recording/known.ts';
import { errorOf, type Result, resultOf } from '../recording/outcome.ts';
import type { Recorder } from '../recording/recorder.ts';
import { assess, isLinkExact, SEEN } from './assess.ts';
import { BusAudit } from './bus-audit.ts';
import { CLEAN_ROUNDS, compareWithControl, SIGNIFICANCE } from './control-traffic.ts';
import { mayBeLostStore } from './lost-store.ts';
import { needsColdStart, nextAfter, timesAtSamePlace, countScatteredErrors } from './repetition.ts';
import type { Observation, Trial, Work } from './trial.ts';
import { describeComparison, failureByEvents } from './wording.ts';

export const FAULTS: FirmwareEventKind[] = [
  'watchdog-reset',
  'illegal-opcode',
  'illegal-address',
  'wild-write',
  'stack-overflow',
  'program-crash',
  'program-hang',
  'program-nonsense',
  'sanitizer-report',
];
/** Each may be cleared by itself, and yet more of them on one gear are a pattern. */
const MOST_CLEARED_PER_GEAR = 2;
const MOST_PASSES_KEPT = 2;
const HOUSEKEEPING_TRIES = 3;

/** Decides whether what went wrong was the device's doing or the bench's. docs/blame.md has the rules. */
export class Blame {
  /** Units that still hold an image which is about to be replaced, and whose events therefore only warn. */
  readonly awaitingImage = new Set<string>();
  private readonly cleared = new Map<string, number>();
  private readonly failuresOutsideTests = new Map<string, Result>();
  /** What the last trial left to be put right before the next. */
  private recovery: 'none' | 'link' | 'power' = 'none';
  private powerSwitchWorks = true;
  private scatteredErrors = 0;

  constructor(
    private readonly bench: Bench,
    private readonly recorder: Recorder,
    private readonly known: KnownDeviations,
    private readonly progress: Progress,
  ) {}

  /** Runs work until the evidence gives a verdict, or shows that there can be none. `stop` is why the run cannot go on. */
  async judge(work: Work): Promise<{ result: Result; isDone: boolean; stop?: Error }> {
    const { clock } = this.bench;
    const startedAt = clock.now();
    const trials: Trial[] = [];
    const { result, stop } = await this.gatherEvidence(work, trials);
    this.scatteredErrors += countScatteredErrors(trials);
    const others = trials
      .filter(({ log }) => log !== result.log)
      .map((trial): Attempt => ({ ...trial.result, log: trial.log }));
    const surplus = others.filter(({ outcome }) => outcome === 'passed').slice(MOST_PASSES_KEPT);
    Object.assign(result, {
      waveform: result.outcome === 'passed' ? undefined : result.waveform,
      otherAttempts: others.filter((each) => !surplus.includes(each)),
      benchSeconds: rounded((clock.now() - startedAt) / 1000),
      known: this.known.judge(work.id, result),
    });
    return { result, isDone: trials[trials.length - 1].isDone, stop };
  }

  /** For the rig's own work outside the tests, which is safe to repeat. It is held to the same evidence. */
  async housekeeping<T>(unit: Unit, job: () => Promise<T>): Promise<T> {
    const done: T[] = [];
    const run = async (): Promise<Observation> => {
      done.push(await job());
      return { result: { outcome: 'passed' } };
    };
    for (let tries = 1; ; tries++) {
      const { result, isDone, stop } = await this.judge({ unit, runs: 'housekeeping', run });
      const { outcome, cause, message = '', evidence, otherAttempts = [] } = result;
      if (outcome === 'failed') this.failOutsideTests(unit.name, result);
      else this.recorder.file(result.log);
      for (const { log } of otherAttempts) this.recorder.file(log);
      const first = otherAttempts.find((each) => each.outcome !== 'passed');
      if (outcome === 'passed' && first) {
        const what = first.cause === 'bench' ? 'A bench fault' : 'What went wrong';
        this.recorder.note(`${what} between tests was retried: ${first.message} ${evidence ?? ''}`.trim());
      }
      if (outcome === 'not-run') this.progress.signal.throwIfAborted();
      if (outcome === 'error') throw stop ?? errorOf({ cause, message });
      if (isDone) return done[done.length - 1];
      if (stop || tries === HOUSEKEEPING_TRIES)
        throw stop ?? new DeviceFailure(`The run cannot go on. ${message}`);
    }
  }

  /** Records what the units' programs have done since the last look, and returns the faults. Those not `owner`'s fail their units at once. */
  takeEvents(owner?: string): RecordedEvent[] {
    const { bench } = this;
    const faults = (bench.debugger?.takeEvents() ?? [])
      .map((event) => {
        // A pair that a faulty link brings too early resets a healthy master.
        const mayBeBench = !isLinkExact(bench) && bench.unit(event.unit).role === 'master';
        return this.recorder.event(
          event,
          FAULTS.includes(event.kind) && !mayBeBench && !this.awaitingImage.has(event.unit),
        );
      })
      .filter(({ fails }) => fails);
    for (const unit of new Set(faults.map((event) => event.unit))) {
      const events = faults.filter((event) => event.unit === unit);
      if (unit !== owner) this.failOutsideTests(unit, { ...failureByEvents(events), events, evidence: SEEN });
    }
    return faults;
  }

  /** Only a unit's first such failure is recorded, unless that one is known and a later one is not. */
  failOutsideTests(unit: string, failure: Result): void {
    const known = this.known.judge(OUTSIDE_TESTS.id, failure);
    const earlier = this.failuresOutsideTests.get(unit);
    if (earlier && (earlier.known?.state !== 'as-listed' || known?.state === 'as-listed')) return;
    this.failuresOutsideTests.set(
      unit,
      this.recorder.finish({ ...OUTSIDE_TESTS, unit }, { ...failure, known }),
    );
  }

  /** Adds to `trials` until they decide. `stop` is the bench's breakdown, where that came first. */
  private async gatherEvidence(work: Work, trials: Trial[]): Promise<{ result: Result; stop?: Error }> {
    try {
      for (;;) {
        if (work.runs === 'test' && needsColdStart(trials)) this.recovery = 'power';
        if (work.runs !== 'once') await this.recover(work);
        trials.push(await this.try(work));
        const result = await this.weigh(work, trials);
        if (result) return { result };
      }
    } catch (error) {
      const first = trials.find(({ finding }) => finding !== 'passed');
      const cause = first?.result ?? [...this.failuresOutsideTests.values()].at(-1);
      const stop =
        error instanceof Anomaly && isLinkExact(this.bench)
          ? new DeviceFailure(`The run cannot go on. ${cause?.message ?? error.seen}`)
          : (error as Error);
      if (!first || !isKind(error, 'BenchFault')) throw stop;
      const result =
        first.result.outcome === 'error'
          ? concluded(first)
          : undecided(first, `Then the bench failed. ${error.message}`);
      return { result, stop };
    }
  }

  private async try(work: Work): Promise<Trial> {
    const { bench, recorder } = this;
    const { name } = work.unit;
    const owner = work.runs === 'housekeeping' ? undefined : (work.about ?? name);
    const storesSoFar = (): number => recorder.unit(name).stores;
    const log: LogEntry[] = [];
    const audit = new BusAudit(bench);
    const startedAt = bench.clock.now();
    const storesBefore = storesSoFar();
    const seen = await recorder
      .during(name, log, () => work.run(log))
      .catch((error: unknown): Observation => ({
        result: resultOf(error, 'crash'),
        fault: isKind(error, 'BenchFault') ? error : undefined,
      }))
      .finally(() => audit.stop());
    const cost = { stores: storesSoFar() - storesBefore, benchMs: bench.clock.now() - startedAt };
    const events = this.takeEvents(owner);
    const { measurements = [], plots = [], waveform, ...bare } = seen.result;
    const { otherUnit, ...found } = await assess(bench, work, {
      result: bare,
      fault: seen.fault,
      log,
      events,
      audit: () => audit.result(),
    });
    if (otherUnit) this.failOutsideTests(otherUnit.unit, { ...otherUnit.failure, log });
    const isKnown =
      found.finding === 'unexplained' && this.known.judge(work.id, found.result)?.state === 'as-listed';
    // It is what was expected, so like a pass it cannot explain an earlier failure.
    const finding = isKnown ? 'passed' : found.finding;

    // Only a power cycle ends a hang.
    const mayHang = found.anomaly?.kind === 'gone' || found.anomaly?.kind === 'silence';
    const isInDoubt = seen.fault !== undefined || finding === 'unexplained';
    this.recovery = mayHang && finding !== 'disturbed' ? 'power' : isInDoubt ? 'link' : 'none';
    const own = events.filter(({ unit }) => unit === owner);
    const readings = { measurements, plots, waveform, events: own.length > 0 ? own : undefined };
    return { ...found, ...cost, finding, readings, log, isDone: bare.outcome === 'passed' && !seen.fault };
  }

  /** Undefined asks for another trial. */
  private async weigh(work: Work, trials: Trial[]): Promise<Result | undefined> {
    const last = trials[trials.length - 1];
    if (work.runs === 'once') return concluded(last);
    const doubts = trials.filter(({ finding }) => finding === 'unexplained');
    const next = nextAfter(trials, { isTest: work.runs === 'test', earlierErrors: this.scatteredErrors });
    if (next === 'repeat') return undefined;
    if (next === 'give up') return concluded(trials.find(({ finding }) => finding === 'disturbed') ?? last);
    if (next === 'compare') return this.compare(work, trials, doubts);
    if (next === 'same place') {
      const isCold = work.runs === 'test' && this.canCyclePower && needsColdStart(trials);
      const start = isCold ? ', each time after a power cycle' : '';
      return asFailure(last, `It came at the same frame ${timesAtSamePlace(trials)} times running${start}.`);
    }
    return doubts.length > 0 && last.result.outcome === 'skipped'
      ? undecided(doubts[0], 'When it was run again, it was skipped.')
      : concluded(last);
  }

  private async compare({ unit }: Work, trials: Trial[], doubts: Trial[]): Promise<Result> {
    const { bench, progress } = this;
    const [first, last] = [doubts[0], trials[trials.length - 1]];
    if (unit.role !== 'slave') return undecided(first, 'There is no gear to repeat it on.');
    progress.update(`looking for an intermittent defect in ${unit.name}`);
    await this.recover({ unit });
    // Thousands of frames that went well would only bury the others.
    const comparison = await this.recorder.during(unit.name, [], () =>
      compareWithControl(bench, unit.address, doubtedQuery(first), progress.signal),
    );
    const passes = trials.filter(({ finding }) => finding === 'passed').length;
    const evidence = `It went wrong in ${doubts.length} of ${counted(doubts.length + passes, 'run')}. ${describeComparison(comparison)}`;
    if (comparison.finding === 'intermittent') return asFailure(first, `An intermittent defect. ${evidence}`);
    if (comparison.finding === 'unclear') return undecided(first, evidence);
    if (last.finding !== 'passed') {
      // Noise would have fallen on the clean traffic as readily as on the work's own frames.
      const frames = trials.reduce((sum, { log }) => sum + log.length, 0);
      const chance = (frames / (frames + 2 * CLEAN_ROUNDS)) ** doubts.length;
      return chance < SIGNIFICANCE && comparison.errors === 0
        ? asFailure(first, evidence)
        : undecided(first, evidence);
    }
    if (doubts.some((doubt) => mayBeLostStore(doubt, unit.address)))
      return undecided(
        first,
        `${evidence} But a store may have been lost, and so many stores would wear the gear out.`,
      );
    const cleared = (this.cleared.get(unit.name) ?? 0) + 1;
    this.cleared.set(unit.name, cleared);
    if (cleared > MOST_CLEARED_PER_GEAR)
      return undecided(first, `${evidence} But ${cleared} such events in one run are too many to pass over.`);
    return { ...concluded(last), evidence: `${evidence} That excludes a defect of 1 in 200 such frames.` };
  }

  private get canCyclePower(): boolean {
    return this.powerSwitchWorks && this.bench.switches.isAutomatic('power');
  }

  private async recover({ unit }: Pick<Work, 'unit'>): Promise<void> {
    const { bench } = this;
    if (this.recovery === 'none') return;
    if (this.recovery === 'power' && this.canCyclePower) {
      await bench.switches.set('busShort', false);
      await bench.restart(RUNNING).catch((error: unknown) => {
        if (!isKind(error, 'BenchFault')) throw error;
        this.powerSwitchWorks = false;
        this.recorder.note(`${unit.name} was not restarted before a rerun. ${messageOf(error)}`);
      });
    }
    this.recovery = 'link';
    await bench.reconnect();
    this.recovery = 'none';
  }
}

/** The query that gave two answers, unless only gear in a certain state answers it. */
function doubtedQuery({ anomaly }: Trial): Frame | undefined {
  return anomaly?.frame !== undefined && isPlainQuery(anomaly.frame) ? anomaly.frame : undefined;
}

function concluded({ result: own, readings, log }: Trial, result = own): Result {
  return { ...result, ...readings, log };
}

function asFailure(trial: Trial, evidence: string): Result {
  return { ...concluded(trial, trial.failure), evidence };
}

function undecided(trial: Trial, evidence: string): Result {
  const message = `The bench cannot tell a defect from a fault of its own. First seen: ${trial.result.message}`;
  return concluded(trial, { outcome: 'error', cause: 'bench', message, evidence });
}
