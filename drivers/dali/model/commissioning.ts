import { MASK } from '../commands.ts';
import { encodeAddress } from '../frames.ts';
import { takeShortAddress } from './settings.ts';
import { plus } from './span.ts';
import type { Byte, GearState } from './state.ts';
import type { Turn } from './turn.ts';

/** The initialisation state, and the search. */

/** The times at which one open stack's tests probe the 15 minutes. */
export const INITIALISED_MS = { min: 13 * 60_000, max: 17 * 60_000 };

const encodedAddressOf = ({ shortAddress }: GearState): number =>
  shortAddress === null ? MASK : encodeAddress(shortAddress);

export const joined = (bytes: Byte[]): number | undefined =>
  bytes.reduce<Byte>(
    (sum, byte) => (sum === undefined || byte === undefined ? undefined : (sum << 8) | byte),
    0,
  );

export function letInitialisationEnd(turn: Turn): void {
  const { initialisedUntil } = turn.state;
  if (initialisedUntil && turn.hasPassed(initialisedUntil)) turn.state.initialisedUntil = undefined;
}

export function initialise(turn: Turn, whom: number): void {
  const { state, traits, at } = turn;
  if (whom !== 0 && whom !== encodedAddressOf(state)) {
    if (state.initialisedUntil && traits.edition !== 1 && turn.either()) state.initialisedUntil = undefined;
    return;
  }
  if (!state.initialisedUntil) state.isWithdrawn = state.selectsPhysically = undefined;
  else if (state.isWithdrawn && traits.edition === 2 && turn.either()) state.isWithdrawn = undefined;
  state.initialisedUntil = plus(at, INITIALISED_MS);
}

/** The search address less the random address. */
function differenceOf({ randomAddress, searchAddress, selectsPhysically }: GearState): number | undefined {
  const [random, search] = [joined(randomAddress), joined(searchAddress)];
  return random === undefined || search === undefined || selectsPhysically ? undefined : search - random;
}

const isSelected = (turn: Turn): boolean =>
  (differenceOf(turn.state) ??
    turn.leaveOpen('a search with an unknown address, or in physical selection')) === 0;

const searchByte =
  (index: number) =>
  ({ state }: Turn, byte: number): unknown =>
    (state.searchAddress = state.searchAddress.with(index, byte));

/** These work only in the initialisation state. */
export const WHILE_INITIALISED: Record<string, ((turn: Turn, data: number) => void) | undefined> = {
  terminate: ({ state }) => (state.initialisedUntil = undefined),
  randomise: ({ state }) => (state.randomAddress = state.randomAddress.map(() => undefined)),
  searchAddressHigh: searchByte(0),
  searchAddressMiddle: searchByte(1),
  searchAddressLow: searchByte(2),
  compare(turn) {
    const difference = differenceOf(turn.state);
    turn.answerYesIf(
      'compare',
      difference === undefined ? undefined : difference >= 0 && !turn.state.isWithdrawn,
    );
  },
  withdraw: (turn) => isSelected(turn) && (turn.state.isWithdrawn = true),
  programShortAddress: (turn, data) => isSelected(turn) && takeShortAddress(turn, data),
  verifyShortAddress(turn, data) {
    const own = encodedAddressOf(turn.state);
    // No source says whether "no address" can be verified, or whether the low bit is looked at.
    const isOpen = own === MASK ? data >= MASK - 1 : data === own - 1;
    turn.answerYesIf('verifyShortAddress', isOpen ? undefined : data === own);
  },
  queryShortAddress(turn) {
    const difference = differenceOf(turn.state);
    if (difference === undefined) turn.answerAnything();
    else if (difference === 0) turn.answer('queryShortAddress', encodedAddressOf(turn.state));
  },
  physicalSelection: ({ state }) => (state.selectsPhysically = true),
};
