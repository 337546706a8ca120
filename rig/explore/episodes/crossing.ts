import { VALUE_QUERIES, YES_NO_QUERIES } from '../../../drivers/dali/commands.ts';
import { isSpecial, type Query, type Target } from '../../../drivers/dali/frames.ts';
import type { Episode, Step } from '../steps.ts';
import { fadingProbes, levelProbes, otherProbes, type Probe, sentTo, storeProbes } from './commands.ts';
import { reservedFrames } from './reserved.ts';
import type { Situation } from './situations.ts';
import { inChunks, type Steps, type Words } from './words.ts';

const PROBES_PER_EPISODE = 24;
/** About as many as fit into a fade of one second. */
const IGNORED_AT_ONCE = 12;
const RESERVED_PER_SITUATION = 24;

/** What should change nothing goes in batches: every query, commands for other gear, and some reserved frames. */
function ignoredProbes(say: Words, commands: Probe[]): Probe[] {
  const { random, freeGroups, groups } = say;
  const strangers: Target[] = [
    say.freeAddress,
    ...freeGroups
      .filter((each) => !groups.includes(each))
      .slice(1, 2)
      .map((group) => ({ group })),
  ];
  const forOthers = commands.flatMap(({ steps }) => {
    const sent = sentTo(random.pick(strangers), steps.slice(-1), say);
    return sent[0] === steps.at(-1) ? [] : [sent];
  });
  const queries = (Object.keys({ ...VALUE_QUERIES, ...YES_NO_QUERIES }) as Query[]).map((name) =>
    say.ask(name),
  );
  const reserved = random
    .shuffled(reservedFrames(say))
    .slice(0, RESERVED_PER_SITUATION)
    .map((step) => [step]);
  return inChunks(random.shuffled([...forOthers, ...queries, ...reserved]), IGNORED_AT_ONCE).map((batch) => ({
    steps: batch.flat(),
  }));
}

const loadsDtr = (step: Step): boolean => 'frame' in step && isSpecial(step.frame, 'setDtr');

/** SET DTR ends some situations, and others are over by the time that it has been sent. */
function withDtrLoadedFirst(enter: Steps, steps: Steps): Steps {
  const keepsDtr = enter.every((step) => !loadsDtr(step) && !('action' in step));
  const count = keepsDtr && steps.length > 1 && loadsDtr(steps[0]) ? 1 : 0;
  return steps.toSpliced(count, 0, ...enter);
}

/** Every command in one situation, by its short address, a group or broadcast as the seed has it. */
export function everyCommandIn(
  { settings, longestRestMs = Infinity, enter, reveal }: Situation,
  say: Words,
): Episode[] {
  const { random } = say;
  const dressed = { ...say.dressed, ...settings?.(say) };
  const levels = levelProbes(say);
  const withFadeTime = (steps: Steps): Probe => ({
    before: say.store({ fadeTime: 2 }),
    steps,
    after: say.store({ fadeTime: 0 }),
  });
  const commands: Probe[] = [
    ...levels.map((steps) => ({ steps })),
    ...(settings === undefined ? fadingProbes(say).map(withFadeTime) : []),
    ...storeProbes(say, settings === null ? {} : dressed),
    ...otherProbes(say),
  ].filter(({ steps }) => steps.length > 0);
  const addressed = (probe: Probe): Probe => {
    const ways: Target[] = [say.address, say.address, { group: random.pick(say.groups) }];
    if (levels.includes(probe.steps) && probe.steps.length === 1) ways.push('broadcast');
    return settings === null ? probe : { ...probe, steps: sentTo(random.pick(ways), probe.steps, say) };
  };
  const played = ({ before = [], steps, after = [] }: Probe): Steps => [
    ...before,
    ...(settings === null ? [...enter(say), ...steps] : withDtrLoadedFirst(enter(say), steps)),
    ...(reveal?.(say) ?? []),
    ...say.glance,
    { waitMs: 400 },
    ...say.ask('actualLevel'),
    ...say.later,
    ...after,
    // What a command leaves behind may show only in the next.
    ...random.pick(levels),
    ...say.later,
    ...(settings === null ? say.ask('fade', 'maxLevel', 'minLevel') : []),
  ];
  const start =
    settings === null
      ? []
      : [...say.dress(dressed), ...say.initialise, ...say.randomise, ...say.special('terminate')];
  const probes = random.shuffled([...commands.map(addressed), ...ignoredProbes(say, commands)]);
  return [
    ...inChunks(probes, PROBES_PER_EPISODE).map((some) => [
      ...start,
      ...some.flatMap(played),
      ...say.askEverything,
      ...say.home,
    ]),
    [...start, ...played({ steps: say.send('reset'), after: say.askEverything }), ...say.home],
  ].map((episode) =>
    episode.map((step) => ('restMs' in step ? { restMs: Math.min(step.restMs, longestRestMs) } : step)),
  );
}
