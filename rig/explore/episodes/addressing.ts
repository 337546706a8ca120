import { MASK, SIXTEEN } from '../../../drivers/dali/commands.ts';
import { encodeAddress, frames, type Target } from '../../../drivers/dali/frames.ts';
import type { Episode } from '../steps.ts';
import { levelProbes, otherProbes, sentTo, storeProbes } from './commands.ts';
import { eachOf, edgesOf } from './values.ts';
import { BYTES, inChunks, span, type Steps, type Words } from './words.ts';

/** Every group, scene and address, from inside and outside. */

const isThere = (target: Target): Steps => [{ frame: frames.query(target, 'ballast'), asWritten: true }];

export function groupsAndScenes(say: Words): Episode[] {
  const groups = say.freeGroups;
  const askGroups = say.ask('groups0To7', 'groups8To15', 'resetState');
  const tryAll = groups.flatMap((group) => isThere({ group }));
  const byLevel = (group: number): Steps => [
    ...say.send('recallMaxLevel'),
    ...say.level(say.at(0.4), { group }),
    ...say.settle(),
  ];
  const toggled = (group: number, first: 'addToGroup' | 'removeFromGroup', second: typeof first): Steps =>
    [
      say.send(first, group),
      say.send(first, group),
      askGroups,
      tryAll,
      byLevel(group),
      say.send(second, group),
      askGroups,
    ].flat();
  const askScenes = [...SIXTEEN.flatMap((scene) => say.askScene(scene)), ...say.ask('resetState')];
  const store = (scene: number): Steps => say.withDtr(say.at((scene + 1) / 17), 'storeScene', scene);
  const recall = (scene: number): Steps => [
    ...say.send('recallMaxLevel'),
    ...say.send('goToScene', scene),
    ...say.settle(),
  ];
  const all = [...groups.flatMap((group) => say.send('addToGroup', group)), ...SIXTEEN.flatMap(store)];
  return [
    ...eachOf(say, groups, [], (group) => toggled(group, 'addToGroup', 'removeFromGroup')),
    ...eachOf(say, groups, all, (group) => toggled(group, 'removeFromGroup', 'addToGroup')),
    ...eachOf(say, SIXTEEN, [], (scene) =>
      [
        store(scene),
        askScenes,
        recall(scene),
        say.send('removeFromScene', scene),
        say.ask('resetState'),
      ].flat(),
    ),
    ...eachOf(say, SIXTEEN, all, (scene) =>
      [say.send('removeFromScene', scene), askScenes, recall(scene), store(scene)].flat(),
    ),
    [...all, ...say.powerCycle, ...say.askEverything, ...say.send('reset'), ...say.askEverything],
  ];
}

