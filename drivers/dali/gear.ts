import { DeviceFailure } from '../../common/errors.ts';
import { hex } from '../../common/format.ts';
import type { Bus } from './bus.ts';
import {
  type Command,
  LED,
  LED_COMMANDS,
  LED_VALUE_QUERIES,
  LED_YES_NO_QUERIES,
  type LedCommand,
  type LedValueQuery,
  type LedYesNoQuery,
  MASK,
  type NumberedCommand,
  type NumberedQuery,
  type ValueQuery,
  YES,
  YES_NO_QUERIES,
  type YesNoQuery,
} from './commands.ts';
import { encodeAddress, type Frame, frames, type Target } from './frames.ts';
import type { Exchange } from './link.ts';
import { MemoryBank } from './memory-bank.ts';
import { describeCommand, titleOf } from './names.ts';

const STORE_COMMANDS = {
  maxLevel: 'storeMaxLevel',
  minLevel: 'storeMinLevel',
  systemFailureLevel: 'storeSystemFailureLevel',
  powerOnLevel: 'storePowerOnLevel',
  fadeTime: 'storeFadeTime',
  fadeRate: 'storeFadeRate',
} as const;

/** A stored variable that is set through the DTR. */
export type Setting = keyof typeof STORE_COMMANDS;

const LATER_STORE_COMMANDS = {
  extendedFadeTime: 'setExtendedFadeTime',
  operatingMode: 'setOperatingMode',
  dimmingCurve: 'selectDimmingCurve',
  fastFadeTime: 'storeFastFadeTime',
} as const;

/** The same, of DALI-2 or device type 6. */
export type LaterSetting = keyof typeof LATER_STORE_COMMANDS;

const LOAD_COMMANDS = { dtr: 'setDtr', dtr1: 'setDtr1', dtr2: 'setDtr2' } as const;

/** The frames that must come before a command or a query. */
function enabling(name: string): Frame[] {
  const isOfLed = [LED_COMMANDS, LED_VALUE_QUERIES, LED_YES_NO_QUERIES].some((table) => name in table);
  return isOfLed ? [frames.special('enableDeviceType', LED)] : [];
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

/** The commands for one short address, one group or all gear. Those of device type 6 are enabled first. */
export class Gear {
  constructor(
    private readonly bus: Bus,
    readonly target: Target,
  ) {}

  /** Direct arc power control: fades to a level over the fade time. */
  setLevel(level: number): Promise<Exchange> {
    return this.bus.send(frames.level(this.target, level));
  }

  send(command: Command | LedCommand): Promise<Exchange>;
  send(command: NumberedCommand, sceneOrGroup: number): Promise<Exchange>;
  send(command: Command | LedCommand | NumberedCommand, number?: number): Promise<Exchange> {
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
    const commands = { ...STORE_COMMANDS, ...LATER_STORE_COMMANDS };
    if (!Object.hasOwn(commands, setting))
      throw new RangeError(`"${setting}" is not one of ${Object.keys(commands).join(', ')}`);
    await this.loadDtr(value);
    await this.send(commands[setting]);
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
    await this.loadDtr(level);
    await this.send('storeScene', scene);
  }

  /** Null deletes the address. */
  async storeShortAddress(address: number | null): Promise<void> {
    await this.loadDtr(address === null ? MASK : encodeAddress(address));
    await this.send('storeShortAddress');
  }

  query(name: YesNoQuery | LedYesNoQuery): Promise<boolean>;
  query(name: ValueQuery | LedValueQuery | Setting): Promise<number>;
  query(name: NumberedQuery, scene: number): Promise<number>;
  async query(
    name: YesNoQuery | LedYesNoQuery | ValueQuery | LedValueQuery | Setting | NumberedQuery,
    number?: number,
  ): Promise<boolean | number> {
    if (name === 'fadeTime') return (await this.query('fade')) >> 4;
    if (name === 'fadeRate') return (await this.query('fade')) & 0x0f;
    const frame = frames.query(this.target, name, number);
    const answer = await this.bus.query(frame, { after: enabling(name) });
    if (!(name in YES_NO_QUERIES || name in LED_YES_NO_QUERIES)) return required(frame, answer);
    // Several gear may answer at once, and then anything counts as YES.
    if (answer === null || answer === YES || typeof this.target !== 'number') return answer !== null;
    throw new DeviceFailure(
      `${describeCommand(frame, LED)} was answered with ${hex(answer)}, which is neither YES nor NO`,
      YES,
      answer,
    );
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
    return [...Array(16).keys()].filter((group) => (bits >> group) & 1);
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
  async loadDtr(value: number, register: keyof typeof LOAD_COMMANDS = 'dtr'): Promise<boolean> {
    const { bus, target } = this;
    const frame = frames.special(LOAD_COMMANDS[register], value);
    if (typeof target !== 'number') return bus.insist(frame).then(() => true);
    return bus.confirm(
      describeCommand(frame),
      () => bus.send(frame),
      () => bus.gives(frames.query(target, register), value),
      frame,
    );
  }
}

function required(frame: Frame, answer: number | null): number {
  if (answer === null)
    throw new DeviceFailure(
      `${describeCommand(frame, LED)} was not answered, though the link works`,
      'an answer',
      'none',
    );
  return answer;
}
