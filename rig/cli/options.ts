import type { InferredOptionType, Options } from 'yargs';
import { InputError } from '../../common/errors.ts';
import { expandHome } from '../../common/files.ts';
import { nameAmong } from '../../common/spelling.ts';

/** The options that commands share. */

export const DEFAULT_OUT = 'rig-out';

type CamelCase<Name> = Name extends `${infer Head}-${infer Tail}`
  ? `${Head}${Capitalize<CamelCase<Tail>>}`
  : Name;

export type ArgumentsOf<Table extends Record<string, Options>> = {
  [Name in keyof Table as CamelCase<Name>]?: InferredOptionType<Table[Name]>;
};

export interface Valued<Value> {
  type?: 'string';
  choices?: readonly string[];
  requiresArg: true;
  describe: string;
  coerce: (value: string | string[]) => Value;
}

function single(name: string, value: unknown): string {
  if (Array.isArray(value)) throw new InputError(`--${name} was given more than once.`);
  if (value === '') throw new InputError(`--${name} needs a value.`);
  return String(value);
}

export function textOption(name: string, describe: string): Valued<string> {
  return {
    type: 'string',
    requiresArg: true,
    describe,
    coerce: (value: unknown): string => single(name, value),
  };
}

export function pathOption(name: string, describe: string): Valued<string> {
  return {
    ...textOption(name, describe),
    coerce: (value: unknown): string => expandHome(single(name, value)),
  };
}

export const pathArgument = { type: 'string', coerce: expandHome } as const;
export const pathArguments = {
  type: 'string',
  array: true,
  coerce: (paths: string[]): string[] => paths.map(expandHome),
} as const;

/** Takes the option again and again, or values with commas between them. */
export function listOption(describe: string, tidy = (each: string): string => each): Valued<string[]> {
  const coerce = (value: string | string[]): string[] =>
    [value]
      .flat()
      .flatMap((each) => each.trim().split(/\s*,\s*/))
      .map(tidy);
  return { type: 'string', requiresArg: true, describe, coerce };
}

export function wholeNumber(name: string, text: string, lowest: number, highest: number): number {
  const value = /^(\d+|0x[\da-f]+)$/i.test(text) ? Number(text) : NaN;
  if (value >= lowest && value <= highest) return value;
  throw new InputError(`--${name} must be a whole number from ${lowest} to ${highest}, not "${text}".`);
}

export function numberOption(
  name: string,
  lowest: number,
  highest: number,
  describe: string,
): Valued<number> {
  return {
    type: 'string',
    requiresArg: true,
    describe,
    coerce: (value: unknown): number => wholeNumber(name, single(name, value), lowest, highest),
  };
}

export function choiceOption<const Choice extends string>(
  name: string,
  choices: readonly Choice[],
  describe: string,
): Valued<Choice> {
  return {
    choices,
    requiresArg: true,
    describe,
    coerce: (value: unknown): Choice => nameAmong(single(name, value), choices) ?? (value as Choice),
  };
}

export function flag(describe: string): { type: 'boolean'; describe: string } {
  return { type: 'boolean', describe };
}

const HIGHEST_SEED = 2 ** 32 - 1;

export const jsonOption = { json: flag('Print one JSON value, and nothing else, on standard output') };

export const benchOptions = {
  bench: pathOption('bench', 'The bench file. Without it, the built-in twin of the demo board'),
  wait: numberOption('wait', 0, 86_400, 'Seconds to wait for a bench that is in use'),
  seed: numberOption('seed', 0, HIGHEST_SEED, "The twin's seed"),
  vcd: pathOption('vcd', "Write the twin's bus and serial lines to this VCD file"),
  ...jsonOption,
};
export type BenchArguments = ArgumentsOf<typeof benchOptions>;

