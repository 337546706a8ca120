import { Anomaly } from '../../drivers/anomaly.ts';
import type { Bus } from '../../drivers/dali/bus.ts';
import { MASK } from '../../drivers/dali/commands.ts';
import { frames } from '../../drivers/dali/frames.ts';
import { ARRIVAL_MS } from '../../drivers/dali/model/motion.ts';
import { Gear, TrustedGear } from '../../drivers/dali/gear.ts';
import type { BankContents } from '../../drivers/dali/memory-bank.ts';
import { titleOf } from '../../drivers/dali/names.ts';
import type { Profile } from '../../drivers/dali/profile.ts';
import { answersAt } from '../../drivers/dali/scan.ts';
import {
  changeSettings,
  differences,
  type GearSettings,
  ifAnswered,
  pick,
  readSettings,
  resetValues,
} from '../../drivers/dali/settings.ts';
import { type StoredName, VARIABLES } from '../../drivers/dali/variables.ts';
import { readRandomByte } from '../../drivers/journal/identity.ts';
import { recoverAddress } from '../../drivers/journal/recover-address.ts';
import { restoreBanks, saveBank } from '../../drivers/journal/saved-gear.ts';
import { sleep } from '../../drivers/time.ts';
import { type Bench, RUNNING } from '../bench/bench.ts';
import type { Slave } from '../bench/parts.ts';
import { LampCheck } from '../gear/lamp-check.ts';
import type { AsFound } from './as-found.ts';

const PREHEAT_MS = 3000;

/** The gear under test. It is brought to the same state before every test, whatever the last one left. */
export class GearUnderTest {
  physicalMinLevel = 1;
  /** It does not answer, and nothing brought it back. */
  isLost = false;
  /** The last test left it alive, and not at its short address. */
  hasLeftAddress = false;
  readonly lamp: LampCheck;

  private isAtResetValues = false;
  private isAtItsAddress = true;
  /** Nothing has been sent since it was prepared that could have changed a setting. */
  private isUntouched = false;
  private readonly borrowedBanks = new Set<number>();
  private readonly bus: Bus;
  private readonly gear: Gear;
  /** What a defect keeps from being reset. It is left, so that only the tests that need it fail. */
  private readonly stuck = new Set<StoredName>();

  constructor(
    private readonly bench: Bench,
    readonly unit: Slave,
    readonly profile: Profile,
    readonly asFound: AsFound,
    /** The addresses of the other gear. */
    readonly others: number[],
    /** Told when the set-up's RESET cost it its address, which it has been given back. */
    private readonly onResetLoss: () => void,
  ) {
    this.bus = bench.bus({ underTest: unit.address });
    this.gear = new TrustedGear(this.bus, unit.address);
    this.lamp = new LampCheck(bench, unit, profile.edition);
  }

  async takeOver(): Promise<void> {
    this.setTether(undefined);
    const movers = this.profile.settings.filter((name) => VARIABLES[name].movesLimits);
    const standard = resetValues(movers, this.physicalMinLevel);
    let found = await readSettings(this.gear, movers);
    if (differences(found, standard).length > 0) {
      await this.bus.confirm(
        'Clearing the settings of later editions',
        () => changeSettings(this.gear, found, standard),
        async () => differences((found = await readSettings(this.gear, movers)), standard).length === 0,
      );
    }
    this.physicalMinLevel = Math.min(254, (await ifAnswered(this.gear.query('physicalMinLevel'))) || 1);
    await this.lamp.confirmPresent();
  }

  /** Returns what the bank holds, which is written back after the test. */
  borrowBank(number: number): Promise<BankContents> {
    this.borrowedBanks.add(number);
    return saveBank(this.bench, this.unit.address, number);
  }

  /** A tether is a group that it was put in, so that it can be reached whatever happens to its address. */
  setTether(tether: number | undefined): void {
    this.bench.journal.update({ underTest: { address: this.unit.address, tether } });
  }

