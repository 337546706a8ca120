import type { Random } from '../../../common/random.ts';
import {
  type Command,
  MASK,
  type NumberedCommand,
  SIXTEEN,
  type SpecialCommand,
  VALUE_QUERIES,
  YES_NO_QUERIES,
} from '../../../drivers/dali/commands.ts';
import { deviceTypeWith, type ExtendedCommand } from '../../../drivers/dali/device-types.ts';
import { VERSIONS } from '../../../drivers/dali/editions.ts';
import { encodeAddress, frames, type Query, type Target } from '../../../drivers/dali/frames.ts';
import { hasCommand } from '../../../drivers/dali/model/meaning.ts';
import { NUMBER_NAMES, type NumberName, type Traits } from '../../../drivers/dali/model/state.ts';
import { VARIABLES } from '../../../drivers/dali/variables.ts';
import type { TestBench } from '../../runner/test-bench.ts';
import type { Step } from '../steps.ts';

export type Steps = Step[];
export type Settings = Partial<Record<NumberName, number>>;

export const BYTES: readonly number[] = [...Array(256).keys()];
export const span = (first: number, last: number): number[] => BYTES.slice(first, last + 1);

export function inChunks<T>(items: readonly T[], size: number): T[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, index) =>
    items.slice(index * size, (index + 1) * size),
  );
}

/** Longer than any fade that an episode waits out, unless it says otherwise. */
const LONGEST_REST_MS = 8000;

/** What episodes are written in, for one gear. A command that the gear lacks gives no steps. */
export class Words {
  readonly address: number;
  /** Two groups that no other gear is in, one in each byte where that can be, and an address that none has. */
  readonly groups: number[];
  readonly freeAddress: number;
  /** How long after a change the gear has saved it. */
  readonly savesWithinMs: number;
  readonly isBusPowered: boolean;

  constructor(
    readonly traits: Traits,
    bench: Pick<TestBench, 'address' | 'freeAddresses' | 'savesWithinMs' | 'isBusPowered'>,
    readonly freeGroups: number[],
    readonly random: Random,
  ) {
    this.address = bench.address;
    this.groups = [freeGroups.at(3) ?? freeGroups.at(0) ?? 3, freeGroups.at(-4) ?? freeGroups.at(-1) ?? 12];
    this.freeAddress = bench.freeAddresses.find((each) => each > 8) ?? 9;
    this.savesWithinMs = bench.savesWithinMs;
    this.isBusPowered = bench.isBusPowered;
  }

  /** The level a share of the way up the gear's range. */
  at(share: number): number {
    const { physicalMinLevel } = this.traits;
    return physicalMinLevel + Math.round(share * (254 - physicalMinLevel));
  }

  has(name: string): boolean {
    const { edition, version, deviceTypes } = this.traits;
    const type = deviceTypeWith(name);
    if (name.startsWith('continuous') && version < VERSIONS.continuous) return false;
    if (name === 'savePersistentVariables' && version >= VERSIONS.savesUnasked) return false;
    return type ? deviceTypes.includes(type.number) : hasCommand(edition, name);
  }

  level(level: number, target: Target = this.address): Steps {
    return [{ frame: frames.level(target, level) }];
  }

  send(name: Command | NumberedCommand | ExtendedCommand, number?: number): Steps {
    return this.ifItHas(name, { frame: frames.command(this.address, name, number) });
  }

  ask(...names: Query[]): Steps {
    return names.flatMap((name) => this.ifItHas(name, { frame: frames.query(this.address, name) }));
  }

  askScene(scene: number): Steps {
    return [{ frame: frames.query(this.address, 'sceneLevel', scene) }];
  }

  special(name: SpecialCommand, data?: number): Steps {
    return this.ifItHas(name, { frame: frames.special(name, data) });
  }

  withDtr(value: number, name: Command | NumberedCommand | ExtendedCommand, number?: number): Steps {
    return this.has(name) ? [...this.special('setDtr', value), ...this.send(name, number)] : [];
  }

  store(settings: Settings): Steps {
    return Object.entries(settings).flatMap(([name, value]) =>
      this.withDtr(value, VARIABLES[name as NumberName].store as Command),
    );
  }

  /** The settings that it has, and that take a byte. */
  get storedNames(): NumberName[] {
    return NUMBER_NAMES.filter((name) => VARIABLES[name].store && this.has(VARIABLES[name].store));
  }

  /** Null deletes it. */
  moveTo(address: number | null): Steps {
    return this.withDtr(address === null ? MASK : encodeAddress(address), 'storeShortAddress');
  }

  /** Puts this gear alone in the initialisation state. */
  get initialise(): Steps {
    return this.special('initialise', encodeAddress(this.address));
  }

