import { MASK } from '../commands.ts';
import type { Edition } from '../editions.ts';
import type { Frame } from '../frames.ts';
import type { BankContents } from '../memory-bank.ts';
import { resetValues } from '../settings.ts';
import { type ListName, STORED_NAMES, type StoredName, VARIABLES } from '../variables.ts';
import type { Motion } from './motion.ts';
import { exactly, type Span } from './span.ts';

/** What is the maker's to choose, and never changes. */
export interface Traits {
  edition: Edition;
  version: number;
  deviceTypes: number[];
  /** The variables that it stores. */
  settings: StoredName[];
  physicalMinLevel: number;
  /** From power-on until it runs. */
  bootMs: number;
  /** The longest that its lamp takes to start, or 0 for a lamp that lights at once. */
  startUpMs: number;
  /** Banks 0 and 1, as they were found. One that it lacks is empty. */
  banks: BankContents[];
  /** What its device types need to know, by a name of their own. */
  ratings: Record<string, number | undefined>;
}

export type NumberName = Exclude<StoredName, ListName>;
export type Byte = number | undefined;

/** One state that conforming gear may be in. Undefined is unknown until it is read. Its parts are replaced, never changed. */
export interface GearState {
  settings: Record<NumberName, Byte>;
  /** A bit for each. */
  groups: number;
  scenes: number[];
  shortAddress: number | null;
  dtr: Byte;
  /** What a DTR of unknown content lies within. */
  dtrWithin?: Span;
  dtr1: Byte;
  dtr2: Byte;

  /** Either exactly 0, or above it. */
  level: Span;
  motion?: Motion;
  /** When the level last moved, at the latest. */
  restsSince: number;
  /** "level" while it is the actual level. */
  lastActive: Span | 'level';
  limitError: boolean | undefined;
  powerFailure: boolean | undefined;
  /** The power-on level is still to come. */
  poweringOn?: { at: Span; lastLevel: Span | undefined };
  lampStartsUntil?: number;
  /** "noticed" while the lamp has been out at one level for long enough. */
  lamp: 'in' | 'moved' | 'out' | 'noticed';
  sequenceUntil?: Span;

  firstCopy?: { frame: Frame; at: Span };
  /** After a broken pair, gear differs in which copy counts as a first. */
  pairsInDoubtUntil?: number;
  enabledType?: { number: number; at: number };
  isListingTypes?: boolean;

  initialisedUntil?: Span;
  isWithdrawn?: boolean;
  selectsPhysically?: boolean;
  /** High byte first. */
  randomAddress: Byte[];
  searchAddress: Byte[];

  isWriteEnabled?: boolean;
  bank1: Byte[];
  /** Answers that are the maker's to choose, once they have been heard. */
  constants: Record<string, Byte>;
  /** Something was changed that some gear counts in its reset state, and other gear does not. */
  isResetStateOpen?: boolean;
}

export const NO_RANDOM_ADDRESS = [MASK, MASK, MASK];
export const NUMBER_NAMES = STORED_NAMES.filter((name): name is NumberName => !VARIABLES[name].list);

export function resetSettings({ physicalMinLevel }: Traits): GearState['settings'] {
  return resetValues(NUMBER_NAMES, physicalMinLevel) as GearState['settings'];
}

/** After TERMINATE and RESET, once the lamp is lit. */
export function knownStart(traits: Traits, shortAddress: number, now: number): GearState {
  return {
    settings: resetSettings(traits),
    groups: 0,
    scenes: Array<number>(16).fill(MASK),
    shortAddress,
    dtr: undefined,
    dtr1: undefined,
    dtr2: undefined,
    level: exactly(254),
    restsSince: now,
    lastActive: 'level',
    limitError: false,
    powerFailure: false,
    lamp: 'in',
    randomAddress: NO_RANDOM_ADDRESS,
    searchAddress: NO_RANDOM_ADDRESS,
    bank1: traits.banks[1].map((byte, location) => (location === 0 ? (byte ?? undefined) : undefined)),
    constants: { version: traits.version },
  };
}

export const isOff = ({ level }: GearState): boolean => level.max === 0;

/** Gear may not see a missing lamp at a low level. */
export const isBright = ({ level }: GearState): boolean => level.min >= 200;

export const limitsOf = ({ settings: { minLevel = 1, maxLevel = 254 } }: GearState): Span => ({
  min: minLevel,
  max: maxLevel,
});