  /** Its settings and its address may be anything now. */
  mayHaveChanged(): void {
    this.isAtResetValues = this.isAtItsAddress = this.isUntouched = false;
  }

  /** After a test that passed and stored nothing, the next needs no RESET. */
  notePass(): void {
    const { bench, unit } = this;
    this.isAtResetValues =
      this.isUntouched && bench.state.name === 'running' && !bench.switches.isMoved('lampOut', unit);
  }

  /** Reset values but for the scenes, no groups, full light, and not in the initialisation state. */
  async prepare({
    keepCable = false,
    settings,
  }: { keepCable?: boolean; settings?: GearSettings } = {}): Promise<void> {
    const needsReset = !this.isAtResetValues || settings;
    this.isAtResetValues = false;
    if (needsReset) {
      await this.tidy({ keepCable });
      await this.resetSettings(settings);
      this.setTether(undefined);
      await this.noteRandomAddress();
    }
    // A recall is immediate whatever the fade time, and a direct level is sure to clear a limit error.
    if (settings) await this.gear.send('recallMaxLevel');
    const full = settings?.maxLevel ?? 254;
    if (
      !(await this.bus.confirm(
        'LEVEL 254',
        () => this.gear.setLevel(254),
        () => this.arrivesAt(full),
      ))
    ) {
      await this.gear.send('recallMaxLevel');
      await this.arrivesAt(full);
    }
    this.mayHaveChanged();
    this.isUntouched = !settings;
    this.hasLeftAddress = false;
  }

  /** After a test: gives it back its address, and throws if it has stopped answering. */
  async confirmPresent(): Promise<void> {
    const { bench, unit } = this;
    await bench.switches.set('busShort', false);
    await bench.booted();
    // It gets its address back once the cable is on the master again.
    if (bench.route === 'slave port') this.hasLeftAddress = !(await answersAt(this.bus, unit.address));
    else if (!(await this.isFound()))
      throw new Anomaly('gone', `${unit.name} no longer answers at short address ${unit.address}.`);
  }

  /** Undoes what a test did to the bench and to the gear's address. */
  async tidy({ keepCable = false } = {}): Promise<void> {
    const { bench, bus, unit, others } = this;
    await bench.switches.set('busShort', false);
    await bench.booted();
    const mayStay = keepCable && bench.route === 'slave port' && (await answersAt(bus, unit.address));
    if (bench.state.name !== 'running' && !mayStay) {
      await bench.enter(RUNNING);
      await bench.booted();
      if (others.length > 0 && !(await new Gear(bus, others[0]).query('ballast')))
        throw new Anomaly(
          'no-effect',
          `Gear ${others[0]} does not answer with the serial cable back on the master.`,
          `Check the serialCable switch of ${unit.name}.`,
        );
    }
    await bus.send(frames.special('terminate'));
    if (!mayStay && !this.isAtItsAddress && !(await this.isFound())) await this.explainAbsence();
    await this.lamp.set(false);
    await restoreBanks(bench, unit.address, this.borrowedBanks);
    this.borrowedBanks.clear();
  }

  private async isFound(): Promise<boolean> {
    const { bench, bus } = this;
    const { address } = this.unit;
    const isThere = await answersAt(bus, address);
    // Only this gear hears its own serial port.
    if (!isThere && bench.route === 'slave port') await new Gear(bus, 'broadcast').storeShortAddress(address);
    this.hasLeftAddress =
      !isThere &&
      (await (bench.route === 'slave port' ? answersAt(bus, address) : recoverAddress(bench, address)));
    this.isAtItsAddress = isThere || this.hasLeftAddress;
    if (this.isAtItsAddress) bench.journal.change(address, { mayHaveMoved: undefined });
    this.isLost &&= !this.isAtItsAddress;
    return this.isAtItsAddress;
  }

