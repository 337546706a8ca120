import { MASK } from '../../../drivers/dali/commands.ts';
import { encodeAddress } from '../../../drivers/dali/frames.ts';
import { LOCK_LOCATION, UNLOCKED } from '../../../drivers/dali/memory-bank.ts';
import { VARIABLES } from '../../../drivers/dali/variables.ts';
import { SAVED_WITHIN_MS } from '../../../drivers/journal/late-saves.ts';
import type { Episode } from '../steps.ts';
import { sceneAndGroupProbes, storeProbes } from './commands.ts';
import { inChunks, type Steps, type Words } from './words.ts';

const TRAFFIC_GAP_MS = 900;

/** Frames that store nothing, for as long as the gear may take to save. */
export function traffic(say: Words, ms = say.savesWithinMs): Steps {
  const frames = [
    say.ask('ballast'),
    say.send('recallMaxLevel'),
    say.send('recallMinLevel'),
    say.special('setDtr', 3),
  ];
  return Array.from({ length: Math.ceil(ms / TRAFFIC_GAP_MS) }, (_, index): Steps => [
    ...frames[index % frames.length],
    { waitMs: TRAFFIC_GAP_MS },
  ]).flat();
}

/** Each stored variable changed alone, from a saved state, with no SAVE command and with traffic going on. Then the power goes. */
export function powerCuts(say: Words): Episode[] {
  const { random, freeAddress } = say;
  const cut = [...traffic(say), ...say.powerCycle];
  const hasBank = say.traits.banks[1].length > 0;
  const changes: Steps[] = [
    ...storeProbes(say, {}).map(({ steps }) => steps),
    ...sceneAndGroupProbes(say).map(({ before = [], steps }) => [...before, ...cut, ...steps]),
    ...say.groups.flatMap((group) => [say.send('removeFromGroup', group), say.send('addToGroup', group)]),
    ...[0, 15].flatMap((scene) => [
      say.withDtr(0, 'storeScene', scene),
      say.withDtr(MASK, 'storeScene', scene),
    ]),
    ...[say.moveTo(freeAddress), say.moveTo(null), say.home],
    ...[
      [encodeAddress(say.address), encodeAddress(freeAddress)],
      [encodeAddress(freeAddress), MASK],
      [MASK, encodeAddress(say.address)],
    ].map(([now, next]) => [
      ...say.special('initialise', now),
      ...say.askRandomAddress,
      ...say.search(0),
      ...say.special('programShortAddress', next),
    ]),
    [...say.initialise, ...say.randomise],
    [...say.initialise, ...say.randomise, ...say.special('terminate')],
    ...(['disableCurrentProtector', 'enableCurrentProtector'] as const).map((name) => say.send(name)),
    say.send('reset'),
  ].filter((steps) => steps.length > 0);
  const check = [
    ...say.askEverything,
    ...(hasBank ? [3, 0x0e].flatMap((location) => say.readMemory(1, location)) : []),
  ];
  const written = (['writeMemoryLocation', 'writeMemoryLocationNoReply'] as const).flatMap((name) =>
    (hasBank ? [3, 0x0e] : []).map((location) => [
      ...say.writeMemory(1, LOCK_LOCATION, UNLOCKED),
      ...traffic(say),
      ...say.openMemory(1, location),
      ...say.special(name, random.byte()),
    ]),
  );
  const oneByOne = (some: Steps[], start: Steps, wait = cut): Episode => [
    ...start,
    ...cut,
    // Some gear starts a save of its own at power-on, or on a query, and that would cover for the change.
    ...some.flatMap((change) => [{ waitMs: say.savesWithinMs }, ...change, ...wait, ...check]),
    ...say.home,
  ];
  const simple = changes.filter((steps) => steps.length <= 3);
  const someOf = (count: number): Steps[] => random.shuffled(simple).slice(0, count);
  const fading = [...say.store({ fadeTime: 6 }), ...cut, ...say.level(say.at(0.2))];
  const lastLevel = (steps: Steps): Steps => [
    ...steps,
    { restMs: 8000 },
    ...say.glance,
    { waitMs: SAVED_WITHIN_MS + 1000 },
    ...say.powerCycle,
    ...say.glance,
  ];
  const lastLevels = [
    say.level(say.at(0.4)),
    say.send('up'),
    say.send('stepDown'),
    say.send('off'),
    say.send('recallMinLevel'),
    say.level(254),
    [{ shortMs: 700 }],
    say.level(0),
    [],
  ];
  const churn = inChunks(traffic(say, say.savesWithinMs + 1000), 8).flatMap((some, index) => [
    ...say.store({ systemFailureLevel: index }),
    ...some,
  ]);
  // Gear that checks its storage at power-on may take a value at the end of a range for an erased or a broken one.
  const atEnd = (end: number, inwards: number): Steps[] =>
    say.storedNames.map((name) => say.store({ [name]: VARIABLES[name].range[end] + inwards }));
  const atEnds = [atEnd(0, 0), atEnd(0, 1), atEnd(1, 0), atEnd(1, -1)];
  return [
    ...atEnds.map((each) =>
      oneByOne([each.flat(), ...each.map((change) => [...say.send('reset'), ...change])], [], say.powerCycle),
    ),
    // Later stores are no reason to put off a save.
    oneByOne(someOf(4), say.dress(), [...churn, { action: 'power-cut' }, { restMs: 3000 }]),
    oneByOne(changes.slice(0, 16), say.dress()),
    oneByOne([...changes.slice(16), ...written], say.dress()),
    // From the reset values, and back to them.
    ...inChunks(simple, 12).map((some) =>
      oneByOne(
        some.map((change) => [...say.send('reset'), ...cut, ...say.ask('status'), ...change]),
        [],
      ),
    ),
    oneByOne(
      someOf(6).map((change) => [...fading, ...change]),
      say.dress(),
    ),
    // The second comes while the first is waiting to be saved, or has just been.
    oneByOne(
      someOf(8).map((change, index) => [
        ...someOf(1).flat(),
        ...traffic(say, (index / 7) * say.savesWithinMs),
        ...change,
      ]),
      say.dress(),
    ),
    oneByOne(
      someOf(4).map((change) => [...change, ...say.powerCycle, ...say.powerCycle]),
      say.dress(),
      [],
    ),
    ...(say.has('savePersistentVariables')
      ? [oneByOne(changes, say.dress(), [...say.send('savePersistentVariables'), ...say.powerCycle])]
      : []),
    ...(say.traits.edition > 0
      ? [0, 2].map((fadeTime) => [
          ...say.dress({ powerOnLevel: MASK, fadeTime }),
          ...lastLevels.flatMap(lastLevel),
        ])
      : []),
  ];
}
