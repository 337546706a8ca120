import { BenchFault, isKind, messageOf } from '../../common/errors.ts';
import { rounded } from '../../common/format.ts';
import { findShared } from '../../drivers/dali/commissioning.ts';
import { Gear } from '../../drivers/dali/gear.ts';
import { scanAddresses } from '../../drivers/dali/scan.ts';
import type { Progress } from '../../drivers/seam.ts';
import type { Attempt, Case } from '../../reports/record.ts';
import { giveAddress } from '../gear/give-address.ts';
import type { Bench } from '../bench/bench.ts';
import type { Slave } from '../bench/parts.ts';
import { attempt } from './attempt.ts';
import { type SavedGear, remember, restore, unreadIn } from '../gear/saved-gear.ts';
import type { KnownDeviations } from './known.ts';
import type { Definition } from './load-suites.ts';
import { whyUnmet } from './needs.ts';
import { Readings } from './readings.ts';
import type { Recorder } from '../recording/recorder.ts';
import { GearUnderTest } from './gear-under-test.ts';
import { decide } from './verdict.ts';

export interface Entry {
  definition: Definition;
  unit: Slave;
  planned: Case;
}

export interface TestSettings {
  known: KnownDeviations;
  runsSlow: boolean;
  /** Stops at the first failure. */
  bail?: boolean;
  progress: Progress;
}

const HOUSEKEEPING_TRIES = 4;

/** Runs planned tests on a bench, and afterwards leaves all gear as it was found. */
export class TestRun {
  private present: number[] = [];
  private readonly keepsakes: SavedGear[] = [];
  private readonly borrowedAddresses: { address: number; before: number | null }[] = [];
  private subject: GearUnderTest | undefined;

  constructor(
    private readonly bench: Bench,
    private readonly recorder: Recorder,
    private readonly settings: TestSettings,
  ) {
    recorder.onChange = () => this.subject && (this.subject.mayHaveChanged = true);
  }

  async run(entries: Entry[]): Promise<void> {
    const { progress, bail } = this.settings;
    if (entries.length === 0) return;
    await this.survey([...new Set(entries.map(({ unit }) => unit))]);
    for (const [index, entry] of entries.entries()) {
      progress.signal.throwIfAborted();
      progress.update(`testing ${entry.unit.name}`, index / entries.length);
      await this.runOne(entry, await this.subjectFor(entry.unit));
      if (bail && entry.planned.outcome === 'failed' && entry.planned.known?.state !== 'as-listed') break;
    }
    progress.signal.throwIfAborted();
  }

  /** Never throws. What cannot be put back goes into the record with its old values, so nothing is lost. */
  async putBack(): Promise<void> {
    const { bench, recorder, subject } = this;
    if (this.keepsakes.length > 0) this.settings.progress.update('putting the gear back');
    const pending = [...this.keepsakes];
    try {
      if (subject)
        await this.despiteFaults(() => subject.tidy()).catch((error: unknown) => recorder.problem(error));
      if (pending.length > 0) await bench.connect();
      for (const keepsake of this.keepsakes) {
        const refused = await this.despiteFaults(() => restore(bench, keepsake));
        pending.shift();
        if (refused.length > 0)
          recorder.note(
            `Gear ${keepsake.address} did not take back its ${refused.join(', ')}. Before the run it had ${JSON.stringify(keepsake.settings)}.`,
          );
      }
      for (const { address, before } of this.borrowedAddresses) {
        await this.despiteFaults(async () => {
          const gear = new Gear(bench.bus(), address);
          for (let tries = 0; tries < 2 && (await gear.query('ballast')); tries++)
            await gear.storeShortAddress(before);
        });
      }
    } catch (error) {
      recorder.problem(error);
      for (const { address, settings } of pending)
        recorder.note(
          `Gear ${address} could not be put back. Before the run it had ${JSON.stringify(settings)}.`,
        );
    }
  }

  private async survey(units: Slave[]): Promise<void> {
    const { bench, recorder } = this;
    const { progress } = this.settings;
    progress.update('looking for gear');
    await bench.connect({ withinMs: 3000 });
    this.present = await this.despiteFaults(() => scanAddresses(bench.bus(), 1));
    for (const unit of units) {
      recorder.subject = recorder.unit(unit.name, unit.address).name;
      if (await this.despiteFaults(() => new Gear(bench.bus(), unit.address).query('ballast'))) continue;
      if (!bench.slaves.includes(unit))
        throw new BenchFault(
          `No gear answers at short address ${unit.address}. Run "dali-rig scan" to see what is there.`,
        );
      const { before } = await giveAddress(bench, unit, unit.address);
      this.borrowedAddresses.push({ address: unit.address, before });
      this.present = this.present.filter((address) => address !== before);
    }
    // One pass can miss gear, so those that the bench file promises are asked again.
    for (const { address } of [...units, ...bench.slaves]) {
      if (address === undefined || this.present.includes(address)) continue;
      if (await this.despiteFaults(() => new Gear(bench.bus(), address).query('ballast')))
        this.present.push(address);
    }
    this.present.sort((a, b) => a - b);
    for (const [index, address] of this.present.entries()) {
      progress.signal.throwIfAborted();
      progress.update('noting what the gear holds', index / this.present.length);
      recorder.unit(
        bench.slaves.find((slave) => slave.address === address)?.name ?? `address${address}`,
        address,
      );
      const keepsake = await this.despiteFaults(() => remember(bench, address));
      this.keepsakes.push(keepsake);
      await this.explainUnread(
        keepsake,
        units.some((unit) => unit.address === address),
      );
    }
    if (await this.despiteFaults(() => new Gear(bench.bus(), 'broadcast').query('missingShortAddress'))) {
      recorder.note(
        "Some gear has no short address, so its level cannot be put back after the tests' broadcasts.",
      );
    }
  }

