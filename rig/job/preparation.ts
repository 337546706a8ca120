import { InputError } from '../../common/errors.ts';
import { hashOfFile } from '../../common/files.ts';
import { hex, rounded } from '../../common/format.ts';
import type { Command } from '../../common/programs.ts';
import { TARGET_HZ, WINDOW_HZ } from '../../drivers/trim/trim-loop.ts';
import type { Case } from '../../reports/record.ts';
import type { PlannedCase } from '../../reports/run-events.ts';
import { PREPARATION } from '../../reports/summary.ts';
import type { Bench } from '../bench/bench.ts';
import { identityOf, isKx8, type NamedImage, type Slave, type Unit } from '../bench/parts.ts';
import type { Blame } from '../blame/blame.ts';
import type { Work } from '../blame/trial.ts';
import { flashByCommand } from '../flashing/flash-command.ts';
import { checkFits, type FlashOptions, type FlashResult, flashUnit } from '../flashing/flash.ts';
import { type TrimOptions, type TrimResult, trimUnit } from '../flashing/trim.ts';
import { giveAddress, isBesideSpare } from '../gear/give-address.ts';
import type { Recorder } from '../recording/recorder.ts';

export interface PreparationOptions extends FlashOptions, TrimOptions {
  image?: NamedImage;
  masterImage?: NamedImage;
  onAddressLost?: (unit: Slave) => void;
}

interface Step {
  unit: Unit;
  planned: PlannedCase;
  runs: Work['runs'];
  run: () => Promise<Partial<Case>>;
}

/** The one that the command line gives. */
export function imageFor(
  { role }: Unit,
  images: Pick<PreparationOptions, 'image' | 'masterImage'> = {},
): NamedImage | undefined {
  return role === 'master' ? images.masterImage : images.image;
}

function trimEvidence({ trim, frequencyHz, uncertaintyHz, steps }: TrimResult): Partial<Case> {
  if (frequencyHz === null)
    return {
      message: trim === null ? 'It was trimmed already.' : `It was trimmed already, to ${hex(trim)}.`,
    };
  const across = (hz: number): [number, number][] => [
    [0, hz],
    [steps.length - 1, hz],
  ];
  return {
    measurements: [
      {
        name: 'frequency',
        value: rounded(frequencyHz, 1),
        unit: 'Hz',
        ...WINDOW_HZ,
        nominal: TARGET_HZ,
        uncertainty: rounded(uncertaintyHz ?? 0, 1),
      },
      ...steps.map(({ breaks, hz, trim: value, uncertaintyHz: uncertainty }, index) => ({
        name: `batch ${index}: ${breaks} breaks, to trim ${hex(value)}`,
        value: rounded(hz, 1),
        unit: 'Hz',
        uncertainty: rounded(uncertainty, 1),
      })),
    ],
    plots: [
      {
        title: 'The trim converging',
        xLabel: 'batch of breaks',
        yLabel: 'Hz',
        points: steps.map(({ hz }, index) => [index, rounded(hz, 1)]),
        band: [across(WINDOW_HZ.min), across(WINDOW_HZ.max)],
      },
    ],
  };
}

/** The part of `run` before the tests. Every unit is flashed, then every one trimmed, and only then is the bus used. */
export class Preparation {
  readonly steps: Step[] = [];
  private readonly besideSpare = new Set<Unit>();
  private readonly flashed = new Map<Unit, FlashResult>();

  constructor(
    private readonly bench: Bench,
    private readonly recorder: Recorder,
    private readonly blame: Blame,
    units: Unit[],
    private readonly options: PreparationOptions,
  ) {
    const add = (unit: Unit, id: (typeof PREPARATION.ids)[number], title: string, run: Step['run']): void =>
      void this.steps.push({
        unit,
        // A flash and a trim make their own retries.
        runs: id === 'address' ? 'step' : 'once',
        planned: { id, unit: unit.name, topic: PREPARATION.topic, title },
        run,
      });
    for (const unit of units) {
      const { flashCommand, isProgram } = unit;
      const image = imageFor(unit, options) ?? unit.image;
      if (image && isProgram)
        throw new InputError(
          `${unit.name} is a program, and takes no image. Build the program, and leave out --image.`,
        );
      if (image && !flashCommand && !bench.parts.monitor)
        throw new InputError(
          `${unit.name} cannot be flashed with ${image.path}. Add "monitor:" or a "flash:" command to the bench file, or use "dali-rig test" for the firmware that is on it.`,
        );
      if (image && flashCommand) {
        hashOfFile(image.path);
        add(unit, 'flash', 'is flashed by its command', () => this.flashByCommand(unit, flashCommand, image));
      } else if (!isProgram) {
        if (image) checkFits(image, unit);
        if (image) blame.awaitingImage.add(unit.name);
        add(unit, 'flash', 'is flashed and verified', () => this.flash(unit, image));
      }
    }
    for (const unit of new Set([...units.filter(isKx8), ...bench.untrimmed]))
      add(unit, 'trim', 'has its clock trimmed', () => this.trim(unit, units.includes(unit)));
    for (const unit of units) {
      if (unit.role === 'slave')
        add(unit, 'address', 'answers at its short address', () => this.address(unit));
    }
  }

