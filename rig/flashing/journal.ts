import { bytesAt, type Image } from '../../drivers/images/image.ts';
import { parseImage } from '../../drivers/images/read-image.ts';
import { formatSRecords } from '../../drivers/images/s-records.ts';
import type { Bench } from '../bench/bench.ts';
import type { Unit } from '../bench/parts.ts';

/** A flash that has begun to erase and has not been verified. Each image is a part's whole contents. */
export interface UnfinishedFlash {
  /** From before the first attempt: where the settings and the trim come from. */
  original: Image;
  /** From just before the last attempt's erase. */
  before: Image;
  after: Image;
  backup?: string;
}

export function unfinishedFlashOf(bench: Bench, unit: Unit): UnfinishedFlash | undefined {
  const { unfinished } = bench.parts.store.notesOn(unit.name);
  if (!unfinished) return undefined;
  const read = (records: string): Image => parseImage(records, `the saved state of ${unit.name}`);
  return {
    original: read(unfinished.original),
    before: read(unfinished.before),
    after: read(unfinished.after),
    backup: unfinished.backup,
  };
}

export function noteUnfinishedFlash(
  bench: Bench,
  unit: Unit,
  { original, before, after, backup }: UnfinishedFlash,
): void {
  const [originalText, beforeText, afterText] = [original, before, after].map((image) =>
    formatSRecords(image, ''),
  );
  bench.parts.store.note(unit.name, {
    unfinished: { original: originalText, before: beforeText, after: afterText, backup },
  });
}

/** Whether a part holds what that flash could have left, and not something put there since by other means. */
export function couldHaveLeft({ before, after }: UnfinishedFlash, found: Image): boolean {
  // Erasing only sets bits and programming only clears them, so no bit that both images have set can be clear.
  return found.every(({ address, data }) => {
    const [old, wanted] = [before, after].map((image) => bytesAt(image, address, data.length));
    return data.every((byte, offset) => (~byte & old[offset] & wanted[offset]) === 0);
  });
}

export function noteKeyInDoubt(bench: Bench, unit: Unit, keyInDoubt: boolean): void {
  const { unfinished } = bench.parts.store.notesOn(unit.name);
  bench.parts.store.note(unit.name, { unfinished: unfinished && { ...unfinished, keyInDoubt } });
}
