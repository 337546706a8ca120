import { hexAddress } from '../../common/format.ts';
import { type CpuSurroundings, EXECUTABLE, READABLE, WRITABLE } from '../cpu/cpu.ts';
import { IdleLoopDetector } from '../cpu/idle-loop.ts';
import type { Report } from './peripheral.ts';
import type { Peripheral, Register } from './register.ts';
import { type Flash, isFlash } from './peripherals/flash.ts';
import { TBCR } from './peripherals/timebase.ts';
import type { Watchdog } from './peripherals/watchdog.ts';
import { IRQ, type Pins } from './pins.ts';

export const [RAM_START, RAM_END] = [0x40, 0x100];
const COPCTL = 0xffff;

/** A register may be here that the twin does not know of. */
const isAmongRegisters = (address: number): boolean =>
  address < RAM_START || (address >= 0xfe00 && address <= 0xfe0c);

interface Devices {
  pins: Pins;
  flash: Flash;
  watchdog: Watchdog;
  peripherals: Peripheral[];
}

/** Routes the accesses that are not to plain RAM or flash, and reports those that go nowhere. */
export class AddressSpace implements CpuSurroundings {
  readonly memory = new Uint8Array(0x10000);
  readonly access = new Uint8Array(0x10000).fill(READABLE | WRITABLE | EXECUTABLE, RAM_START, RAM_END);
  readonly ram = new Int32Array(this.memory.buffer, RAM_START, (RAM_END - RAM_START) / 4);
  readonly idleLoop = new IdleLoopDetector(this.ram);
  /** Called for each access with an effect that the idle detectors do not compare. */
  onDisturbance: () => void = () => undefined;

  private devices!: Devices;
  private readonly pageZero = Array.from<Register | undefined>({ length: RAM_START });
  private readonly elsewhere = new Map<number, Register>();

  constructor(private readonly report: Report) {}

  attach(devices: Devices): void {
    this.devices = devices;
    for (const [key, register] of devices.peripherals.flatMap(({ registers }) => Object.entries(registers))) {
      const address = Number(key);
      if (address < RAM_START) this.pageZero[address] = register;
      else this.elsewhere.set(address, register);
    }
  }

  read(address: number): number {
    const register = this.registerAt(address);
    if (register) {
      if (register.restless) {
        this.idleLoop.forget();
        this.onDisturbance();
      }
      return register.read();
    }
    if (isFlash(address)) return this.devices.flash.read(address);
    this.report(`read of ${hexAddress(address)}, which is not modelled`, 'other', address);
    return 0;
  }

  write(address: number, value: number): void {
    if (address === COPCTL) {
      this.devices.watchdog.service();
      if (!this.devices.flash.busy) return;
    }
    this.idleLoop.forget();
    if (address !== TBCR) this.onDisturbance();
    const register = this.registerAt(address);
    if (register?.write) register.write(value);
    else if (isFlash(address)) this.devices.flash.write(address, value);
    else if (isAmongRegisters(address))
      this.report(
        `write to ${hexAddress(address)}, which is ${register ? 'read-only' : 'not modelled'}`,
        'other',
        address,
      );
    else
      this.report(
        `a write went to ${hexAddress(address)}, where nothing can be written`,
        'wild-write',
        address,
      );
  }

  irqPinIsHigh(): boolean {
    return this.devices.pins.isHigh(IRQ);
  }

  private registerAt(address: number): Register | undefined {
    return address < RAM_START ? this.pageZero[address] : this.elsewhere.get(address);
  }
}
