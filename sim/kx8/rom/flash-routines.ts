import type { Random } from '../../../common/random.ts';
import type { Cpu } from '../../cpu/cpu.ts';
import type { Chip } from '../peripheral.ts';
import { ERASE, FLBPR, FLCR, HVEN, MASS, PGM, ROW_SIZE } from '../peripherals/flash.ts';
import type { Watchdog } from '../peripherals/watchdog.ts';
import type { Routine } from './sequencer.ts';
import { SingleWire } from './single-wire.ts';

const [CTRLBYT, CPUSPD, LADDR, DATA] = [0x48, 0x49, 0x4a, 0x4c];
const MASS_ERASE = 0x40;
const STACK_BYTES = 7;
const CYCLES_PER_COMPARE = 30;
/** In the routines' unit of delay, which is 12 us when CPUSPD is right. */
const DELAY = { setUp: 1, program: 3, eraseSlice: 17, massHold: 9 };
const ERASE_SLICES = 20;

/** The routines at $1000. They work the flash controller as a program would, timed by the caller's CPUSPD. */
export class FlashRoutines {
  private readonly wire: SingleWire;
  private readonly entries: Record<number, (() => Routine) | undefined> = {
    0x1000: () => this.getByte(),
    0x1003: () => this.readOrVerifyRange(),
    0x1006: () => this.eraseRange(),
    0x1009: () => this.programRange(),
    0x100c: () => this.delay(this.cpu.x, this.cpu.a),
  };

  constructor(
    chip: Chip,
    private readonly cpu: Cpu,
    private readonly watchdog: Watchdog,
    private readonly random: Random,
    private readonly scribbleOnStack: (bytes: number) => void,
  ) {
    this.wire = new SingleWire(chip.pins);
  }

  at(address: number): Routine | undefined {
    const routine = this.entries[address];
    return routine && this.called(routine());
  }

  private *called(routine: Routine): Routine {
    this.cpu.setMask(1);
    this.scribbleOnStack(STACK_BYTES);
    yield* routine;
    // What the routines leave in H:X differs between parts, so nothing may rely on it.
    this.cpu.hx = this.random.integer(0, 0xffff);
    this.cpu.returnFromSubroutine();
  }

  private *getByte(): Routine {
    const { byte, framed } = yield* this.wire.receive();
    this.cpu.a = byte;
    this.cpu.carry = Number(framed);
  }

  private *readOrVerifyRange(): Routine {
    const { cpu } = this;
    const verifying = cpu.a !== 0;
    let sum = 0;
    let equal = true;
    for (const [offset, address] of this.range().entries()) {
      const byte = cpu.read(address);
      sum += byte;
      this.watchdog.service();
      if (verifying) {
        equal &&= cpu.read(DATA + offset) === byte;
        cpu.write(DATA + offset, byte);
        yield CYCLES_PER_COMPARE;
      } else yield* this.wire.send(byte);
    }
    cpu.a = sum & 0xff;
    cpu.carry = Number(equal);
  }

  private *eraseRange(): Routine {
    const mass = this.cpu.read(CTRLBYT) & MASS_ERASE;
    yield* this.startHighVoltage(ERASE | (mass ? MASS : 0), this.cpu.hx);
    for (let slice = 0; slice < ERASE_SLICES; slice++) {
      this.watchdog.service();
      yield* this.delay(DELAY.eraseSlice);
    }
    yield* this.endHighVoltage(mass ? DELAY.massHold : DELAY.setUp);
  }

  private *programRange(): Routine {
    const range = this.range();
    for (const [offset, address] of range.entries()) {
      if (offset === 0 || address % ROW_SIZE === 0) yield* this.startHighVoltage(PGM, address);
      this.watchdog.service();
      this.cpu.write(address, this.cpu.read(DATA + offset));
      yield* this.delay(DELAY.program);
      if (offset === range.length - 1 || (address + 1) % ROW_SIZE === 0)
        yield* this.endHighVoltage(DELAY.setUp);
    }
  }

  private *startHighVoltage(mode: number, address: number): Routine {
    this.cpu.write(FLCR, mode);
    this.cpu.read(FLBPR);
    this.cpu.write(address, 0xff);
    yield* this.delay(DELAY.setUp);
    this.cpu.write(FLCR, mode | HVEN);
    yield* this.delay(DELAY.setUp);
  }

  private *endHighVoltage(hold: number): Routine {
    this.cpu.write(FLCR, this.cpu.read(FLCR) & HVEN);
    yield* this.delay(hold);
    this.cpu.write(FLCR, 0);
  }

  private *delay(count: number, speed = this.cpu.read(CPUSPD)): Routine {
    yield 3 * (speed || 256) * (count || 256);
  }

  /** From H:X to LADDR, wrapping as the CPU would. */
  private range(): number[] {
    const first = this.cpu.hx;
    const length = ((this.cpu.readWord(LADDR) - first) & 0xffff) + 1;
    return Array.from({ length }, (_, offset) => (first + offset) & 0xffff);
  }
}
