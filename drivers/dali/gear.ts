import { DeviceFailure, SetUpFailure } from '../../common/errors.ts';
import { hex } from '../../common/format.ts';
import type { Bus } from './bus.ts';
import {
  type Command,
  MASK,
  type NumberedCommand,
  type NumberedQuery,
  SIXTEEN,
  type SpecialCommand,
  type ValueQuery,
  YES,
  YES_NO_QUERIES,
  type YesNoQuery,
} from './commands.ts';
import {
  deviceTypeWith,
  type ExtendedCommand,
  type ExtendedValueQuery,
  type ExtendedYesNoQuery,
} from './device-types.ts';
import { encodeAddress, type Frame, frames, type Target } from './frames.ts';
import type { Exchange } from './link.ts';
import { MemoryBank } from './memory-bank.ts';
import { describeCommand, titleOf } from './names.ts';
import {
  type LaterSetting,
  type ListName,
  type Register,
  type Setting,
  STORED_NAMES,
  type VariableName,
  VARIABLES,
} from './variables.ts';

/** The frames that must come before a command or a query. */
function enabling(name: string): Frame[] {
  const type = deviceTypeWith(name);
  return type ? [frames.special('enableDeviceType', type.number)] : [];
}

const STATUS_BITS = [
  'gearFailure',
  'lampFailure',
  'lampOn',
  'limitError',
  'fading',
  'resetState',
  'missingShortAddress',
  'powerFailure',
] as const;
export type Status = Record<(typeof STATUS_BITS)[number], boolean>;

/** One reading of a value that moves, with the time when the gear was asked. */
export interface Sample {
  value: number;
  at: number;
  uncertaintyMs: number;
}

/** The commands for one short address, one group or all gear. Those of a device type are enabled first. */
export class Gear {
  constructor(
    protected readonly bus: Bus,
    readonly target: Target,
  ) {}

  /** Direct arc power control: fades to a level over the fade time. */
  setLevel(level: number): Promise<Exchange> {
    return this.bus.send(frames.level(this.target, level));
  }

  send(command: Command | ExtendedCommand): Promise<Exchange>;
  send(command: NumberedCommand, sceneOrGroup: number): Promise<Exchange>;
  send(command: Command | ExtendedCommand | NumberedCommand, number?: number): Promise<Exchange> {
    const frame = frames.command(this.target, command, number);
    const enable = enabling(command).at(0);
    return enable ? this.bus.send(enable).then(() => this.bus.send(frame)) : this.bus.send(frame);
  }

  /** Sends a command that should change nothing, in a way that its loss cannot pass for success. */
  insist(command: Command): Promise<void>;
  insist(command: NumberedCommand, sceneOrGroup: number): Promise<void>;
  insist(command: Command | NumberedCommand, number?: number): Promise<void> {
    return this.bus.insist(frames.command(this.target, command, number));
  }

  async store(setting: Setting | LaterSetting, value: number): Promise<void> {
    const names = STORED_NAMES.filter((name) => VARIABLES[name].store);
    if (!names.includes(setting)) throw new RangeError(`"${setting}" is not one of ${names.join(', ')}`);
    await this.loadForStore(value);
    await this.send(VARIABLES[setting].store as Command);
  }

  /** Stores and reads back, for a test of a store's other effects, where its loss would pass for success. */
  storeAndCheck(setting: Setting | LaterSetting, value: number): Promise<boolean> {
    return this.bus.confirm(
      `STORE ${titleOf(setting)}`,
      () => this.store(setting, value),
      async () => (await this.query(setting)) === value,
    );
  }

  async storeScene(scene: number, level: number): Promise<void> {
    await this.loadForStore(level);
    await this.send('storeScene', scene);
  }

  /** Null deletes the address. */
  async storeShortAddress(address: number | null): Promise<void> {
    await this.loadForStore(address === null ? MASK : encodeAddress(address));
    await this.send('storeShortAddress');
  }

  query(name: YesNoQuery | ExtendedYesNoQuery): Promise<boolean>;
  query(name: ValueQuery | ExtendedValueQuery | Setting): Promise<number>;
  query(name: NumberedQuery, scene: number): Promise<number>;
  async query(
    name: YesNoQuery | ExtendedYesNoQuery | ValueQuery | ExtendedValueQuery | Setting | NumberedQuery,
    number?: number,
  ): Promise<boolean | number> {
    if (name === 'fadeTime' || name === 'fadeRate') return this.read(name);
    const [frame, type] = [frames.query(this.target, name, number), deviceTypeWith(name)];
    const answer = await this.bus.query(frame, { after: enabling(name) });
    if (!(name in YES_NO_QUERIES || name in (type?.yesNoQueries ?? {})))
      return required(frame, answer, type?.number);
    // Several gear may answer at once, and then anything counts as YES.
    if (answer === null || answer === YES || typeof this.target !== 'number') return answer !== null;
    throw new DeviceFailure(
      `${describeCommand(frame, type?.number)} was answered with ${hex(answer)}, which is neither YES nor NO`,
      YES,
      answer,
    );
  }