  get randomise(): Steps {
    return [...this.special('randomise'), ...this.askRandomAddress];
  }

  search(aboveRandom: number): Steps {
    const bytes = ['searchAddressHigh', 'searchAddressMiddle', 'searchAddressLow'] as const;
    return bytes.map((name) => ({ frame: frames.special(name), aboveRandom }));
  }

  /** The same steps, with the level that the gear is at as the first one's data. */
  fromHere([first, ...rest]: Steps): Steps {
    return [...this.ask('actualLevel'), { ...first, atLevel: true }, ...rest];
  }

  /** Gives the gear its address back, in a way that needs no search. */
  get home(): Steps {
    return this.moveTo(this.address);
  }

  get powerCycle(): Steps {
    return [{ action: 'power-cycle' }, { restMs: LONGEST_REST_MS }];
  }

  get glance(): Steps {
    return this.ask('actualLevel', 'status');
  }

  /** Waits for the level to come to rest, and looks at it. */
  settle(restMs = LONGEST_REST_MS): Steps {
    return [...this.ask('actualLevel'), { restMs }, ...this.glance];
  }

  /** Also sees a level that moves when it should rest. */
  get later(): Steps {
    return [{ waitMs: 800 }, { restMs: LONGEST_REST_MS }, ...this.glance];
  }

  /** To a level that is known before the next step. */
  goTo(level: number): Steps {
    return [...this.level(level), ...this.ask('actualLevel'), { restMs: LONGEST_REST_MS }];
  }

  get askRandomAddress(): Steps {
    return this.ask('randomAddressHigh', 'randomAddressMiddle', 'randomAddressLow');
  }

  /** What only the special commands can tell. */
  get askSearch(): Steps {
    return [
      ...this.special('verifyShortAddress', encodeAddress(this.address)),
      ...this.special('compare'),
      ...this.special('queryShortAddress'),
    ];
  }

  get askSettings(): Steps {
    const queries = new Set(NUMBER_NAMES.map((name) => VARIABLES[name].query as Query));
    return [
      ...this.ask(...queries, 'groups0To7', 'groups8To15'),
      ...SIXTEEN.flatMap((scene) => this.askScene(scene)),
    ];
  }

  /** Everything that can be read, but for memory. */
  get askEverything(): Steps {
    const ofAllGear = Object.keys({ ...VALUE_QUERIES, ...YES_NO_QUERIES }) as Query[];
    const ofTypes = NUMBER_NAMES.map((name) => VARIABLES[name].query as Query).filter((name) =>
      deviceTypeWith(name),
    );
    return [
      ...this.ask(...ofAllGear, ...ofTypes),
      ...this.askSearch,
      ...SIXTEEN.flatMap((scene) => this.askScene(scene)),
    ];
  }

  /** What `dress` stores that decides how level commands act. */
  get dressed(): Settings {
    return { maxLevel: this.at(0.85), minLevel: this.at(0.15), fadeRate: 5 };
  }

  /** Each setting off its reset value and unlike the others, so that a change shows whatever it is. */
  dress(settings: Settings = {}): Steps {
    const levels = { powerOnLevel: this.at(0.3), systemFailureLevel: this.at(0.7) };
    return [
      ...this.store({ ...this.dressed, ...levels, ...settings }),
      ...Object.entries(SCENES).flatMap(([, [scene, share]]) =>
        this.withDtr(share && this.at(share), 'storeScene', scene),
      ),
      ...this.groups.flatMap((group) => this.send('addToGroup', group)),
      ...this.special('setDtr1', this.traits.banks[1].length > 0 ? 1 : 0x21),
      ...this.special('setDtr2', 0x43),
    ];
  }

  /** Points DTR1 and DTR0 at a location, and enables writing. */
  openMemory(bank: number, location: number): Steps {
    return [...this.special('setDtr1', bank), ...this.withDtr(location, 'enableWriteMemory')];
  }

  writeMemory(bank: number, location: number, byte: number): Steps {
    return [...this.openMemory(bank, location), ...this.special('writeMemoryLocation', byte)];
  }

  readMemory(bank: number, location: number): Steps {
    return [...this.special('setDtr1', bank), ...this.withDtr(location, 'readMemoryLocation')];
  }

  private ifItHas(name: string, step: Step): Steps {
    const type = deviceTypeWith(name);
    if (!this.has(name)) return [];
    return type ? [{ frame: frames.special('enableDeviceType', type.number) }, step] : [step];
  }
}

/** The scenes that `dress` stores, with their shares of the range. The others are MASK. */
export const SCENES = { inside: [2, 0.6], above: [9, 0.95], off: [12, 0] } as const;
export const MASK_SCENE = 7;
