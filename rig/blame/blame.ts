import { BenchFault, DeviceFailure, InputError, isKind, messageOf } from '../../common/errors.ts';
import { counted, rounded } from '../../common/format.ts';
import { Anomaly } from '../../drivers/anomaly.ts';
import { type Frame, isPlainQuery } from '../../drivers/dali/frames.ts';
import type { FirmwareEventKind } from '../../drivers/debug-probe.ts';
import type { Progress } from '../../drivers/seam.ts';
import type { Attempt, Case, LogEntry, RecordedEvent } from '../../reports/record.ts';
import { type Bench, RUNNING } from '../bench/bench.ts';
import { reconnect } from '../bench/connect.ts';
import type { Unit } from '../bench/parts.ts';
import type { KnownDeviations } from '../recording/known.ts';
import { type Ending, endingOf } from '../recording/outcome.ts';
import type { Recorder } from '../recording/recorder.ts';
import { assess, EXACT, SEEN } from './assess.ts';
import { BusAudit } from './bus-audit.ts';
import { CLEAN_ROUNDS, compareWithControl, SIGNIFICANCE } from './control-traffic.ts';
import { mayBeLostStore } from './lost-store.ts';
import { needsColdStart, nextAfter, timesAtSamePlace, upsetsIn } from './repetition.ts';
import type { Observation, Trial, Work } from './trial.ts';
import { describeComparison, failureByEvents } from './wording.ts';

export interface Verdict {
  result: Partial<Case> & Attempt;
  /** Whether the work itself came to its end, whatever was seen meanwhile. */
  isDone: boolean;
  /** Why the run cannot go on. */
  stop?: Error;
}

type Conclusion = Pick<Trial, 'attempt' | 'details' | 'evidence'>;

const FAULTS: FirmwareEventKind[] = [
  'watchdog-reset',
  'illegal-opcode',
  'illegal-address',
  'wild-write',
  'stack-overflow',
  'program-crash',
  'program-hang',
  'program-nonsense',
];
/** Each may be cleared by itself, and yet more of them on one gear are a pattern. */
const MOST_CLEARED_PER_GEAR = 2;
const MOST_PASSES_KEPT = 2;
const CHORE_TRIES = 3;

/** The case that takes a unit's failures which came in none of its own tests. */
export const OUTSIDE_TESTS = {
  id: 'outside-tests',
  topic: 'Firmware',
  title: 'works without fault outside its own tests',
};

/** The one place that decides whether what went wrong was the device's doing or the bench's. docs/blame.md has the rules. */
export class Blame {
  /** Units that still hold an image which is about to be replaced, and whose events therefore only warn. */
  readonly awaitingImage = new Set<string>();
  private readonly cleared = new Map<string, number>();
  private readonly charged = new Map<string, Case>();
  /** What the last trial left to be put right before the next. */
  private recovery: 'none' | 'link' | 'power' = 'none';
  private powerSwitchWorks = true;
  private upsets = 0;

  constructor(
    private readonly bench: Bench,
    private readonly recorder: Recorder,
    private readonly known: KnownDeviations,
    private readonly progress: Progress,
  ) {}

  /** Runs work until the evidence gives a verdict, or shows that there can be none. */
  async judge(work: Work): Promise<Verdict> {
    const { clock } = this.bench;
    const startedAt = clock.now();
    const trials: Trial[] = [];
    const { conclusion, stop } = await this.gatherEvidence(work, trials);
    this.upsets += upsetsIn(trials);
    const { attempt, details, evidence } = conclusion;
    const others = trials.map((trial) => trial.attempt).filter(({ log }) => log !== attempt.log);
    const surplus = others.filter(({ outcome }) => outcome === 'passed').slice(MOST_PASSES_KEPT);
    const result = {
      ...attempt,
      ...details,
      waveform: attempt.outcome === 'passed' ? undefined : details?.waveform,
      evidence,
      otherAttempts: others.filter((each) => !surplus.includes(each)),
      benchSeconds: rounded((clock.now() - startedAt) / 1000),
      known: this.known.judge(work.id, attempt),
    };
    return { result, isDone: trials[trials.length - 1].isDone, stop };
  }

