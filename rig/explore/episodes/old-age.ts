import { encodeAddress } from '../../../drivers/dali/frames.ts';
import { INITIALISED_MS } from '../../../drivers/dali/model/commissioning.ts';
import { FADE_TOLERANCE, fadeSeconds } from '../../../drivers/dali/model/motion.ts';
import { costOf, type Episode } from '../steps.ts';
import { levelProbes } from './commands.ts';
import { span, type Steps, type Words } from './words.ts';

/** Uptimes at which a counter wraps, signed or not: 16 bits of 1 ms and of 10 ms, 8 bits of seconds, and 32 bits of 1 µs. */
const WRAPS_MS = [2 ** 15, 2 ** 16, 256_000, 10 * 2 ** 15, 10 * 2 ** 16, 2 ** 31 / 1000, 2 ** 32 / 1000];
/** A fade lasts this share of the uptime where one can, so that it spans the wrap though the gear's clock is off. */
const FADE_SHARE = 0.05;
const SAVES = 300;

function asInYouth(say: Words): Steps {
  return [
    ...say.store({ fadeTime: 1 }),
    ...levelProbes(say).flatMap((steps) => [...steps, ...say.settle()]),
    { shortMs: 700 },
    ...say.settle(),
    ...say.askEverything,
  ];
}

/** Fades and the initialisation's timer across each wrap, and long spells with nothing to do. */
export function longUptime(say: Words): Episode[] {
  const steps: Steps = [...say.dress(), ...say.powerCycle];
  // The wait for a save comes before the power cycle.
  const poweredAtMs = costOf(steps).ms - 1500;
  const verify = say.special('verifyShortAddress', encodeAddress(say.address));
  for (const wrapMs of WRAPS_MS) {
    const fadeTime = span(6, 15).find((each) => 1000 * fadeSeconds(each) >= FADE_SHARE * wrapMs) ?? 15;
    const ms = 1000 * fadeSeconds(fadeTime);
    steps.push(...say.store({ fadeTime }), ...say.send('recallMaxLevel'));
    steps.push(
      { waitMs: Math.max(1, wrapMs - ms / 2 - (costOf(steps).ms - poweredAtMs)) },
      ...say.glance,
      ...verify,
    );
    steps.push(...say.initialise, ...say.level(say.at(0.2)));
    for (const share of [0.3, 0.3, 0.1, FADE_TOLERANCE.max - 0.65])
      steps.push({ waitMs: share * ms }, ...say.glance, ...verify);
  }
  const timer = (before: Steps): Episode => [
    ...before,
    ...[INITIALISED_MS.min - 10_000, INITIALISED_MS.max - INITIALISED_MS.min + 20_000].flatMap((waitMs) => [
      { waitMs },
      ...say.askSearch,
      ...say.glance,
    ]),
    ...say.initialise,
    ...say.askSearch,
  ];
  const longest = [
    ...say.store({ extendedFadeTime: 0x4f }),
    ...say.level(say.at(0)),
    ...span(1, 7).flatMap(() => [{ waitMs: 180_000 }, ...say.glance]),
  ];
  return [
    [...steps, ...asInYouth(say)],
    timer([
      ...say.initialise,
      { waitMs: 300_000 },
      ...say.special('withdraw'),
      ...say.initialise,
      ...say.send('off'),
    ]),
    ...(say.has('setExtendedFadeTime') ? [[...say.initialise, ...longest, ...say.askSearch]] : []),
    // Traffic is no reason to stay initialised.
    [
      ...say.initialise,
      ...span(1, 18).flatMap(() => [
        { waitMs: 60_000 },
        ...say.search(0),
        ...say.askSearch,
        ...say.special('initialise', encodeAddress(say.freeAddress)),
      ]),
    ],
  ];
}

/** Past where a count of saves wraps at 8 bits, and where a ring of flash pages comes round. */
export function manySaves(say: Words): Episode[] {
  const save = say.has('savePersistentVariables')
    ? say.send('savePersistentVariables')
    : [{ waitMs: say.savesWithinMs }];
  const one = (count: number): Steps => {
    const scene = count % 16;
    const isCut = count % 32 <= 1 || (count > 240 && count < 272);
    return [
      ...say.withDtr(count % 251, 'storeScene', scene),
      ...save,
      ...(isCut ? say.powerCycle : []),
      ...say.askScene(scene),
    ];
  };
  const counts = Array.from({ length: SAVES }, (_, count) => count);
  return [[...say.dress(), ...say.powerCycle, ...counts.flatMap(one), ...say.powerCycle, ...asInYouth(say)]];
}
