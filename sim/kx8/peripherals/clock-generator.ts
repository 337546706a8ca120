import type { Chip } from '../peripheral.ts';
import type { Peripheral, RegisterMap } from '../register.ts';

const BASE_HZ = 307_200;
const MONITOR_OSCILLATOR_HZ = 9_830_400;
const FASTEST_BUS_HZ = 8_000_000;
const INTERNAL_AND_STABLE = 0x0c;
const EXTERNAL_OR_MONITORED = 0xb2;

/** How ICGTR scales the clock's period. */
const periodScale = (trim: number): number => (384 + trim) / 512;

/** The trim value that brings a part nearest to its nominal clock, of those that can be stored. */
export function bestTrim(clockError: number): number {
  return Math.min(0xfe, Math.max(0, Math.round(512 * (1 + clockError) - 384)));
}

/** The internal clock generator (ICG). A new setting takes effect at once. */
export class ClockGenerator implements Peripheral {
  /** In monitor mode the cable brings its own oscillator. */
  external = false;
  private multiplier = 0;
  private trim = 0;

  readonly registers: RegisterMap = {
    0x36: {
      read: () => INTERNAL_AND_STABLE,
      write: (value) => {
        if (value & EXTERNAL_OR_MONITORED)
          this.chip.report('the external clock and the clock monitor are not modelled');
      },
    },
    0x37: { read: () => this.multiplier, write: (value) => this.tune(value & 0x7f, this.trim) },
    0x38: { read: () => this.trim, write: (value) => this.tune(this.multiplier, value) },
  };

  constructor(
    private readonly chip: Chip,
    private readonly clockError: number,
    private readonly onChange: () => void,
  ) {}

  reset(): void {
    this.tune(0x15, 0x80);
  }

  private tune(multiplier: number, trim: number): void {
    this.multiplier = multiplier;
    this.trim = trim;
    const internalHz = (BASE_HZ * (1 + this.clockError) * Math.max(1, multiplier)) / periodScale(trim);
    const busHz = (this.external ? MONITOR_OSCILLATOR_HZ : internalHz) / 4;
    if (busHz > FASTEST_BUS_HZ) this.chip.report('the bus clock is above 8 MHz');
    this.chip.timeline.setBusHz(busHz);
    this.onChange();
  }
}
