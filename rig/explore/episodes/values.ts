import { MASK, SIXTEEN } from '../../../drivers/dali/commands.ts';
import type { Query } from '../../../drivers/dali/frames.ts';
import { fadeSeconds } from '../../../drivers/dali/model/motion.ts';
import { VARIABLES } from '../../../drivers/dali/variables.ts';
import type { Episode } from '../steps.ts';
import { BYTES, inChunks, type Settings, span, type Steps, type Words } from './words.ts';

/** Every data byte of each command that takes one. */

const BYTES_PER_EPISODE = 32;
/** Over the whole range, at fade rate 15. */
const SLOWEST_DIM_MS = 130_000;

/** Where a comparison, a sign or a mask is most apt to be wrong. */
export function edgesOf(say: Words): number[] {
  const limits = [say.at(0), say.at(0.15), say.at(0.85)].flatMap((level) => [level - 1, level, level + 1]);
  return [...new Set([0, 1, 2, 127, 128, 129, 253, 254, MASK, ...limits])];
}

export function eachOf(
  say: Words,
  values: readonly number[],
  start: Steps,
  steps: (value: number) => Steps,
  size = BYTES_PER_EPISODE,
): Episode[] {
  return inChunks(say.random.shuffled(values), size).map((some) => [
    ...start,
    ...some.flatMap(steps),
    ...say.askEverything,
  ]);
}

export function levelValues(say: Words): Episode[] {
  const edges = edgesOf(say);
  const stairs = (name: 'stepUp' | 'stepDown' | 'onAndStepUp' | 'stepDownAndOff', from: number): Episode => [
    ...say.goTo(from),
    ...span(say.at(0) - 1, 255).flatMap(() => [...say.send(name), ...say.ask('actualLevel')]),
    ...say.glance,
  ];
  const scene = (level: number): Steps => [
    ...say.withDtr(level, 'storeScene', level & 15),
    ...say.askScene(level & 15),
    ...(edges.includes(level) ? [...say.send('goToScene', level & 15), ...say.later] : []),
  ];
  const pairs = say.random.shuffled(edges.flatMap((from) => edges.map((to) => [from, to])));
  return [
    ...eachOf(
      say,
      BYTES,
      [],
      (level) => [
        ...say.level(level),
        { restMs: 1000 },
        ...say.send('storeActualLevelInDtr'),
        ...say.ask('dtr'),
      ],
      128,
    ),
    ...eachOf(say, BYTES, say.dress(), (level) => [...say.level(level), ...say.later], 128),
    ...eachOf(say, BYTES, say.dress(), scene, 128),
    ...[
      stairs('stepUp', say.at(0)),
      stairs('onAndStepUp', 0),
      stairs('stepDown', 254),
      stairs('stepDownAndOff', 254),
    ],
    ...inChunks(pairs, 64).map((some, index) => [
      ...(index % 2 ? say.dress({ fadeTime: 1 }) : say.store({ fadeTime: 1 })),
      ...some.flatMap(([from, to]) => [
        ...say.level(from),
        { restMs: 2000 },
        ...say.level(to),
        { restMs: 350 },
        ...say.ask('actualLevel'),
        ...say.later,
      ]),
    ]),
  ];
}

export function settingValues(say: Words): Episode[] {
  const edges = edgesOf(say);
  const stores = say.storedNames.flatMap((name) => {
    const isLimit = name === 'minLevel' || name === 'maxLevel';
    const ask = say.ask(VARIABLES[name].query as Query);
    const one = (value: number): Steps => [...say.store({ [name]: value }), ...ask];
    const withLevel = (value: number): Steps => [
      ...say.goTo(say.random.pick([0, ...edges])),
      ...one(value),
      ...say.glance,
      ...say.ask('dtr'),
    ];
    const alone = (value: number): Steps => [...say.send('reset'), ...one(value), ...say.ask('status')];
    const limited: Settings = name === 'minLevel' ? { maxLevel: say.at(0.85) } : { minLevel: say.at(0.15) };
    return [
      ...eachOf(say, BYTES, [], one, 128),
      ...eachOf(say, edges, [], alone),
      ...(isLimit ? eachOf(say, [...edges, ...edges], say.store(limited), withLevel) : []),
    ];
  });
  const registers = (['setDtr', 'setDtr1', 'setDtr2'] as const).flatMap((name, index) =>
    say.has(name)
      ? eachOf(
          say,
          BYTES,
          [],
          (value) => [...say.special(name, value), ...say.ask((['dtr', 'dtr1', 'dtr2'] as const)[index])],
          256,
        )
      : [],
  );
  const used = (start: Steps): Episode[] => [
    ...eachOf(say, edges, start, (level) => [
      ...say.goTo(say.random.pick([0, say.at(0.5)])),
      ...say.store({ systemFailureLevel: level }),
      { shortMs: 700 },
      ...say.settle(),
    ]),
    ...eachOf(say, edges, start, (level) => [
      ...say.store({ powerOnLevel: level }),
      ...say.powerCycle,
      ...say.glance,
      ...say.ask('powerOnLevel'),
    ]),
  ];
  return [...stores, ...registers, ...used([]), ...used(say.dress({ fadeTime: 2 }))];
}

