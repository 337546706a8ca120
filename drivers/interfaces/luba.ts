import { BenchFault } from '../../common/errors.ts';
import { hexBytes } from '../../common/format.ts';
import { addressByteOf, dataOf, type Frame } from '../dali/frames.ts';
import type { Clock, SerialLine } from '../seam.ts';
import { sleep } from '../time.ts';
import {
  BUS_SUPPLY,
  COMMAND,
  EVENT,
  FILTER,
  INFO,
  LUBA_BAUD,
  MODE,
  type Packet,
  packetOf,
  PacketReader,
  REFUSAL,
} from './luba-packets.ts';
import { type Report, ReportingLink } from './reporting-link.ts';

/** No pings, no refusals in the initialisation state, and every event of the bus with its tick and line. */
const SETTINGS = [0x00, FILTER.buffer | FILTER.macros];
const REFUSALS = [
  '',
  '',
  'it is in initialise mode',
  'it is in quiescent mode',
  'its buffer is full',
  'it has no such line',
  'of the syntax',
  'a macro is running',
];
/** Enough to complete any packet that the interface holds a part of. */
const FILLER = new Uint8Array(258);
const REPLY_MS = 250;

const numberOf = (bytes: Uint8Array): number => bytes.reduce((value, byte) => 256 * value + byte, 0);

/** Lunatone's DALI-2 USB and RS232 interfaces. Each packet has a check byte. */
export class LubaLink extends ReportingLink {
  readonly checksAnswers = true;
  private reader = new PacketReader();
  private hasBegun = false;
  /** The interface's own settings, where they had to be changed. */
  private earlier: number[] | undefined;
  /** An answer may also be reported as a frame that was heard. */
  private lastHeard: { type: number; text: string } | undefined;

  /** `busSupply` turns its supply on or off. Left out, that stays as it is. */
  constructor(
    line: SerialLine,
    clock: Clock,
    private readonly busSupply?: boolean,
  ) {
    super('LUBA interface', line, clock);
  }

  override async close(): Promise<void> {
    const { earlier } = this;
    if (earlier) await this.turns.take(() => this.ask(COMMAND.settings, ...earlier)).catch(() => undefined);
    await super.close();
  }

  protected async setUp(): Promise<string> {
    if (this.hasBegun) {
      await this.line.write(FILLER);
      await sleep(this.clock, (10_000 * FILLER.length) / LUBA_BAUD + this.latenessMs);
      this.discard();
    } else await this.line.setBaud(LUBA_BAUD);
    [this.hasBegun, this.reader] = [true, new PacketReader()];
    const identity = await this.ask(COMMAND.identity, 0);
    const [mode, filter, hardware] = await this.ask(COMMAND.settings);
    const supply = (this.busSupply ?? hardware & BUS_SUPPLY) ? hardware | BUS_SUPPLY : hardware & ~BUS_SUPPLY;
    const wanted = [...SETTINGS, supply];
    if ([mode, filter, hardware].join() !== wanted.join()) {
      this.earlier ??= [mode, filter, supply];
      const taken = await this.ask(COMMAND.settings, ...wanted);
      if (taken[0] !== wanted[0] || taken[1] !== wanted[1])
        throw new BenchFault(`The settings ${hexBytes(wanted)} were not taken by ${this.name}.`);
    }
    return `GTIN ${numberOf(identity.subarray(0, 6))}, with its own bus supply ${supply & BUS_SUPPLY ? 'on' : 'off'}`;
  }

  protected request(frame: Frame, copies: number, listen: boolean): Promise<void> {
    const mode = 1 | (copies > 1 ? MODE.twice : 0) | (listen ? MODE.awaitAnswer : 0);
    return this.line.write(packetOf(COMMAND.send16, 0, mode, addressByteOf(frame), dataOf(frame)));
  }

  protected parse(byte: number): Report | undefined {
    const packet = this.reader.take(byte);
    if (packet === 'unreadable') return { kind: 'trouble', text: 'sent bytes that are no LUBA packet' };
    if (packet?.command === COMMAND.event) return this.eventIn(packet);
    if (packet?.command !== COMMAND.send16 + 1 || packet.data.length !== 1)
      return packet && { kind: 'reply', ...packet };
    const [refusal] = packet.data;
    if (refusal === REFUSAL.busVoltage) return { kind: 'bus down' };
    return { kind: 'trouble', text: `refused a frame because ${REFUSALS[refusal] || `of error ${refusal}`}` };
  }

  private eventIn({ data }: Packet): Report | undefined {
    const [type, info] = [data[3] >> 6, data[3] & 0x3f];
    if (type === EVENT.line)
      return info === INFO.restored
        ? { kind: 'bus up' }
        : info < INFO.restored
          ? { kind: 'bus down' }
          : undefined;
    const value = numberOf(data.subarray(type === EVENT.heard ? 4 : 5));
    const isFrame = info >= 1 && info <= 32;
    const [earlier, heard] = [this.lastHeard, { type, text: isFrame ? `${info} ${value}` : String(info) }];
    this.lastHeard = type === EVENT.sent ? undefined : heard;
    if (type === EVENT.sent) {
      if (isFrame) return { kind: 'sent', bits: info, value };
      return info === INFO.collision ? { kind: 'garbled', isOwn: true } : { kind: 'bus down' };
    }
    if (earlier && earlier.type !== type && earlier.text === heard.text) return undefined;
    return isFrame
      ? { kind: 'heard', bits: info, value }
      : info === 0
        ? { kind: 'no answer' }
        : { kind: 'garbled', isOwn: false };
  }

  private async ask(command: number, ...data: number[]): Promise<Uint8Array> {
    await this.line.write(packetOf(command, ...data));
    for (const deadline = this.deadlineAfter(REPLY_MS); ;) {
      const report = await this.next(deadline);
      if (report?.kind === 'reply' && report.command === command + 1 && report.data.length >= 3)
        return report.data;
      if (!report || this.clock.now() > deadline + REPLY_MS)
        throw new BenchFault(
          `No LUBA interface replies on ${this.line.name}. Check the port and its cable, and that the interface has power.`,
        );
    }
  }
}