  /** It helps to know the gear again after a run that is killed. */
  private async noteRandomAddress(): Promise<void> {
    const [journal, { address }] = [this.bench.journal, this.unit];
    if (journal.savedAt(address)?.randomAddressLow === undefined)
      journal.change(address, { randomAddressLow: await readRandomByte(this.bus, address) });
  }

  /** Gear that a power cycle brings back had hung. */
  private async explainAbsence(): Promise<never> {
    const { bench } = this;
    const { name, address } = this.unit;
    if (bench.switches.isAutomatic('power')) {
      await bench.restart(RUNNING);
      await bench.booted();
      if (await this.isFound())
        throw new Anomaly('gone', `${name} did not answer until its power was cycled.`);
    }
    this.isLost = true;
    throw new Anomaly(
      'no-effect',
      `${name} no longer answers at short address ${address}, though the link works.`,
      'Check its power and its bus wires, then run "dali-rig scan".',
    );
  }

  private async arrivesAt(level: number): Promise<boolean> {
    const { clock } = this.bench;
    const startedAt = clock.now();
    const frame = frames.query(this.unit.address, 'actualLevel');
    const ask = (): Promise<number | null> => this.bench.bus({ askOnce: true }).query(frame);
    let answer = await ask();
    while (answer !== level && clock.now() - startedAt < (answer === MASK ? PREHEAT_MS : ARRIVAL_MS)) {
      await sleep(clock, 100);
      answer = await ask();
    }
    // A lamp that is still preheating has taken the level.
    return answer === level || answer === MASK;
  }

  private async resetSettings(chosen: GearSettings = {}): Promise<void> {
    const { gear, bus } = this;
    const names = this.profile.settings.filter(
      (name) => name !== 'scenes' && VARIABLES[name].reset !== undefined,
    );
    const wanted: GearSettings = { ...resetValues(names, this.physicalMinLevel), ...chosen };
    const readOnce = (): Promise<GearSettings> =>
      readSettings(new Gear(this.bench.bus({ askOnce: true }), this.unit.address), names);
    let found = await readOnce();
    const readAfterReset = async (read: () => Promise<GearSettings>): Promise<void> => {
      found = await read();
      const isSilent = names.every((name) => found[name] === undefined);
      if (!isSilent || !(await this.isFound()) || !this.hasLeftAddress) return;
      this.onResetLoss();
      found = await read();
    };
    const wrong = (): StoredName[] => differences(found, wanted).filter((name) => !this.stuck.has(name));
    const store = (): Promise<void> => changeSettings(gear, found, pick(wanted, wrong()));
    /** Whether all but `except` are right after it. */
    const tryFix = (
      what: string,
      act: () => Promise<unknown>,
      except: GearSettings = {},
    ): Promise<boolean> => {
      let missed: StoredName[] = [];
      return bus.confirm(what, act, async () => {
        if (what === 'RESET') await readAfterReset(readOnce);
        else found = await readOnce();
        const left = wrong().filter((name) => !(name in except));
        // Noise in one reading must not hide that a second RESET did what the first had not.
        const didMore = what === 'RESET' && missed.some((name) => !left.includes(name));
        missed = left;
        return left.length === 0 || didMore;
      });
    };

    // Either costs the flash one erase, and RESET does any number of settings for that.
    const isOneStore = wrong().length === 1 && (found.groups?.length ?? 0) < 2;
    if (isOneStore) await tryFix(`A store of ${titleOf(wrong()[0])}`, store);
    if (wrong().length > 0) await tryFix('RESET', () => gear.send('reset'), chosen);
    if (wrong().length > 0) await tryFix(`A store of ${wrong().map(titleOf).join(', ')}`, store);
    if (wrong().length === 0) return;
    // A store that fails may have spoilt another setting.
    await gear.send('reset');
    await readAfterReset(() => readSettings(gear, names));
    for (const name of wrong()) if (!(name in chosen)) this.stuck.add(name);
  }
}