  /** For the rig's own work outside the tests, which is safe to repeat. It is held to the same evidence. */
  async chore<T>(unit: Unit, job: () => Promise<T>): Promise<T> {
    const done: T[] = [];
    const run = async (): Promise<Observation> => {
      done.push(await job());
      return { ending: { outcome: 'passed' } };
    };
    for (let tries = 1; ; tries++) {
      const { result, isDone, stop } = await this.judge({ unit, runs: 'chore', run });
      const { outcome, cause, message = '', evidence, otherAttempts = [] } = result;
      if (outcome === 'failed') this.charge(unit.name, result, result.log);
      else this.recorder.file(result.log);
      for (const { log } of otherAttempts) this.recorder.file(log);
      const first = otherAttempts.find((each) => each.outcome !== 'passed');
      if (outcome === 'passed' && first) {
        const what = first.cause === 'bench' ? 'A bench fault' : 'What went wrong';
        this.recorder.note(`${what} between tests was retried: ${first.message} ${evidence ?? ''}`.trim());
      }
      if (outcome === 'not-run') this.progress.signal.throwIfAborted();
      if (outcome === 'error') throw stop ?? new (ERRORS[cause ?? 'crash'] ?? Error)(message);
      if (isDone) return done[done.length - 1];
      if (stop || tries === CHORE_TRIES) throw stop ?? new DeviceFailure(`The run cannot go on. ${message}`);
    }
  }

  /** Records what the units' programs have done since the last look, and returns the faults. Those not `owner`'s are charged at once. */
  takeEvents(owner?: string): RecordedEvent[] {
    const { bench } = this;
    const faults = (bench.debugger?.takeEvents() ?? [])
      .map((event) => {
        // A pair that a faulty link brings too early resets a healthy master.
        const mayBeBench = !bench.isExact && bench.unit(event.unit).role === 'master';
        return this.recorder.event(
          event,
          FAULTS.includes(event.kind) && !mayBeBench && !this.awaitingImage.has(event.unit),
        );
      })
      .filter(({ fails }) => fails);
    for (const unit of new Set(faults.map((event) => event.unit))) {
      const events = faults.filter((event) => event.unit === unit);
      if (unit !== owner) this.charge(unit, { ...failureByEvents(events), events, evidence: SEEN });
    }
    return faults;
  }

  /** Adds to `trials` until they decide. `stop` is the bench's breakdown, where that came first. */
  private async gatherEvidence(
    work: Work,
    trials: Trial[],
  ): Promise<{ conclusion: Conclusion; stop?: Error }> {
    try {
      for (;;) {
        if (work.runs === 'test' && needsColdStart(trials)) this.recovery = 'power';
        if (work.runs !== 'once') await this.recover(work);
        trials.push(await this.try(work));
        const conclusion = await this.weigh(work, trials);
        if (conclusion) return { conclusion };
      }
    } catch (error) {
      const first = trials.find(({ finding }) => finding !== 'passed');
      const cause = first?.attempt ?? [...this.charged.values()].at(-1);
      const stop =
        error instanceof Anomaly && this.bench.isExact
          ? new DeviceFailure(`The run cannot go on. ${cause?.message ?? error.seen}`)
          : (error as Error);
      if (!first || !isKind(error, 'BenchFault')) throw stop;
      const conclusion =
        first.attempt.outcome === 'error'
          ? first
          : undecided(first, `Then the bench failed. ${error.message}`);
      return { conclusion, stop };
    }
  }

