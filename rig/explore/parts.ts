import type { Traits } from '../../drivers/dali/model/state.ts';
import type { TestOptions } from '../runner/options.ts';
import { addresses, groupsAndScenes, searches, waysOfAddressing } from './episodes/addressing.ts';
import { everyCommandIn } from './episodes/crossing.ts';
import { memoryValues } from './episodes/memory.ts';
import { longUptime, manySaves } from './episodes/old-age.ts';
import { brokenPairs } from './episodes/pairs.ts';
import { powerCuts } from './episodes/power-cuts.ts';
import { reservedEpisodes } from './episodes/reserved.ts';
import { SITUATIONS } from './episodes/situations.ts';
import { fadeValues, levelValues, settingValues } from './episodes/values.ts';
import { walks } from './episodes/walks.ts';
import type { Words } from './episodes/words.ts';
import type { Episode } from './steps.ts';

/** One test of the `explore` suite. */
export interface Part extends Pick<TestOptions, 'editions' | 'deviceType' | 'needs'> {
  id: string;
  title: string;
  episodes: (say: Words, walkSeconds?: number) => Episode[];
}

export const PARTS: Part[] = [
  ...SITUATIONS.map((situation): Part => ({
    id: `explore-${situation.id}`,
    title: `obeys every command ${situation.words}`,
    ...{ editions: situation.editions, deviceType: situation.deviceType, needs: situation.needs },
    episodes: (say) => (situation.applies?.(say) === false ? [] : everyCommandIn(situation, say)),
  })),
  {
    id: 'explore-addressing',
    title: 'obeys every command by each way of addressing',
    episodes: waysOfAddressing,
  },
  {
    id: 'explore-pairs',
    title: 'obeys each send-twice command only as a pair',
    needs: ['singleFrames'],
    episodes: brokenPairs,
  },
  {
    id: 'explore-reserved',
    title: 'ignores every reserved frame, and takes no level or other gear’s command for its own',
    episodes: reservedEpisodes,
  },
  {
    id: 'explore-levels',
    title: 'goes to every level, directly, by a scene and step by step',
    episodes: levelValues,
  },
  { id: 'explore-settings', title: 'stores every value of each setting', episodes: settingValues },
  {
    id: 'explore-fades',
    title: 'fades at every time and rate, over short ways and long',
    episodes: fadeValues,
  },
  {
    id: 'explore-groups',
    title: 'keeps each group and scene apart from the others',
    episodes: groupsAndScenes,
  },
  { id: 'explore-addresses', title: 'takes every short address, and no other byte', episodes: addresses },
  { id: 'explore-search', title: 'compares each byte of the search address', episodes: searches },
  {
    id: 'explore-memory',
    title: 'reads and writes every location of memory banks 0 and 1',
    editions: [1, 2],
    episodes: memoryValues,
  },
  {
    id: 'explore-power-cuts',
    title: 'keeps each variable through a power cut, when it was changed alone',
    needs: ['timedPower'],
    episodes: powerCuts,
  },
  {
    id: 'explore-uptime',
    title: 'keeps time past the uptimes at which counters wrap',
    needs: ['timedPower'],
    episodes: longUptime,
  },
  {
    id: 'explore-saves',
    title: 'still saves after hundreds of saves',
    needs: ['timedPower'],
    episodes: manySaves,
  },
  { id: 'explore-walks', title: 'follows the model through seeded random walks', episodes: walks },
];

export function isFor({ editions, deviceType }: Part, traits: Traits): boolean {
  return (
    (editions?.includes(traits.edition) ?? true) &&
    (deviceType === undefined || traits.deviceTypes.includes(deviceType))
  );
}
