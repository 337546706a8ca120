import { MASK } from '../../../drivers/dali/commands.ts';
import { type Edition, LAMP_NOTICED_MS } from '../../../drivers/dali/editions.ts';
import { encodeAddress, frames } from '../../../drivers/dali/frames.ts';
import { LED } from '../../../drivers/dali/led/commands.ts';
import { LOCK_LOCATION, UNLOCKED } from '../../../drivers/dali/memory-bank.ts';
import type { Need } from '../../runner/needs.ts';
import type { Settings, Steps, Words } from './words.ts';

/** A state that gear is brought to again before each command. */
export interface Situation {
  id: string;
  /** It goes on from "obeys every command". */
  words: string;
  editions?: Edition[];
  deviceType?: number;
  needs?: Need[];
  /** Whether this gear can be in it. */
  applies?: (say: Words) => boolean;
  /** On top of those of `Words.dress`. Null keeps the reset values. */
  settings?: ((say: Words) => Settings) | null;
  /** Where its fades are too long to wait out. */
  longestRestMs?: number;
  enter: (say: Words) => Steps;
  /** Shows what the command did to a state that no query reads. */
  reveal?: (say: Words) => Steps;
}

const ONE_SECOND = (): Settings => ({ fadeTime: 2 });
const PART_WAY: Steps = [{ waitMs: 250 }];
const fading = (say: Words, from: 'recallMaxLevel' | 'recallMinLevel' | 'off', to: number): Steps => [
  ...say.send(from),
  ...say.level(to),
  ...PART_WAY,
];
const searching = (say: Words, aboveRandom: number): Steps => [
  ...say.special('terminate'),
  ...say.initialise,
  ...say.askRandomAddress,
  ...say.search(aboveRandom),
];
/** Also at the random address, which the command may have changed. */
const askSearch = (say: Words): Steps => [
  ...say.askSearch,
  ...say.askRandomAddress,
  ...say.search(0),
  ...say.askSearch,
];

