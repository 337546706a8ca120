import type { Board } from '../board/board.ts';
import type { Wire } from '../board/wire.ts';

/** The UART in the host's adapter: bytes to edges. */
export class UartTransmitter {
  baud = 9600;
  stopBits = 1;
  private readonly queue: number[] = [];
  private busy = false;

  constructor(
    private readonly board: Board,
    private readonly wire: Wire,
  ) {}

  send(byte: number): void {
    this.queue.push(byte);
    if (!this.busy) this.sendNext();
  }

  setBreak(on: boolean): void {
    this.wire.pull('break', on, this.board.now);
  }

  private sendNext(): void {
    const byte = this.queue.shift();
    this.busy = byte !== undefined;
    if (byte === undefined) return;
    const { events, now } = this.board;
    const bitMs = 1000 / this.baud;
    const levels = 0x401 | (byte << 2);
    const times: number[] = [];
    for (let bit = 0; bit < 10; bit++)
      if (((levels >> bit) ^ (levels >> (bit + 1))) & 1) times.push(now + bit * bitMs);
    const edges = times.push(now + (9 + this.stopBits) * bitMs) - 1;
    events.atEach(times, (index) =>
      index < edges ? this.wire.pull(this, index % 2 === 0, times[index]) : this.sendNext(),
    );
  }
}

/** The UART in the host's adapter: edges to bytes. It keeps the edges and samples them at the first stop bit. */
export class UartReceiver {
  baud = 9600;
  /** Alternately falling and rising, from the start bit in hand. */
  private edges: number[] = [];

  constructor(
    private readonly board: Board,
    wire: Wire,
    private readonly onByte: (byte: number, framed: boolean) => void,
  ) {
    wire.listen((high, time) => {
      if (this.edges.length === 0 && high) return;
      if (this.edges.push(time) === 1) this.awaitStopBit();
    });
  }

  private awaitStopBit(): void {
    const bitMs = 1000 / this.baud;
    this.board.events.at(this.edges[0] + 9.5 * bitMs, () => this.sample(bitMs));
  }

  private sample(bitMs: number): void {
    const { edges } = this;
    let passed = 0;
    const isHighAt = (bit: number): boolean => {
      while (passed < edges.length && edges[passed] <= edges[0] + (bit + 0.5) * bitMs) passed++;
      return passed % 2 === 0;
    };
    const falseStart = isHighAt(0);
    if (!falseStart) {
      let byte = 0;
      for (let bit = 0; bit < 8; bit++) if (isHighAt(bit + 1)) byte |= 1 << bit;
      this.onByte(byte, isHighAt(9));
    }
    this.edges = edges.slice(passed + (passed % 2));
    if (this.edges.length > 0) this.awaitStopBit();
  }
}
