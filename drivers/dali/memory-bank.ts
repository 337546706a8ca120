import { SetUpFailure } from '../../common/errors.ts';
import type { Bus } from './bus.ts';
import { frames, type Target } from './frames.ts';

/** Of every bank but 0. */
export const LOCK_LOCATION = 2;
export const UNLOCKED = 0x55;

/** By location. Null where the gear does not answer. */
export type BankContents = (number | null)[];

interface Owner {
  readonly target: Target;
  loadDtr(value: number, register: 'dtr' | 'dtr1'): Promise<boolean>;
}

/** One memory bank of one gear. Nothing here rests on DTR0 counting up, where the editions differ. */
export class MemoryBank {
  constructor(
    private readonly bus: Bus,
    private readonly owner: Owner,
    readonly number: number,
  ) {}

  async read(location: number): Promise<number | null> {
    return (await this.readEach([location]))[0];
  }

  async readEach(locations: readonly number[]): Promise<BankContents> {
    // With another bank in DTR1, that bank's bytes would pass for this one's.
    if (!(await this.owner.loadDtr(this.number, 'dtr1'))) return locations.map(() => null);
    const read = frames.command(this.owner.target, 'readMemoryLocation');
    const bytes: BankContents = [];
    for (const location of locations)
      bytes.push(await this.bus.query(read, { after: [frames.special('setDtr', location)] }));
    return bytes;
  }

  /** Empty if the gear lacks this bank. */
  async contents(): Promise<BankContents> {
    const last = await this.read(0);
    return last === null ? [] : this.readEach([...Array(last + 1).keys()]);
  }

  /** Loads the DTRs and then enables writing, in that order because in edition 1 a load ends it. */
  async open(location: number): Promise<void> {
    const { owner } = this;
    if (!(await owner.loadDtr(this.number, 'dtr1')) || !(await owner.loadDtr(location, 'dtr')))
      throw new SetUpFailure('DTR0 or DTR1 does not hold its value, so no memory is written');
    await this.bus.send(frames.command(owner.target, 'enableWriteMemory'));
  }

  /** Returns the gear's answer: the value if it was written. */
  async write(location: number, value: number): Promise<number | null> {
    await this.open(location);
    return (await this.bus.sample(frames.special('writeMemoryLocation', value))).answer;
  }

  /** Writes what differs, and returns the locations that still do. Location 1 is a checksum or the maker's. */
  async restore(wanted: BankContents): Promise<number[]> {
    let locations = [...wanted.keys()].filter((location) => location !== 1 && wanted[location] !== null);
    const differing = async (): Promise<number[]> => {
      const found = await this.readEach(locations);
      return locations.filter((location, index) => found[index] !== wanted[location]);
    };
    let wrong = await differing();
    if (wrong.length === 0) return wrong;
    const rewrite = async (): Promise<void> => {
      const hasLock = this.number > 0;
      const data = wrong.filter((location) => !hasLock || location !== LOCK_LOCATION);
      if (hasLock && data.length > 0) await this.write(LOCK_LOCATION, UNLOCKED);
      for (const location of hasLock ? [...data, LOCK_LOCATION] : data) {
        const isReadOnly = (await this.write(location, wanted[location] ?? 0xff)) === null;
        // The higher banks have counters, which move by themselves and are no settings.
        if (isReadOnly && this.number > 1 && location !== LOCK_LOCATION)
          locations = locations.filter((each) => each !== location);
      }
    };
    await this.bus.confirm(
      `Writing memory bank ${this.number} back`,
      rewrite,
      async () => (wrong = await differing()).length === 0,
    );
    return wrong;
  }
}
