import { BenchFault } from '../../common/errors.ts';
import { LED } from '../../drivers/dali/commands.ts';
import { findShared } from '../../drivers/dali/commissioning.ts';
import { type Edition, EDITION_NAMES } from '../../drivers/dali/editions.ts';
import { Gear } from '../../drivers/dali/gear.ts';
import { type Profile, profileOf, savesLate } from '../../drivers/dali/profile.ts';
import { scanAddresses } from '../../drivers/dali/scan.ts';
import type { Progress } from '../../drivers/seam.ts';
import type { Bench } from '../bench/bench.ts';
import { connect } from '../bench/connect.ts';
import type { Slave } from '../bench/parts.ts';
import type { Blame } from '../blame/blame.ts';
import { giveAddress } from '../gear/give-address.ts';
import { saveGear, unreadIn } from '../gear/saved-gear.ts';
import type { Recorder } from '../recording/recorder.ts';

const CONNECT_MS = 3000;

const shared = (address: number): BenchFault =>
  new BenchFault(`More than one gear seems to have short address ${address}. Run "dali-rig address".`);

export interface Surveyed {
  /** The addresses of all gear. */
  present: number[];
  /** Of the tested gear, by address. */
  profiles: Map<number, Profile>;
}

/** What comes before the first test: finds the gear, journals what each holds, and lends an address to a slave that lacks its own. */
export class Survey {
  private present: number[] = [];
  private readonly profiles = new Map<number, Profile>();

  constructor(
    private readonly bench: Bench,
    private readonly recorder: Recorder,
    private readonly blame: Blame,
    private readonly progress: Progress,
    private readonly edition?: Edition,
  ) {}

  async run(tested: Slave[]): Promise<Surveyed> {
    const { bench, blame, progress } = this;
    const [first] = tested;
    for (const { address } of tested)
      if (bench.slaves.filter((slave) => slave.address === address).length > 1) throw shared(address);
    progress.update('looking for gear');
    this.present = await blame.chore(first, async () =>
      scanAddresses(await connect(bench, { withinMs: CONNECT_MS }), 1),
    );
    // One pass can miss gear, so those that should be there are asked again.
    for (const unit of new Set([...tested, ...bench.slaves])) {
      const isThere =
        this.present.includes(unit.address) ||
        (await blame.chore(unit, () => new Gear(bench.bus(), unit.address).query('ballast')));
      if (isThere) this.present = [...new Set([...this.present, unit.address])].sort((a, b) => a - b);
    }
    for (const [index, address] of this.present.entries()) {
      progress.signal.throwIfAborted();
      progress.update('noting what the gear holds', index / this.present.length);
      await this.save(
        bench.slaveAt(address),
        tested.some((unit) => unit.address === address),
      );
    }
    for (const unit of tested) if (!this.present.includes(unit.address)) await this.lendAddress(unit);
    if (await blame.chore(first, () => new Gear(bench.bus(), 'broadcast').query('missingShortAddress')))
      this.recorder.note(
        "Some gear has no short address, so its level cannot be put back after the tests' broadcasts.",
      );
    return { present: this.present.sort((a, b) => a - b), profiles: this.profiles };
  }

  private async identify(unit: Slave): Promise<Profile> {
    const { bench, recorder } = this;
    const edition = this.edition ?? unit.edition;
    const given =
      edition === undefined
        ? undefined
        : { edition, by: this.edition === undefined ? 'the bench file' : '--edition' };
    const profile = await this.blame.chore(unit, () => profileOf(bench.bus(), unit.address, given));
    const { why, version, deviceTypes, identity } = profile;
    Object.assign(recorder.unit(unit.name), {
      edition: profile.edition,
      editionReason: why,
      version,
      deviceTypes,
      identity,
    });
    if (profile.isInDoubt)
      recorder.note(
        `${unit.name} is judged by ${EDITION_NAMES[profile.edition]}, because ${why}. --edition overrides that.`,
      );
    const unknownTypes = profile.shown > 0 ? deviceTypes.filter((type) => type !== 0 && type !== LED) : [];
    if (unknownTypes.length > 0)
      recorder.note(
        `${unit.name} is of device type ${unknownTypes.join(' and ')}, whose own settings dali-rig cannot save. The tests' RESET may clear them.`,
      );
    if (savesLate(profile)) bench.lateSaves.watch(unit.address, version ?? 0xff);
    this.profiles.set(unit.address, profile);
    return profile;
  }

  private async save(unit: Slave, isTested: boolean): Promise<void> {
    const { bench, blame } = this;
    const { name, address } = unit;
    const journal = bench.parts.store.gear;
    this.recorder.unit(name, address);
    const profile = isTested ? await this.identify(unit) : undefined;
    const gear = await blame.chore(unit, () => saveGear(bench, address, profile));
    // What an earlier run saved and could not put back is the true original.
    const earlier = journal.entries.saved.find((each) => each.address === address);
    const original = { ...gear, ...earlier, settings: { ...gear.settings, ...earlier?.settings } };
    journal.update({ saved: [...journal.entries.saved.filter((each) => each !== earlier), original] });
    if (earlier) return;
    const unread = unreadIn(gear.settings);
    if (unread.length === 0) return;
    // Answers that differ collide and are dropped, so a setting that cannot be read may mean two gear on one address.
    if (isTested && (await blame.chore(unit, () => this.isShared(address)))) throw shared(address);
    this.recorder.note(
      `Gear ${address} does not give its ${unread.join(', ')}, which therefore cannot be put back.`,
    );
  }

  private async isShared(address: number): Promise<boolean> {
    const { bench } = this;
    // A twin's file lists all its gear, and there an unreadable random address is the firmware's doing.
    if (bench.isExact) return false;
    return (await findShared(bench.bus(), [address])).length > 0;
  }

  private async lendAddress(unit: Slave): Promise<void> {
    const { bench } = this;
    const { address } = unit;
    if (!bench.slaves.includes(unit))
      throw new BenchFault(
        `No gear answers at short address ${address}. Run "dali-rig scan" to see what is there.`,
      );
    const journal = bench.parts.store.gear;
    const beforeChange = (before: number | null): void => {
      const { saved, lent } = journal.entries;
      this.present = this.present.filter((each) => each !== before);
      journal.update({
        saved: saved.filter((gear) => gear.address !== before),
        lent: lent.some((loan) => loan.address === address) ? lent : [...lent, { address, before }],
      });
    };
    await this.blame.chore(unit, () => giveAddress(bench, unit, address, { beforeChange }));
    this.present.push(address);
    await this.save(unit, true);
  }
}
