import { BenchFault, InputError } from '../../common/errors.ts';
import { counted, hex, hexBytes } from '../../common/format.ts';
import { Anomaly } from '../anomaly.ts';
import { Inbox, type Received } from '../lines/inbox.ts';
import type { Clock, SerialLine } from '../seam.ts';
import { sleepUntil, Turns } from '../time.ts';
import { YES_NO_QUERIES } from './commands.ts';
import {
  addressByteOf,
  dataOf,
  type Frame,
  isRepeatedByMaster,
  mayBeAnsweredLate,
  targetOf,
} from './frames.ts';
import { type DaliLink, type Exchange, LATE_ANSWER_MS, planFor, type TransmitOptions } from './link.ts';
import { describeFrame } from './names.ts';

/** Times are from the host's write, and allow for a clock that is 2 % off. */
interface Port {
  /** It puts the send-twice frames of edition 0 on the bus twice by itself. */
  repeats: boolean;
  heardMs: number;
  /** From one frame to the next. */
  slotMs: number;
  /** When an answer can be complete at the host. */
  answerMs: { earliest: number; latest: number };
  /** Until the next write, so that the bus is quiet for 22 Te after a backward frame that was or was not read. */
  afterAnswerMs: number;
  unansweredSlotMs: number;
}

export const MASTER_PORT: Port = {
  repeats: true,
  heardMs: 18.5,
  slotMs: 25.5,
  answerMs: { earliest: 26, latest: 39.5 },
  afterAnswerMs: 6.2,
  unansweredSlotMs: 44.5,
};

/** A slave answers here at once, and is then busy putting the same answer on the bus. */
export const SLAVE_PORT: Port = {
  repeats: false,
  heardMs: 2.1,
  slotMs: 8,
  answerMs: { earliest: 2, latest: 15 },
  afterAnswerMs: 15,
  unansweredSlotMs: 15,
};

/** The master does not send this frame: it starts its demo sequence. */
export const START_DEMO: Frame = 0xffff;

/** After any pending byte this makes a query, a level or a DTR value, and never a send-twice command or FF FF. */
const FILLER = YES_NO_QUERIES.ballast;

/**
 * The RS232 protocol of a DRM004 unit: bare pairs out and bare bytes back, with no framing, buffer or
 * acknowledgement. A pair written too early corrupts the one before, so all safety lies in the timing.
 */
export class PairLink implements DaliLink {
  readonly name: string;
  readonly latenessMs: number;
  readonly hasFraming = false;
  readonly confirmsFrames = false;
  readonly checksAnswers = false;
  private readonly inbox: Inbox;
  private readonly turns = new Turns();
  private freeAt = 0;
  /** Until then, bytes are answers that the caller chose not to wait for. */
  private abandonedUntil = 0;
  private lastFrame: Frame | undefined;
  private lastSilenceAt = -Infinity;
  private lateAnswers = 0;
  /** Until this many more answers have come in time, each is waited for as if it would be late. */
  private timelyAnswersOwed = 0;

  constructor(
    private readonly line: SerialLine,
    private readonly clock: Clock,
    private readonly port: Port,
  ) {
    this.name = line.name;
    this.latenessMs = line.timing.latencyMs + 2 * line.timing.jitterMs;
    this.inbox = new Inbox(line, clock);
  }

  transmit(frame: Frame, options: TransmitOptions = {}): Promise<Exchange> {
    if (this.port.repeats && frame === START_DEMO) {
      return Promise.reject(
        new InputError(
          'FFFF is not sent: it would start the master’s demo mode, which changes scene every 3 s.',
        ),
      );
    }
    if (this.port.repeats && options.once && isRepeatedByMaster(frame)) {
      return Promise.reject(
        new RangeError('The master repeats this frame by itself. Use the slave’s own serial port.'),
      );
    }
    return this.turns.take(() => this.exchange(frame, options));
  }

  /** The next frame ends it. */
  startDemo(): Promise<Exchange> {
    return this.turns.take(() => this.exchange(START_DEMO, { listen: false }));
  }

  ready(): Promise<void> {
    return this.turns.take(() => sleepUntil(this.clock, this.freeAt));
  }

  discard(): void {
    this.inbox.takeAll();
  }

  /** One byte turns framing that is out of step into framing that is in step, and the other way round. */
  resynchronise(): Promise<void> {
    return this.turns.take(async () => {
      await sleepUntil(this.clock, this.freeAt);
      await this.line.write(Uint8Array.of(FILLER));
      this.freeAt = this.abandonedUntil = this.clock.now() + LATE_ANSWER_MS + this.latenessMs;
    });
  }

