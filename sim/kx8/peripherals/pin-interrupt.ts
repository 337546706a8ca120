import { type Chip, VECTOR } from '../peripheral.ts';
import type { Peripheral, Register, RegisterMap } from '../register.ts';
import { IRQ } from '../pins.ts';

const [FLAG, ACK, IMASK, LEVEL_MODE] = [0x08, 0x04, 0x02, 0x01];

/** The latch that IRQ1 and the keyboard module share. It is set even while masked, and a vector fetch clears it. */
abstract class PinInterrupt {
  private control = 0;
  private latched = false;
  private wasLow = false;

  protected readonly statusRegister: Register = {
    read: () => this.control | (this.latched ? FLAG : 0),
    write: (value) => {
      this.control = value & (IMASK | LEVEL_MODE);
      if (value & ACK) this.latched = false;
      this.update();
    },
  };

  constructor(
    private readonly chip: Chip,
    private readonly vector: number,
    candidates: number,
  ) {
    chip.pins.watch(candidates, () => this.update());
  }

  protected abstract get enabledPins(): number;

  reset(): void {
    this.control = 0;
    this.latched = false;
    this.update();
  }

  acknowledge(): void {
    this.latched = false;
    this.update();
  }

  protected update(): void {
    const low = (~this.chip.pins.levels & this.enabledPins) !== 0;
    if (low && (!this.wasLow || this.control & LEVEL_MODE)) this.latched = true;
    this.wasLow = low;
    this.chip.request(this.vector, this.latched && !(this.control & IMASK));
  }
}

export class ExternalInterrupt extends PinInterrupt implements Peripheral {
  protected readonly enabledPins = IRQ;
  readonly registers: RegisterMap = { 0x1d: this.statusRegister };

  constructor(chip: Chip) {
    super(chip, VECTOR.irq, IRQ);
  }
}

const KEYBOARD_PINS = 0x1f;

/** The keyboard module (KBI), on PTA0-PTA4. */
export class Keyboard extends PinInterrupt implements Peripheral {
  protected enabledPins = 0;

  readonly registers: RegisterMap = {
    0x1a: this.statusRegister,
    0x1b: {
      read: () => this.enabledPins,
      write: (value) => {
        this.enabledPins = value & KEYBOARD_PINS;
        this.update();
      },
    },
  };

  constructor(chip: Chip) {
    super(chip, VECTOR.keyboard, KEYBOARD_PINS);
  }

  override reset(): void {
    this.enabledPins = 0;
    super.reset();
  }
}
