import { BenchFault } from '../../common/errors.ts';
import { type Edition, EDITION_NAMES } from '../../drivers/dali/editions.ts';
import type { Progress } from '../../drivers/seam.ts';
import type { Case, LeftOut, LogEntry } from '../../reports/record.ts';
import type { JobEvent, PlannedCase } from '../../reports/run-events.ts';
import { keyOf } from '../../reports/summary.ts';
import type { Bench } from '../bench/bench.ts';
import { isKx8, type Slave } from '../bench/parts.ts';
import { Blame } from '../blame/blame.ts';
import { hintFor } from '../blame/hints.ts';
import { ADDRESS_RULES, suspectsIn, type Upset } from '../blame/suspects.ts';
import type { Observation } from '../blame/trial.ts';
import { HARDWARE_STORES } from '../explore/exploration.ts';
import { failureOf } from '../blame/wording.ts';
import { putBackAfterCutOffRun, putGearBack } from '../gear/put-back.ts';
import type { KnownDeviations } from '../recording/known.ts';
import type { Result } from '../recording/outcome.ts';
import { Recorder } from '../recording/recorder.ts';
import { replayOf } from '../replay/replay.ts';
import { resultWithoutRunning } from '../runner/applicability.ts';
import { attempt } from '../runner/attempt.ts';
import type { BenchAccess } from '../runner/bench-access.ts';
import { GearUnderTest } from '../runner/gear-under-test.ts';
import { findTest } from '../runner/load-suites.ts';
import type { Scope } from '../runner/scope.ts';
import type { Selection } from '../runner/selection.ts';
import { expectedSeconds, type Shard, takeShard } from '../runner/shards.ts';
import { Exploring, type ExploringOptions, isExploring } from './exploring.ts';
import { Inspection, type InspectionOptions } from './inspection.ts';
import { type Judged, Leaning, type Verdict } from './leaning.ts';
import { type Entry, plannedCase, type PlanOptions, planTests } from './plan.ts';
import { imageFor, Preparation, type PreparationOptions } from './preparation.ts';
import { Survey } from './survey.ts';

export interface JobOptions extends Selection, Omit<PlanOptions, 'runsSlow'>, InspectionOptions {
  /** Unit names, or "all". */
  units: string[];
  /** Gear to test that the bench file need not name. */
  addresses?: number[];
  /** Flash, trim and address first. */
  prepare?: Omit<PreparationOptions, 'progress'>;
  known: KnownDeviations;
  /** Overrides what the gear reports. */
  edition?: Edition;
  slow?: boolean;
  bail?: boolean;
  explore?: ExploringOptions;
  /** This worker's part of the plan, under --jobs. */
  share?: Shard;
  /** What the workers that this one replaces got done: how often each case was run, and in how much bench time. */
  earlier?: { runs: Record<string, number | undefined>; benchMs: number; results?: Verdict[] };
  /** For the record, from before the job. */
  notes?: string[];
  progress: Progress;
  tell: (event: JobEvent) => void;
}

/** The work of a run on one bench. Once it is planned it does not throw: whatever goes wrong is told as an event. */
export class Job {
  /** This worker's tests, in their order. */
  entries: Entry[];
  /** That of the latest attempt at a test. */
  access: BenchAccess | undefined;

  private readonly recorder: Recorder;
  private readonly blame: Blame;
  private readonly progress: Progress;
  private readonly preparation: Preparation | undefined;
  private readonly inspection: Inspection;
  private readonly survey: Survey;
  private readonly wholePlan: Entry[];
  private readonly unitNames: string[];
  private readonly runsSlow: boolean;
  private readonly leaning: Leaning;
  private readonly exploring: Exploring;
  /** Results of planned tests that were run before their turn, because another leans on them. */
  private readonly ranAhead = new Map<Entry, Case>();
  /** Addresses that were lost and given back outside any test, and that no failure shows yet. */
  private readonly losses: [Slave, Upset][] = [];
  private readonly lost = new Set<Slave>();
  private current: GearUnderTest | undefined;
  private hasStopped = false;