  close(): Promise<void> {
    return this.ready().finally(this.inbox.close);
  }

  private async exchange(frame: Frame, options: TransmitOptions): Promise<Exchange> {
    const { port } = this;
    const { copies, listen, mayBeAnswered, deafMs } = planFor(frame, options);
    const isRepeated = port.repeats && isRepeatedByMaster(frame);
    if (listen) this.freeAt = Math.max(this.freeAt, this.abandonedUntil);
    const first = copies === 2 && !isRepeated ? await this.write(frame, port.slotMs) : undefined;
    const repeatMs = isRepeated ? port.slotMs : 0;
    const busyMs = repeatMs + Math.max(port.slotMs, port.heardMs + deafMs);
    const { before, after } = await this.write(frame, busyMs);
    if (first && after - first.before > 75)
      throw new BenchFault('The host stalled between the two copies of a send-twice frame.');
    const exchange: Exchange = {
      frame,
      copies,
      sentAt: before,
      heardAt: before + repeatMs + port.heardMs,
      uncertaintyMs: after - before + this.line.timing.jitterMs + 0.5,
      listened: listen !== false,
      answer: null,
    };
    if (listen) await this.listen(exchange, after + repeatMs, listen === 'patiently');
    else if (mayBeAnswered && frame !== START_DEMO) {
      this.abandonedUntil = after + LATE_ANSWER_MS + this.latenessMs;
      // Not into the middle of a timely answer.
      this.holdUntil(after + port.unansweredSlotMs);
    }
    return exchange;
  }

  private async write(frame: Frame, busyMs: number): Promise<{ before: number; after: number }> {
    await sleepUntil(this.clock, this.freeAt);
    this.refuse(this.inbox.takeAll().filter(({ at }) => at > this.abandonedUntil));
    const before = this.clock.now();
    await this.line.write(Uint8Array.of(addressByteOf(frame), dataOf(frame)));
    const after = this.clock.now();
    this.lastFrame = frame;
    this.holdUntil(after + busyMs + this.line.timing.jitterMs);
    return { before, after };
  }

  private async listen(exchange: Exchange, writtenAt: number, patiently: boolean): Promise<void> {
    const { frame, sentAt } = exchange;
    const late = patiently || this.timelyAnswersOwed > 0 || mayBeAnsweredLate(frame);
    const timelyUntil = writtenAt + this.port.answerMs.latest + this.latenessMs;
    const deadline = late ? writtenAt + LATE_ANSWER_MS + this.latenessMs : timelyUntil;
    const received = (await this.inbox.take(1, deadline)).at(0);
    if (!received) {
      this.lastSilenceAt = this.clock.now();
      return this.holdUntil(writtenAt + this.port.unansweredSlotMs + this.line.timing.jitterMs);
    }
    if (received.at < sentAt + this.port.answerMs.earliest) {
      this.holdUntil(deadline);
      this.refuse([received]);
    }
    if (this.timelyAnswersOwed > 0 && received.at <= timelyUntil) this.timelyAnswersOwed--;
    exchange.answer = received.byte;
    exchange.answeredAt = received.at;
    this.holdUntil(received.at + this.port.afterAnswerMs);
    // Other gear may still be testing its lamp, and must not be sent anything meanwhile.
    if (mayBeAnsweredLate(frame) && typeof targetOf(frame) !== 'number')
      this.freeAt = this.abandonedUntil = deadline;
  }

  private holdUntil(time: number): void {
    this.freeAt = Math.max(this.freeAt, time);
  }

  private refuse(strays: Received[]): void {
    if (strays.length === 0) return;
    const { lastFrame } = this;
    if (strays.length > 8) {
      const sample = hexBytes(strays.slice(0, 4).map(({ byte }) => byte));
      throw new Anomaly(
        'stray',
        `${this.name} sent ${counted(strays.length, 'byte')} unasked (${sample} ...).`,
        'An untrimmed unit does that. Run "dali-rig doctor".',
      );
    }
    // One late answer may be the host's, and patience slows every silence. Gear that keeps at it earns more each time.
    if (strays[0].at - this.lastSilenceAt < LATE_ANSWER_MS) this.timelyAnswersOwed = 16 ** ++this.lateAnswers;
    const when = lastFrame === undefined ? '' : ` around "${describeFrame(lastFrame)}"`;
    throw new Anomaly(
      'stray',
      `A stray byte (${hex(strays[0].byte)}) came${when}, when no answer was due.`,
      `It may be noise on ${this.name}, a late answer, or the master’s button. If it recurs, raise latencyMs.`,
      lastFrame,
    );
  }
}
