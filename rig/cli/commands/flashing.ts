import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { Argv } from 'yargs';
import { InputError } from '../../../common/errors.ts';
import { counted, duration, hex, rounded } from '../../../common/format.ts';
import { hashOf, type Image, sizeOf } from '../../../drivers/images/image.ts';
import { readImage } from '../../../drivers/images/read-image.ts';
import { formatSRecords } from '../../../drivers/images/s-records.ts';
import { readBenchFile } from '../../bench/bench-file.ts';
import type { Bench } from '../../bench/bench.ts';
import { builtInBench } from '../../bench/open.ts';
import { isKx8, type Unit } from '../../bench/parts.ts';
import { checkDumpPath, saveDump } from '../../flashing/dump-file.ts';
import {
  dumpUnit,
  eraseUnit,
  type FlashOptions,
  type FlashResult,
  flashUnit,
  forgetTrim,
} from '../../flashing/flash.ts';
import { flashByCommand } from '../../flashing/flash-command.ts';
import type { MonitorOptions } from '../../flashing/monitor-session.ts';
import { type TrimOptions, type TrimResult, trimUnit, writeTrim } from '../../flashing/trim.ts';
import {
  type BenchArguments,
  benchOptions,
  DEFAULT_OUT,
  DEFAULT_UNIT,
  eraseLockedOption,
  imageArgument,
  keepOptions,
  monitorOptions,
  numberOption,
  pathArgument,
  trimOptions,
  unitOption,
} from '../options.ts';
import { command, type Session } from '../session.ts';
import { withBench } from '../with-bench.ts';
import { type MonitorArguments, monitorSettings } from '../monitor-settings.ts';

interface UnitArguments extends BenchArguments, MonitorArguments {
  unit?: string;
}

function onUnit<T>(
  session: Session,
  args: UnitArguments,
  start: 'ready' | 'untrimmed',
  job: (bench: Bench, unit: Unit, options: MonitorOptions) => Promise<T>,
  use: 'reads' | 'changes' = 'changes',
): Promise<T & { unit: string }> {
  const name = args.unit ?? DEFAULT_UNIT;
  const options = { ...monitorSettings(args), progress: session.progress };
  return withBench(session, args, { builtIn: builtInBench(start, [name]), use }, async ({ bench }) => {
    const unit = bench.unit(name);
    if (!isKx8(unit)) throw new InputError(`${name} is not a KX8, so it has no monitor mode and no trim.`);
    return { unit: name, ...(await job(bench, unit, options)) };
  });
}

const backupLine = ({ backup }: FlashResult): string =>
  backup ? `\nThe old contents are in ${backup}.` : '';

/** False if the unit has no flash command. */
async function flashedByCommand(session: Session, args: UnitArguments & { image: string }): Promise<boolean> {
  const name = args.unit ?? DEFAULT_UNIT;
  const slaves = args.bench === undefined ? [] : (readBenchFile(args.bench).contents.slaves ?? []);
  if (!slaves.some(({ flash }, index) => flash && `slave${index}` === name)) return false;
  return withBench(session, args, {}, async ({ bench }) => {
    const unit = bench.unit(name);
    if (!unit.flashCommand) return false;
    const { image, output, fault } = await flashByCommand(
      bench,
      unit,
      unit.flashCommand,
      args.image,
      session.progress,
    );
    if (output) session.terminal.say(output);
    if (fault) throw fault;
    session.terminal.result(
      { unit: name, programmed: true, sha256: image.sha256, output },
      `Flashed ${name} by its command.`,
    );
    return true;
  });
}

const unitOptions = { ...benchOptions, ...unitOption, ...monitorOptions };

export const flashCommand = command(
  (parser: Argv) =>
    parser
      .positional('image', imageArgument)
      .options({ ...unitOptions, ...eraseLockedOption, ...keepOptions })
      .example('$0 flash slave.s19 --bench bench.yaml --unit slave2', 'Back up, erase, program and verify')
      .example(
        '$0 flash new.s19 --bench bench.yaml --previous old.s19',
        'When the rig does not know the part’s key',
      ),
  flash,
);

async function flash(
  session: Session,
  args: UnitArguments & Pick<FlashOptions, 'dropTrim' | 'dropSettings'> & { image: string },
): Promise<undefined> {
  if (await flashedByCommand(session, args)) return;
  const image = readImage(args.image);
  const { dropTrim, dropSettings } = args;
  const result = await onUnit(session, args, 'ready', (bench, unit, options) =>
    flashUnit(bench, unit, { path: args.image, image }, { ...options, dropTrim, dropSettings }),
  );
  const { unit, programmed, trim, keptSettings, benchSeconds } = result;
  const done = programmed
    ? `Programmed and verified ${counted(sizeOf(image), 'byte')} on ${unit}`
    : `${unit} holds this image already. Checked`;
  const state =
    trim === null
      ? `It is untrimmed: run "dali-rig trim --unit ${unit}" before anything uses the bus.`
      : `Its trim is ${hex(trim)}${keptSettings ? ', and its settings are kept' : ''}.`;
  session.terminal.result(
    { ...result, sha256: hashOf(image), benchSeconds: rounded(benchSeconds) },
    `${done} in ${duration(benchSeconds)}. ${state}${backupLine(result)}`,
  );
}