  constructor(
    private readonly bench: Bench,
    private readonly options: JobOptions,
  ) {
    const { prepare, share, addresses = [] } = options;
    const recorder = (this.recorder = new Recorder(bench, options.tell, options.earlier?.benchMs));
    const progress = (this.progress = { ...options.progress, note: recorder.note });
    const blame = (this.blame = new Blame(bench, recorder, options.known, progress));
    const named = options.units.flatMap((name) => (name === 'all' ? bench.parts.units : bench.unit(name)));
    const units = [
      ...new Set([...named, ...[...new Set(addresses)].map((address) => bench.slaveAt(address))]),
    ];
    const runsSlow = (this.runsSlow = options.slow ?? bench.parts.description.virtualTime);
    const { virtualTime } = bench.parts.description;
    const { isNamed, seconds, stores = virtualTime ? undefined : HARDWARE_STORES } = options.explore ?? {};
    const unexplored = isNamed || (virtualTime && runsSlow) ? [] : options.definitions.filter(isExploring);
    const definitions = options.definitions.filter((each) => !unexplored.includes(each));
    const { entries, shard, unplaced } = planTests(bench, units, { ...options, definitions, runsSlow });
    this.wholePlan = entries;
    this.unitNames = units.map(({ name }) => name);
    bench.parts.needChips?.(this.unitNames);
    this.entries = share ? takeShard(entries, share, runsSlow).entries : entries;
    const onAddressLost = (unit: Slave): unknown => this.losses.push([unit, 'a power cycle']);
    this.preparation =
      prepare &&
      new Preparation(bench, recorder, blame, [...new Set(named)], { ...prepare, progress, onAddressLost });
    const images = units.map(
      (unit) => [unit, isKx8(unit) ? (imageFor(unit, prepare) ?? unit.image) : undefined] as const,
    );
    this.inspection = new Inspection(bench, new Map(images), options);
    this.survey = new Survey(bench, recorder, blame, progress, {
      edition: options.edition,
      images: new Map(images),
      onAddressLost,
    });

    this.leaning = new Leaning(options, (id, unit) => this.runOnDemand(id, unit), options.earlier?.results);
    this.exploring = new Exploring((unit) => ({
      ...{ seconds, stores, note: recorder.note },
      planned: entries.map(({ planned }) => planned.id),
      stopsAtFirst: options.bail === true && options.known.ids.length === 0,
      storesSoFar: () => recorder.unit(unit.name).stores,
    }));

    const cases = [...(this.preparation?.steps ?? []), ...entries].map(({ planned }) => planned);
    recorder.tell({ type: 'plan', bench: bench.parts.description, cases, shard });
    if (options.leftOut) this.leaveOut(options.leftOut);
    this.leaveOut({ unit: 'master', reason: 'for slaves', ids: unplaced.map(({ id }) => id) });
    this.leaveOut({
      reason: 'of explore, which runs here only when it is named',
      ids: unexplored.map(({ id }) => id),
    });
    for (const note of options.notes ?? []) recorder.note(note);
  }

  async run(): Promise<void> {
    const { repeat = 1, bail, earlier } = this.options;
    await this.start();
    this.leaveOutLaterRules();
    const seconds = this.entries.map(({ definition }) => expectedSeconds(definition, this.runsSlow));
    const total = repeat * seconds.reduce((sum, each) => sum + each, 0);
    for (let [round, done] = [0, 0]; round < repeat && !this.hasStopped; round++) {
      for (const [index, entry] of this.entries.entries()) {
        const ofRounds = repeat > 1 ? `, round ${round + 1} of ${repeat}` : '';
        if (!this.hasStopped)
          this.progress.update(`testing ${entry.unit.name}${ofRounds}`, done / (total || 1));
        done += seconds[index];
        if (round < (earlier?.runs[keyOf(entry.planned)] ?? 0)) continue;
        await this.runTest(entry);
        this.hasStopped ||= bail === true && this.recorder.hasFailure;
      }
    }
    await this.putBack();
  }

  /** Puts back what an earlier run left, prepares the units, and saves what all gear holds. */
  async start(): Promise<void> {
    const { bench, recorder, preparation, entries } = this;
    // A twin in virtual time starts afresh with each worker.
    const wasDone = (planned: PlannedCase): boolean =>
      !bench.parts.description.virtualTime && this.options.earlier?.runs[keyOf(planned)] !== undefined;
    await this.orStop(async () => {
      await putBackAfterCutOffRun(bench, this.progress);
      this.hasStopped = preparation !== undefined && !(await preparation.run(wasDone));
      if (this.hasStopped || entries.length === 0) return;
      for (const { name, address } of entries.map(({ unit }) => unit)) recorder.unit(name, address);
      // Whatever is tested is recorded with the image that it is known to hold.
      for (const name of new Set(entries.map(({ planned }) => planned.unit))) {
        const { image } = bench.parts.store.notesOn(name);
        recorder.unit(name).image ??= image && { ...image, ...(!bench.parts.probe && { remembered: true }) };
      }
      await this.survey.run([...new Set(entries.map(({ unit }) => unit))]);
    });
  }

