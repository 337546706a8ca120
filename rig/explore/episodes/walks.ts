import { costOf, type Episode } from '../steps.ts';
import { levelProbes, otherProbes, sentTo } from './commands.ts';
import { reservedFrames } from './reserved.ts';
import { edgesOf } from './values.ts';
import { span, type Steps, type Words } from './words.ts';

export const WALK_SECONDS = 300;
const MOVES_PER_WALK = 60;

/** Each walk favours a few kinds of move, since defects hide where the same few things meet again and again. */
export function walks(say: Words, seconds = WALK_SECONDS): Episode[] {
  const { random } = say;
  const [levels, others, reserved, edges] = [
    levelProbes(say),
    otherProbes(say),
    reservedFrames(say),
    edgesOf(say),
  ];
  const anyLevel = (): number => (random.chance(0.5) ? random.pick(edges) : random.byte());
  const kinds: (() => Steps)[] = [
    () => say.level(anyLevel()),
    () => [
      ...say.send('enableDapcSequence'),
      ...span(0, random.integer(0, 3)).flatMap(() => [...say.level(anyLevel()), { waitMs: 100 }]),
    ],
    () =>
      span(0, random.integer(1, 6)).flatMap(() => [
        ...say.send(random.pick(['up', 'down'])),
        { waitMs: 100 },
      ]),
    () => say.store({ [random.pick(['minLevel', 'maxLevel'])]: anyLevel() }),
    () => say.store({ [random.pick(['powerOnLevel', 'systemFailureLevel'])]: anyLevel() }),
    () => say.store(random.pick([{ fadeTime: random.integer(0, 3) }, { fadeRate: random.integer(1, 15) }])),
    () =>
      say.store(
        random.pick([
          { extendedFadeTime: random.pick([0, 0x10, 0x14, 0x21]) },
          { fastFadeTime: random.pick([0, 1, 27]) },
        ]),
      ),
    () => say.withDtr(anyLevel(), 'storeScene', random.pick([2, 7, 9, 12])),
    () =>
      sentTo(random.pick([say.freeAddress, { group: random.pick(say.groups) }]), random.pick(levels), say),
    () => [random.pick(reserved)],
    () => [
      ...random.pick([
        say.initialise,
        say.randomise,
        say.search(random.integer(-1, 1)),
        say.special('withdraw'),
        say.special('terminate'),
      ]),
      ...say.askSearch,
    ],
    () =>
      random.pick([
        say.writeMemory(1, 2, random.pick([0x55, 0x55, 0])),
        say.writeMemory(1, 3, random.byte()),
        say.readMemory(1, random.integer(1, 4)),
      ]),
    () => [...say.askEverything, ...say.send('reset')],
    () => [{ shortMs: 700 }],
    () => [{ action: random.pick(['power-cycle', 'power-on']) }],
    () => {
      const { before = [], steps, after = [] } = random.pick(others);
      return [...before, ...steps, ...after];
    },
  ];
  const pauses = (): Steps =>
    random.pick([
      [],
      [],
      say.glance,
      [{ waitMs: random.integer(50, 600) }, ...say.glance],
      say.settle(),
      say.settle(),
    ]);
  const episodes: Episode[] = [];
  for (let ms = 0; ms < 1000 * seconds; ms += costOf(episodes[episodes.length - 1]).ms) {
    const favoured = random.shuffled(kinds).slice(0, 4);
    const move = (): Steps =>
      random.chance(0.55) ? random.pick(levels) : random.pick(random.chance(0.8) ? favoured : kinds)();
    const start = random.chance(0.7) ? say.dress({ fadeTime: random.integer(0, 2) }) : [];
    episodes.push([
      ...start,
      ...span(1, MOVES_PER_WALK).flatMap(() => [...move(), ...pauses()]),
      ...say.askEverything,
      ...say.home,
    ]);
  }
  return episodes;
}
