import { type Chip, VECTOR } from '../peripheral.ts';
import type { Peripheral, RegisterMap } from '../register.ts';
import { PTA } from '../pins.ts';
import type { Alarm } from '../timeline.ts';
import { TimerChannel, type TimerCounter, TimerStatus } from './timer-channel.ts';

const [TOIE, TSTOP, TRST, PRESCALER] = [0x40, 0x20, 0x10, 0x07];

/** The timer interface module (TIM). The counter is worked out when asked for, not ticked. */
export class Timer implements Peripheral, TimerCounter {
  readonly registers: RegisterMap;

  private modulo = 0xffff;
  private moduloHalfWritten = false;
  private baseCount = 0;
  private baseCycle = 0;
  private latchedLowByte: number | undefined;
  private readonly status: TimerStatus;
  private readonly wrap: Alarm;
  private readonly channels: TimerChannel[];

  constructor(private readonly chip: Chip) {
    this.status = new TimerStatus(chip, VECTOR.timerOverflow, (control) => this.setControl(control));
    this.wrap = chip.timeline.alarm(() => this.overflow());
    this.channels = [
      new TimerChannel(chip, this, PTA(2), 0x25, VECTOR.timerChannel0),
      new TimerChannel(chip, this, PTA(3), 0x28, VECTOR.timerChannel1),
    ];
    this.channels[0].partner = this.channels[1];
    this.registers = {
      0x20: this.status,
      0x21: { restless: true, read: () => this.readHighByte() },
      0x22: { restless: true, read: () => this.readLowByte() },
      0x23: {
        read: () => this.modulo >> 8,
        write: (value) => this.setModulo((value << 8) | (this.modulo & 0xff), true),
      },
      0x24: {
        read: () => this.modulo & 0xff,
        write: (value) => this.setModulo((this.modulo & 0xff00) | value, false),
      },
      ...this.channels[0].registers,
      ...this.channels[1].registers,
    };
  }

  reset(): void {
    this.status.reset(TSTOP);
    this.modulo = 0xffff;
    this.moduloHalfWritten = false;
    this.baseCount = 0;
    this.latchedLowByte = undefined;
    for (const channel of this.channels) channel.reset();
  }

  get count(): number {
    if (this.status.value & TSTOP) return this.baseCount;
    return this.baseCount + Math.floor((this.chip.timeline.now - this.baseCycle) / this.cyclesPerCount);
  }

  cycleOf(count: number): number {
    return count > this.top ? Infinity : this.cycleOfAny(count);
  }

  private cycleOfAny(count: number): number {
    if (this.status.value & TSTOP || count <= this.count) return Infinity;
    return this.baseCycle + (count - this.baseCount) * this.cyclesPerCount;
  }

  /** A counter that is already past a new modulo runs on to FFFF. */
  private get top(): number {
    return this.count > this.modulo ? 0xffff : this.modulo;
  }

  private get cyclesPerCount(): number {
    return 1 << (this.status.value & PRESCALER);
  }

  private setControl(control: number): void {
    const counting = (control ^ this.status.value) & (TSTOP | PRESCALER) || control & TRST;
    if (counting) {
      this.baseCount = control & TRST ? 0 : this.count;
      this.baseCycle = this.chip.timeline.now;
    }
    this.status.setControl(control & (TOIE | TSTOP | PRESCALER));
    if ((control & PRESCALER) === PRESCALER) this.chip.report('the KX8 has no timer prescaler 7');
    if (counting) this.schedule();
  }

  private setModulo(modulo: number, halfWritten: boolean): void {
    this.modulo = modulo;
    this.moduloHalfWritten = halfWritten;
    this.schedule();
  }

  private schedule(): void {
    this.wrap.at(this.cycleOfAny(this.top + 1));
    for (const channel of this.channels) channel.schedule();
  }

  private overflow(): void {
    this.baseCount = 0;
    this.baseCycle = this.chip.timeline.now;
    this.wrap.at(this.cycleOfAny(this.modulo + 1));
    if (!this.moduloHalfWritten) this.status.raise();
    for (const channel of this.channels) channel.overflow();
  }

  private readHighByte(): number {
    this.latchedLowByte ??= this.count & 0xff;
    return this.count >> 8;
  }

  private readLowByte(): number {
    const value = this.latchedLowByte ?? this.count & 0xff;
    this.latchedLowByte = undefined;
    return value;
  }
}
