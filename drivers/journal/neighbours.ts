import { COMMANDS, MASK } from '../dali/commands.ts';
import { changesAddress, type Frame, opcodeIn, storesCausedBy, targetOf } from '../dali/frames.ts';
import { Gear } from '../dali/gear.ts';
import { ifAnswered } from '../dali/settings.ts';
import { EDITION_0_NAMEPLATE } from './identity.ts';
import type { JournalledBus } from './journalled-bus.ts';
import { saveBank } from './saved-gear.ts';
import { mayReach } from './store-noter.ts';

/** What a test's frame would do to gear other than its own, beyond the settings that the survey has saved. */

const LAST_BANK_LOCATION = 2;

/** Why a frame must not be sent, if it would change what cannot be put back. */
export function whyHarmful(
  { journal, stores }: JournalledBus,
  own: number,
  frame: Frame,
): string | undefined {
  const target = targetOf(frame);
  if (typeof target === 'number' || storesCausedBy(frame) === 0) return undefined;
  const mayReachUnaddressed =
    target === undefined
      ? changesAddress(frame) && stores.initialised.some((data) => data === 0 || data === MASK)
      : typeof target === 'string' || target.group !== journal.entries.underTest?.tether;
  if (mayReachUnaddressed && journal.savedAt(own)?.besideUnaddressed)
    return 'may change gear that has no short address, whose settings cannot be saved; run "dali-rig address"';
  return target === 'broadcast' && changesAddress(frame) && journal.seen.length > 1
    ? 'would give all gear one short address; run it with no other gear on the bus'
    : undefined;
}

/** The other gear whose memory a frame may change, and has not been saved. */
export function unsavedMemories(bench: JournalledBus, own: number, frame: Frame): number[] {
  const [target, opcode] = [targetOf(frame), opcodeIn(frame)];
  if (target === undefined || (opcode !== COMMANDS.enableWriteMemory && opcode !== COMMANDS.resetMemoryBank))
    return [];
  return bench.journal.entries.saved
    .filter((gear) => gear.address !== own && !gear.banks && !gear.replacedBy && mayReach(target, gear))
    .flatMap(({ address, nameplate }) => (nameplate === EDITION_0_NAMEPLATE ? [] : address));
}

/** It leaves the DTRs as the test had loaded them. */
export async function saveMemory(bench: JournalledBus, address: number): Promise<void> {
  const gear = new Gear(bench.bus(), address);
  const registers = ['dtr', 'dtr1', 'dtr2'] as const;
  const values: (number | undefined)[] = [];
  for (const name of registers) values.push(await ifAnswered(gear.query(name)));
  const lastBank = (await gear.memory(0).read(LAST_BANK_LOCATION)) ?? 0;
  for (let bank = Math.min(1, lastBank); bank <= lastBank; bank++) await saveBank(bench, address, bank);
  for (const [index, name] of registers.entries()) await gear.loadDtr(values[index] ?? 0, name);
}
