import { rounded } from '../../common/format.ts';
import { messageOf } from '../../common/errors.ts';
import { VERSION } from '../../common/package.ts';
import { isSentTwice, isSpecial, storesCausedBy, targetOf } from '../../drivers/dali/frames.ts';
import type { Exchange } from '../../drivers/dali/link.ts';
import type { BenchDescription, Case, LogEntry, RunRecord, UnitRecord } from '../../reports/record.ts';
import type { Bench } from '../bench/bench.ts';
import { logEntryOf } from './log-entry.ts';
import { causeOf } from './outcome.ts';

export function emptyRecord(bench: BenchDescription): RunRecord {
  return {
    format: 'dali-rig/run',
    version: 1,
    rigVersion: VERSION,
    startedAt: new Date().toISOString(),
    wallSeconds: 0,
    benchSeconds: 0,
    benches: [bench],
    units: [],
    cases: [],
    problems: [],
    notes: [],
    log: [],
  };
}

/** Keeps the run record up to date, so that it can be written at any moment. */
export class Recorder {
  readonly record: RunRecord;
  /** The gear under test, which special commands and frames to unknown addresses are counted against. */
  subject: string | undefined;
  onCase: (finished: Case) => void = () => undefined;
  /** Called for each frame that could change what a gear has stored. */
  onChange: () => void = () => undefined;

  private log: LogEntry[];
  private readonly startedAt: { wall: number; bench: number };

  constructor(private readonly bench: Bench) {
    this.startedAt = {
      wall: performance.now(),
      bench: bench.parts.description.virtualTime ? 0 : bench.clock.now(),
    };
    this.record = emptyRecord(bench.parts.description);
    this.log = this.record.log;
    bench.onExchange = (exchange, isProbe) => this.noteExchange(exchange, isProbe);
    bench.onEvent = (text) => this.log.push({ atMs: this.sinceStart(bench.clock.now()), text });
  }

  unit(name: string, address = this.bench.slaves.find((each) => each.name === name)?.address): UnitRecord {
    const { units } = this.record;
    return units.find((unit) => unit.name === name) ?? units[units.push({ name, address, stores: 0 }) - 1];
  }

  /** Adds a case as "not run", which it stays unless something says otherwise. */
  plan(identity: Pick<Case, 'id' | 'unit' | 'topic' | 'title' | 'source' | 'rerun'>): Case {
    const planned: Case = {
      ...identity,
      outcome: 'not-run',
      message: 'The run ended before this test.',
      benchSeconds: 0,
      measurements: [],
      plots: [],
      otherAttempts: [],
      log: [],
    };
    this.record.cases.push(planned);
    return planned;
  }

  finish(planned: Case, result: Partial<Case>): void {
    Object.assign(planned, { message: undefined }, result);
    this.onCase(planned);
  }

  /** Sends what happens on the bench during a job to a log of its own. */
  async logging<T>(log: LogEntry[], job: () => Promise<T>): Promise<T> {
    this.log = log;
    try {
      return await job();
    } finally {
      this.log = this.record.log;
    }
  }

  problem(error: unknown): void {
    const message = messageOf(error);
    if (!this.record.problems.some((each) => each.message === message))
      this.record.problems.push({ cause: causeOf(error), message });
  }

  note(message: string): void {
    if (!this.record.notes.includes(message)) this.record.notes.push(message);
  }

  snapshot(): RunRecord {
    for (const message of this.bench.parts.notes?.() ?? []) this.note(message);
    this.record.wallSeconds = rounded((performance.now() - this.startedAt.wall) / 1000);
    this.record.benchSeconds = rounded(this.sinceStart(this.bench.clock.now()) / 1000);
    return this.record;
  }

  private sinceStart(time: number): number {
    return rounded(time - this.startedAt.bench, 1);
  }

  private noteExchange(exchange: Exchange, isProbe: boolean): void {
    this.log.push(
      logEntryOf(exchange, this.startedAt.bench, {
        probe: isProbe,
        direct: this.bench.state.name === 'serial',
      }),
    );
    const { frame } = exchange;
    const target = targetOf(frame);
    if (isSentTwice(frame) || (target === undefined && !isSpecial(frame, 'setDtr'))) this.onChange();
    const stores = isSentTwice(frame) && exchange.copies < 2 ? 0 : storesCausedBy(frame);
    if (stores === 0) return;
    const reachesAll = target === 'broadcast' && this.bench.state.name !== 'serial';
    const owner =
      this.record.units.find(({ address }) => address !== undefined && address === target)?.name ??
      this.subject;
    for (const name of reachesAll ? this.bench.slaves.map((slave) => slave.name) : owner ? [owner] : [])
      this.unit(name).stores += stores;
  }
}
