import type { Burst } from '../../drivers/seam.ts';
import { decode, type Waveform } from '../../drivers/waveforms/manchester.ts';
import type { Board } from '../board/board.ts';
import { Wire } from '../board/wire.ts';
import { BusTap } from '../host/bus-tap.ts';
import { UartReceiver, UartTransmitter } from '../host/uart.ts';

/** One copy of a frame that waits for the bus. */
export interface Transmission {
  waveform: Waveform;
  settlingMs: number;
  awaitsAnswer: boolean;
  /** The host's name for it. */
  id?: number;
}

/** What a DALI-2 receiver makes of a burst. A frame with a `fault` has the bits that came before it. */
export interface Reading {
  startedAt: number;
  bits: number;
  value: number;
  fault?: { period: number; us: number };
}

export const SETTLING_MS_BY_PRIORITY = [13.5, 14.9, 16.3, 17.9, 19.5];
const STOP_US = 2400;
const ANSWER_WINDOW_MS = 13.4;
/** DALI-2's limits, and the LPC1114 firmware's margin of 8 us. */
const ACCEPTED_US = [
  { min: 325, max: 508 },
  { min: 658, max: 1008 },
];

function readingOf({ waveform, startedAt }: Burst): Reading {
  const halvesOf = (us: number): number =>
    ACCEPTED_US.findIndex(({ min, max }) => us >= min && us <= max) + 1;
  const decoded = decode(waveform.map(halvesOf), 1);
  if ('bits' in decoded) return { startedAt, bits: decoded.bits, value: decoded.value };
  return {
    startedAt,
    bits: Math.max(0, decoded.bit - 1),
    value: 0,
    fault: { period: decoded.period, us: waveform[decoded.period] },
  };
}

/** What the serial DALI interfaces have in common: a UART, a queue of frames, and a receiver that hears its own too. */
export abstract class InterfaceModel {
  readonly fromHost = new Wire();
  readonly toHost = new Wire();
  protected readonly queue: Transmission[] = [];
  protected readonly tap: BusTap;
  private readonly transmitter: UartTransmitter;
  private sending: { transmission: Transmission; endsAt: number } | undefined;
  private asked: { transmission: Transmission; until: number } | undefined;
  private isWaitingForBus = false;
  private isListening = false;

  constructor(
    protected readonly board: Board,
    baud: number,
  ) {
    this.tap = new BusTap(board);
    this.transmitter = Object.assign(new UartTransmitter(board, this.toHost), { baud });
    const onByte = (byte: number): void => {
      // One that no host has used costs the twin nothing.
      if (!this.isListening) this.startListening();
      this.receive(byte);
    };
    new UartReceiver(board, this.fromHost, onByte).baud = baud;
  }

  protected abstract receive(byte: number): void;
  /** `own` is set for what began while it was sending, and `asked` for what began in the time for an answer. */
  protected abstract hear(reading: Reading, own?: Transmission, asked?: Transmission): void;
  protected abstract hearNoAnswer(asked: Transmission): void;
  protected abstract giveUp(transmission: Transmission): void;

  protected startListening(): void {
    this.isListening = true;
    this.tap.listen((burst) => {
      const own =
        this.sending && burst.startedAt <= this.sending.endsAt ? this.sending.transmission : undefined;
      const asked =
        !own && this.asked && burst.startedAt <= this.asked.until ? this.asked.transmission : undefined;
      if (asked) this.asked = undefined;
      this.hear(readingOf(burst), own, asked);
    }, STOP_US);
  }

  protected say(bytes: Iterable<number>): void {
    for (const byte of bytes) this.transmitter.send(byte);
  }

  protected enqueue(...transmissions: Transmission[]): void {
    this.queue.push(...transmissions);
    this.sendNext();
  }

  /** With no regard to what is on the bus. */
  protected sendAtOnce(transmission: Transmission): void {
    const { events } = this.board;
    const endsAt = this.tap.play(transmission.waveform);
    this.sending = { transmission, endsAt };
    const asked = (this.asked = transmission.awaitsAnswer
      ? { transmission, until: endsAt + ANSWER_WINDOW_MS }
      : undefined);
    events.at(asked?.until ?? endsAt, () => {
      const isSilent = this.board.bus.lastFallAt <= endsAt && this.board.bus.wire.isHigh;
      if (asked && isSilent) this.hearNoAnswer(transmission);
      if (isSilent) this.asked = undefined;
      this.sendNext();
    });
  }

  private sendNext(): void {
    const next = this.queue.at(0);
    if (!next || this.isWaitingForBus || this.board.now < (this.asked?.until ?? this.sending?.endsAt ?? 0))
      return;
    this.isWaitingForBus = true;
    this.tap.whenQuiet(next.settlingMs, (isQuiet) => {
      this.isWaitingForBus = false;
      this.queue.shift();
      if (isQuiet) return this.sendAtOnce(next);
      this.giveUp(next);
      this.sendNext();
    });
  }
}
