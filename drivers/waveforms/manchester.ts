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
  const digits = `1${bits === 0 ? '' : value.toString(2).padStart(bits, '0')}`;
  if (!/^[01]+$/.test(digits) || digits.length !== bits + 1)
    throw new RangeError(`${value} is not a whole number of ${bits} bits`);
  return [...digits].flatMap((digit) => (digit === '1' ? [false, true] : [true, false]));
}

/** Takes any levels, so also those that break the code. */
export function waveformOf(halves: boolean[], timing: HalfBits = {}): Waveform {
  const { lowUs = TE_US, highUs = TE_US, doubleLowUs = 2 * lowUs, doubleHighUs = 2 * highUs } = timing;
  const levels = halves.slice(halves.indexOf(false), halves.lastIndexOf(false) + 1);
  const runs: number[] = [];
  levels.forEach((high, index) => (high === levels[index - 1] ? runs[runs.length - 1]++ : runs.push(1)));
  return runs.map((run, index) => {
    const [half, double] = index % 2 === 0 ? [lowUs, doubleLowUs] : [highUs, doubleHighUs];
    return run === 2 ? double : run * half;
  });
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
  for (const [period, us] of waveform.entries()) {
    const [length, bit] = [Math.round(us / halfUs), position >> 1];
    if (length < 1 || length > 2) return { kind: length < 1 ? 'glitch' : 'too long', period, bit };
    if (length === 2 && position % 2 === 0) return { kind: 'no middle edge', period, bit };
    halves.push(length);
    position += length;
    // In the middle of a bit, the edge that ends a low is a 1.
    if (position % 2 === 1 && position > 1) value = 2 * value + (period % 2 === 0 ? 1 : 0);
  }
  return { bits: ((position + 1) >> 1) - 1, value, halves };
}

export const durationOf = (waveform: Waveform): number => waveform.reduce((sum, us) => sum + us, 0);

/** Undoes the skew of a bus, which lengthens each low and shortens each high. */
export function withoutSkew(waveform: Waveform, skewUs: number): Waveform {
  return waveform.map((us, index) => us + (index % 2 === 0 ? -skewUs : skewUs));
}
