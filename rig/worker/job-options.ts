import { InputError } from '../../common/errors.ts';
import { didYouMean, nameAmong } from '../../common/spelling.ts';
import type { Edition } from '../../drivers/dali/editions.ts';
import { OUTSIDE_TESTS, PREPARATION } from '../../reports/summary.ts';
import { imageAt } from '../bench/parts.ts';
import { monitorSettings } from '../cli/monitor-settings.ts';
import {
  DEFAULT_UNIT,
  eraseLockedOption,
  keepOptions,
  monitorOptions,
  trimOptions,
  wholeNumber,
} from '../cli/options.ts';
import type { JobOptions } from '../job/job.ts';
import { KnownDeviations } from '../recording/known.ts';
import { EXPLORE, loadSuites } from '../runner/load-suites.ts';
import { select } from '../runner/selection.ts';
import { FINDING_PREFIX } from '../explore/finding.ts';
import { isExploring } from '../job/exploring.ts';
import type { Shard } from '../runner/shards.ts';
import type { Assignment, RunArguments } from '../supervisor/messages.ts';

/** From the flags of `run` and `test` to the options of a job. */

const MOST_UNMATCHED = 10;

function parseShard(text: string): Shard {
  const [index, count] = /^(\d{1,3})\/(\d{1,3})$/.exec(text)?.slice(1).map(Number) ?? [0, 0];
  if (index >= 1 && index <= count) return { index, count };
  throw new InputError(
    `--shard takes a number and a count, from 1/3 to 3/3 for three shards, not "${text}".`,
  );
}

function preparationOf(args: RunArguments, units: string[]): JobOptions['prepare'] {
  const { dropTrim, dropSettings, meter, store, retrim } = args;
  const [image, masterImage] = [args.image, args.masterImage].map((path) =>
    path === undefined ? undefined : imageAt(path),
  );
  if (masterImage && !units.includes('master') && !units.includes('all'))
    throw new InputError('--master-image needs --unit master or --unit all.');
  if (image && units.every((name) => name === 'master'))
    throw new InputError('--image is for slaves. Give the master’s with --master-image.');
  return { ...monitorSettings(args), dropTrim, dropSettings, meter, store, retrim, image, masterImage };
}

/** A mistyped id excuses nothing and a mistyped tag skips nothing, and either would otherwise stay for good. */
async function notesOnTypos(
  known: KnownDeviations,
  { suites = [], skipTag = [] }: RunArguments,
): Promise<string[]> {
  if (known.ids.length + skipTag.length === 0) return [];
  const tests = [...(await loadSuites([])), ...(await loadSuites(suites))];
  const ids = [...tests.map(({ id }) => id), ...PREPARATION.ids, OUTSIDE_TESTS.id];
  const tags = tests.flatMap((test) => test.tags);
  const advice = (typed: string, names: string[]): string =>
    didYouMean(typed, names) ?? 'See "dali-rig test --list".';
  const unmatched = known.ids.filter((id) => !ids.includes(id) && !id.startsWith(FINDING_PREFIX));
  return [
    ...skipTag
      .filter((tag) => nameAmong(tag, tags) === undefined)
      .map((tag) => `No test has the tag "${tag}", so --skip-tag leaves nothing out. ${advice(tag, tags)}`),
    ...unmatched
      .slice(0, MOST_UNMATCHED)
      .map(
        (id) =>
          `The known deviation "${id}" matches no test of the built-in or named suites. ${advice(id, ids)}`,
      ),
    ...(unmatched.length > MOST_UNMATCHED
      ? [`${unmatched.length - MOST_UNMATCHED} more known deviations match no test.`]
      : []),
  ];
}

/** On a bench the images stay on the parts. A twin starts afresh each time, so its rerun must prepare every unit again. */
export function rerunArguments({ task, args }: Assignment, isTwin: boolean): string[] {
  const preparesAgain = isTwin && task === 'run';
  const ofPreparation = Object.keys({
    ...monitorOptions,
    ...eraseLockedOption,
    ...keepOptions,
    ...trimOptions,
  });
  const own = preparesAgain ? ['image', 'master-image', 'unit', ...ofPreparation] : [];
  return [
    preparesAgain ? 'run' : 'test',
    ...['bench', 'seed', ...own, 'symbols', 'known', 'edition', 'explore', 'explore-stores'].flatMap(
      (name) => {
        const value = (args as Record<string, string | boolean | undefined>)[name] ?? false;
        return value === false ? [] : value === true ? `--${name}` : [`--${name}`, String(value)];
      },
    ),
  ];
}

/** This loads the suites. */
export async function jobOptionsOf({
  task,
  args,
  share,
  earlier,
  first,
}: Assignment): Promise<Omit<JobOptions, 'progress' | 'tell'>> {
  const { slow, bail, repeat, shuffle, symbols, id: ids, tag: tags, skipTag: skipTags, grep } = args;
  const addresses = args.address?.map((text) => wholeNumber('address', text, 0, 63));
  const units = args.unit ?? (addresses ? [] : [DEFAULT_UNIT]);
  const prepare = task === 'run' ? preparationOf(args, units) : undefined;
  const known = KnownDeviations.read(args.known);
  const selection = select(await loadSuites(args.suites ?? []), { ids, tags, skipTags, grep });
  return {
    ...selection,
    ...{ share, earlier, first, units, addresses, prepare, known },
    ...{ slow, bail, repeat, shuffle, symbols, coverage: args.coverage },
    shard: args.shard === undefined ? undefined : parseShard(args.shard),
    explore: {
      seconds: args.explore,
      stores: args.exploreStores,
      isNamed:
        [...(args.suites ?? []), ...(tags ?? [])].some((name) => nameAmong(name, [EXPLORE])) ||
        selection.ids?.length !== 0 ||
        selection.definitions.every(isExploring),
    },
    edition: args.edition as Edition | undefined,
    notes: [
      ...new Set(selection.definitions.flatMap(({ notes }) => notes)),
      ...(await notesOnTypos(known, args)),
    ],
  };
}
