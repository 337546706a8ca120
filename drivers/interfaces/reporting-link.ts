import { BenchFault } from '../../common/errors.ts';
import { hex } from '../../common/format.ts';
import { Anomaly } from '../anomaly.ts';
import { YES } from '../dali/commands.ts';
import { type Frame, isYesOrNo, mayBeAnsweredLate, targetOf } from '../dali/frames.ts';
import {
  type DaliLink,
  type Exchange,
  LATE_ANSWER_MS,
  planFor,
  TE_MS,
  type TransmitOptions,
} from '../dali/link.ts';
import { describeFrame } from '../dali/names.ts';
import { Inbox } from '../lines/inbox.ts';
import type { Clock, SerialLine } from '../seam.ts';
import { sleepUntil, Turns } from '../time.ts';

/** What an interface tells of the bus. `stampMs` is its own time of a frame's first edge. */
export type Report =
  | { kind: 'sent' | 'heard'; bits: number; value: number; stampMs?: number }
  /** `periodUs` is the level that broke the code. */
  | { kind: 'garbled'; isOwn: boolean; periodUs?: number }
  | { kind: 'bus up'; periodUs?: number }
  | { kind: 'no answer' | 'bus down' }
  /** A refusal, or bytes that are not the protocol. The text goes on from the interface's name. */
  | { kind: 'trouble'; text: string }
  | { kind: 'reply'; command: number; data: Uint8Array };

export type Timed = Report & { at: number };

/** From a frame's first edge to its last, if that ends a 0. */
const FRAME_MS = 34 * TE_MS;
/** The stop condition, after which a frame is reported. */
export const STOP_MS = 2.4;
/** The settling time of priority 1, and the end of the time for an answer. */
export const SETTLING_MS = 13.5;
/** Until an answer that began at the last moment has been reported. */
export const ANSWER_MS = SETTLING_MS + 20 * TE_MS + 2 * STOP_MS;
/** For the interface's own work, and a wait for the bus. */
const SPARE_MS = 50;
/** Answers that collide hold the bus low for less than this. */
const LONGEST_COLLISION_US = 10_000;
/** Far more than any exchange brings. */
const MOST_REPORTS = 100;

/** An interface that keeps the bus's timing, hears its own frames, and says when there was no answer or no bus. */
export abstract class ReportingLink implements DaliLink {
  readonly name: string;
  readonly latenessMs: number;
  readonly hasFraming = true;
  readonly confirmsFrames = true;
  abstract readonly checksAnswers: boolean;
  protected readonly turns = new Turns();
  protected freeAt = 0;
  private readonly inbox: Inbox;
  private reports: Timed[] = [];
  /** Until then, what is heard belongs to a frame that is no longer waited for. */
  private abandonedUntil = 0;
  private isSetUp = false;
  private isBusDown = false;
  private lastFrame: Frame | undefined;

  constructor(
    make: string,
    protected readonly line: SerialLine,
    protected readonly clock: Clock,
  ) {
    this.name = `the ${make} on ${line.name}`;
    this.latenessMs = line.timing.latencyMs + 2 * line.timing.jitterMs;
    this.inbox = new Inbox(line, clock);
  }

  /** Takes the next byte from the interface. */
  protected abstract parse(byte: number): Report | undefined;
  /** Brings the interface to a known state, after any trouble too, and returns what it says of itself. */
  protected abstract setUp(): Promise<string>;
  protected abstract request(frame: Frame, copies: number, listen: boolean): Promise<void>;

  identify(): Promise<string> {
    return this.turns.take(() => this.prepareInterface());
  }

  transmit(frame: Frame, options: TransmitOptions = {}): Promise<Exchange> {
    return this.inTurn(() => this.exchange(frame, options));
  }

  ready(): Promise<void> {
    return this.turns.take(() => sleepUntil(this.clock, this.freeAt));
  }

  discard(): void {
    this.takeAll();
  }

