import {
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
} from '../../drivers/interfaces/luba-packets.ts';
import { encode } from '../../drivers/waveforms/manchester.ts';
import type { Board } from '../board/board.ts';
import {
  InterfaceModel,
  type Reading,
  SETTLING_MS_BY_PRIORITY,
  type Transmission,
} from './interface-model.ts';

const BUFFER_FRAMES = 16;
const TICK_US = 1000;
const [BUS_ERROR_MS, SYSTEM_ERROR_MS] = [45, 500];
const NO_VOLTAGE = 0x80;

const bytesOf = (value: number, bits: number): number[] =>
  Array.from({ length: Math.ceil(bits / 8) }, (_, index) => Math.floor(value / 256 ** index) % 256).reverse();

/** A LUBA interface with one line and no macros. It waits for ever for the rest of a packet, which is the harsh reading. */
export class LubaModel extends InterfaceModel {
  /** Mode, event filter and hardware. */
  settings = [0, 0, 0];
  private readonly reader = new PacketReader();
  private nextId = 0;
  private isBusDown = false;

  constructor(board: Board) {
    super(board, LUBA_BAUD);
  }

  protected override startListening(): void {
    super.startListening();
    this.tap.watchLows(BUS_ERROR_MS, (isDown) => {
      this.isBusDown = isDown;
      this.event(EVENT.line, isDown ? 0 : INFO.restored);
    });
    this.tap.watchLows(SYSTEM_ERROR_MS, (isDown) => isDown && this.event(EVENT.line, 1));
  }

  protected receive(byte: number): void {
    const packet = this.reader.take(byte);
    if (typeof packet !== 'object') return;
    const reply = this.replyTo(packet);
    if (reply) this.say(packetOf(packet.command + 1, ...reply));
  }

  protected hear({ bits, value, fault }: Reading, own?: Transmission, asked?: Transmission): void {
    const isFrame = !fault && bits >= 1 && bits <= 32;
    const frame = isFrame ? bytesOf(value, bits) : [];
    if (own) {
      const isIntact = isFrame && encode(value, bits).join() === own.waveform.join();
      this.event(EVENT.sent, isIntact ? bits : INFO.collision, own.id ?? 0, ...(isIntact ? frame : []));
    } else if (asked)
      this.event(
        EVENT.answer,
        isFrame && bits === 8 ? 8 : INFO.garbled,
        asked.id ?? 0,
        ...(bits === 8 ? frame : []),
      );
    else if ((fault?.us ?? 0) < 1000 * BUS_ERROR_MS)
      this.event(
        EVENT.heard,
        isFrame ? bits : fault || bits > 0 ? INFO.garbled : INFO.loneStartBit,
        ...frame,
      );
  }

  protected hearNoAnswer({ id = 0 }: Transmission): void {
    this.event(EVENT.answer, 0, id);
  }

  protected giveUp({ id = 0 }: Transmission): void {
    this.event(EVENT.sent, INFO.busError, id);
  }

  private get tick(): number[] {
    return bytesOf(Math.floor((1000 * this.board.now) / TICK_US), 16).reverse();
  }

  private replyTo({ command, data }: Packet): number[] | undefined {
    const [line, ...rest] = data;
    if (command === COMMAND.identity) return Array<number>(line === 0 ? 20 : 18).fill(0);
    if (command === COMMAND.descriptor)
      return [1, BUFFER_FRAMES, ...bytesOf(TICK_US, 32).reverse(), 32, ...Array<number>(9).fill(0), 1, 10, 0];
    if (command === COMMAND.settings)
      return (this.settings = this.settings.map((old, index) => data.at(index) ?? old));
    if (command === COMMAND.status)
      return [0, ...this.tick, this.nextId, this.queue.length, this.isBusDown ? NO_VOLTAGE : 0];
    if (command === COMMAND.send16 || command === COMMAND.send24) {
      const bits = command === COMMAND.send16 ? 16 : 24;
      return data.length === 2 + bits / 8
        ? this.accept(line, bits, rest[0], rest.slice(1))
        : [REFUSAL.syntax];
    }
    // As python-dali has it, which is used on hardware: the frame's bytes come first, and then the padding.
    if (command === COMMAND.sendAny)
      return data.length === 7 ? this.accept(line, rest[0], rest[1], rest.slice(2)) : [REFUSAL.syntax];
    return undefined;
  }

  private accept(line: number, bits: number, mode: number, bytes: number[]): number[] {
    const settlingMs = SETTLING_MS_BY_PRIORITY.at((mode & MODE.priority) - 1);
    if (line !== 0) return [REFUSAL.noSuchLine];
    if (bits < 1 || bits > 32 || !(mode & MODE.priority) || settlingMs === undefined) return [REFUSAL.syntax];
    if (this.isBusDown) return [REFUSAL.busVoltage];
    if (this.queue.length >= BUFFER_FRAMES) return [REFUSAL.bufferFull];
    const value = bytes.slice(0, Math.ceil(bits / 8)).reduce((sum, byte) => 256 * sum + byte, 0) % 2 ** bits;
    const id = this.nextId;
    this.nextId = (id + 1) % 255;
    const last = {
      waveform: encode(value, bits),
      settlingMs,
      id,
      awaitsAnswer: (mode & MODE.awaitAnswer) !== 0,
    };
    this.enqueue(...(mode & MODE.twice ? [{ ...last, awaitsAnswer: false }] : []), last);
    return [id, 1];
  }

  private event(type: number, info: number, ...data: number[]): void {
    const [, filter] = this.settings;
    if (
      filter &
      (FILTER.all |
        (type === EVENT.sent && info <= 32 ? FILTER.sent : type === EVENT.heard ? FILTER.heard : 0))
    )
      return;
    const front = [...(filter & FILTER.tick ? [] : this.tick), ...(filter & FILTER.line ? [] : [0])];
    this.say(packetOf(COMMAND.event, ...front, (type << 6) | info, ...data));
  }
}
