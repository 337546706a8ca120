import { type Chip, VECTOR } from '../peripheral.ts';
import type { Peripheral, RegisterMap } from '../register.ts';
import type { Alarm } from '../timeline.ts';

const [COCO, AIEN, ADCO, CHANNEL] = [0x80, 0x40, 0x20, 0x1f];
const FROM_BUS_CLOCK = 0x10;
const [LAST_PIN, HIGH_REFERENCE, LOW_REFERENCE, POWERED_OFF] = [3, 0x1d, 0x1e, 0x1f];
const SAMPLE_CLOCKS = 5;
const CONVERSION_CLOCKS = 17;

/** The 8-bit converter, on PTB0-PTB3. */
export class Adc implements Peripheral {
  /** The voltage on a channel, as a fraction of the supply. */
  input: (channel: number) => number = () => 0;

  private control = POWERED_OFF;
  private clock = 0;
  private complete = false;
  private sample: number | undefined;
  private result = 0;
  private readonly alarm: Alarm;

  readonly registers: RegisterMap = {
    0x3c: {
      read: () => this.control | (this.complete && !(this.control & AIEN) ? COCO : 0),
      write: (value) => {
        this.control = value & ~COCO;
        this.setComplete(false);
        this.start();
      },
    },
    0x3d: {
      restless: true,
      read: () => {
        this.setComplete(false);
        return this.result;
      },
    },
    0x3e: { read: () => this.clock, write: (value) => (this.clock = value & 0xf0) },
  };

  constructor(private readonly chip: Chip) {
    this.alarm = chip.timeline.alarm(() =>
      this.sample === undefined ? this.takeSample() : this.finish(this.sample),
    );
  }

  reset(): void {
    this.control = POWERED_OFF;
    this.clock = 0;
    this.setComplete(false);
  }

  private start(): void {
    this.sample = undefined;
    if ((this.control & CHANNEL) === POWERED_OFF) this.alarm.cancel();
    else this.wait(SAMPLE_CLOCKS);
  }

  private takeSample(): void {
    const channel = this.control & CHANNEL;
    if (channel > LAST_PIN && channel < HIGH_REFERENCE)
      this.chip.report(`the KX8 has no ADC channel ${channel}`);
    const fraction = channel === HIGH_REFERENCE ? 1 : channel === LOW_REFERENCE ? 0 : this.input(channel);
    this.sample = Math.min(0xff, Math.floor(fraction * 256));
    this.wait(CONVERSION_CLOCKS - SAMPLE_CLOCKS);
  }

  private finish(sample: number): void {
    this.result = sample;
    this.setComplete(true);
    if (this.control & ADCO) this.start();
  }

  private wait(adcClocks: number): void {
    const divider = 2 ** Math.min(4, this.clock >> 5);
    this.alarm.after(Math.ceil((adcClocks * divider) / (this.clock & FROM_BUS_CLOCK ? 1 : 4)));
  }

  private setComplete(complete: boolean): void {
    this.complete = complete;
    this.chip.request(VECTOR.adc, complete && (this.control & AIEN) !== 0);
  }
}