  /** Undefined if the job has stopped. */
  async runTest(entry: Entry): Promise<Case | undefined> {
    const early = this.ranAhead.get(entry);
    if (this.ranAhead.delete(entry)) return early;
    const result = await this.resultOf(entry);
    // What a search found stands, however the search ended.
    await this.brokenAmong(this.exploring.findingIds(entry.unit), entry.unit);
    const finished = result && this.recorder.finish(entry.planned, result);
    await this.showLosses();
    return finished;
  }

  /** Those of these tests that fail or are blocked on this gear. Any that has no result yet is run, so call it between tests. */
  brokenAmong(ids: string[], unit: Slave): Promise<string[]> {
    return this.leaning.brokenAmong(ids, unit);
  }

  async putBack(): Promise<void> {
    await this.showLosses();
    const { bench, blame, current } = this;
    const journal = bench.journal;
    if (journal.seen.length === 0 && journal.entries.lent.length === 0) return;
    this.progress.update('putting the gear back');
    bench.parts.needChips?.(this.unitNames);
    if (current && !current.isLost)
      await this.orStop(() => blame.housekeeping(current.unit, () => current.tidy()));
    const unreached = new Set(journal.seen);
    await this.orStop(async () => {
      await putGearBack(bench, {
        attempt: (address, job) => blame.housekeeping(bench.slaveAt(address), job),
        note: this.recorder.note,
        onRestored: (address, refused) => {
          unreached.delete(address);
          if (refused.length > 0)
            blame.failOutsideTests(bench.slaveAt(address).name, {
              ...failureOf(`Gear ${address} did not take back its ${refused.join(', ')}.`),
              evidence: 'It was stored and read back again and again.',
            });
        },
      });
      if (unreached.size > 0)
        throw new BenchFault(
          `Gear ${[...unreached].join(', ')} is no longer at its address, and has not been put back.`,
        );
    });
  }

  /** Call it once the bench is closed, since a program may fail as its power goes. */
  async close(): Promise<void> {
    await this.orStop(() => (this.blame.takeEvents(), this.inspection.finish(this.recorder)));
    this.recorder.close();
  }

  /** The test of that rule shows a lost address best. If it does not fail, the loss is a failure by itself. */
  private async showLosses(): Promise<void> {
    for (const [unit, upset] of this.losses.splice(0)) {
      if ((await this.brokenAmong([ADDRESS_RULES[upset]], unit)).length > 0) continue;
      this.blame.failOutsideTests(unit.name, {
        ...failureOf(`${unit.name} did not answer at its short address after ${upset}.`),
        evidence: 'It answered again once it was given that address.',
      });
    }
  }

  /** A test that this worker was not given gets a case only if it goes wrong, or is a finding's. */
  private async runOnDemand(id: string, unit: Slave): Promise<void> {
    const { named, definitions, skipTags = [], rerun } = this.options;
    const found = await this.exploring.testOf(id, unit);
    const definition = found?.definition ?? (await findTest(id, named ?? definitions));
    if (!definition || definition.tags.some((tag) => skipTags.includes(tag))) return;
    const planned = plannedCase(this.bench, definition, unit, { rerun });
    if (found) planned.rerun = plannedCase(this.bench, found.foundBy, unit, { rerun }).rerun;
    const own = this.entries.find((each) => keyOf(each.planned) === keyOf(planned));
    const result = await this.resultOf(own ?? { definition, unit, planned });
    if (!result) return;
    if (own) this.ranAhead.set(own, this.recorder.finish(own.planned, result));
    else if (found || result.outcome === 'failed' || result.outcome === 'error')
      this.recorder.finish(planned, result);
    else this.recorder.file(result.log);
  }

  private async resultOf(entry: Entry): Promise<Result | undefined> {
    const { definition } = entry;
    const unrun = await this.withGear(entry, (gear) =>
      resultWithoutRunning(definition, this.bench, gear, this.runsSlow),
    );
    if (unrun || this.hasStopped) return unrun;
    return this.leaning.judge(entry, () => this.withGear(entry, (gear) => this.judge(entry, gear)));
  }