export function fadeValues(say: Words): Episode[] {
  const { random } = say;
  const watched = (ms: number): Steps => [
    ...say.glance,
    { restMs: 0.3 * ms },
    ...say.glance,
    { restMs: 0.35 * ms },
    ...say.glance,
  ];
  const fadeOf = (ms: number, from: Steps, to: number): Steps => [
    ...from,
    ...say.level(to),
    ...watched(ms),
    ...say.settle(ms),
  ];
  const [top, bottom, off] = (['recallMaxLevel', 'recallMinLevel', 'off'] as const).map((name) =>
    say.send(name),
  );
  const downAndUp = (ms: number): Steps => [
    ...fadeOf(ms, top, 0),
    ...fadeOf(ms, random.pick([bottom, off]), 254),
  ];
  const someFades = (ms: number): Steps => [
    ...downAndUp(ms),
    ...(ms > 12_000
      ? []
      : [
          fadeOf(ms, top, say.at(0)),
          fadeOf(ms, bottom, 0),
          fadeOf(ms, top, 253),
          fadeOf(ms, bottom, say.at(0.02)),
        ].flat()),
  ];
  const dimmed = (from: number): Steps =>
    (['up', 'down', 'continuousUp', 'continuousDown'] as const).flatMap((name) =>
      say.has(name)
        ? [
            ...say.goTo(from),
            ...say.send(name),
            { restMs: 300 },
            ...say.settle(3000),
            ...say.settle(SLOWEST_DIM_MS),
          ]
        : [],
    );
  const extended = say.has('setExtendedFadeTime') ? span(0x10, 0x4f) : [];
  const extendedMs = (value: number): number =>
    [100, 1000, 10_000, 60_000][(value >> 4) - 1] * ((value & 15) + 1);
  const fast = say.has('storeFastFadeTime') ? span(1, 27) : [];
  const gaps = say.has('enableDapcSequence') ? [50, 100, 280, 330, 400, 500, 800, 2580] : [];
  const inSequence = (waitMs: number): Steps =>
    [
      [],
      say.level(254),
      say.level(say.at(0.6)),
      [...say.level(say.at(0.8)), ...say.level(say.at(0.6))],
    ].flatMap((first) => [
      ...top,
      ...say.send('enableDapcSequence'),
      ...first,
      { waitMs },
      ...say.level(say.at(0)),
      { waitMs: 350 },
      ...say.glance,
    ]);
  return [
    ...eachOf(say, gaps, say.store({ fadeTime: 5 }), inSequence),
    ...eachOf(
      say,
      SIXTEEN.slice(1),
      [],
      (fadeTime) => [...say.store({ fadeTime }), ...someFades(1000 * fadeSeconds(fadeTime))],
      5,
    ),
    ...eachOf(
      say,
      SIXTEEN.slice(1),
      [],
      (fadeRate) => [
        ...say.store({ fadeRate }),
        ...[Math.min(254, say.at(0) + 1), say.at(0.5), 253].flatMap(dimmed),
      ],
      5,
    ),
    // A long one is judged by how far it has come.
    ...eachOf(
      say,
      extended,
      [],
      (value) => [
        ...say.store({ extendedFadeTime: value }),
        ...downAndUp(Math.min(extendedMs(value), 20_000)),
      ],
      16,
    ),
    ...eachOf(say, fast, [], (value) => [
      ...say.store({ fastFadeTime: value }),
      ...downAndUp(25 * Math.max(value, 4)),
    ]),
  ];
}
