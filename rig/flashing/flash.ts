import { InputError } from '../../common/errors.ts';
import { hexBytes } from '../../common/format.ts';
import type { Image } from '../../drivers/images/image.ts';
import {
  asContents,
  eraseContents,
  programContents,
  readContents,
  sameContents,
} from '../../drivers/kx8/contents.ts';
import {
  describeRange,
  FLBPR,
  isBlank,
  KEY,
  PARAMETERS,
  problemsWith,
  PROTECT_VECTORS,
  type Range,
  rangeOf,
  RESET_VECTOR,
  TRIM,
} from '../../drivers/kx8/memory-map.ts';
import type { Bench } from '../bench/bench.ts';
import { identityOf, type NamedImage, type Unit } from '../bench/parts.ts';
import type { UnitNotes } from '../bench/unit-store.ts';
import { couldHaveLeft, noteKeyInDoubt, noteUnfinishedFlash, unfinishedFlashOf } from './journal.ts';
import { inMonitorMode, type MonitorSession, type MonitorOptions } from './monitor-session.ts';

export interface FlashOptions extends MonitorOptions {
  dropTrim?: boolean;
  dropSettings?: boolean;
}

export interface FlashResult {
  verified: true;
  /** False when the part held it all already. */
  programmed: boolean;
  method: MonitorSession['method'];
  /** Null when the part is untrimmed. */
  trim: number | null;
  keptSettings: boolean;
  /** False when its parameter page is blank, so that it has no short address. */
  hasSettings: boolean;
  backup: string | null;
  benchSeconds: number;
}

export function checkFits({ path, image }: NamedImage, unit: Pick<Unit, 'part'>): void {
  const problems = problemsWith(image, unit.part);
  if (problems.length > 0)
    throw new InputError(
      `${path} cannot be flashed: ${problems.join('; ')}. ${image.mayBeCut ? 'Build or copy it again' : `Link it for the ${unit.part.toUpperCase()}`}.`,
    );
}

function trimIn(contents: Image): number | null {
  const trim = rangeOf(contents, TRIM);
  return isBlank(trim) ? null : trim[0];
}

function withoutTrim(image: Image, unit: Unit): Image {
  const contents = asContents(image, unit.part);
  contents[0].data[TRIM.address - contents[0].address] = 0xff;
  return contents;
}

/** The image, with what is kept of the part's own. */
function planContents(image: Image, original: Image, unit: Unit, options: FlashOptions): Image {
  const contents = asContents(image, unit.part);
  const put = (address: number, bytes: ArrayLike<number>): void => {
    const segment = contents.findLast((each) => each.address <= address);
    segment?.data.set(bytes, address - segment.address);
  };
  const keep = (range: Range, what: string): void => {
    const old = rangeOf(original, range);
    if (isBlank(old) || Buffer.compare(old, rangeOf(image, range)) === 0) return;
    // Data that stands alone there is a default, which gives way. Data that runs in from below is the program.
    const isProgram =
      !isBlank(rangeOf(image, { address: range.address - 1, length: 1 })) && !isBlank(rangeOf(image, range));
    if (isProgram)
      options.progress.note(
        `The image's program covers ${describeRange(range)}, so ${unit.name}'s ${what} cannot be kept. The backup has it.`,
      );
    else put(range.address, old);
  };
  const isSlave = unit.role === 'slave';
  if (!options.dropTrim) keep(TRIM, 'trim');
  if (isSlave && !options.dropSettings) keep(PARAMETERS, 'parameter page');
  if (isSlave && isBlank(rangeOf(image, FLBPR))) put(FLBPR.address, [PROTECT_VECTORS]);
  return contents;
}

