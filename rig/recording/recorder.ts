import { rounded } from '../../common/format.ts';
import { messageOf } from '../../common/errors.ts';
import { VERSION } from '../../common/package.ts';
import { isSentTwice, storesCausedBy, targetOf } from '../../drivers/dali/frames.ts';
import type { Exchange } from '../../drivers/dali/link.ts';
import type { Played } from '../../drivers/seam.ts';
import { combined } from '../../reports/events.ts';
import type {
  BenchDescription,
  Case,
  LogEntry,
  RecordedEvent,
  RunRecord,
  UnitRecord,
} from '../../reports/record.ts';
import { byGravity } from '../../reports/summary.ts';
import type { Bench } from '../bench/bench.ts';
import type { ExplainedEvent } from '../debug/debugger.ts';
import { logEntryOf } from './log-entry.ts';
import { causeOf } from './outcome.ts';

type Identity = Pick<Case, 'id' | 'unit' | 'topic' | 'title' | 'source' | 'rerun' | 'repeats'>;

function blankResult(): Omit<Case, keyof Identity> {
  return { outcome: 'not-run', benchSeconds: 0, measurements: [], plots: [], otherAttempts: [], log: [] };
}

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
  private current: { unit?: string; log: LogEntry[] };
  private readonly startedAt: { wall: number; bench: number };

  constructor(
    private readonly bench: Bench,
    private readonly onCase: (finished: Case) => void = () => undefined,
  ) {
    this.startedAt = {
      wall: performance.now(),
      bench: bench.parts.description.virtualTime ? 0 : bench.clock.now(),
    };
    this.record = emptyRecord(bench.parts.description);
    this.current = { log: this.record.log };
    bench.activity
      .on('exchange', this.noteExchange)
      .on('waveform', this.noteWaveform)
      .on('action', this.noteAction);
  }

  unit(name: string, address = this.bench.slaves.find((each) => each.name === name)?.address): UnitRecord {
    const { units } = this.record;
    return units.find((unit) => unit.name === name) ?? units[units.push({ name, address, stores: 0 }) - 1];
  }

  /** Adds a case as "not run", which it stays unless something says otherwise. */
  plan(identity: Identity): Case {
    const planned: Case = { ...identity, ...blankResult(), message: 'The run ended before this test.' };
    this.record.cases.push(planned);
    return planned;
  }

  drop(planned: Case): void {
    this.record.cases = this.record.cases.filter((each) => each !== planned);
  }

  /** A case that is finished more than once keeps its gravest result. */
  finish(planned: Case, result: Partial<Case>): void {
    const { id, unit, topic, title, source, rerun, repeats } = planned;
    const finished: Case = { id, unit, topic, title, source, rerun, ...blankResult(), ...result };
    const isFirst = planned.outcome === 'not-run';
    // A pass that took a rerun is kept too, so that what happened stays in view.
    const order =
      byGravity(finished, planned) || planned.otherAttempts.length - finished.otherAttempts.length;
    if (isFirst || (finished.outcome !== 'not-run' && order < 0)) {
      for (const key of Object.keys(planned)) Reflect.deleteProperty(planned, key);
      Object.assign(planned, finished);
    }
    if (repeats) planned.repeats = repeats;
    if (repeats && finished.outcome !== 'not-run') {
      repeats.runs++;
      if (finished.outcome !== 'passed') repeats.notPassed++;
    }
    this.onCase(finished);
  }

  /**
   * Sends what happens on the bench during a job to a log, by default the run's own. Stores by special commands, or to
   * addresses that no unit has, are counted against `unit`.
   */
  async during<T>(unit: string | undefined, log: LogEntry[] | undefined, job: () => Promise<T>): Promise<T> {
    const outer = this.current;
    this.current = { unit, log: log ?? this.record.log };
    try {
      return await job();
    } finally {
      this.current = outer;
    }
  }

  /** Takes frames that explain no outcome into the run's own log. */
  file(entries: LogEntry[]): void {
    for (const entry of entries) this.record.log.push(entry);
  }

  event({ firstAt, lastAt, ...event }: ExplainedEvent, fails: boolean): RecordedEvent {
    const recorded = {
      ...event,
      firstAtMs: this.sinceStart(firstAt),
      lastAtMs: this.sinceStart(lastAt),
      fails,
    };
    this.record.events = combined([...(this.record.events ?? []), recorded]);
    return recorded;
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
    this.record.wallSeconds = rounded((performance.now() - this.startedAt.wall) / 1000);
    this.record.benchSeconds = rounded(this.sinceStart(this.bench.clock.now()) / 1000);
    return this.record;
  }

  close(): RunRecord {
    this.bench.activity
      .off('exchange', this.noteExchange)
      .off('waveform', this.noteWaveform)
      .off('action', this.noteAction);
    return this.snapshot();
  }

  private sinceStart(time: number): number {
    return rounded(time - this.startedAt.bench, 1);
  }

  private readonly noteAction = (text: string): void => {
    this.current.log.push({ atMs: this.sinceStart(this.bench.clock.now()), text });
  };

  private readonly noteWaveform = (title: string, { startedAt, answer, garbled }: Played): void => {
    const text = `waveform: ${title}${garbled ? ', with a garbled answer' : ''}`;
    this.current.log.push({ atMs: this.sinceStart(startedAt), text, ...(answer !== null && { answer }) });
  };

  private readonly noteExchange = (exchange: Exchange, probe: boolean): void => {
    const direct = this.bench.route === 'slave port';
    this.current.log.push(logEntryOf(exchange, this.startedAt.bench, { probe, direct }));
    const { frame, copies, deviceType } = exchange;
    const stores = isSentTwice(frame, deviceType) && copies < 2 ? 0 : storesCausedBy(frame, deviceType);
    if (stores === 0) return;
    const target = targetOf(frame);
    const owner =
      this.record.units.find(({ address }) => address !== undefined && address === target)?.name ??
      this.current.unit;
    const reached =
      target === 'broadcast' && !direct ? this.bench.slaves.map(({ name }) => name) : [owner ?? []].flat();
    for (const name of reached) this.unit(name).stores += stores;
  };
}
