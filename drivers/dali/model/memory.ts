import { MASK } from '../commands.ts';
import { LOCK_LOCATION, UNLOCKED } from '../memory-bank.ts';
import { dtrOf } from './settings.ts';
import type { Byte, Traits } from './state.ts';
import type { Turn } from './turn.ts';

/** Memory banks 0 and 1. What the higher ones hold is the maker's. */

const CHECKSUM_LOCATION = 1;
const LAST_BANK_LOCATION = 2;

export const lastBankOf = ({ banks }: Traits): number => banks[0][LAST_BANK_LOCATION] ?? 0;
/** Of bank 1. The sources know nothing of those after it. */
export const lastLockableOf = ({ edition }: Traits): number => (edition === 2 ? 0x10 : 0x0e);

function placeOf(turn: Turn): { bank: number; location: number; hasBank: boolean; exists: boolean } {
  const { state, traits } = turn;
  const bank = state.dtr1 ?? turn.leaveOpen('memory, with a DTR1 of unknown content');
  const location = dtrOf(turn);
  if (bank > 1 && bank <= lastBankOf(traits)) turn.leaveOpen('memory banks above 1');
  const found = traits.banks.at(bank) ?? [];
  return { bank, location, hasBank: found.length > 0, exists: typeof found[location] === 'number' };
}

function contentOf({ state, traits }: Turn, bank: number, location: number): Byte {
  if (bank === 0) return traits.banks[0][location] ?? undefined;
  if (location !== CHECKSUM_LOCATION)
    return location > lastLockableOf(traits) ? undefined : state.bank1[location];
  const rest = state.bank1.slice(CHECKSUM_LOCATION + 1);
  if (traits.edition === 2 || rest.includes(undefined)) return undefined;
  return -rest.reduce<number>((sum, byte = 0) => sum + byte, 0) & 0xff;
}

function moveOn({ state, traits }: Turn, location: number, wasDone: boolean): void {
  if (traits.edition === 2) state.dtr = Math.min(MASK, location + 1);
  else if (wasDone) state.dtr = location === MASK ? undefined : location + 1;
}

export function readMemory(turn: Turn): void {
  const { state, traits } = turn;
  const { bank, location, hasBank, exists } = placeOf(turn);
  if (!hasBank) return;
  moveOn(turn, location, exists);
  if (!exists) return;
  const byte = turn.answer('readMemoryLocation', contentOf(turn, bank, location));
  if (bank === 1 && location !== CHECKSUM_LOCATION) state.bank1 = state.bank1.with(location, byte);
  if (traits.edition === 1 && location + 1 < traits.banks[bank].length)
    state.dtr2 = contentOf(turn, bank, location + 1);
}

function isWritable(turn: Turn, location: number): boolean {
  const { state, traits } = turn;
  if (location === 0 || location === LOCK_LOCATION) return location === LOCK_LOCATION;
  if (location === CHECKSUM_LOCATION || location > lastLockableOf(traits))
    turn.leaveOpen('writing where the maker chooses');
  return (state.bank1[LOCK_LOCATION] ?? turn.leaveOpen('writing behind an unknown lock')) === UNLOCKED;
}

export function writeMemory(turn: Turn, byte: number, answers: boolean): void {
  const { state, traits } = turn;
  if (!state.isWriteEnabled) return;
  const { bank, location, hasBank, exists } = placeOf(turn);
  const isWritten = bank === 1 && exists && isWritable(turn, location);
  if (hasBank) moveOn(turn, location, isWritten);
  if (isWritten) state.bank1 = state.bank1.with(location, byte);
  if (isWritten && answers) turn.answer('writeMemoryLocation', byte);
  const mayEnd = traits.edition === 1 && (!isWritten || location === state.bank1.length - 1);
  if (mayEnd && turn.either()) state.isWriteEnabled = undefined;
}

export function resetMemoryBank(turn: Turn): void {
  const { state, traits } = turn;
  const [bank, lastBank] = [dtrOf(turn), lastBankOf(traits)];
  if (lastBank > 1 && bank !== 1 && bank <= lastBank) turn.leaveOpen('memory banks above 1');
  // What a bank holds after its reset has no source.
  if (bank <= 1 && (state.bank1[LOCK_LOCATION] ?? UNLOCKED) === UNLOCKED)
    state.bank1 = state.bank1.map((byte, location) => (location === 0 ? byte : undefined));
}
