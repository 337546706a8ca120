import type { Chip } from '../peripheral.ts';
import type { Peripheral, Register, RegisterMap } from '../register.ts';
import type { Watchdog } from './watchdog.ts';

/** Bits of SRSR. */
export const RESET_CAUSE = {
  powerOn: 0x80,
  watchdog: 0x20,
  illegalOpcode: 0x10,
  illegalAddress: 0x08,
  blankVector: 0x04,
  lowVoltage: 0x02,
} as const;

const [CONFIG2, CONFIG1] = [0x1e, 0x1f];
const [COPRS, STOP, COPD] = [0x80, 0x02, 0x01];
const [EXTERNAL_CLOCK, SCIBDSRC] = [0x28, 0x01];

/** The configuration registers, each written once after a reset, and the reset status. */
export class SystemRegisters implements Peripheral {
  inMonitorMode = false;
  private resetStatus = 0;
  private readonly written = new Map<number, number>();

  readonly registers: RegisterMap = {
    [CONFIG2]: this.writtenOnce(CONFIG2),
    [CONFIG1]: this.writtenOnce(CONFIG1),
    0xfe01: {
      restless: true,
      read: () => {
        const status = this.resetStatus;
        this.resetStatus = 0;
        return status;
      },
    },
    // LVISR: the supply is either good or gone.
    0xfe0c: { read: () => 0 },
  };

  constructor(
    private readonly chip: Chip,
    private readonly watchdog: Watchdog,
  ) {}

  get stopIsLegal(): boolean {
    return (this.value(CONFIG1) & STOP) !== 0;
  }

  get sciRunsFromBusClock(): boolean {
    return (this.value(CONFIG2) & SCIBDSRC) !== 0;
  }

  noteReset(cause: number): void {
    this.resetStatus =
      cause === RESET_CAUSE.powerOn ? cause | RESET_CAUSE.lowVoltage : this.resetStatus | cause;
  }

  reset(): void {
    this.written.clear();
    this.watchdog.service();
    this.apply();
  }

  private value(address: number): number {
    return this.written.get(address) ?? 0;
  }

  private writtenOnce(address: number): Register {
    return {
      read: () => this.value(address),
      write: (value) => {
        if (!this.written.has(address)) this.written.set(address, value);
        else if (value !== this.value(address))
          this.chip.report('a second write to a CONFIG register was ignored');
        this.apply();
      },
    };
  }

  private apply(): void {
    const options = this.value(CONFIG1);
    this.watchdog.configure(
      this.inMonitorMode || options & COPD ? 'off' : options & COPRS ? 'short' : 'long',
    );
    if (this.value(CONFIG2) & EXTERNAL_CLOCK) this.chip.report('the external clock is not modelled');
  }
}
