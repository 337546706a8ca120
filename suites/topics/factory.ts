import { type AsFound, bench, describe, expect, it, titleOf, VARIABLES } from 'dali-rig';
import { SOURCE } from '../support/sources.ts';

/* Every set-up repairs what is wrong here, so this judges what the runner read before the first. */

type Settings = AsFound['settings'];
type Name = keyof Settings;

const namesIn = (settings: Settings): Name[] => Object.keys(settings) as Name[];

/** The physical minimum was read in the standard mode and on the standard curve, and may be another in others. */
function physicalMinLevelFor(settings: Settings): number | undefined {
  const mayDiffer = namesIn(settings).some(
    (name) => VARIABLES[name].movesLimits && settings[name] !== VARIABLES[name].reset,
  );
  return mayDiffer ? undefined : bench.physicalMinLevel;
}

function rangeOf(name: Name, settings: Settings): readonly [number, number] {
  if (name === 'minLevel') return [physicalMinLevelFor(settings) ?? 1, settings.maxLevel ?? 254];
  if (name === 'powerOnLevel' && bench.edition === 0 && bench.version === 0) return [1, 254];
  return VARIABLES[name].range;
}

function outOfRange(settings: Settings): string[] {
  return namesIn(settings).flatMap((name) => {
    const [value, [lowest, highest]] = [settings[name], rangeOf(name, settings)];
    return typeof value === 'number' && (value < lowest || value > highest)
      ? `${titleOf(name)} was ${value}, outside ${lowest} to ${highest}`
      : [];
  });
}

/** No source gives the factory values of the later editions' variables. */
function notAtDefaults({ settings, randomAddress = 0xffffff }: AsFound): string[] {
  const wrong = namesIn(settings).flatMap((name) => {
    const { since, reset } = VARIABLES[name];
    const [value, wanted] = [
      settings[name],
      reset === 'physicalMinLevel' ? physicalMinLevelFor(settings) : reset,
    ];
    if (since > 0 || value === undefined || wanted === undefined || String(value) === String(wanted))
      return [];
    if (typeof value === 'number') return `${titleOf(name)} was ${value}, not ${String(wanted)}`;
    return name === 'groups'
      ? `it was in group ${value.join(' and ')}`
      : value.flatMap((level, scene) => (level === 255 ? [] : `scene ${scene} was ${level}, not MASK`));
  });
  return randomAddress === 0xffffff ? wrong : [...wrong, 'the random address was not FFFFFF'];
}

describe('Before the first RESET', { source: SOURCE.defaults }, () => {
  it(
    'each setting is within its range, and at its default if the storage was blank',
    { id: 'factory-settings', tags: ['smoke'] },
    () => {
      const { asFound } = bench;
      const { settings, wasBlank } = asFound;
      const beyond = outOfRange(settings);
      if (beyond.length > 0) expect.fail(`When the run began, ${beyond.join('; ')}`);
      const wrong = wasBlank ? notAtDefaults(asFound) : [];
      if (wrong.length > 0) expect.fail(`From blank storage, ${wrong.join('; ')}`);
      const unread = namesIn(settings).find(
        (name) => settings[name] === undefined && VARIABLES[name].since === 0,
      );
      if (unread) bench.skip(`needs gear that gives its ${titleOf(unread)}`);
    },
  );
});