  resynchronise(): Promise<void> {
    this.isSetUp = false;
    this.abandon(this.clock.now() + LATE_ANSWER_MS);
    return this.ready();
  }

  close(): Promise<void> {
    return this.ready().finally(this.inbox.close);
  }

  /** Runs a use of the bus once that is free, and nothing unexplained has been heard. */
  protected inTurn<T>(use: () => Promise<T>): Promise<T> {
    return this.turns.take(async () => {
      try {
        await sleepUntil(this.clock, this.freeAt);
        if (!this.isSetUp) await this.prepareInterface();
        const stray = this.takeAll().find(
          ({ kind, at }) => kind !== 'bus up' && kind !== 'reply' && at > this.abandonedUntil,
        );
        if (stray) throw this.complaintAbout(stray);
        return await use();
      } catch (error) {
        // The rest of a spoilt exchange may still come.
        this.abandon(this.clock.now() + ANSWER_MS + this.latenessMs);
        this.isSetUp &&= error instanceof Anomaly;
        throw error;
      }
    });
  }

  /** Undefined when the deadline passes. */
  protected async next(deadline: number): Promise<Timed | undefined> {
    while (this.reports.length === 0) {
      const bytes = await this.inbox.take(1, deadline);
      if (bytes.length === 0) return undefined;
      this.read(bytes);
      if (this.clock.now() > deadline + LATE_ANSWER_MS) break;
    }
    return this.reports.shift();
  }

  protected deadlineAfter(ms: number): number {
    return this.clock.now() + ms + SPARE_MS + this.latenessMs;
  }

  /** For a report that came where it should not have, or for none where one should. */
  protected complaintAbout(report: Report | undefined): BenchFault {
    const { name, lastFrame } = this;
    const when = lastFrame === undefined ? '' : ` around "${describeFrame(lastFrame)}"`;
    const anomaly = (seen: string, advice: string): Anomaly =>
      new Anomaly('stray', `${seen}${when}.`, advice, lastFrame);
    if (report?.kind === 'trouble') return new BenchFault(`The interface ${report.text} (${name}).`);
    const isLongLow = report?.kind === 'garbled' && (report.periodUs ?? 0) > LONGEST_COLLISION_US;
    if (isLongLow || report?.kind === 'bus down' || (!report && this.isBusDown))
      return anomaly('The bus was held low', `Check the bus supply and the wires at ${name}.`);
    if (report?.kind === 'sent')
      return new BenchFault(
        `The frame ${hex(report.value, 4)} went out through ${name}${when}, which was not asked for.`,
      );
    if (report?.kind === 'heard' || report?.kind === 'garbled') {
      const what =
        report.kind === 'garbled'
          ? 'A collision or a framing error'
          : `A stray frame (${hex(report.value, report.bits / 4)})`;
      return anomaly(`${what} was on the bus`, 'It may be noise, a late answer, or another master.');
    }
    return new BenchFault(`No report came from ${name}${when}. Check its cable, and that the bus has power.`);
  }

  private async prepareInterface(): Promise<string> {
    this.takeAll();
    const identity = await this.setUp();
    this.isSetUp = true;
    return identity;
  }

  private abandon(until: number): void {
    this.abandonedUntil = this.freeAt = Math.max(this.freeAt, until);
  }

  private read(bytes: { byte: number; at: number }[]): void {
    for (const { byte, at } of bytes) {
      const report = this.parse(byte);
      if (report && report.kind !== 'trouble' && report.kind !== 'reply')
        this.isBusDown = report.kind === 'bus down';
      if (report && this.reports.length < MOST_REPORTS) this.reports.push({ ...report, at });
    }
  }

  private takeAll(): Timed[] {
    this.read(this.inbox.takeAll());
    return this.reports.splice(0);
  }

