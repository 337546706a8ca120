/** DALI's bi-phase code. A waveform is the lengths of the bus's levels in microseconds, and begins and ends with a low. */
export type Waveform = number[];

/** Te, half a bit. */
export const TE_US = 1_000_000 / 2400;
/** A high that lasts this long ends a frame. */
export const STOP_US = 4 * TE_US;

/** How long a sender makes its levels. A double that is left out is twice its half. */
export interface HalfBits {
  lowUs?: number;
  highUs?: number;
  doubleLowUs?: number;
  doubleHighUs?: number;
}

/** The level of each half bit, from the start bit on. True is high. */
export function halvesOf(value: number, bits: number): boolean[] {
  if (!Number.isInteger(value) || !Number.isInteger(bits) || value < 0 || bits < 0 || value >= 2 ** bits)
    throw new RangeError(`${value} is not a whole number of ${bits} bits`);
  const halves = [false, true];
  for (let weight = 2 ** (bits - 1); weight >= 1; weight /= 2) {
    const isOne = Math.floor(value / weight) % 2 === 1;
    halves.push(!isOne, isOne);
  }
  return halves;
}

/** Takes any levels, so also those that break the code. */
export function waveformOf(halves: boolean[], timing: HalfBits = {}): Waveform {
  const { lowUs = TE_US, highUs = TE_US, doubleLowUs = 2 * lowUs, doubleHighUs = 2 * highUs } = timing;
  const levels = halves.slice(halves.indexOf(false), halves.lastIndexOf(false) + 1);
  const waveform: Waveform = [];
  for (let index = 0, run = 1; index < levels.length; index++, run++) {
    const high = levels[index];
    if (index + 1 < levels.length && levels[index + 1] === high) continue;
    waveform.push(run === 2 ? (high ? doubleHighUs : doubleLowUs) : run * (high ? highUs : lowUs));
    run = 0;
  }
  return waveform;
}

export function encode(value: number, bits = 16, timing?: HalfBits): Waveform {
  return waveformOf(halvesOf(value, bits), timing);
}

export interface Decoded {
  bits: number;
  value: number;
  /** How many half bits each period stands for. */
  halves: number[];
}

export interface Violation {
  kind: 'glitch' | 'too long' | 'no middle edge';
  period: number;
  /** The start bit is 0. */
  bit: number;
}

/** Takes each period for the nearest number of half bits. Whether its timing is allowed is another question. */
export function decode(waveform: Waveform, halfUs = TE_US): Decoded | Violation {
  const halves: number[] = [];
  let [position, value] = [0, 0];
  for (let period = 0; period < waveform.length; period++) {
    const length = Math.round(waveform[period] / halfUs);
    const bit = position >> 1;
    if (length < 1 || length > 2) return { kind: length < 1 ? 'glitch' : 'too long', period, bit };
    if (length === 2 && position % 2 === 0) return { kind: 'no middle edge', period, bit };
    halves.push(length);
    position += length;
    // In the middle of a bit, the edge that ends a low is a 1.
    if (position % 2 === 1 && position > 1) value = 2 * value + (period % 2 === 0 ? 1 : 0);
  }
  return { bits: ((position + 1) >> 1) - 1, value, halves };
}

/** Every level is within 10 % of one half bit or of two, so any receiver reads it alike. */
export function isWellTimed(waveform: Waveform): boolean {
  return waveform.every((us) => Math.abs(us / (us > 1.5 * TE_US ? 2 * TE_US : TE_US) - 1) < 0.1);
}

export const durationOf = (waveform: Waveform): number => waveform.reduce((sum, us) => sum + us, 0);

/** Undoes the skew of a bus, which lengthens each low and shortens each high. */
export function withoutSkew(waveform: Waveform, skewUs: number): Waveform {
  return waveform.map((us, index) => us + (index % 2 === 0 ? -skewUs : skewUs));
}
