import type { Random } from '../../common/random.ts';
import type { Cancel, LinkTiming, SerialLine } from '../../drivers/seam.ts';
import type { Board } from '../board/board.ts';
import type { Cable } from '../board/cable.ts';
import type { TwinClock } from './twin-clock.ts';
import { UartReceiver, UartTransmitter } from './uart.ts';

export interface AdapterSpec extends LinkTiming {
  /** What becomes of a byte whose stop bit is low. A break arrives as 00 either way. */
  framingErrors: 'pass' | 'drop';
  canBreak: boolean;
}

export type Direction = 'to-board' | 'to-host';
/** Gives the bytes that travel in place of one. */
export type Tamper = (byte: number) => number[];

/** An FTDI adapter sends a USB packet when it holds this many bytes, without waiting for its timer. */
const PACKET_BYTES = 62;

/** A USB serial adapter on one of the board's ports. */
export class Adapter implements SerialLine {
  readonly timing: LinkTiming;
  readonly canBreak: boolean;
  /** The RS232 cable is out, so nothing gets through either way. */
  unplugged = false;
  /** Set once any fault is to come, anywhere on the bench. */
  mayMisbehave = false;
  /** Gives the number of pulses that the board sees in place of each break. */
  breakEchoes: () => number = () => 1;

  private readonly transmitter: UartTransmitter;
  private readonly receiver: UartReceiver;
  private readonly listeners = new Set<(bytes: Uint8Array) => void>();
  private readonly tampers: Record<Direction, Tamper[]> = { 'to-board': [], 'to-host': [] };
  private readonly lastArrival: Record<Direction, number> = { 'to-board': 0, 'to-host': 0 };
  private held: number[] = [];
  private cancelFlush: Cancel | undefined;
  private pulsesOfBreak = 1;

  constructor(
    readonly name: string,
    private readonly board: Board,
    cable: Pick<Cable, 'fromHost' | 'toHost'>,
    private readonly clock: TwinClock,
    spec: AdapterSpec,
    private readonly random: Random,
  ) {
    this.timing = { latencyMs: spec.latencyMs, jitterMs: spec.jitterMs };
    this.canBreak = spec.canBreak;
    this.transmitter = new UartTransmitter(board, cable.fromHost);
    this.receiver = new UartReceiver(board, cable.toHost, (byte, framed) => {
      if (framed || byte === 0 || spec.framingErrors === 'pass') this.carry('to-host', byte);
    });
  }

  /** Nothing between the host and the gear loses, changes, adds or delays anything beyond `timing`. */
  get isExact(): boolean {
    return !this.mayMisbehave && !this.unplugged;
  }

  write(bytes: Uint8Array): Promise<void> {
    const copy = [...bytes];
    this.overUsb('to-board', () => copy.forEach((byte) => this.carry('to-board', byte)));
    return Promise.resolve();
  }

  listen(listener: (bytes: Uint8Array) => void): Cancel {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }

  setBaud(baud: number): Promise<void> {
    return this.control(() => (this.transmitter.baud = this.receiver.baud = baud));
  }

  setStopBits(count: number): Promise<void> {
    return this.control(() => (this.transmitter.stopBits = count));
  }

  setBreak(on: boolean): Promise<void> {
    return this.control(() => {
      if (on) this.pulsesOfBreak = this.canBreak && !this.unplugged ? this.breakEchoes() : 0;
      this.transmitter.setBreak(on && this.pulsesOfBreak > 0);
      // A doubled break is one that drops out in the middle.
      if (on && this.pulsesOfBreak > 1) {
        this.board.events.at(this.board.now + 2.2, () => this.transmitter.setBreak(false));
        this.board.events.at(this.board.now + 4.4, () => this.transmitter.setBreak(true));
      }
    });
  }

  /** The board has nothing on these lines. */
  setModemLine(): Promise<void> {
    return this.control(() => undefined);
  }

  close(): Promise<void> {
    this.listeners.clear();
    return Promise.resolve();
  }

  /** Applies to the next byte that goes that way. */
  tamperOnce(direction: Direction, tamper: Tamper): void {
    this.mayMisbehave = true;
    this.tampers[direction].push(tamper);
  }

  /** Holds the next byte for the host back, and with it any that follow. */
  delayOnce(ms: number): void {
    this.tamperOnce('to-host', (byte) => {
      this.lastArrival['to-host'] = this.board.now + ms;
      return [byte];
    });
  }

  /** Puts a byte on the line as if the other end had sent it. */
  carry(direction: Direction, byte: number): void {
    if (this.unplugged) return;
    for (const carried of this.tampers[direction].shift()?.(byte) ?? [byte]) {
      if (direction === 'to-board') this.transmitter.send(carried);
      else this.hold(carried);
    }
  }

  private hold(byte: number): void {
    const { latencyMs } = this.timing;
    if (this.held.push(byte) >= PACKET_BYTES || latencyMs === 0) return this.flush();
    const timerRunsOutAt = (Math.floor(this.board.now / latencyMs) + 1) * latencyMs;
    this.cancelFlush ??= this.board.events.at(timerRunsOutAt, () => this.flush());
  }

  private flush(): void {
    const bytes = Uint8Array.from(this.held.splice(0));
    this.cancelFlush?.();
    this.cancelFlush = undefined;
    this.overUsb('to-host', () =>
      this.clock.deliver(() => this.listeners.forEach((listener) => listener(bytes))),
    );
  }

  private control(act: () => unknown): Promise<void> {
    const arrival = this.overUsb('to-board', act);
    return new Promise((resolve) => this.clock.after(arrival - this.board.now, resolve));
  }

  /** Returns the time of arrival. Jitter delays transfers but never reorders them. */
  private overUsb(direction: Direction, arrive: () => unknown): number {
    const { jitterMs } = this.timing;
    const time = Math.max(
      this.lastArrival[direction],
      this.clock.now() + (jitterMs && this.random.between(0, jitterMs)),
    );
    this.lastArrival[direction] = time;
    this.board.events.at(time, arrive);
    return time;
  }
}