  private async nextOfBus(deadline: number): Promise<Timed | undefined> {
    for (;;) {
      const report = await this.next(deadline);
      const isAbandoned = report?.kind === 'heard' && report.at <= this.abandonedUntil;
      if (this.clock.now() > deadline + LATE_ANSWER_MS || (report?.kind !== 'reply' && !isAbandoned))
        return report;
    }
  }

  private async exchange(frame: Frame, options: TransmitOptions): Promise<Exchange> {
    const { copies, listen, mayBeAnswered, deafMs } = planFor(frame, options);
    const { clock } = this;
    if (listen && this.abandonedUntil > clock.now())
      await sleepUntil(clock, this.abandonedUntil).then(() => this.discard());
    const sentAt = clock.now();
    this.lastFrame = frame;
    await this.request(frame, copies, listen !== false);
    const echo = await this.awaitEchoes(frame, copies);
    const [earliest, latest] = [
      sentAt + copies * (FRAME_MS + SETTLING_MS) - SETTLING_MS - TE_MS,
      echo.at - STOP_MS,
    ];
    const exchange: Exchange = {
      frame,
      copies,
      sentAt,
      heardAt: (earliest + latest) / 2,
      uncertaintyMs: Math.abs(latest - earliest) / 2,
      listened: listen !== false,
      answer: null,
    };
    this.freeAt = latest + Math.max(SETTLING_MS, deafMs);
    if (listen) await this.listen(exchange, echo.stampMs, listen === 'patiently' || mayBeAnsweredLate(frame));
    else if (mayBeAnswered) {
      this.freeAt = Math.max(this.freeAt, latest + ANSWER_MS);
      this.abandonedUntil = latest + LATE_ANSWER_MS + this.latenessMs;
    }
    return exchange;
  }

  /** Returns the last. */
  private async awaitEchoes(frame: Frame, copies: number): Promise<{ at: number; stampMs?: number }> {
    for (let copy = 1; ; copy++) {
      const report = await this.nextOfBus(this.deadlineAfter(FRAME_MS + SETTLING_MS));
      if (report?.kind !== 'sent' || report.bits !== 16 || report.value !== frame)
        throw this.complaintAbout(report);
      if (copy === copies) return report;
    }
  }

  private async listen(
    exchange: Exchange,
    sentStampMs: number | undefined,
    isPatient: boolean,
  ): Promise<void> {
    let report = await this.nextOfBus(this.deadlineAfter(ANSWER_MS));
    const isLate = report?.kind === 'no answer';
    if (isLate) report = isPatient ? await this.nextOfBus(this.clock.now() + LATE_ANSWER_MS) : undefined;
    if (isLate && !report) return;
    if (report?.kind === 'garbled' && (report.periodUs ?? 0) <= LONGEST_COLLISION_US) {
      Object.assign(exchange, { garbled: true, answer: isYesOrNo(exchange.frame) ? YES : null });
      // It is reported at its first bad edge, and more may follow.
      return this.abandon(report.at + (isPatient ? LATE_ANSWER_MS : ANSWER_MS));
    }
    if (report?.kind !== 'heard' || report.bits !== 8) throw this.complaintAbout(report);
    const stampedMs =
      (report.stampMs ?? NaN) - (sentStampMs ?? NaN) - FRAME_MS + (exchange.frame & 1) * TE_MS;
    const [least, most] = isLate ? [SETTLING_MS - 0.1, LATE_ANSWER_MS + SETTLING_MS] : [0, SETTLING_MS];
    const isStamped = stampedMs >= least - 1 && stampedMs <= most + STOP_MS;
    exchange.settlingMs = isStamped ? { least: stampedMs - 1, most: stampedMs + 1 } : { least, most };
    [exchange.answer, exchange.answeredAt] = [report.value, report.at];
    this.freeAt = Math.max(this.freeAt, report.at - STOP_MS + SETTLING_MS);
    // Other gear may answer later still.
    if (isPatient && typeof targetOf(exchange.frame) !== 'number') this.abandon(report.at + LATE_ANSWER_MS);
  }
}
