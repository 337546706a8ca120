import type { Progress } from '../../drivers/seam.ts';
import type { Case } from '../../reports/record.ts';
import { standingOf } from '../../reports/summary.ts';
import type { Bench } from '../bench/bench.ts';
import type { Slave } from '../bench/parts.ts';
import type { Blame } from '../blame/blame.ts';
import type { Recorder } from '../recording/recorder.ts';
import { attempt } from './attempt.ts';
import { GearUnderTest } from './gear-under-test.ts';
import { expectedSeconds } from './selection.ts';
import type { Surveyed } from './survey.ts';
import type { Definition } from './definitions.ts';
import { whyUnmet } from './needs.ts';

export interface Entry {
  definition: Definition;
  unit: Slave;
  planned: Case;
}

export interface ScheduleOptions {
  runsSlow: boolean;
  /** Stops at the first failure. */
  bail?: boolean;
  /** How many times all the tests are run. */
  repeat?: number;
  progress: Progress;
}

/** Runs the planned tests in their order, each on its gear. */
export class Schedule {
  private current: GearUnderTest | undefined;
  private readonly lost = new Set<Slave>();

  constructor(
    private readonly bench: Bench,
    private readonly recorder: Recorder,
    private readonly blame: Blame,
    private readonly options: ScheduleOptions,
  ) {}

  async run(all: Entry[], surveyed: Surveyed): Promise<void> {
    const { progress, bail, repeat = 1, runsSlow } = this.options;
    const entries = this.withoutLaterRules(all, surveyed);
    const seconds = entries.map(({ definition }) => expectedSeconds(definition, runsSlow));
    const total = repeat * seconds.reduce((sum, each) => sum + each, 0);
    let done = 0;
    for (let round = 0; round < repeat; round++) {
      for (const [index, entry] of entries.entries()) {
        const { unit, planned } = entry;
        progress.signal.throwIfAborted();
        if (bail && this.recorder.record.cases.some((each) => standingOf(each) === 'failed')) return;
        if (this.lost.has(unit)) continue;
        const ofRounds = repeat > 1 ? `, round ${round + 1} of ${repeat}` : '';
        progress.update(`testing ${unit.name}${ofRounds}`, done / (total || 1));
        done += seconds[index];
        await this.runOne(entry, await this.gearFor(unit, surveyed));
        if (planned.outcome !== 'passed' && this.current?.isLost) this.lost.add(unit);
      }
    }
    progress.signal.throwIfAborted();
  }

  async runAsAsked(
    entries: Entry[],
    surveyed: Surveyed,
    next: () => Promise<Definition | undefined>,
  ): Promise<void> {
    for (let asked = await next(); asked; asked = await next()) {
      const entry = entries.find(({ definition }) => definition === asked);
      if (!entry) return;
      await this.runOne(entry, await this.gearFor(entry.unit, surveyed));
      if (this.current?.isLost) return;
    }
  }

  /** Undoes what the last test did to the bench. */
  async finish(): Promise<void> {
    const { current } = this;
    if (current && !current.isLost) await this.blame.chore(current.unit, () => current.tidy());
  }

  /** Older gear's report is not padded with the rules of editions that came after it. */
  private withoutLaterRules(entries: Entry[], { profiles }: Surveyed): Entry[] {
    const isLater = ({ definition: { builtIn, editions = [0] }, unit }: Entry): boolean =>
      builtIn && Math.min(...editions) > (profiles.get(unit.address)?.edition ?? 0);
    const kept = entries.filter((entry) => !isLater(entry));
    // With nothing left they stay, to say why.
    if (kept.length === 0) return entries;
    for (const { planned } of entries.filter(isLater)) this.recorder.drop(planned);
    return kept;
  }

  private async gearFor(unit: Slave, { present, profiles }: Surveyed): Promise<GearUnderTest> {
    const { blame, current: previous } = this;
    if (previous?.unit === unit) return previous;
    // This also takes the last one out of any group that a test on the next might use.
    if (previous && !previous.isLost) await blame.chore(previous.unit, () => previous.prepare());
    const profile = profiles.get(unit.address);
    if (!profile) throw new Error(`${unit.name} was not surveyed`);
    const gear = new GearUnderTest(
      this.bench,
      unit,
      profile,
      present.filter((address) => address !== unit.address),
    );
    await blame.chore(unit, () => gear.takeOver());
    return (this.current = gear);
  }

  private reasonNotToApply(
    { editions, deviceType }: Definition,
    { profile }: GearUnderTest,
  ): string | undefined {
    if (editions && !editions.includes(profile.edition))
      return `holds for edition ${editions.join(' and ')}, and the gear reports edition ${profile.edition}`;
    return deviceType === undefined || profile.deviceTypes.includes(deviceType)
      ? undefined
      : `holds for device type ${deviceType}, which the gear lacks`;
  }

  private reasonToSkip({ needs = [], tags }: Definition, gear: GearUnderTest): string | undefined {
    if (tags.includes('slow') && !this.options.runsSlow)
      return 'takes many minutes of bench time; run it with --slow';
    return needs.map((need) => whyUnmet(need, this.bench, gear.unit, gear.others.length > 0)).find(Boolean);
  }

  private async runOne({ definition, unit, planned }: Entry, gear: GearUnderTest): Promise<void> {
    const { bench, recorder, blame } = this;
    const otherGear = this.reasonNotToApply(definition, gear);
    const message = otherGear ?? this.reasonToSkip(definition, gear);
    const inapplicable = (definition.builtIn && otherGear !== undefined) || undefined;
    if (message) return recorder.finish(planned, { outcome: 'skipped', message, inapplicable });
    const { result, stop } = await blame.judge({
      unit,
      id: definition.id,
      about: definition.about,
      runs: 'test',
      run: (log) => attempt(definition, { bench, recorder, gear, log, signal: this.options.progress.signal }),
    });
    if (result.outcome !== 'passed' || result.otherAttempts?.length) gear.distrust();
    recorder.finish(planned, result);
    if (stop) throw stop;
  }
}