export const SITUATIONS: Situation[] = [
  { id: 'reset', words: 'in its reset state', settings: null, enter: (say) => say.send('reset') },
  { id: 'lit', words: 'between its limits', enter: (say) => say.goTo(say.at(0.5)) },
  { id: 'off', words: 'while it is off', enter: (say) => say.send('off') },
  {
    id: 'off-with-fade-time',
    words: 'while it is off, with a fade time',
    settings: ONE_SECOND,
    enter: (say) => say.send('off'),
  },
  {
    id: 'at-min',
    words: 'at MIN LEVEL, with a fade time',
    settings: ONE_SECOND,
    enter: (say) => say.send('recallMinLevel'),
  },
  {
    id: 'at-max',
    words: 'at MAX LEVEL, with a fade time',
    settings: ONE_SECOND,
    enter: (say) => say.send('recallMaxLevel'),
  },
  {
    id: 'no-range',
    words: 'with MIN LEVEL at MAX LEVEL',
    settings: (say) => ({ maxLevel: say.at(0.5), minLevel: say.at(0.5), fadeTime: 1 }),
    enter: (say) => say.send('recallMaxLevel'),
  },
  { id: 'limit-error', words: 'with a limit error', enter: (say) => say.goTo(say.random.pick([1, 254])) },
  {
    id: 'fading-up',
    words: 'while it fades up',
    settings: ONE_SECOND,
    enter: (say) => fading(say, 'recallMinLevel', say.at(0.8)),
  },
  {
    id: 'fading-down',
    words: 'while it fades down',
    settings: ONE_SECOND,
    enter: (say) => fading(say, 'recallMaxLevel', say.at(0.2)),
  },
  {
    id: 'fading-off',
    words: 'while it fades to off',
    settings: ONE_SECOND,
    enter: (say) => fading(say, 'recallMaxLevel', 0),
  },
  {
    id: 'fading-on',
    words: 'while it fades up from off',
    settings: ONE_SECOND,
    enter: (say) => fading(say, 'off', 254),
  },
  {
    id: 'fading-slowly',
    words: 'in a fade so slow that its level stands between frames',
    settings: (say) => ({ fadeTime: say.random.pick([14, 15]), fadeRate: 15 }),
    longestRestMs: 1500,
    enter: (say) => [
      ...say.random.pick([fading(say, 'recallMinLevel', 254), fading(say, 'recallMaxLevel', 0)]),
      { waitMs: say.random.integer(500, 1200) },
    ],
  },
  {
    id: 'fade-broken-off',
    words: 'after a fade to off was broken off',
    settings: ONE_SECOND,
    enter: (say) => [
      ...fading(say, 'recallMaxLevel', 0),
      ...say.random.pick([say.level(MASK), say.send('recallMaxLevel'), say.send('stepUp')]),
      ...say.ask('actualLevel'),
    ],
  },
  {
    id: 'dimming',
    words: 'during UP or DOWN',
    enter: (say) => [...say.goTo(say.at(0.5)), ...say.send(say.random.pick(['up', 'down']))],
  },
  {
    id: 'selected',
    words: 'while it is selected in a search',
    enter: (say) => searching(say, 0),
    reveal: askSearch,
  },
  {
    id: 'unselected',
    words: 'while it is initialised and not selected',
    enter: (say) => searching(say, say.random.pick([-1, 1])),
    reveal: askSearch,
  },
  {
    id: 'withdrawn',
    words: 'while it is withdrawn',
    enter: (say) => [...searching(say, 0), ...say.special('withdraw')],
    reveal: askSearch,
  },
  {
    id: 'unaddressed',
    words: 'with no short address',
    enter: (say) => [...say.goTo(say.at(0.5)), ...say.moveTo(null)],
    reveal: (say) => [
      ...say.special('verifyShortAddress', encodeAddress(63)),
      ...say.ask('missingShortAddress'),
    ],
  },
  { id: 'powered', words: 'after a power cycle', needs: ['timedPower'], enter: (say) => say.powerCycle },
  {
    id: 'powering-on',
    words: 'before its power-on level',
    needs: ['timedPower'],
    enter: () => [{ action: 'power-on' }],
  },
  {
    id: 'bus-failure',
    words: 'after a bus failure',
    needs: ['timedBusShort'],
    applies: (say) => !say.isBusPowered,
    enter: (say) => [...say.send('recallMinLevel'), { shortMs: 700 }, ...say.ask('actualLevel')],
  },
  {
    id: 'lamp-out',
    words: 'without its lamp',
    needs: ['lampOut'],
    enter: () => [{ action: 'lamp-in' }, { action: 'lamp-out' }],
    reveal: (say) => [
      ...say.ask('lampFailure', 'lampPowerOn'),
      ...say.send('recallMaxLevel'),
      { waitMs: LAMP_NOTICED_MS[say.traits.edition] + say.traits.startUpMs + 100 },
      ...say.glance,
      { action: 'lamp-in' },
    ],
  },
  {
    id: 'sequence',
    words: 'in a DAPC sequence',
    editions: [1, 2],
    settings: () => ({ fadeTime: 3 }),
    enter: (say) => [
      ...say.send('recallMinLevel'),
      ...say.send('enableDapcSequence'),
      ...say.level(say.at(0.4)),
    ],
    reveal: (say) => [...say.level(say.at(0.8)), { waitMs: 350 }],
  },
  {
    id: 'write-enabled',
    words: 'while writing to memory is enabled',
    editions: [1, 2],
    enter: (say) => [...say.writeMemory(1, LOCK_LOCATION, UNLOCKED), ...say.openMemory(1, 5)],
    reveal: (say) => [
      ...say.special('writeMemoryLocation', say.random.byte()),
      ...say.ask('dtr'),
      ...say.readMemory(1, 5),
      ...say.readMemory(1, LOCK_LOCATION),
    ],
  },
  {
    id: 'extended-fade',
    words: 'during an extended fade',
    editions: [2],
    settings: () => ({ extendedFadeTime: 0x20 }),
    enter: (say) => fading(say, 'recallMinLevel', say.at(0.8)),
  },
  {
    id: 'continuous',
    words: 'during CONTINUOUS UP or DOWN',
    applies: (say) => say.has('continuousUp'),
    editions: [2],
    enter: (say) => [
      ...say.goTo(say.at(0.5)),
      ...say.send(say.random.pick(['continuousUp', 'continuousDown'])),
      ...PART_WAY,
    ],
  },
  {
    id: 'identifying',
    words: 'while it identifies itself',
    editions: [2],
    enter: (say) => [...say.goTo(say.at(0.5)), ...say.send('identifyDevice')],
  },
  {
    id: 'fast-fade',
    words: 'during a fast fade',
    editions: [1, 2],
    deviceType: LED,
    settings: () => ({ fastFadeTime: 27, dimmingCurve: 1, extendedFadeTime: 0x21 }),
    enter: (say) => [...say.send('recallMaxLevel'), ...say.level(say.at(0.2))],
  },
  {
    id: 'type-enabled',
    words: 'straight after ENABLE DEVICE TYPE',
    editions: [1, 2],
    deviceType: LED,
    enter: (say) => say.special('enableDeviceType', LED),
    reveal: ({ address }) => [{ frame: frames.query(address, 'fastFadeTime') }],
  },
];
