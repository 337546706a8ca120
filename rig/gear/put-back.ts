import { isKind } from '../../common/errors.ts';
import { frames } from '../../drivers/dali/frames.ts';
import { Gear } from '../../drivers/dali/gear.ts';
import type { Progress } from '../../drivers/seam.ts';
import type { Bench } from '../bench/bench.ts';
import { bringInStep, connect } from '../bench/connect.ts';
import type { SavedGear } from '../bench/gear-journal.ts';
import { retried } from '../blame/without-verdict.ts';
import { answersAt, recoverAddress } from './give-address.ts';
import { restoreGear } from './saved-gear.ts';

/** Runs a job on the gear at an address, and deals with what goes wrong meanwhile. */
export type Attempter = <T>(address: number, job: () => Promise<T>) => Promise<T>;

const isOfBenchOrGear = (error: unknown): error is Error =>
  isKind(error, 'BenchFault') || isKind(error, 'DeviceFailure');

function keptNote({ parts }: Bench, { address, settings, banks }: SavedGear): string {
  const { path } = parts.store.gear;
  const later = path ? ` The next command that changes gear tries again, unless you delete ${path}.` : '';
  return `Gear ${address} could not be put back. Before the run it had ${JSON.stringify({ ...settings, banks })}.${later}`;
}

/** Undoes all that the journal lists. Whatever cannot be reached stays in it, and is told of with its old values. */
export async function putGearBack(
  bench: Bench,
  attempt: Attempter,
  note: (message: string) => void,
): Promise<void> {
  const journal = bench.parts.store.gear;
  const { saved, lent, underTest, borrowedGroup } = journal.entries;
  const bus = bench.bus();
  const someone = underTest?.address ?? saved.at(0)?.address ?? lent.at(0)?.address ?? 0;
  for (const { address, savesLate } of saved)
    if (savesLate) bench.lateSaves.watch(address, savesLate.version);
  const troubles: Error[] = [];
  /** Trouble with one gear must not keep the others from being put back, as long as the link works. */
  const orNext = <T>(work: Promise<T>): Promise<T | undefined> =>
    work.catch(async (error: unknown) => {
      if (!isOfBenchOrGear(error) || !(await bringInStep(bench))) throw error;
      troubles.push(error);
      return undefined;
    });
  try {
    await attempt(someone, async () => {
      await connect(bench);
      await bus.send(frames.special('terminate'));
      if (borrowedGroup !== undefined)
        await bus.insist(frames.command({ group: borrowedGroup }, 'removeFromGroup', borrowedGroup));
      const others = saved.map(({ address }) => address).filter((address) => address !== underTest?.address);
      const isHome =
        !underTest ||
        (await answersAt(bus, underTest.address)) ||
        (await recoverAddress(bench, { ...underTest, others }));
      journal.update({ borrowedGroup: undefined, underTest: isHome ? undefined : underTest });
    });
    for (const gear of saved) {
      const refused = await orNext(attempt(gear.address, () => restoreGear(bench, gear)));
      if (!refused) continue;
      if (refused.length > 0)
        note(
          `Gear ${gear.address} did not take back its ${refused.join(', ')}. Before the run it had ${JSON.stringify({ ...gear.settings, banks: gear.banks })}.`,
        );
      journal.update({ saved: journal.entries.saved.filter(({ address }) => address !== gear.address) });
    }
    for (const loan of lent.filter(
      ({ address }) => !journal.entries.saved.some((gear) => gear.address === address),
    )) {
      const gear = new Gear(bus, loan.address);
      const giveBack = async (): Promise<void> => {
        const isGone = async (): Promise<boolean> => !(await gear.query('ballast'));
        if (!(await isGone()))
          await bus.confirm('STORE SHORT ADDRESS', () => gear.storeShortAddress(loan.before), isGone);
      };
      await orNext(
        attempt(loan.address, giveBack).then(() =>
          journal.update({ lent: journal.entries.lent.filter((each) => each !== loan) }),
        ),
      );
    }
    await bench.lateSaves.settle();
    if (troubles.length > 0) throw troubles[0];
  } finally {
    for (const gear of journal.entries.saved) note(keptNote(bench, gear));
  }
}

/** For a command that changes gear to call first. It goes on whatever comes of it, since it may be the one that mends the gear. */
export async function putBackAfterCutOffRun(bench: Bench, progress: Progress): Promise<void> {
  const journal = bench.parts.store.gear;
  if (journal.isEmpty || bench.untrimmed.length > 0) return;
  const addresses = journal.entries.saved.map(({ address }) => address);
  for (const { address, savesLate } of journal.entries.saved)
    if (savesLate) bench.lateSaves.watch(address, savesLate.version, { isUnsaved: true });
  progress.update('putting back what an earlier command left changed');
  try {
    await putGearBack(
      bench,
      (_, job) => retried(bench, job, () => undefined),
      (message) => progress.note(message),
    );
  } catch (error) {
    if (!isOfBenchOrGear(error)) throw error;
    progress.note(`What an earlier command left changed could not all be put back. ${error.message}`);
  }
  const restored = addresses.filter(
    (address) => !journal.entries.saved.some((gear) => gear.address === address),
  );
  if (restored.length > 0 || journal.isEmpty)
    progress.note(
      `An earlier command was cut off before it could put the gear back. That is now done${restored.length > 0 ? `, for gear ${restored.join(', ')}` : ''}.`,
    );
}
