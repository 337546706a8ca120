import type { Bundled } from '../../sim/firmware/bundled.ts';
import { filesIn, sourcesOf } from '../firmware/compile.ts';
import { hostSourcesOf } from '../firmware/host.ts';
import { EDITION_0_FILES, type Mutant, mutantsOf } from './mutants.ts';

/** Single faults in the code that edition 1, DALI-2 and the LED driver add. */

/** These hold only figures that are the maker's to choose. */
const UNJUDGED = ['identity.h', 'ratings.h'];
/** The lines of the shared files that edition 0 compiles to nothing. */
const IS_FOR_LATER = /^ *edition_\w+\(\);$|state == PAUSING &&/;
const FOLDERS = ['edition1', 'dali2', 'since-edition1', 'led-driver', 'plain'];

export function laterMutants(): Mutant[] {
  const added = FOLDERS.flatMap((folder) => {
    const sources = new Map(filesIn(`sim/firmware/slave/${folder}`));
    return mutantsOf(
      sources,
      [...sources.keys()].filter((name) => !UNJUDGED.includes(name)),
      `${folder}/`,
    );
  });
  return [
    ...added,
    ...mutantsOf(sourcesOf('slave'), EDITION_0_FILES).filter(({ line = '' }) => IS_FOR_LATER.test(line)),
  ];
}

export type Build =
  { name: 'edition0' | 'edition1' | 'dali2'; isForHost: true } | { name: Bundled; isForHost: false };

/** The host's have every feature, and are the quicker to run. */
export const LATER_BUILDS: [Build, Map<string, string>][] = [
  ...(['dali2', 'edition1'] as const).map((name): [Build, Map<string, string>] => [
    { name, isForHost: true },
    hostSourcesOf(name),
  ]),
  ...(['slave-dali2', 'slave-edition1'] as const).map((name): [Build, Map<string, string>] => [
    { name, isForHost: false },
    sourcesOf(name),
  ]),
];