  /** Any variable of the table. `answers` lets variables that share a query share its answer. */
  read<Name extends VariableName>(
    name: Name,
    answers?: Map<string, Promise<number>>,
  ): Promise<Name extends ListName ? number[] : number>;
  async read(name: VariableName, answers = new Map<string, Promise<number>>()): Promise<number | number[]> {
    const { query, nibble, list } = VARIABLES[name];
    if (list) return this[list]();
    const answer = answers.get(query) ?? this.query(query as ValueQuery);
    answers.set(query, answer);
    const value = Number(await answer);
    return nibble === 'high' ? value >> 4 : nibble === 'low' ? value & 0x0f : value;
  }

  async sample(name: ValueQuery): Promise<Sample> {
    const frame = frames.query(this.target, name);
    const { answer, heardAt, uncertaintyMs } = await this.bus.sample(frame);
    return { value: required(frame, answer), at: heardAt, uncertaintyMs };
  }

  async status(): Promise<Status> {
    const byte = await this.query('status');
    return Object.fromEntries(STATUS_BITS.map((name, bit) => [name, ((byte >> bit) & 1) === 1])) as Status;
  }

  async groups(): Promise<number[]> {
    const bits = (await this.query('groups0To7')) | ((await this.query('groups8To15')) << 8);
    return SIXTEEN.filter((group) => (bits >> group) & 1);
  }

  async scenes(): Promise<number[]> {
    const levels: number[] = [];
    for (const scene of SIXTEEN) levels.push(await this.query('sceneLevel', scene));
    return levels;
  }

  async randomAddress(): Promise<number> {
    const high = await this.query('randomAddressHigh');
    return (
      (high << 16) | ((await this.query('randomAddressMiddle')) << 8) | (await this.query('randomAddressLow'))
    );
  }

  memory(bank: number): MemoryBank {
    return new MemoryBank(this.bus, this, bank);
  }

  /** A DTR that was lost would have the old one stored, so it is read back where one gear can answer. False if it differs. */
  async loadDtr(value: number, register: Register = 'dtr'): Promise<boolean> {
    const { bus, target } = this;
    const frame = frames.special(VARIABLES[register].load as SpecialCommand, value);
    if (typeof target !== 'number') return bus.insist(frame).then(() => true);
    return bus.confirm(
      describeCommand(frame),
      () => bus.send(frame),
      () => bus.gives(frames.query(target, register), value),
      frame,
    );
  }

  /** Where no gear is at the address, the store harms none, and may be the very thing that a test wants ignored. */
  private async loadForStore(value: number): Promise<void> {
    if (!(await this.loadDtr(value)) && (await this.query('ballast')))
      throw new SetUpFailure(`the DTR does not hold ${value}, so nothing is stored`);
  }
}

/** For the rig's own stores, which are checked by their effect, so that a wrong QUERY DTR cannot keep gear from being put back. */
export class TrustedGear extends Gear {
  override async loadDtr(value: number, register?: Register): Promise<boolean> {
    await super.loadDtr(value, register);
    return true;
  }

  /** If it is SET DTR that is broken, the gear would take what the DTR held before, which may be a neighbour's address. */
  override async storeShortAddress(address: number | null): Promise<void> {
    const byte = address === null ? MASK : encodeAddress(address);
    if (typeof this.target === 'number' && !(await super.loadDtr(byte))) {
      const { answer } = await this.bus.sample(frames.query(this.target, 'dtr'));
      const other = answer !== null && (answer & 0x81) === 0x01 ? answer >> 1 : this.target;
      if (other !== this.target && (await new Gear(this.bus, other).query('ballast')))
        throw new SetUpFailure(
          `the DTR holds the address of gear ${other} and not ${byte}, so nothing is stored`,
        );
    }
    await super.storeShortAddress(address);
  }
}

function required(frame: Frame, answer: number | null, deviceType?: number): number {
  if (answer === null)
    throw new DeviceFailure(
      `${describeCommand(frame, deviceType)} was not answered, though the link works`,
      'an answer',
      'none',
    );
  return answer;
}