export function addresses(say: Words): Episode[] {
  const tethered = say.send('addToGroup', say.groups[0]);
  const selected = [...tethered, ...say.initialise];
  const whereIsIt = [...say.ask('status'), ...say.special('queryShortAddress')];
  const atAddress = (address: number): Steps => [
    ...say.moveTo(address),
    ...[address, ...span(0, 5).map((bit) => address ^ (1 << bit))].flatMap(isThere),
    ...isThere({ group: (address & 15) === say.groups[0] ? say.groups[1] : address & 15 }),
    ...(say.traits.edition === 2 ? isThere('unaddressed') : []),
    ...say.goTo(say.at(address / 64)),
    ...say.special('terminate'),
    ...say.special('initialise', MASK),
    ...say.special('compare'),
    ...say.special('initialise', encodeAddress(address)),
    ...say.special('verifyShortAddress', encodeAddress(address)),
    ...say.special('verifyShortAddress', MASK),
    ...whereIsIt,
    ...(address % 21 === 0
      ? [...say.powerCycle, ...say.glance, ...say.send('reset'), ...isThere(address), ...tethered]
      : []),
  ];
  const withHome = (episodes: Episode[]): Episode[] => episodes.map((episode) => [...episode, ...say.home]);
  const eachInitialise = (byte: number): Steps => [
    ...say.special('initialise', byte),
    ...say.special('compare'),
    ...say.special('terminate'),
  ];
  const eachVerify = (byte: number): Steps => [
    ...say.special('verifyShortAddress', byte),
    ...(byte % 4 ? [] : say.ask('ballast')),
  ];
  const unaddressed = [...tethered, ...say.moveTo(null)];
  return withHome([
    ...eachOf(say, span(0, 63), tethered, atAddress, 16),
    ...eachOf(say, BYTES, selected, (byte) => [...say.withDtr(byte, 'storeShortAddress'), ...whereIsIt], 128),
    ...eachOf(
      say,
      BYTES,
      selected,
      (byte) => [...say.special('programShortAddress', byte), ...whereIsIt],
      128,
    ),
    ...eachOf(
      say,
      edgesOf(say),
      [...selected, ...say.search(-1)],
      (byte) => [...say.special('programShortAddress', byte), ...say.ask('ballast')],
      128,
    ),
    ...[tethered, unaddressed].flatMap((start) => eachOf(say, BYTES, start, eachInitialise, 256)),
    ...[selected, [...selected, ...say.moveTo(null)]].flatMap((start) =>
      eachOf(say, BYTES, start, eachVerify, 256),
    ),
    ...[[], unaddressed].map((start) => [
      ...start,
      ...span(0, 63).flatMap((address) => [...isThere(address), ...say.ask('status')]),
    ]),
  ]);
}

/** Every command by each way of addressing but the short address. */
export function waysOfAddressing(say: Words): Episode[] {
  const probes = [
    ...levelProbes(say).map((steps) => ({ steps, before: [], after: [] })),
    ...storeProbes(say, say.dressed),
    ...otherProbes(say),
  ].filter(({ steps }) => sentTo('broadcast', steps, say).some((step, index) => step !== steps[index]));
  const ways: [Target, Steps][] = [
    [{ group: say.groups[0] }, []],
    [{ group: say.groups[1] }, say.moveTo(null)],
    ['broadcast', []],
    ['unaddressed', []],
    ['unaddressed', say.moveTo(null)],
  ];
  return ways
    .slice(0, say.traits.edition === 2 ? 5 : 3)
    .flatMap(([target, enter]) =>
      inChunks(probes, 24).map((some) => [
        ...say.dress(),
        ...some.flatMap(({ before = [], steps, after = [] }) =>
          [before, enter, say.goTo(say.at(0.5)), sentTo(target, steps, say), say.settle(), after].flat(),
        ),
        ...enter,
        ...(target === 'broadcast' ? say.askEverything : sentTo(target, say.askEverything, say)),
        ...say.home,
      ]),
    );
}

/** Each byte of the search address above and below, alone and against the others. */
const OFFSETS = [1, 0x80, 0x100, 0xff, 0x8000, 0x1_0000, 0xff00, 0xffff, 0x80_0000].flatMap((offset) => [
  offset,
  -offset,
]);

export function searches(say: Words): Episode[] {
  const tried = (offset: number): Steps => [
    ...say.search(offset),
    ...say.askSearch,
    ...say.special('withdraw'),
    ...say.special('programShortAddress', encodeAddress(say.freeAddress)),
    ...say.search(0),
    ...say.askSearch,
  ];
  const fixed = (byte: number): Steps =>
    (['searchAddressLow', 'searchAddressMiddle', 'searchAddressHigh'] as const).flatMap((name) => [
      ...say.special(name, byte),
      ...say.askSearch,
    ]);
  return [[], ...Array<Steps>(3).fill(say.randomise)].map((draw) => [
    ...say.initialise,
    ...draw,
    ...OFFSETS.flatMap(tried),
    ...[0, 0x7f, 0x80, MASK].flatMap(fixed),
    ...tried(0),
    ...say.home,
    ...OFFSETS.slice(0, 6).flatMap((offset) => [...say.search(offset), ...say.askSearch]),
    ...say.special('terminate'),
    ...say.initialise,
    ...say.askEverything,
    ...say.powerCycle,
    ...say.initialise,
    ...say.askEverything,
  ]);
}
