import { BenchFault } from '../../common/errors.ts';
import { hex, visible } from '../../common/format.ts';
import type { Frame } from '../dali/frames.ts';
import type { Clock, Played, SerialLine, WaveformSender } from '../seam.ts';
import { sleep } from '../time.ts';
import { decode, durationOf, TE_US, type Waveform } from '../waveforms/manchester.ts';
import { ANSWER_MS, type Report, ReportingLink, SETTLING_MS, STOP_MS, type Timed } from './reporting-link.ts';

const BAUD = 500_000;
const REPORT = /^\{([\da-f]{8})([:>])([\da-f]{2}) ([\da-f]{8})\}$/;
const BANNER = /^(DALI USB|Version |$)/;
const LONGEST_LINE = 80;
const STATUS = { noAnswer: 0x81, lastFramingError: 0x87, idle: 0x90, busDown: 0x91, busUp: 0x92 };
/** The firmware has room for one command while it reads the next. */
const COMMAND_GAP_MS = 0.5;
/** Earlier firmware has other commands. */
const OLDEST_VERSION = 3;
/** Its own receiver is sure to take half bits that are this near to Te. */
const READABLE_SHARE = 0.12;
/** A report holds a time in 24 bits. */
const LONGEST_TIMED_US = 0xffffff;
const REPLY_MS = 250;

function reportIn(line: string): Report {
  const [, stamp, side, code, data] = REPORT.exec(line) ?? [];
  if (!stamp) return { kind: 'trouble', text: `sent "${visible(line.slice(0, 40))}", which is no report` };
  const [status, value, isOwn] = [parseInt(code, 16), parseInt(data, 16), side === '>'];
  if (status <= 32)
    return { kind: isOwn ? 'sent' : 'heard', bits: status, value, stampMs: parseInt(stamp, 16) };
  if (status === STATUS.noAnswer) return { kind: 'no answer' };
  if (status > STATUS.noAnswer && status <= STATUS.lastFramingError)
    return { kind: 'garbled', isOwn, periodUs: value >>> 8 };
  if (status === STATUS.busDown) return { kind: 'bus down' };
  if (status === STATUS.busUp || status === STATUS.idle) return { kind: 'bus up', periodUs: value >>> 8 };
  return { kind: 'trouble', text: `refused a command with status ${hex(status)}` };
}

/** Whether the adapter heard what it was asked to play, as far as its receiver can tell. */
function wasPlayed(waveform: Waveform, [first, second]: (Timed | undefined)[]): boolean {
  if (waveform.length === 1 && waveform[0] > 1000 * STOP_MS) {
    const end = first?.kind === 'bus down' ? second : first;
    const heardUs = end?.kind === 'garbled' || end?.kind === 'bus up' ? end.periodUs : undefined;
    return Math.abs((heardUs ?? -Infinity) - (waveform[0] % (LONGEST_TIMED_US + 1))) < 1000;
  }
  const frame = decode(waveform);
  const isReadable =
    'bits' in frame &&
    frame.bits <= 32 &&
    waveform.every((us, index) => Math.abs(us / frame.halves[index] / TE_US - 1) < READABLE_SHARE);
  if (isReadable) return first?.kind === 'sent' && first.bits === frame.bits && first.value === frame.value;
  return first?.kind === 'sent' || first?.kind === 'bus down' || (first?.kind === 'garbled' && first.isOwn);
}

/** The open LPC1114 adapter (SvenHaedrich/dali_usb_lpc1114), as of its firmware 3.5. Its lines of text have no check. */
export class Lpc1114Link extends ReportingLink implements WaveformSender {
  readonly checksAnswers = false;
  /** It allows for its own rise and fall times, but knows nothing of the bus's. */
  readonly uncertaintyUs = 25;
  readonly mostPeriods = 67;
  /** It takes 24 us off each low, and one shorter than that would last for over an hour. */
  readonly shortestUs = 50;
  private text = '';

  constructor(line: SerialLine, clock: Clock) {
    super('LPC1114 adapter', line, clock);
  }

  send(waveform: Waveform): Promise<Played> {
    return this.inTurn(async () => {
      for (const [index, us] of waveform.entries())
        await this.command(`${index === 0 ? 'W' : 'N'}${hex(Math.round(us))}`, true);
      const startedAt = this.clock.now();
      await this.command('X');
      const endedAt = this.clock.now() + durationOf(waveform) / 1000;
      // It never says that no answer came to a waveform.
      const deadline = endedAt + ANSWER_MS + this.latenessMs;
      const reports: Timed[] = [];
      for (let report; reports.length < this.mostPeriods && (report = await this.next(deadline));)
        reports.push(report);
      const trouble = reports.find(({ kind }) => kind === 'trouble');
      if (trouble || reports.length === 0) throw this.complaintAbout(trouble);
      if (!wasPlayed(waveform, reports))
        throw new BenchFault(`A waveform from ${this.name} did not reach the bus as it was given.`);
      const replies = reports.filter(
        (each) => each.kind === 'heard' || (each.kind === 'garbled' && !each.isOwn),
      );
      const answer =
        replies.length === 1 && replies[0].kind === 'heard' && replies[0].bits === 8
          ? replies[0].value
          : null;
      this.freeAt = reports[reports.length - 1].at + SETTLING_MS;
      return { startedAt, endedAt, answer, garbled: replies.length > 0 && answer === null };
    });
  }

  protected async setUp(): Promise<string> {
    await this.line.setBaud(BAUD);
    this.text = '';
    await this.line.write(Buffer.from('?'));
    for (const deadline = this.deadlineAfter(REPLY_MS); ;) {
      const report = await this.next(deadline);
      if (!report || this.clock.now() > deadline + REPLY_MS)
        throw new BenchFault(
          `No LPC1114 adapter replies on ${this.line.name}. Check the port, and that its firmware is of version ${OLDEST_VERSION} or later.`,
        );
      const version = report.kind === 'reply' && /^Version ((\d+)\.\d+\.\d+)/.exec(String(report.data));
      if (!version) continue;
      if (Number(version[2]) >= OLDEST_VERSION) return `firmware ${version[1]}`;
      throw new BenchFault(
        `The firmware of ${this.name} is ${version[1]}. Update it to version ${OLDEST_VERSION}.5.`,
      );
    }
  }

  protected async request(frame: Frame, copies: number, listen: boolean): Promise<void> {
    const digits = hex(frame, 4);
    if (!listen) return this.command(`S1 10${copies > 1 ? '+' : ' '}${digits}`);
    // Asked to send a query twice, the firmware would listen after the first copy only.
    const before = this.clock.now();
    if (copies > 1) await this.command(`S1 10 ${digits}`, true);
    await this.command(`Q1 10 ${digits}`);
    if (this.clock.now() - before > 60 && copies > 1)
      throw new BenchFault('The host stalled between the two copies of a send-twice frame.');
  }

  protected parse(byte: number): Report | undefined {
    if (byte !== 0x0a && this.text.length < LONGEST_LINE)
      return void (this.text += String.fromCharCode(byte));
    const line = this.text.trim();
    this.text = '';
    return BANNER.test(line) ? { kind: 'reply', command: 0, data: Buffer.from(line) } : reportIn(line);
  }

  private async command(text: string, hasNext = false): Promise<void> {
    await this.line.write(Buffer.from(`${text}\r`));
    if (hasNext) await sleep(this.clock, COMMAND_GAP_MS + this.line.timing.jitterMs);
  }
}
