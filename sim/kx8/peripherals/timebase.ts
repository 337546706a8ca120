import { type Chip, VECTOR } from '../peripheral.ts';
import type { Peripheral, RegisterMap } from '../register.ts';
import type { Alarm } from '../timeline.ts';

export const TBCR = 0x1c;
const [TBIF, TBR, TACK, TBIE, TBON] = [0x80, 0x70, 0x08, 0x04, 0x02];
const BUS_CYCLES_BY_RATE = [32768, 8192, 2048, 128, 64, 32, 16, 8].map((divider) => divider / 4);

/** The timebase module (TBM): a periodic interrupt. */
export class Timebase implements Peripheral {
  control = 0;
  readonly tick: Alarm;

  readonly registers: RegisterMap = {
    [TBCR]: { read: () => this.control, write: (value) => this.write(value) },
  };

  constructor(private readonly chip: Chip) {
    this.tick = chip.timeline.alarm(() => {
      this.tick.after(this.period);
      this.update(this.control | TBIF);
    });
  }

  reset(): void {
    this.update(0);
  }

  get isOn(): boolean {
    return (this.control & TBON) !== 0;
  }

  private get period(): number {
    return BUS_CYCLES_BY_RATE[(this.control & TBR) >> 4];
  }

  private write(value: number): void {
    const wasOn = this.isOn;
    this.update((value & (TBR | TBIE | TBON)) | (value & TACK ? 0 : this.control & TBIF));
    if (!(value & TBON)) this.tick.cancel();
    else if (!wasOn) this.tick.after(this.period / 2);
  }

  private update(control: number): void {
    this.control = control;
    this.chip.request(VECTOR.timebase, (control & (TBIF | TBIE)) === (TBIF | TBIE));
  }
}
