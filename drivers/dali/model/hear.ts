import { type Frame, isSentTwice, mayBeAnswered, targetOf } from '../frames.ts';
import { type Meaning, meaningOf } from './meaning.ts';
import { obey, perhapsInterrupt } from './obey.ts';
import { plus } from './span.ts';
import type { GearState } from './state.ts';
import type { Turn } from './turn.ts';

/** Whether a frame is for this gear, and whether it completes or breaks a send-twice pair. */

/** From a first copy until a frame that surely pairs with it, and one that surely does not, even if it has two copies. */
export const PAIR_MS = { min: 100, max: 180 };
const DOUBT_MS = 200;
/** No source says for how long ENABLE DEVICE TYPE waits for its command. */
const ENABLED_MS = 100;

export function isAddressedBy(frame: Frame, { shortAddress, groups }: GearState): boolean {
  const target = targetOf(frame);
  if (typeof target === 'object') return ((groups >> target.group) & 1) === 1;
  return target === 'unaddressed' ? shortAddress === null : target === 'broadcast' || target === shortAddress;
}

function mustComeTwice(turn: Turn, frame: Frame, { name, kind }: Meaning): boolean {
  const enabled = turn.traits.deviceTypes.find((type) => type === turn.state.enabledType?.number);
  if (kind === 'configuration') return name !== 'reserved' || turn.either();
  return isSentTwice(frame, enabled);
}

function hearCopy(turn: Turn, frame: Frame, isRepeat: boolean): Meaning {
  const { state, traits, at } = turn;
  const { firstCopy, enabledType } = state;
  if (at.min > (state.pairsInDoubtUntil ?? Infinity)) state.pairsInDoubtUntil = undefined;
  if (enabledType && !isRepeat && at.max - enabledType.at > ENABLED_MS && turn.either())
    state.enabledType = undefined;
  const meaning = meaningOf(frame, traits.edition, state.enabledType?.number);
  const isAddressed = meaning.kind !== 'reserved address' && isAddressedBy(frame, state);
  const isPairOpen =
    firstCopy && ((isRepeat && firstCopy.frame === frame) || !turn.hasPassed(plus(firstCopy.at, PAIR_MS)));
  const isForOthers = !isAddressed && meaning.kind !== 'special' && meaning.kind !== 'reserved address';
  if (!(isPairOpen && isForOthers && traits.edition < 2)) state.firstCopy = undefined;

  if (isPairOpen && firstCopy.frame === frame) obey(turn, meaning);
  else if (isForOthers) {
    if (state.enabledType && turn.either()) state.enabledType = undefined;
  } else if (isPairOpen && traits.edition < 2) {
    if (!isAddressed) turn.leaveOpen('a special command inside a pair, before DALI-2');
    state.pairsInDoubtUntil = at.max + DOUBT_MS;
    perhapsInterrupt(turn);
  } else if (meaning.kind === 'reserved address') perhapsInterrupt(turn);
  else if (!mustComeTwice(turn, frame, meaning)) obey(turn, meaning);
  else {
    if (meaning.kind !== 'extended') perhapsInterrupt(turn);
    if (state.pairsInDoubtUntil === undefined || turn.either()) state.firstCopy = { frame, at };
  }
  return meaning;
}

export function hear(turn: Turn, frame: Frame, copies: number): void {
  const meaning = hearCopy(turn, frame, false);
  // Two copies of a reserved command leave no pair open, whatever the gear takes it for.
  if (copies === 2 && (meaning.name !== 'reserved' || turn.state.firstCopy)) hearCopy(turn, frame, true);
  if (!turn.hasAnswered) turn.answerNothing(mayBeAnswered(frame) ? meaning.name : 'answer');
}