export const eraseCommand = command(
  (parser: Argv) =>
    parser
      .options({ ...unitOptions, ...eraseLockedOption })
      .example('$0 erase --bench bench.yaml --unit slave1', 'Leave slave1 blank'),
  erase,
);

async function erase(session: Session, args: UnitArguments): Promise<undefined> {
  const result = await onUnit(session, args, 'ready', eraseUnit);
  const { unit, verified, backup, benchSeconds } = result;
  session.terminal.result(
    { unit, verified, backup, benchSeconds: rounded(benchSeconds) },
    `${unit} is blank.${backupLine(result)}`,
  );
}

export const dumpCommand = command(
  (parser: Argv) =>
    parser
      .positional('file', { ...pathArgument, defaultDescription: 'rig-out/UNIT.s19' })
      .options(unitOptions)
      .example('$0 dump master.s19 --bench bench.yaml --unit master', 'Keep a copy of the master'),
  dump,
);

async function dump(session: Session, args: UnitArguments & { file?: string }): Promise<undefined> {
  if (args.file !== undefined && existsSync(resolve(args.file)))
    throw new InputError(
      `${args.file} exists, and may be the only copy of something. Name another file, or remove it.`,
    );
  const file = args.file ?? join(DEFAULT_OUT, `${args.unit ?? DEFAULT_UNIT}.s19`);
  checkDumpPath(file);
  const { unit, contents, benchSeconds } = await onUnit<{ contents: Image; benchSeconds: number }>(
    session,
    args,
    'ready',
    dumpUnit,
    'reads',
  );
  const earlierFile = saveDump(file, formatSRecords(contents, unit));
  session.terminal.result(
    { unit, file, earlierFile, verified: true, benchSeconds: rounded(benchSeconds) },
    `Read ${unit} into ${file} in ${duration(benchSeconds)}.${earlierFile ? ` What was in that file is now in ${earlierFile}.` : ''}`,
  );
}

function describeTrim({
  unit,
  changed,
  trim,
  frequencyHz,
  uncertaintyHz,
  storedBy,
  benchSeconds,
}: TrimResult & { unit: string }): string {
  if (!changed || trim === null)
    return `${unit} is trimmed already${trim === null ? '' : `, to ${hex(trim)}`}. Use --retrim to do it again.`;
  const reading =
    frequencyHz === null ? '' : ` (${frequencyHz.toFixed(1)} ± ${uncertaintyHz?.toFixed(1)} Hz)`;
  return `Trimmed ${unit} to ${hex(trim)}${reading} in ${duration(benchSeconds)}, stored ${storedBy === 'bus' ? 'by shorting the bus' : 'through monitor mode'}.`;
}

export const trimCommand = command(
  (parser: Argv) =>
    parser
      .options({
        ...unitOptions,
        ...trimOptions,
        value: numberOption(
          'value',
          0,
          0xfe,
          'Store this trim value through monitor mode, and measure nothing',
        ),
      })
      .example('$0 trim --meter uart', 'With the serial port as the only instrument')
      .example('$0 trim --bench bench.yaml --unit master --retrim', 'Redo the master’s trim'),
  trim,
);

async function trim(
  session: Session,
  args: UnitArguments & Pick<TrimOptions, 'meter' | 'store' | 'retrim'> & { value?: number },
): Promise<undefined> {
  const { meter, store, retrim, value } = args;
  const result = await onUnit(
    session,
    args,
    retrim ? 'ready' : 'untrimmed',
    async (bench, unit, options): Promise<TrimResult> => {
      if (value === undefined) return trimUnit(bench, unit, { ...options, meter, store, retrim });
      const startedAt = bench.clock.now();
      if (retrim) await forgetTrim(bench, unit, options);
      await writeTrim(bench, unit, value, options);
      return {
        changed: true,
        trim: value,
        frequencyHz: null,
        uncertaintyHz: null,
        storedBy: 'monitor',
        steps: [],
        benchSeconds: (bench.clock.now() - startedAt) / 1000,
      };
    },
  );
  const tidy = (_: string, each: unknown): unknown => (typeof each === 'number' ? rounded(each) : each);
  session.terminal.result(JSON.parse(JSON.stringify(result, tidy)), describeTrim(result));
}
