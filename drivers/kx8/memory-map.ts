import { hexAddress } from '../../common/format.ts';
import { bytesAt, holds, type Image } from '../images/image.ts';
import { missingCode } from './missing-code.ts';

export interface Range {
  address: number;
  length: number;
}

const PARTS = { kx8: 0xe000, kx2: 0xf600 };
export type PartName = keyof typeof PARTS;

export const FLBPR: Range = { address: 0xff7e, length: 1 };
export const VECTORS: Range = { address: 0xffdc, length: 36 };
/** The security key is four of the vectors, so it changes whenever a build moves their handlers. */
export const KEY: Range = { address: 0xfff6, length: 8 };
export const RESET_VECTOR: Range = { address: 0xfffe, length: 2 };
export const PAGE_SIZE = 64;

/** Where DRM004 firmware keeps its clock trim and, in a slave, its settings. */
export const TRIM: Range = { address: 0xfdff, length: 1 };
export const PARAMETERS: Range = { address: 0xfd80, length: PAGE_SIZE };
export const SHORT_ADDRESS = PARAMETERS.address + 6;
/** In FLBPR: protects the vectors, which a page erase would otherwise take with it. */
export const PROTECT_VECTORS = 0xfe;

const VECTOR_NAMES: Record<number, string> = {
  0xffdc: 'timebase',
  0xffde: 'ADC',
  0xffe0: 'keyboard',
  0xffe2: 'SCI transmit',
  0xffe4: 'SCI receive',
  0xffe6: 'SCI error',
  0xfff2: 'timer overflow',
  0xfff4: 'timer channel 1',
  0xfff6: 'timer channel 0',
  0xfff8: 'clock monitor',
  0xfffa: 'IRQ1',
  0xfffc: 'SWI',
  0xfffe: 'reset',
};

export const endOf = ({ address, length }: Range): number => address + length;
export const isBlank = (bytes: Uint8Array): boolean => bytes.every((byte) => byte === 0xff);
export const rangeOf = (image: Image, { address, length }: Range): Uint8Array =>
  bytesAt(image, address, length);

export function flashArrayOf(part: PartName): Range {
  return { address: PARTS[part], length: 0xfe00 - PARTS[part] };
}

export function flashRangesOf(part: PartName): Range[] {
  return [flashArrayOf(part), FLBPR, VECTORS];
}

export function describeRange(range: Range): string {
  return range.length === 1
    ? hexAddress(range.address)
    : `${hexAddress(range.address)}-${hexAddress(endOf(range) - 1)}`;
}

/** Cuts a range at every multiple of `size`. */
export function split(range: Range, size: number): Range[] {
  const pieces: Range[] = [];
  for (let address = range.address; address < endOf(range); address = endOf(pieces[pieces.length - 1])) {
    pieces.push({ address, length: Math.min(endOf(range) - address, size - (address % size)) });
  }
  return pieces;
}

/** The parts of an image that lie outside a part's flash. */
export function rangesOutside(image: Image, part: PartName): Range[] {
  return image.flatMap(({ address, data }) => {
    const end = address + data.length;
    const outside: Range[] = [];
    let from = address;
    for (const flash of [...flashRangesOf(part), { address: end, length: 0 }]) {
      const until = Math.min(flash.address, end);
      if (from < until) outside.push({ address: from, length: until - from });
      from = Math.max(from, until, endOf(flash));
    }
    return outside;
  });
}

export function vectorsOf(image: Image): { name: string; address: number; target: number }[] {
  return Object.entries(VECTOR_NAMES).flatMap(([at, name]) => {
    const bytes = rangeOf(image, { address: Number(at), length: 2 });
    return isBlank(bytes) ? [] : [{ name, address: Number(at), target: (bytes[0] << 8) | bytes[1] }];
  });
}

/** Only for a file that may be cut, since a whole one may well lead to code that is flashed by other means. */
export function signOfCut(image: Image): string | undefined {
  if (!image.mayBeCut) return undefined;
  const isFlash = (address: number): boolean => address >= PARTS.kx8 && address < endOf(flashArrayOf('kx8'));
  const vectors = vectorsOf(image);
  const lost = vectors.find(({ target }) => isFlash(target) && !holds(image, target));
  const gap = missingCode(
    image,
    vectors.map(({ target }) => target),
    isFlash,
  );
  if (gap === undefined) return undefined;
  const sign = lost
    ? `its ${lost.name} vector points to ${hexAddress(lost.target)}`
    : `its code runs on to ${hexAddress(gap)}`;
  return `it is cut off, as it has no end record and ${sign}, where it has nothing`;
}

/** Why an image cannot run on a part. Empty if it can. */
export function problemsWith(image: Image, part: PartName): string[] {
  const cut = signOfCut(image);
  const problems = cut ? [cut] : [];
  const outside = rangesOutside(image, part).map(describeRange);
  if (outside.length > 0) {
    const listed =
      outside.length > 5
        ? `${outside.slice(0, 5).join(', ')} and ${outside.length - 5} more ranges`
        : outside.join(', ');
    problems.push(
      `it has data at ${listed}, outside the ${part.toUpperCase()}'s flash (${flashRangesOf(part).map(describeRange).join(', ')})`,
    );
  }
  const reset = rangeOf(image, RESET_VECTOR);
  const start = (reset[0] << 8) | reset[1];
  if (isBlank(reset)) problems.push(`it has no reset vector at ${describeRange(RESET_VECTOR)}`);
  else if (!cut && !holds(image, start)) {
    problems.push(`its reset vector points to ${hexAddress(start)}, where it has no code`);
  }
  return problems;
}
