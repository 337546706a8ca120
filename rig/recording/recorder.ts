import { rounded } from '../../common/format.ts';
import { isSentTwice, storesCausedBy, targetOf } from '../../drivers/dali/frames.ts';
import type { Exchange } from '../../drivers/dali/link.ts';
import type { Played } from '../../drivers/seam.ts';
import { type Action, describeAction } from '../../reports/actions.ts';
import type { Case, LogEntry, RecordedEvent, UnitRecord } from '../../reports/record.ts';
import { caseOf, type JobEvent, type PlannedCase } from '../../reports/run-events.ts';
import { standingOf } from '../../reports/summary.ts';
import type { Bench } from '../bench/bench.ts';
import type { ExplainedEvent } from '../debug/debugger.ts';
import { logEntryOf } from './log-entry.ts';
import { problemOf, type Result } from './outcome.ts';

/** Turns what happens on one bench into events of the run. It keeps no record: the supervisor does. */
export class Recorder {
  hasFailure = false;
  private readonly units: UnitRecord[] = [];
  /** The frames outside any test that have not been told yet. */
  private readonly ownLog: LogEntry[] = [];
  private current: { unit?: string; log: LogEntry[] } = { log: this.ownLog };
  private readonly origin: number;
  private toldUntil: number;

  /** `earlierMs` is the bench time of the workers that this one replaces. */
  constructor(
    private readonly bench: Bench,
    readonly tell: (event: JobEvent) => void,
    earlierMs = 0,
  ) {
    this.toldUntil = bench.parts.description.virtualTime ? 0 : bench.clock.now();
    this.origin = this.toldUntil - earlierMs;
    bench.activity.on('exchange', this.noteExchange).on('action', this.noteAction);
  }

  unit(name: string, address = this.bench.slaves.find((each) => each.name === name)?.address): UnitRecord {
    const { units } = this;
    return units.find((unit) => unit.name === name) ?? units[units.push({ name, address, stores: 0 }) - 1];
  }

  finish(planned: PlannedCase, result: Result): Case {
    const finished = caseOf(planned, result);
    this.hasFailure ||= standingOf(finished) === 'failed';
    this.flush();
    this.tell({ type: 'result', result: finished });
    return finished;
  }

  /**
   * Sends what happens on the bench during a job to a log, by default the run's own. Stores by special commands, or to
   * addresses that no unit has, are counted against `unit`.
   */
  async during<T>(unit: string | undefined, log: LogEntry[] | undefined, job: () => Promise<T>): Promise<T> {
    const outer = this.current;
    this.current = { unit, log: log ?? this.ownLog };
    try {
      return await job();
    } finally {
      this.current = outer;
    }
  }

  /** Takes frames that explain no outcome into the run's own log. */
  file(entries: LogEntry[] = []): void {
    for (const entry of entries) this.ownLog.push(entry);
  }

  event({ firstAt, lastAt, ...details }: ExplainedEvent, fails: boolean): RecordedEvent {
    const event = {
      ...details,
      firstAtMs: this.sinceStart(firstAt),
      lastAtMs: this.sinceStart(lastAt),
      fails,
    };
    this.tell({ type: 'firmware', event });
    return event;
  }

  readonly problem = (error: unknown): void => this.tell({ type: 'problem', problem: problemOf(error) });
  readonly note = (note: string): void => this.tell({ type: 'note', note });

  close(): void {
    this.bench.activity.off('exchange', this.noteExchange).off('action', this.noteAction);
    this.flush();
  }

  private flush(): void {
    const benchMs = this.bench.clock.now() - this.toldUntil;
    this.toldUntil += benchMs;
    this.tell({ type: 'bench', log: this.ownLog.splice(0), benchMs });
    this.tell({ type: 'units', units: this.units });
  }

  private sinceStart(time: number): number {
    return rounded(time - this.origin, 1);
  }

  private readonly noteAction = (action: Action, title?: string, played?: Played, shortMs?: number): void => {
    const detail = played?.garbled ? `${title}, with a garbled answer` : title;
    const atMs = this.sinceStart(played?.startedAt ?? this.bench.clock.now());
    this.current.log.push({
      atMs,
      text: describeAction(action, detail),
      action,
      detail,
      shortMs,
      answer: played?.answer ?? undefined,
    });
  };

  private readonly noteExchange = (exchange: Exchange, probe: boolean): void => {
    const direct = this.bench.route === 'slave port';
    this.current.log.push(logEntryOf(exchange, this.origin, { probe, direct }));
    const { frame, copies, deviceType } = exchange;
    const stores = isSentTwice(frame, deviceType) && copies < 2 ? 0 : storesCausedBy(frame, deviceType);
    if (stores === 0) return;
    const target = targetOf(frame);
    const owner =
      this.units.find(({ address }) => address !== undefined && address === target)?.name ??
      this.current.unit;
    const reached =
      target === 'broadcast' && !direct ? this.bench.slaves.map(({ name }) => name) : [owner ?? []].flat();
    for (const name of reached) this.unit(name).stores += stores;
  };
}
