import { MASK } from '../../../drivers/dali/commands.ts';
import { DEVICE_TYPES, type ExtendedCommand } from '../../../drivers/dali/device-types.ts';
import {
  dataOf,
  encodeAddress,
  frames,
  type Query,
  type Target,
  targetOf,
} from '../../../drivers/dali/frames.ts';
import { LOCK_LOCATION, UNLOCKED } from '../../../drivers/dali/memory-bank.ts';
import { VARIABLES } from '../../../drivers/dali/variables.ts';
import { MASK_SCENE, SCENES, type Settings, type Steps, type Words } from './words.ts';

/** Every command, with the values that take it down different paths. */

export interface Probe {
  /** Reads what the command will overwrite. It comes before the situation is entered. */
  before?: Steps;
  steps: Steps;
  /** Reads what it should have changed, and undoes that where the next probe needs it. */
  after?: Steps;
}

const LEVEL_COMMANDS = [
  ...[
    'off',
    'up',
    'down',
    'stepUp',
    'stepDown',
    'recallMaxLevel',
    'recallMinLevel',
    'stepDownAndOff',
    'onAndStepUp',
  ],
  ...['enableDapcSequence', 'continuousUp', 'continuousDown'],
] as const satisfies string[];

/** Those that take the fade time. */
export function fadingProbes(say: Words): Steps[] {
  return [
    ...[0, 1, say.at(0.15), say.at(0.35), say.at(0.65), say.at(0.85), 254, MASK].map((level) =>
      say.level(level),
    ),
    say.fromHere(say.level(0)),
    say.send('goToLastActiveLevel'),
    ...[...Object.values(SCENES).map(([scene]) => scene), MASK_SCENE].map((scene) =>
      say.send('goToScene', scene),
    ),
  ].filter((steps) => steps.length > 0);
}

export function levelProbes(say: Words): Steps[] {
  return [
    ...fadingProbes(say),
    ...LEVEL_COMMANDS.filter((name) => say.has(name)).map((name) => say.send(name)),
  ];
}

/** `settings` are those of the situation, which each store is followed back to. */
export function storeProbes(say: Words, settings: Settings): Probe[] {
  const values: Partial<Record<keyof Settings, number[]>> = {
    maxLevel: [0, say.at(0.4), say.at(0.85), MASK],
    minLevel: [0, say.at(0.15), say.at(0.6), MASK],
    powerOnLevel: [say.at(0.9)],
    systemFailureLevel: [say.at(0.1)],
    fadeTime: [0, 3],
    fadeRate: [2],
    extendedFadeTime: [0x14],
    operatingMode: [0x11],
  };
  return say.storedNames.flatMap((name) =>
    [
      ...(values[name] ?? [1]).map((value) => say.store({ [name]: value })),
      ...(name === 'minLevel' || name === 'maxLevel' ? [say.fromHere(say.store({ [name]: 0 }))] : []),
    ].map((steps): Probe => {
      const ask = say.ask(VARIABLES[name].query as Query);
      const { reset } = VARIABLES[name];
      const back = settings[name] ?? (typeof reset === 'number' ? reset : 0);
      return {
        before: ask,
        steps,
        after: [...ask, ...say.ask('dtr'), ...say.store({ [name]: back })],
      };
    }),
  );
}

export function sceneAndGroupProbes(say: Words): Probe[] {
  const { groups, freeGroups } = say;
  const third = freeGroups.find((group) => !groups.includes(group)) ?? groups[1];
  const askGroups = say.ask('groups0To7', 'groups8To15');
  return [
    {
      before: say.askScene(5),
      steps: say.withDtr(say.at(0.45), 'storeScene', 5),
      after: [...say.askScene(5), ...say.send('removeFromScene', 5)],
    },
    {
      before: say.withDtr(say.at(0.2), 'storeScene', 14),
      steps: say.send('removeFromScene', 14),
      after: say.askScene(14),
    },
    { steps: say.send('addToGroup', third), after: [...askGroups, ...say.send('removeFromGroup', third)] },
    { before: say.send('addToGroup', third), steps: say.send('removeFromGroup', third), after: askGroups },
  ];
}

export function otherProbes(say: Words): Probe[] {
  const { freeAddress, groups } = say;
  const [own, free] = [encodeAddress(say.address), encodeAddress(freeAddress)];
  const moving = (steps: Steps): Probe => ({
    before: say.send('addToGroup', groups[0]),
    steps,
    after: [...say.special('verifyShortAddress', free), ...say.special('queryShortAddress'), ...say.home],
  });
  const searching = (steps: Steps): Probe => ({
    steps,
    after: [...say.askRandomAddress, ...say.askSearch, ...say.special('terminate')],
  });
  const switches = DEVICE_TYPES.flatMap(({ variables }) => Object.values(variables)).flatMap(
    ({ switches = [], query }) =>
      switches.map((name): Probe => ({
        steps: say.send(name as ExtendedCommand),
        after: say.ask(query as Query),
      })),
  );
  return [
    { steps: say.send('storeActualLevelInDtr'), after: say.ask('dtr') },
    ...sceneAndGroupProbes(say),
    ...[say.moveTo(freeAddress), say.moveTo(null)].map(moving),
    ...[free, MASK, free - 1].map((byte) => moving(say.special('programShortAddress', byte))),
    ...[own, free, MASK].map((byte) => searching(say.special('initialise', byte))),
    ...(['terminate', 'randomise', 'withdraw', 'physicalSelection'] as const).map((name) =>
      searching(say.special(name)),
    ),
    searching(say.special('searchAddressMiddle', 0x5a)),
    ...(['setDtr', 'setDtr1', 'setDtr2'] as const).map((name) => ({
      steps: say.special(name, 0x96),
      after: say.ask('dtr', 'dtr1', 'dtr2'),
    })),
    ...(['savePersistentVariables', 'identifyDevice', 'enableWriteMemory'] as const).map((name) => ({
      steps: say.send(name),
    })),
    ...(['writeMemoryLocation', 'writeMemoryLocationNoReply'] as const).map((name) => ({
      // The read ends the write enable, and leaves DTR0 at 5.
      before: [...say.writeMemory(1, LOCK_LOCATION, UNLOCKED), ...say.readMemory(1, 4)],
      steps: say.special(name, 0x69),
      after: [...say.ask('dtr'), ...say.readMemory(1, 5)],
    })),
    { steps: say.withDtr(1, 'resetMemoryBank') },
    { steps: say.has('readMemoryLocation') ? say.readMemory(0, 3) : [], after: say.ask('dtr', 'dtr2') },
    ...[6, 0].map((type) => ({ steps: say.special('enableDeviceType', type) })),
    ...switches,
    ...[MASK, 0, 254, say.at(0.7)].map((systemFailureLevel) => ({
      before: [...say.ask('systemFailureLevel'), ...say.store({ systemFailureLevel })],
      steps: [{ shortMs: 700 }],
    })),
    { steps: [{ shortMs: 300 }] },
    { steps: [{ action: 'lamp-out' }], after: [{ action: 'lamp-in' }] },
    { steps: [{ action: 'power-cycle' }], after: say.askSearch },
  ];
}

/** The same steps, with those for the gear's own address sent to another target. */
export function sentTo(target: Target, steps: Steps, { address }: Words): Steps {
  return steps.map((step) =>
    'frame' in step && targetOf(step.frame) === address
      ? { ...step, frame: frames.level(target, dataOf(step.frame)) | (step.frame & 0x100) }
      : step,
  );
}
