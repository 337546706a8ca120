import { isKind } from '../../common/errors.ts';
import { frames } from '../../drivers/dali/frames.ts';
import { bringInStep } from '../../drivers/dali/framing.ts';
import { TrustedGear } from '../../drivers/dali/gear.ts';
import { answersAt } from '../../drivers/dali/scan.ts';
import type { SavedGear } from '../../drivers/journal/gear-journal.ts';
import { claimEntry } from '../../drivers/journal/identity.ts';
import { recoverAddress } from '../../drivers/journal/recover-address.ts';
import { restoreGear } from '../../drivers/journal/saved-gear.ts';
import type { Progress } from '../../drivers/seam.ts';
import type { Bench } from '../bench/bench.ts';
import { retryAfterFaults } from '../blame/without-verdict.ts';

export interface PutBackOptions {
  /** Runs a job on the gear at an address, and deals with what goes wrong meanwhile. */
  attempt: <T>(address: number, job: () => Promise<T>) => Promise<T>;
  note: (message: string) => void;
  /** Told of each gear that the journal had, with the settings that it would not take. */
  onRestored?: (address: number, refused: string[]) => void;
}

const isOfBenchOrGear = (error: unknown): error is Error =>
  isKind(error, 'BenchFault') || isKind(error, 'DeviceFailure');

function describeKept(
  { journal: { path } }: Bench,
  { address, settings, banks, replacedBy }: SavedGear,
): string {
  const what = replacedBy
    ? `Other gear is now at address ${address}, and does not get the settings of the gear that was there.`
    : `Gear ${address} could not be put back.`;
  const later = path ? ` The next command that changes gear tries again, unless you delete ${path}.` : '';
  return `${what} Before the run it had ${JSON.stringify({ ...settings, banks })}.${later}`;
}

/** Undefined if the gear that was saved at this address is not there. */
async function restoreAt(
  bench: Bench,
  address: number,
  note: PutBackOptions['note'],
): Promise<string[] | undefined> {
  const journal = bench.journal;
  const isThere = (await answersAt(bench.bus(), address)) || (await recoverAddress(bench, address));
  const saved = isThere ? await claimEntry(bench, address) : undefined;
  if (isThere && journal.entries.underTest?.address === address) journal.update({ underTest: undefined });
  if (!saved) return undefined;
  const refused = await restoreGear(bench, saved, note);
  // A refusal fails the gear, so it must be as sure as a test's failure.
  const left = journal.savedAt(address);
  return left ? restoreGear(bench, left, note) : refused;
}

/** Undoes all that the journal lists. Whatever has not been read back stays in it, and is told of with its old values. */
export async function putGearBack(
  bench: Bench,
  { attempt, note, onRestored }: PutBackOptions,
): Promise<void> {
  const journal = bench.journal;
  const { saved, lent, underTest, borrowedGroup } = journal.entries;
  const addresses = new Set(
    [...(underTest ? [underTest] : []), ...saved, ...lent].map(({ address }) => address),
  );
  const bus = bench.bus();
  const putBackAt = async (address: number): Promise<void> => {
    const refused = await attempt(address, () => restoreAt(bench, address, note));
    if (refused) onRestored?.(address, refused);
    const loan = journal.entries.lent.find((each) => each.address === address);
    const gear = new TrustedGear(bus, address);
    if (!loan || journal.savedAt(address)) return;
    const isGone = async (): Promise<boolean> => !(await gear.query('ballast'));
    const giveBack = (): Promise<void> => gear.storeShortAddress(loan.before);
    if (
      await attempt(
        address,
        async () => (await isGone()) || bus.confirm('STORE SHORT ADDRESS', giveBack, isGone),
      )
    ) {
      await bench.lateSaves.settle();
      journal.update({ lent: journal.entries.lent.filter((each) => each !== loan) });
    } else onRestored?.(address, ['short address']);
  };
  const troubles: Error[] = [];
  try {
    await attempt([...addresses].at(0) ?? 0, async () => {
      await bench.connect();
      await bus.send(frames.special('terminate'));
      if (borrowedGroup !== undefined)
        await bus.insist(frames.command({ group: borrowedGroup }, 'removeFromGroup', borrowedGroup));
      journal.update({ borrowedGroup: undefined });
    });
    for (const address of addresses) {
      // Trouble with one gear must not keep the others from being put back, as long as the link works.
      await putBackAt(address).catch(async (error: unknown) => {
        if (!isOfBenchOrGear(error) || !(await bringInStep(bus))) throw error;
        troubles.push(error);
      });
    }
    if (troubles.length > 0) throw troubles[0];
  } finally {
    for (const gear of journal.entries.saved) note(describeKept(bench, gear));
  }
}

/** For a command that changes gear to call first. It goes on whatever comes of it, since it may be the one that mends the gear. */
export async function putBackAfterCutOffRun(bench: Bench, { update, note }: Progress): Promise<void> {
  const journal = bench.journal;
  if (journal.isEmpty || bench.untrimmed.length > 0) return;
  update('putting back what an earlier run left changed');
  const restored: number[] = [];
  try {
    await putGearBack(bench, {
      attempt: (_, job) => retryAfterFaults(bench, job, () => undefined),
      note,
      onRestored: (address, refused) => refused.length === 0 && restored.push(address),
    });
  } catch (error) {
    if (!isOfBenchOrGear(error)) throw error;
    note(`What an earlier run left changed could not all be put back. ${error.message}`);
  }
  if (restored.length > 0 || journal.isEmpty)
    note(
      `An earlier run was cut off before it could put the gear back. That is now done${restored.length > 0 ? `, for gear ${restored.sort((a, b) => a - b).join(', ')}` : ''}.`,
    );
}
