/** For each digit, the driver output that lights segments a to g. */
const WIRING = [
  [18, 19, 13, 14, 15, 16, 17],
  [22, 23, 9, 10, 11, 21, 20],
  [27, 28, 5, 6, 7, 26, 25],
  [31, 0, 1, 2, 3, 30, 29],
];
const COLON = 24;
/** Segment a is bit 0. */
const HEX_FONT = [
  0x3f, 0x06, 0x5b, 0x4f, 0x66, 0x6d, 0x7d, 0x07, 0x7f, 0x67, 0x77, 0x7c, 0x39, 0x5e, 0x79, 0x71,
];

export interface LcdPicture {
  /** Segments a to g of each digit, as bits 0 to 6. */
  digits: number[];
  colon: boolean;
  /** Such as "FE:E6" or " A FF". */
  text: string;
}

/** The master's display behind its HC0438A, a 32-bit shift register with a latch that is open while LOAD is high. */
export class Lcd {
  private shifted = 0;
  private shown = 0;
  private clockWasHigh = false;

  setPins(clock: boolean, load: boolean, data: boolean): void {
    if (this.clockWasHigh && !clock) this.shifted = (this.shifted >>> 1) | (Number(data) << 31);
    this.clockWasHigh = clock;
    if (load) this.shown = this.shifted;
  }

  blank(): void {
    this.shifted = this.shown = 0;
  }

  get picture(): LcdPicture {
    const lit = (output: number): number => (this.shown >>> output) & 1;
    const digits = WIRING.map((outputs) =>
      outputs.reduce((bits, output, segment) => bits | (lit(output) << segment), 0),
    );
    const [a, b, c, d] = digits.map((bits) =>
      bits === 0 ? ' ' : ('0123456789ABCDEF'[HEX_FONT.indexOf(bits)] ?? '?'),
    );
    return { digits, colon: lit(COLON) === 1, text: `${a}${b}${lit(COLON) ? ':' : ' '}${c}${d}` };
  }
}