  /** Answers that differ collide and are dropped, so a setting that cannot be read may mean two gear on one address. */
  private async explainUnread({ address, settings }: SavedGear, isTested: boolean): Promise<void> {
    const unread = unreadIn(settings);
    if (unread.length === 0) return;
    if (isTested && (await this.despiteFaults(() => findShared(this.bench.bus(), [address]))).length > 0) {
      throw new BenchFault(
        `More than one gear seems to have short address ${address}. Run "dali-rig address".`,
      );
    }
    this.recorder.note(
      `Gear ${address} does not give its ${unread.join(', ')}, which therefore cannot be put back.`,
    );
  }

  private async subjectFor(unit: Slave): Promise<GearUnderTest> {
    const { bench, subject: previous } = this;
    if (previous?.unit === unit) return previous;
    // This also takes the last one out of any group that a test on the next might use.
    if (previous) await this.despiteFaults(() => previous.prepare());
    const others = this.present.filter((address) => address !== unit.address);
    bench.witnesses.splice(0, Infinity, ...others.slice(0, 2), unit.address);
    const subject = new GearUnderTest(bench, unit, unit.address, others);
    this.recorder.subject = unit.name;
    await this.despiteFaults(() => subject.identify());
    this.recorder.unit(unit.name).edition = subject.edition;
    return (this.subject = subject);
  }

  private reasonToSkip(
    { editions, needs = [], tags }: Definition,
    subject: GearUnderTest,
  ): string | undefined {
    if (editions && !editions.includes(subject.edition))
      return `holds for edition ${editions.join(' and ')}, and the gear reports edition ${subject.edition}`;
    if (tags.includes('slow') && !this.settings.runsSlow)
      return 'takes many minutes of bench time; run it with --slow';
    return needs
      .map((need) => whyUnmet(need, this.bench, subject.unit, subject.others.length > 0))
      .find(Boolean);
  }

  private async runOne({ definition, planned }: Entry, subject: GearUnderTest): Promise<void> {
    const { bench, recorder } = this;
    const { known, progress } = this.settings;
    const message = this.reasonToSkip(definition, subject);
    if (message) return recorder.finish(planned, { outcome: 'skipped', message });

    const startedAt = bench.clock.now();
    const attempts: Attempt[] = [];
    const readingsOf = new Map<Attempt['log'], Readings>();
    const conclude = (verdict: Attempt): void => {
      const { measurements, plots } = readingsOf.get(verdict.log) ?? new Readings();
      const otherAttempts = attempts.filter(({ log }) => log !== verdict.log);
      const benchSeconds = rounded((bench.clock.now() - startedAt) / 1000);
      recorder.finish(planned, {
        ...verdict,
        measurements,
        plots,
        otherAttempts,
        benchSeconds,
        known: known.judge(definition.id, verdict),
      });
    };
    try {
      for (;;) {
        if (attempts.at(-1)?.cause === 'bench') await bench.recover();
        // Moving the cable costs two power cycles, or a person's time.
        const keepCable = definition.needs?.includes('singleFrames');
        await this.despiteFaults(() => subject.prepare({ keepCable, settings: definition.settings }));
        const [log, readings] = [[], new Readings()];
        readingsOf.set(log, readings);
        const ending = await recorder.logging(log, () =>
          attempt(definition, bench, subject, readings, progress.signal),
        );
        attempts.push({ ...ending, log });
        const benchMoved = bench.state.name !== 'running' || bench.switches.isMoved('lampOut', subject.unit);
        if (ending.outcome !== 'passed' || benchMoved) subject.mayHaveChanged = true;
        const verdict = decide(
          attempts,
          (failure) => known.judge(definition.id, failure)?.state === 'as-listed',
        );
        if (verdict) return conclude(verdict);
      }
    } catch (error) {
      const firstFault = attempts.find(({ cause }) => cause === 'bench');
      if (isKind(error, 'BenchFault') && attempts.length > 0)
        conclude(firstFault ?? { outcome: 'error', cause: 'bench', message: error.message, log: [] });
      throw error;
    }
  }

  /** For the rig's own work between tests, which is safe to repeat. */
  private async despiteFaults<T>(job: () => Promise<T>): Promise<T> {
    for (let tries = 1; ; tries++) {
      try {
        return await job();
      } catch (error) {
        if (!isKind(error, 'BenchFault') || tries === HOUSEKEEPING_TRIES) throw error;
        if (this.subject) this.subject.mayHaveChanged = true;
        await this.bench.recover();
        this.recorder.note(`A bench fault between tests was retried: ${messageOf(error)}`);
      }
    }
  }
}