  private async try(work: Work): Promise<Trial> {
    const { bench, recorder } = this;
    const { name } = work.unit;
    const owner = work.runs === 'chore' ? undefined : (work.about ?? name);
    const storesSoFar = (): number => recorder.record.units.find((unit) => unit.name === name)?.stores ?? 0;
    const [log, audit, startedAt, storesBefore] = [
      [] as LogEntry[],
      new BusAudit(bench),
      bench.clock.now(),
      storesSoFar(),
    ];
    const seen = await recorder
      .during(name, log, () => work.run(log))
      .catch((error: unknown): Observation => ({
        ending: endingOf(error, 'crash'),
        fault: isKind(error, 'BenchFault') ? error : undefined,
      }))
      .finally(() => audit.stop());
    const cost = { stores: storesSoFar() - storesBefore, benchMs: bench.clock.now() - startedAt };
    const events = this.takeEvents(owner);
    const { ending, charge, ...found } = await assess(bench, work, {
      ...seen,
      log,
      events,
      audit: () => audit.result(),
    });
    if (charge) this.charge(charge.unit, { ...charge.failure, evidence: EXACT }, log);
    const isKnown =
      found.finding === 'unexplained' && this.known.judge(work.id, ending)?.state === 'as-listed';
    // It is what was expected, so like a pass it cannot explain an earlier failure.
    const finding = isKnown ? 'passed' : found.finding;

    // Only a power cycle ends a hang.
    const mayHang = found.anomaly?.kind === 'gone' || found.anomaly?.kind === 'silence';
    const isInDoubt = seen.fault !== undefined || finding === 'unexplained';
    this.recovery = mayHang && finding !== 'disturbed' ? 'power' : isInDoubt ? 'link' : 'none';
    const own = events.filter(({ unit }) => unit === owner);
    const details = { ...seen.details, ...(own.length > 0 && { events: own }) };
    return {
      ...found,
      ...cost,
      finding,
      attempt: { ...ending, log },
      details,
      isDone: seen.ending.outcome === 'passed' && !seen.fault,
    };
  }

  /** Undefined asks for another trial. */
  private async weigh(work: Work, trials: Trial[]): Promise<Conclusion | undefined> {
    const last = trials[trials.length - 1];
    if (work.runs === 'once') return last;
    const doubts = trials.filter(({ finding }) => finding === 'unexplained');
    const next = nextAfter(trials, { isTest: work.runs === 'test', earlierUpsets: this.upsets });
    if (next === 'repeat') return undefined;
    if (next === 'give up') return trials.find(({ finding }) => finding === 'disturbed');
    if (next === 'compare') return this.compare(work, trials, doubts);
    if (next === 'same place') {
      const isCold = work.runs === 'test' && this.canCyclePower && needsColdStart(trials);
      const start = isCold ? ', each time after a power cycle' : '';
      return asFailure(last, `It came at the same frame ${timesAtSamePlace(trials)} times running${start}.`);
    }
    return doubts.length > 0 && last.attempt.outcome === 'skipped'
      ? undecided(doubts[0], 'When it was run again, it was skipped.')
      : last;
  }

  private async compare({ unit }: Work, trials: Trial[], doubts: Trial[]): Promise<Conclusion> {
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
      const frames = trials.reduce((sum, { attempt }) => sum + attempt.log.length, 0);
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
    return { ...last, evidence: `${evidence} That excludes a defect of 1 in 200 such frames.` };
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
    await reconnect(bench);
    this.recovery = 'none';
  }

  /** Only a unit's first such failure makes a case, unless that one is known and a later one is not. */
  private charge(unit: string, failure: Ending & Partial<Case>, log: LogEntry[] = []): void {
    const known = this.known.judge(OUTSIDE_TESTS.id, failure);
    const earlier = this.charged.get(unit);
    if (earlier && (earlier.known?.state !== 'as-listed' || known?.state === 'as-listed')) return;
    const planned = earlier ?? this.recorder.plan({ ...OUTSIDE_TESTS, unit });
    this.charged.set(unit, planned);
    this.recorder.finish(planned, { ...failure, log, known });
  }
}

const ERRORS: Partial<Record<string, new (message: string) => Error>> = {
  bench: BenchFault,
  input: InputError,
  device: DeviceFailure,
};

/** The query that gave two answers, unless only gear in a certain state answers it. */
function doubtedQuery({ anomaly }: Trial): Frame | undefined {
  return anomaly?.frame !== undefined && isPlainQuery(anomaly.frame) ? anomaly.frame : undefined;
}

function asFailure({ attempt, failure, details }: Trial, evidence: string): Conclusion {
  return { attempt: { ...(failure ?? attempt), log: attempt.log }, details, evidence };
}

function undecided({ attempt: { message, log }, details }: Trial, why: string): Conclusion {
  return {
    attempt: {
      outcome: 'error',
      cause: 'bench',
      message: `The bench cannot tell a defect from a fault of its own. First seen: ${message}`,
      log,
    },
    details,
    evidence: why,
  };
}