/** Replaces a part's contents with what `plan` makes of them, in a way that survives being cut off at any point. */
async function rewrite(
  bench: Bench,
  unit: Unit,
  options: MonitorOptions,
  plan: (original: Image) => Image,
  image: UnitNotes['image'],
): Promise<FlashResult> {
  const { store } = bench.parts;
  const startedAt = bench.clock.now();
  // A trim that has appeared since the unit was left untrimmed was stored by accident.
  const wasUntrimmed = bench.untrimmed.includes(unit);
  let hasBegun = false;
  return inMonitorMode(bench, unit, { ...options, rewrites: true }, async (session) => {
    const found = await readContents(session);
    const isEmpty = found.every(({ data }) => isBlank(data));
    const unfinished = unfinishedFlashOf(bench, unit);
    const resumed = unfinished && (hasBegun || couldHaveLeft(unfinished, found)) ? unfinished : undefined;
    if (resumed && !hasBegun)
      options.progress.note(
        `This finishes a flash of ${unit.name} that was cut off, with the trim and settings from before it. If the chip has been replaced since, run "trim --retrim".`,
      );
    const original = resumed?.original ?? (wasUntrimmed ? withoutTrim(found, unit) : found);
    const after = plan(original);
    // After a cut, a cell may read right and be only weakly programmed.
    const programmed = resumed !== undefined || !sameContents(found, after);
    let backup = resumed?.backup;
    if (programmed) {
      if (!resumed && !isEmpty) backup = store.saveBackup(unit.name, found);
      noteUnfinishedFlash(bench, unit, { original, before: found, after, backup });
      store.note(unit.name, { untrimmed: isUntrimmed(after), image: undefined });
      hasBegun = true;
      noteKeyInDoubt(bench, unit, true);
      if (resumed || !isEmpty) await eraseContents(session, found);
      noteKeyInDoubt(bench, unit, false);
      await programContents(session, after, () => noteKeyInDoubt(bench, unit, true));
    }
    store.note(unit.name, {
      unfinished: undefined,
      image,
      key: hexBytes(rangeOf(after, KEY), ''),
      untrimmed: isUntrimmed(after),
    });
    const settings = rangeOf(original, PARAMETERS);
    const keptSettings =
      unit.role === 'slave' &&
      !isBlank(settings) &&
      Buffer.compare(settings, rangeOf(after, PARAMETERS)) === 0;
    const benchSeconds = (bench.clock.now() - startedAt) / 1000;
    return {
      verified: true,
      programmed,
      method: session.method,
      trim: trimIn(after),
      keptSettings,
      hasSettings: !isBlank(rangeOf(after, PARAMETERS)),
      backup: backup ?? null,
      benchSeconds,
    };
  });
}

/** A blank part runs no trim loop, so the bus is safe for it. */
function isUntrimmed(contents: Image): boolean {
  return trimIn(contents) === null && !isBlank(rangeOf(contents, RESET_VECTOR));
}

export function flashUnit(
  bench: Bench,
  unit: Unit,
  named: NamedImage,
  given: FlashOptions,
): Promise<FlashResult> {
  checkFits(named, unit);
  const options = { ...given, newKey: rangeOf(named.image, KEY) };
  return rewrite(
    bench,
    unit,
    options,
    (original) => planContents(named.image, original, unit, options),
    identityOf(named),
  );
}

export function eraseUnit(bench: Bench, unit: Unit, options: MonitorOptions): Promise<FlashResult> {
  return rewrite(bench, unit, options, () => asContents([], unit.part), undefined);
}

/** A stored trim can be undone only by an erase, and in monitor mode a page erase may take the vectors, so all is rewritten. */
export function forgetTrim(bench: Bench, unit: Unit, options: MonitorOptions): Promise<FlashResult> {
  const { image } = bench.parts.store.notesOn(unit.name);
  return rewrite(bench, unit, options, (original) => withoutTrim(original, unit), image);
}

export function dumpUnit(
  bench: Bench,
  unit: Unit,
  options: MonitorOptions,
): Promise<{ contents: Image; benchSeconds: number }> {
  const startedAt = bench.clock.now();
  if (unfinishedFlashOf(bench, unit))
    throw new InputError(`The last flash of ${unit.name} was cut off. Run it again before reading the part.`);
  return inMonitorMode(bench, unit, options, async (session) => {
    const contents = await readContents(session);
    bench.parts.store.note(unit.name, {
      key: hexBytes(rangeOf(contents, KEY), ''),
      untrimmed: isUntrimmed(contents) || bench.untrimmed.includes(unit),
    });
    return { contents, benchSeconds: (bench.clock.now() - startedAt) / 1000 };
  });
}
