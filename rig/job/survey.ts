import { BenchFault } from '../../common/errors.ts';
import { findShared } from '../../drivers/dali/commissioning.ts';
import { deviceTypeNumbered } from '../../drivers/dali/device-types.ts';
import { type Edition, EDITION_NAMES } from '../../drivers/dali/editions.ts';
import { Gear } from '../../drivers/dali/gear.ts';
import { type Profile, profileOf, quickProfileOf, savesLate } from '../../drivers/dali/profile.ts';
import { answersAt, scanAddresses } from '../../drivers/dali/scan.ts';
import { ifAnswered, namesIn } from '../../drivers/dali/settings.ts';
import { bytesAt } from '../../drivers/images/image.ts';
import type { SavedGear } from '../../drivers/journal/gear-journal.ts';
import { saveGear } from '../../drivers/journal/saved-gear.ts';
import { SHORT_ADDRESS } from '../../drivers/kx8/memory-map.ts';
import type { Progress } from '../../drivers/seam.ts';
import type { Bench } from '../bench/bench.ts';
import type { NamedImage, Slave, Unit } from '../bench/parts.ts';
import { isLinkExact } from '../blame/assess.ts';
import type { Blame } from '../blame/blame.ts';
import { giveAddress } from '../gear/give-address.ts';
import type { Recorder } from '../recording/recorder.ts';
import type { AsFound } from '../runner/as-found.ts';

const CONNECT_MS = 3000;

const shared = (address: number): BenchFault =>
  new BenchFault(`More than one gear seems to have short address ${address}. Run "dali-rig address".`);

interface SurveyOptions {
  edition?: Edition;
  /** What each tested unit runs, where that is known. */
  images: Map<Unit, NamedImage | undefined>;
  onAddressLost: (unit: Slave) => void;
}

/** What comes before the first test: finds the gear, journals what each holds, and gives a slave that lacks its address that address for the run. */
export class Survey {
  /** The addresses of all gear. */
  present: number[] = [];
  /** Of the tested gear, by address. */
  readonly profiles = new Map<number, Profile>();
  readonly asFound = new Map<number, AsFound>();

  constructor(
    private readonly bench: Bench,
    private readonly recorder: Recorder,
    private readonly blame: Blame,
    private readonly progress: Progress,
    private readonly options: SurveyOptions,
  ) {}

  async run(tested: Slave[]): Promise<void> {
    const { bench, blame, progress } = this;
    const [first] = tested;
    for (const { address } of tested)
      if (bench.slaves.filter((slave) => slave.address === address).length > 1) throw shared(address);
    progress.update('looking for gear');
    this.present = await blame.housekeeping(first, async () =>
      scanAddresses(await bench.connect({ withinMs: CONNECT_MS }), 1),
    );
    // One pass can miss gear, so those that should be there are asked again.
    for (const unit of new Set([...tested, ...bench.slaves])) {
      const isThere =
        this.present.includes(unit.address) ||
        (await blame.housekeeping(unit, () => answersAt(bench.bus(), unit.address)));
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
    for (const unit of tested) this.asFound.set(unit.address, await this.noteAsFound(unit));
    for (const unit of bench.slaves) unit.hasBlankStorage = false;
    const besideUnaddressed = await blame.housekeeping(first, () =>
      new Gear(bench.bus(), 'broadcast').query('missingShortAddress'),
    );
    for (const address of this.present)
      bench.journal.change(address, {
        present: this.present,
        besideUnaddressed: besideUnaddressed || undefined,
      });
    if (besideUnaddressed)
      this.recorder.note(
        "Some gear has no short address, so its level cannot be put back after the tests' broadcasts.",
      );
    this.present.sort((a, b) => a - b);
  }

  private async noteAsFound(unit: Slave): Promise<AsFound> {
    const { bench } = this;
    const image = this.options.images.get(unit)?.image;
    const isDumpOfUsedGear = image !== undefined && bytesAt(image, SHORT_ADDRESS, 1)[0] !== 0xff;
    // A lost byte can turn a query into a store.
    const wasBlank = unit.hasBlankStorage === true && !isDumpOfUsedGear && isLinkExact(bench);
    const gear = new Gear(bench.bus(), unit.address);
    return {
      settings: bench.journal.savedAt(unit.address)?.settings ?? {},
      wasBlank,
      randomAddress:
        wasBlank && !bench.stores.hasRandomised
          ? await this.blame.housekeeping(unit, () => ifAnswered(gear.randomAddress()))
          : undefined,
    };
  }

  private async identify(unit: Slave): Promise<Profile> {
    const { bench, recorder } = this;
    const edition = this.options.edition ?? unit.edition;
    const given =
      edition === undefined
        ? undefined
        : { edition, by: this.options.edition === undefined ? 'the bench file' : '--edition' };
    const profile = await this.blame.housekeeping(unit, () => profileOf(bench.bus(), unit.address, given));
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
    const unknownTypes =
      profile.shown > 0 ? deviceTypes.filter((type) => type !== 0 && !deviceTypeNumbered(type)) : [];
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
    this.recorder.unit(name, address);
    const profile = isTested
      ? await this.identify(unit)
      : await blame.housekeeping(unit, () => quickProfileOf(bench.bus(), address));
    const settings = await blame.housekeeping(unit, () => saveGear(bench, address, profile));
    const unread = namesIn(settings).filter((each) => settings[each] === undefined);
    if (unread.length === 0) return;
    // Answers that differ collide and are dropped, so a setting that cannot be read may mean two gear on one address.
    if (isTested && (await blame.housekeeping(unit, () => this.isShared(address)))) throw shared(address);
    this.recorder.note(
      `Gear ${address} does not give its ${unread.join(', ')}, which therefore cannot be put back.`,
    );
  }

  private async isShared(address: number): Promise<boolean> {
    const { bench } = this;
    // A twin's file lists all its gear, and there an unreadable random address is the firmware's doing.
    if (bench.parts.probe) return false;
    return (await findShared(bench.bus(), [address])).length > 0;
  }

  private async lendAddress(unit: Slave): Promise<void> {
    const { bench } = this;
    const { address } = unit;
    if (!bench.slaves.includes(unit))
      throw new BenchFault(
        `No gear answers at short address ${address}. Run "dali-rig scan" to see what is there.`,
      );
    const journal = bench.journal;
    let original: SavedGear | undefined;
    const beforeChange = (before: number | null): void => {
      const { saved, lent } = journal.entries;
      original ??= journal.savedAt(before ?? NaN);
      this.present = this.present.filter((each) => each !== before);
      journal.update({
        saved: saved.filter((gear) => gear !== original),
        lent: lent.some((loan) => loan.address === address) ? lent : [...lent, { address, before }],
      });
    };
    await this.blame.housekeeping(unit, () =>
      giveAddress(bench, unit, address, {
        beforeChange,
        note: this.recorder.note,
        onLost: () => this.options.onAddressLost(unit),
      }),
    );
    this.present.push(address);
    await this.save(unit, true);
    // Its entry under the old address may hold what an earlier run could not put back.
    if (original) journal.change(address, { settings: original.settings, banks: original.banks });
  }
}
