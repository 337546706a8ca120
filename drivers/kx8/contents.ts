import { BenchFault, DeviceFailure } from '../../common/errors.ts';
import { hex, hexAddress } from '../../common/format.ts';
import type { Image, Segment } from '../images/image.ts';
import type { Progress } from '../seam.ts';
import {
  flashArrayOf,
  flashRangesOf,
  FLBPR,
  isBlank,
  PAGE_SIZE,
  type PartName,
  rangeOf,
  split,
  VECTORS,
} from './memory-map.ts';
import type { Programmer } from './programmer.ts';

/** Whole-part operations, the same through either programmer. */

export interface OpenPart {
  programmer: Programmer;
  part: PartName;
  progress: Progress;
}

/** All of a part's flash as it would be with only this image in it. */
export function asContents(image: Image, part: PartName): Segment[] {
  return flashRangesOf(part).map((range) => ({ address: range.address, data: rangeOf(image, range) }));
}

export function sameContents(left: Image, right: Image): boolean {
  return left.every(({ data }, index) => Buffer.compare(data, right[index].data) === 0);
}

export async function readContents({ programmer, part, progress }: OpenPart): Promise<Image> {
  const contents: Segment[] = [];
  for (const range of flashRangesOf(part)) {
    const data = await programmer.read(range, (fraction) => {
      progress.signal.throwIfAborted();
      if (contents.length === 0) progress.update('reading', fraction);
    });
    contents.push({ address: range.address, data });
  }
  return contents;
}

export async function eraseContents({ programmer, progress }: OpenPart, found: Image): Promise<void> {
  progress.update('erasing');
  // Sibling parts refuse a mass erase while FLBPR is set.
  if (!isBlank(rangeOf(found, FLBPR))) await programmer.erasePage(FLBPR.address);
  await programmer.eraseAll();
  for (const range of [FLBPR, VECTORS]) {
    if (!isBlank(await programmer.read(range, () => undefined))) throw protectedFlash();
  }
}

export function protectedFlash(): BenchFault {
  return new BenchFault(
    'Protected flash: the part refuses to erase. FLBPR can be cleared only with VTST (7-9 V) on IRQ1, so check that voltage on the monitor cable.',
  );
}

function withoutBlankEnds(address: number, data: Uint8Array): Segment[] {
  const first = data.findIndex((byte) => byte !== 0xff);
  return first < 0
    ? []
    : [
        {
          address: address + first,
          data: data.subarray(first, data.findLastIndex((byte) => byte !== 0xff) + 1),
        },
      ];
}

/** The pieces of pages that hold something, in the order of programming. */
function blocksOf(contents: Image, part: PartName): Segment[] {
  // The reset vector comes after the code, so half a program never runs. FLBPR comes last, since it locks the vectors.
  return [flashArrayOf(part), VECTORS, FLBPR]
    .flatMap((range) => split(range, PAGE_SIZE))
    .flatMap((page) => withoutBlankEnds(page.address, rangeOf(contents, page)));
}

export async function programContents(
  open: OpenPart,
  contents: Image,
  beforeVectors: () => void,
): Promise<void> {
  const blocks = blocksOf(contents, open.part);
  for (const [index, block] of blocks.entries()) {
    open.progress.signal.throwIfAborted();
    open.progress.update('programming', index / blocks.length);
    if (block.address >= VECTORS.address) beforeVectors();
    if (!(await open.programmer.program(block.address, block.data))) await verify(open, [block]);
  }
  await verify(open, contents);
}

export async function verify({ programmer, progress }: OpenPart, segments: Image): Promise<void> {
  for (const { address, data } of segments) {
    if (await programmer.confirms(address, data)) continue;
    const found = await programmer.read({ address, length: data.length }, (fraction) => {
      progress.signal.throwIfAborted();
      progress.update('verifying', fraction);
    });
    const offset = data.findIndex((byte, index) => found[index] !== byte);
    if (offset < 0) continue;
    const [wanted, seen] = [hex(data[offset]), hex(found[offset])];
    throw new DeviceFailure(
      `Verify mismatch at ${hexAddress(address + offset)}: it should hold ${wanted} and holds ${seen}. The flash may be worn out.`,
      wanted,
      seen,
    );
  }
}