  private async withGear(
    { definition, unit, planned }: Entry,
    work: (gear: GearUnderTest) => Result | undefined | Promise<Judged>,
  ): Promise<Judged | undefined> {
    if (this.hasStopped) return undefined;
    if (this.lost.has(unit))
      return { outcome: 'not-run', message: `${unit.name} stopped answering in an earlier test.` };
    let result: Judged | undefined;
    await this.orStop(async () => {
      this.progress.signal.throwIfAborted();
      this.bench.parts.needChips?.([...this.unitNames, unit.name, planned.unit], {
        othersAreUnused: isExploring(definition),
      });
      result = await work(await this.takeOver(unit));
      this.progress.signal.throwIfAborted();
    });
    return result;
  }

  private async judge({ definition, unit, planned }: Entry, gear: GearUnderTest): Promise<Judged> {
    const { bench, recorder, blame, progress } = this;
    recorder.tell({ type: 'test-start', planned, timeoutSeconds: definition.timeoutSeconds });
    const onAccess = (access: BenchAccess): unknown => (this.access = access);
    const takeCrash = (): string | undefined => {
      const crash = blame.takeEvents(unit.name).find((event) => event.unit === unit.name);
      return crash && `${crash.kind} ${crash.trace?.place.function ?? crash.address}`;
    };
    const explore = (log: LogEntry[]) => (id: string, scope: Scope) =>
      this.exploring.of(unit).run(id, { scope, bench, gear, log, takeCrash });
    const seen = new Map<LogEntry[] | undefined, Observation>();
    const { result, stop } = await blame.judge({
      unit,
      id: definition.id,
      about: definition.about,
      runs: 'test',
      run: (log) =>
        attempt(definition, {
          bench,
          recorder,
          gear,
          log,
          signal: progress.signal,
          onAccess,
          explore: explore(log),
        }).then((each) => (seen.set(log, each), each)),
    });
    const { settings } = definition;
    result.replay = replayOf({ result, seen: seen.get(result.log), gear, settings }, bench, planned.rerun);
    if (result.outcome !== 'passed' || result.otherAttempts?.length) gear.mayHaveChanged();
    if (result.outcome !== 'passed' && gear.isLost) this.lost.add(unit);
    if (stop) this.stop(stop);
    result.hint = hintFor(result, gear);
    return { ...result, suspects: suspectsIn(result, gear, seen.get(result.log)) };
  }

  private stop(reason: unknown): void {
    this.hasStopped = true;
    this.recorder.problem(reason);
  }

  private async orStop(work: () => unknown): Promise<void> {
    try {
      await work();
    } catch (error) {
      this.stop(error);
    }
  }

  private leaveOut(leftOut: LeftOut, entries: Entry[] = []): void {
    if (leftOut.ids.length > 0)
      this.recorder.tell({ type: 'left-out', leftOut, keys: entries.map(({ planned }) => keyOf(planned)) });
    this.entries = this.entries.filter((entry) => !entries.includes(entry));
  }

  /** Older gear's report is not padded with a case for each later rule, unless that was asked for by id or nothing else was. */
  private leaveOutLaterRules(): void {
    for (const [address, { edition }] of this.survey.profiles) {
      const own = this.wholePlan.filter(({ unit }) => unit.address === address);
      const later = own.filter(
        ({ definition: { id, builtIn, editions = [0] } }) =>
          builtIn && Math.min(...editions) > edition && !this.options.ids?.includes(id),
      );
      const reason = `of editions after ${EDITION_NAMES[edition]}, which the gear is judged by`;
      if (later.length < own.length)
        this.leaveOut({ unit: own[0].unit.name, reason, ids: later.map(({ planned }) => planned.id) }, later);
    }
  }

  private async takeOver(unit: Slave): Promise<GearUnderTest> {
    const { blame, current: previous, survey } = this;
    if (previous?.unit === unit) return previous;
    // This also takes the last one out of any group that a test on the next might use.
    if (previous && !previous.isLost) await blame.housekeeping(previous.unit, () => previous.prepare());
    const profile = survey.profiles.get(unit.address);
    const asFound = survey.asFound.get(unit.address);
    if (!profile || !asFound) throw new Error(`${unit.name} was not surveyed`);
    const others = survey.present.filter((address) => address !== unit.address);
    const gear = new GearUnderTest(this.bench, unit, profile, asFound, others, () =>
      this.losses.push([unit, 'RESET']),
    );
    await blame.housekeeping(unit, () => gear.takeOver());
    return (this.current = gear);
  }
}
