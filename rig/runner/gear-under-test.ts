import { BenchFault } from '../../common/errors.ts';
import type { Bus } from '../../drivers/dali/bus.ts';
import { MASK } from '../../drivers/dali/commands.ts';
import { frames } from '../../drivers/dali/frames.ts';
import { Gear } from '../../drivers/dali/gear.ts';
import { scanAddresses } from '../../drivers/dali/scan.ts';
import {
  changeSettings,
  differences,
  type GearSettings,
  ifAnswered,
  readSettings,
  resetValues,
} from '../../drivers/dali/settings.ts';
import { sleep } from '../../drivers/time.ts';
import { addressOnlyStray } from '../gear/give-address.ts';
import { type Bench, RUNNING } from '../bench/bench.ts';
import type { Unit } from '../bench/parts.ts';
import { LampCheck } from '../gear/lamp-check.ts';
import type { Edition } from './options.ts';

const PREHEAT_MS = 3000;

/** The gear under test. It is brought to the same state before every test, whatever the last one left. */
export class GearUnderTest {
  edition: Edition = 0;
  physicalMinLevel = 1;
  /** False while its settings are known to be at their reset values. */
  mayHaveChanged = true;
  /** A group that it was put in, so that it can be reached whatever happens to its address. */
  tether: number | undefined;
  readonly lamp: LampCheck;

  private readonly bus: Bus;
  private readonly gear: Gear;
  /** What a defect keeps from being reset. It is left, so that only the tests that need it fail. */
  private readonly stuck = new Set<keyof GearSettings>();

  constructor(
    private readonly bench: Bench,
    readonly unit: Unit,
    readonly address: number,
    /** The addresses of the other gear. */
    readonly others: number[],
  ) {
    this.bus = bench.bus();
    this.gear = new Gear(this.bus, address);
    this.lamp = new LampCheck(bench, unit, this.gear);
  }

  async identify(): Promise<void> {
    const version = (await ifAnswered(this.gear.query('version'))) ?? 0;
    this.edition = version === 0 ? 0 : version < 8 ? 1 : 2;
    this.physicalMinLevel = Math.min(254, (await ifAnswered(this.gear.query('physicalMinLevel'))) || 1);
    await this.lamp.confirmPresent();
  }

  /** Reset values but for the scenes, no groups, full light, and not in the initialisation state. */
  async prepare({
    keepCable = false,
    settings,
  }: { keepCable?: boolean; settings?: GearSettings } = {}): Promise<void> {
    if (this.mayHaveChanged || settings) {
      await this.tidy({ keepCable });
      await this.resetSettings(settings);
      this.tether = undefined;
    }
    // A recall is immediate whatever the fade time, and a direct level is sure to clear a limit error.
    if (settings) await this.gear.send('recallMaxLevel');
    await this.gear.setLevel(254);
    const deadline = this.bench.clock.now() + PREHEAT_MS;
    const levelNow = async (): Promise<number | null> =>
      (await this.bus.sample(frames.query(this.address, 'actualLevel'))).answer;
    if ((await levelNow()) !== 254) {
      await this.gear.send('recallMaxLevel');
      while ((await levelNow()) === MASK && this.bench.clock.now() < deadline)
        await sleep(this.bench.clock, 100);
    }
    this.mayHaveChanged = settings !== undefined;
  }

  /** Undoes what a test did to the bench and to the gear's address. */
  async tidy({ keepCable = false } = {}): Promise<void> {
    const { bench, bus } = this;
    await bench.switches.set('busShort', false);
    const cableMoved = bench.state.name !== 'running' && !keepCable;
    if (cableMoved) await bench.enter(RUNNING);
    await bench.booted();
    if (cableMoved && this.others.length > 0 && !(await new Gear(bus, this.others[0]).query('ballast'))) {
      throw new BenchFault(
        `The serial cable did not go back to the master. Check the serialCable switch of ${this.unit.name}.`,
      );
    }
    await bus.send(frames.special('terminate'));
    if (!(await this.isAtHome())) await (keepCable ? this.tidy() : this.bringHome());
    await this.lamp.set(false);
  }

  private async isAtHome(): Promise<boolean> {
    for (const name of ['dtr', 'ballast'] as const)
      if ((await this.bus.sample(frames.query(this.address, name))).answer !== null) return true;
    return false;
  }

  private async bringHome(): Promise<void> {
    const { bench, bus, address } = this;
    const ways = [
      async () =>
        this.tether !== undefined && new Gear(bus, { group: this.tether }).storeShortAddress(address),
      async () => {
        const strays = (await scanAddresses(bus, 1)).filter((each) => !this.others.includes(each));
        if (strays.length === 1) await new Gear(bus, strays[0]).storeShortAddress(address);
        else if (strays.length === 0) await addressOnlyStray(bus, this.others, address);
      },
      async () => {
        if (!bench.switches.isAutomatic('power')) return;
        await bench.restart(RUNNING);
        await bench.booted();
      },
    ];
    for (const way of ways) {
      await way();
      if (await this.isAtHome()) return;
    }
    throw new BenchFault(
      `${this.unit.name} no longer answers at short address ${address}, though other gear does. Check its power and its bus wires, then run "dali-rig scan".`,
    );
  }

  private async resetSettings(chosen: GearSettings = {}): Promise<void> {
    const { gear } = this;
    const wanted: GearSettings = { ...resetValues(this.physicalMinLevel), ...chosen };
    const wrongIn = (found: GearSettings): (keyof GearSettings)[] =>
      differences(found, wanted).filter((name) => !this.stuck.has(name));
    const glance = (): Promise<GearSettings> =>
      readSettings(new Gear(this.bench.bus({ askOnce: true }), this.address), { scenes: false });
    const reset = (): Promise<unknown> => gear.send('reset');
    const store = (found: GearSettings): Promise<void> =>
      changeSettings(gear, found, Object.fromEntries(wrongIn(found).map((name) => [name, wanted[name]])));

    let found = await glance();
    // Either costs the flash one erase, and RESET does any number of settings for that.
    const isOneStore = wrongIn(found).length === 1 && (found.groups?.length ?? 0) < 2;
    for (const remedy of isOneStore ? [store, reset, store] : [reset, store, reset]) {
      if (wrongIn(found).length === 0) return;
      await remedy(found);
      found = await glance();
    }
    if (wrongIn(found).length === 0) return;
    for (const name of wrongIn(await readSettings(gear, { scenes: false })))
      if (!(name in chosen)) this.stuck.add(name);
  }
}