  /** False if a step could not be done, which its case records. `wasDone` names those that an earlier worker did. */
  async run(wasDone: (planned: PlannedCase) => boolean): Promise<boolean> {
    for (const { unit, planned, runs, run } of this.steps) {
      if (wasDone(planned)) {
        this.blame.awaitingImage.delete(unit.name);
        continue;
      }
      const { result, isDone, stop } = await this.blame.judge({
        unit,
        runs,
        id: planned.id,
        run: async () => ({ result: { outcome: 'passed', ...(await run()) } }),
      });
      if (planned.id === 'flash') this.blame.awaitingImage.delete(unit.name);
      this.recorder.finish(planned, result);
      this.options.progress.signal.throwIfAborted();
      if (stop) throw stop;
      if (result.outcome === 'error' || (!isDone && result.outcome !== 'skipped')) return false;
    }
    return true;
  }

  private optionsFor(unit: Unit): PreparationOptions {
    const { progress } = this.options;
    return {
      ...this.options,
      progress: {
        ...progress,
        update: (activity, fraction) => progress.update(`${unit.name}: ${activity}`, fraction),
      },
    };
  }

  private async flash(unit: Unit, image: NamedImage | undefined): Promise<Partial<Case>> {
    if (!image)
      return { outcome: 'skipped', message: 'No image was given, so what is on the part is tested.' };
    const options = this.optionsFor(unit);
    const result = await flashUnit(this.bench, unit, image, {
      ...options,
      dropTrim: options.dropTrim || options.retrim,
    });
    this.flashed.set(unit, result);
    const record = this.recorder.unit(unit.name);
    record.image = identityOf(image);
    record.trim = result.trim ?? undefined;
    if (result.programmed) record.stores++;
    return {
      message: result.programmed
        ? result.backup
          ? `The old contents are in ${result.backup}.`
          : undefined
        : 'It held the image already.',
    };
  }

  private async flashByCommand(unit: Unit, command: Command, { path }: NamedImage): Promise<Partial<Case>> {
    if (unit.role === 'slave' && (await isBesideSpare(this.bench, unit))) this.besideSpare.add(unit);
    const { image, output, fault } = await flashByCommand(
      this.bench,
      unit,
      command,
      path,
      this.optionsFor(unit).progress,
    );
    if (fault) return { outcome: 'error', cause: 'bench', message: fault.message, output };
    this.recorder.unit(unit.name).image = image;
    return { output };
  }

  private async trim(unit: Unit, wasAskedFor: boolean): Promise<Partial<Case>> {
    const flashed = this.flashed.get(unit);
    const retrim = Boolean(this.options.retrim) && wasAskedFor && !flashed;
    if (!retrim && !this.bench.untrimmed.includes(unit)) {
      return flashed?.trim == null
        ? { outcome: 'skipped', message: 'It was not flashed, so its trim is taken to be good.' }
        : { message: `It kept its trim of ${hex(flashed.trim)}.` };
    }
    const result = await trimUnit(this.bench, unit, { ...this.optionsFor(unit), retrim, othersFollow: true });
    Object.assign(this.recorder.unit(unit.name), {
      trim: result.trim ?? undefined,
      frequencyHz: result.frequencyHz === null ? undefined : rounded(result.frequencyHz, 1),
    });
    return trimEvidence(result);
  }

  private async address(unit: Slave): Promise<Partial<Case>> {
    const { address } = unit;
    this.options.progress.update(`${unit.name}: checking its address`);
    const flashed = this.flashed.get(unit);
    const changed = await giveAddress(this.bench, unit, address, {
      note: this.recorder.note,
      onLost: () => this.options.onAddressLost?.(unit),
      isBesideSpare: this.besideSpare.has(unit),
      isBlank: flashed !== undefined && !flashed.hasSettings,
    });
    return { message: changed ? `It was given short address ${address}.` : undefined };
  }
}
