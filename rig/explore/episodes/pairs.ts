import { dataOf, frames, isSentTwice, typeEnabledBy } from '../../../drivers/dali/frames.ts';
import type { Episode, FrameStep, Step } from '../steps.ts';
import { otherProbes, type Probe, sentTo, storeProbes } from './commands.ts';
import { inChunks, type Steps, type Words } from './words.ts';

/** A second copy this long after the first is in time again for a timer of 8 bits that counts 1, 10 or 20 ms. */
const WRAPS_MS = [256, 2560, 5120].map((ms) => ms + 20);
const APART: Step = { waitMs: 220 };

/** Every send-twice command: alone, late, broken by other frames, and with a second copy that differs. */
export function brokenPairs(say: Words): Episode[] {
  const probes: Probe[] = [
    ...storeProbes(say, say.dressed),
    ...otherProbes(say),
    { steps: say.send('reset') },
  ];
  const between = [
    say.ask('maxLevel'),
    say.level(say.at(0.3)),
    say.level(0, say.freeAddress),
    say.send('stepUp'),
    say.special('setDtr2', 7),
  ];
  const ways = (copy: FrameStep): Steps[] => [
    [copy],
    [copy, { waitMs: 50 }, copy],
    [copy, { waitMs: 170 }, copy],
    [copy, { waitMs: say.random.pick(WRAPS_MS) }, copy],
    ...between.map((steps) => [copy, ...steps, copy]),
    [copy, ...sentTo({ group: say.groups[0] }, [copy], say).filter((other) => other !== copy)],
    [
      copy,
      { frame: frames.command(say.address, 'removeFromScene', (dataOf(copy.frame) + 1) & 15), once: true },
    ],
    [{ frame: frames.command(say.address, 'removeFromScene', 3), once: true }, copy],
    [{ frame: frames.command(say.address, 'removeFromScene', 3) }, copy],
    [...sentTo(say.freeAddress, [copy], say).filter((other) => other !== copy), copy],
  ];
  const played = probes.flatMap(({ before = [], steps, after = [] }) => {
    const [last, enable] = [steps.at(-1), steps.at(-2)];
    if (
      !last ||
      !('frame' in last) ||
      !isSentTwice(last.frame, enable && 'frame' in enable ? typeEnabledBy(enable.frame) : undefined)
    )
      return [];
    return ways({ ...last, once: true }).map((way) => [
      ...before,
      ...steps.slice(0, -1),
      ...way,
      APART,
      ...say.glance,
      ...after,
    ]);
  });
  const third = [
    say.special('setDtr', say.at(0.5)),
    say.send('storeMaxLevel'),
    say.send('recallMinLevel'),
    say.glance,
  ];
  return [
    ...inChunks(played, 56).map((some) => [
      ...say.dress(),
      ...say.goTo(say.at(0.5)),
      ...some.flat(),
      ...say.askEverything,
    ]),
    [
      ...say.initialise,
      ...[[], [APART]].flatMap((gap) => [
        { frame: frames.special('randomise'), once: true },
        ...gap,
        ...say.askRandomAddress,
        APART,
      ]),
      ...third.flat(),
    ],
  ];
}