export const DEFAULT_UNIT = 'slave0';
/** Every unit's name is lower case with no separator. */
const unitName = (typed: string): string => typed.toLowerCase().replace(/[\s_-]/g, '');
export const unitOption = {
  unit: {
    ...textOption('unit', 'master, slave0, slave1, ...'),
    coerce: (value: unknown): string => unitName(single('unit', value)),
    defaultDescription: DEFAULT_UNIT,
  },
};

export const monitorOptions = {
  key: textOption('key', 'The security key that is on the part, as 16 hex digits'),
  previous: pathOption('previous', 'The image that is on the part, for its key'),
  plain: flag('Use only the monitor commands and ROM routines, and not the fast loader'),
};
export const eraseLockedOption = {
  'erase-locked': flag('Erase a part that no key opens. Its program, settings and trim are lost'),
};

export const keepOptions = {
  'drop-trim': flag("Do not keep the part's trim"),
  'drop-settings': flag("Do not keep the part's parameter page: short address, groups, scenes"),
};

export const trimOptions = {
  meter: choiceOption(
    'meter',
    ['uart', 'bench'],
    "What measures the clock. The default is the bench's meter, or else the serial port",
  ),
  store: choiceOption(
    'store',
    ['bus', 'monitor'],
    'How to store the trim. The default is to short the bus, where that is safe',
  ),
  retrim: flag('Redo a trim that is already stored'),
};

export const outOption = {
  out: { ...pathOption('out', 'The folder for the reports'), defaultDescription: DEFAULT_OUT },
};

export const testOptions = {
  unit: {
    ...listOption('The units: slave0, slave1, ..., master, or all', unitName),
    defaultDescription: DEFAULT_UNIT,
  },
  id: listOption('Only the tests with these ids'),
  tag: listOption('Only the tests with one of these tags, such as smoke'),
  'skip-tag': listOption('Leave out the tests with these tags'),
  grep: textOption('grep', 'Only the tests whose id or title matches this regular expression'),
  known: pathOption('known', 'Expected failures: a file, or drm004 for the manual’s firmware'),
  'write-known': pathOption(
    'write-known',
    'Write this run’s failures into a known-deviation file, and keep its other entries',
  ),
  edition: {
    ...numberOption('edition', 0, 2, 'The edition to judge by: 0, 1, or 2 for DALI-2'),
    defaultDescription: 'what the gear shows',
  },
  slow: flag('Run the 15-minute timer tests. The default is to do so, and to explore, only in virtual time'),
  explore: numberOption(
    'explore',
    1,
    86_400,
    'Seconds of bench time for the random walks of the explore suite',
  ),
  'explore-stores': {
    ...numberOption(
      'explore-stores',
      0,
      1_000_000,
      'The most stores that the explore suite may make in each gear',
    ),
    defaultDescription: '2000 on hardware',
  },
  shuffle: numberOption('shuffle', 0, HIGHEST_SEED, 'Run the tests in the order that this seed gives'),
  shard: textOption('shard', 'Run one share of the tests, such as 2/3'),
  jobs: {
    ...textOption('jobs', 'Share the tests among this many twins, where the bench and the other flags allow'),
    // The last one counts, since "npm start" gives one.
    coerce: (value: string | string[]): number => wholeNumber('jobs', [value].flat().at(-1) ?? '', 1, 32),
  },
  repeat: numberOption(
    'repeat',
    1,
    100_000,
    'Run the selection this many times. The worst outcome of each test stands',
  ),
  strict: flag('Give no verdict if any selected test is skipped or blocked'),
  symbols: pathOption('symbols', 'The image’s .cdb, .map or ELF file, if it is not beside the image'),
  coverage: flag('Write lcov.info for the firmware’s source, and list the functions that no test reached'),
  watch: flag('Run again whenever the image or a suite changes, the last failures first'),
  bail: flag('Stop at the first failure'),
  ...outOption,
};

export const imageArgument = {
  ...pathArgument,
  demandOption: true,
  describe: 'S-records, Intel HEX or ELF',
} as const;
