import type { Chip } from '../peripheral.ts';
import type { Register, RegisterMap } from '../register.ts';
import type { Alarm } from '../timeline.ts';

const [FLAG, INTERRUPT_ENABLE] = [0x80, 0x40];
const [BUFFERED, COMPARE, EDGES, TOGGLE_ON_OVERFLOW, FULL_DUTY] = [0x20, 0x10, 0x0c, 0x02, 0x01];
const [RISING_OR_TOGGLE, FALLING_OR_CLEAR] = [0x04, 0x08];

/** A timer status register. Its flag clears only by a read that finds it set and then a write of 0. */
export class TimerStatus implements Register {
  value = 0;
  private flagSeen = false;

  constructor(
    private readonly chip: Chip,
    private readonly vector: number,
    private readonly onWrite: (value: number) => void,
  ) {}

  read(): number {
    if (this.value & FLAG) this.flagSeen = true;
    return this.value;
  }

  write(value: number): void {
    if (this.flagSeen && !(value & FLAG)) this.value &= ~FLAG;
    this.flagSeen = false;
    this.onWrite(value & ~FLAG);
  }

  setControl(control: number): void {
    this.value = (this.value & FLAG) | control;
    this.chip.request(this.vector, this.value >= (FLAG | INTERRUPT_ENABLE));
  }

  raise(): void {
    this.flagSeen = false;
    this.value |= FLAG;
    this.setControl(this.value & ~FLAG);
  }

  reset(control: number): void {
    this.value = 0;
    this.setControl(control);
  }
}

export interface TimerCounter {
  readonly count: number;
  /** The cycle on which the counter next becomes `count`, before it overflows. Infinity if it does not. */
  cycleOf(count: number): number;
}

/** One channel of the timer: input capture, output compare, or PWM, plain or buffered. */
export class TimerChannel {
  /** For channel 0, the channel whose registers it borrows in buffered mode. */
  partner: TimerChannel | undefined;
  readonly registers: RegisterMap;

  private owner: TimerChannel | undefined;
  private value = 0;
  private halfWritten = false;
  private halfRead = false;
  private inCharge: TimerChannel = this;
  private writtenLast: TimerChannel = this;
  private output = true;
  private atFullDuty = false;
  private readonly status: TimerStatus;
  private readonly match: Alarm;

  constructor(
    private readonly chip: Chip,
    private readonly counter: TimerCounter,
    private readonly pin: number,
    address: number,
    vector: number,
  ) {
    this.status = new TimerStatus(chip, vector, (control) => this.setControl(control));
    this.match = chip.timeline.alarm(() => this.compare());
    chip.pins.watch(pin, (fallen) => this.capture(fallen ? FALLING_OR_CLEAR : RISING_OR_TOGGLE));
    this.registers = {
      [address]: this.status,
      [address + 1]: {
        restless: true,
        read: () => this.readHalf(true),
        write: (value) => this.writeHigh(value),
      },
      [address + 2]: {
        restless: true,
        read: () => this.readHalf(false),
        write: (value) => this.writeLow(value),
      },
    };
  }

  reset(): void {
    this.status.reset(0);
    this.halfWritten = this.halfRead = this.atFullDuty = false;
    this.inCharge = this.writtenLast = this;
    this.owner = undefined;
    this.output = true;
  }

  overflow(): void {
    if (!this.compares) return;
    const control = this.status.value;
    if (this.owner === undefined && control & BUFFERED) this.inCharge = this.writtenLast;
    const wasAtFullDuty = this.atFullDuty;
    this.atFullDuty = (control & (TOGGLE_ON_OVERFLOW | FULL_DUTY)) === (TOGGLE_ON_OVERFLOW | FULL_DUTY);
    if (this.atFullDuty) this.output = (control & EDGES) !== EDGES;
    else if (control & TOGGLE_ON_OVERFLOW && !wasAtFullDuty) this.output = !this.output;
    if (this.inCharge.value === 0 && !this.inCharge.halfWritten) this.compare();
    else this.drivePin();
    this.schedule();
  }

  schedule(): void {
    const { value, halfWritten } = this.inCharge;
    this.match.at(this.compares && !halfWritten ? this.counter.cycleOf(value) : Infinity);
  }

  private get compares(): boolean {
    return this.owner === undefined && (this.status.value & (BUFFERED | COMPARE)) !== 0;
  }

  private setControl(control: number): void {
    const before = this.status.value;
    this.status.setControl(this.partner ? control : control & ~BUFFERED);
    // Until an edge or level is chosen, MSxA presets the level that the output will start from.
    if (!(before & EDGES) || !(control & EDGES)) this.output = !(control & COMPARE);
    if (this.partner && (before ^ control) & BUFFERED) {
      this.inCharge = this.writtenLast = this;
      this.partner.owner = control & BUFFERED ? this : undefined;
      this.partner.drivePin();
      this.partner.schedule();
    }
    this.drivePin();
    this.schedule();
  }

  private readHalf(high: boolean): number {
    this.halfRead = high;
    return high ? this.value >> 8 : this.value & 0xff;
  }

  private writeHigh(value: number): void {
    this.value = (value << 8) | (this.value & 0xff);
    this.halfWritten = true;
    (this.owner ?? this).schedule();
  }

  private writeLow(value: number): void {
    this.value = (this.value & 0xff00) | value;
    this.halfWritten = false;
    const channel = this.owner ?? this;
    channel.writtenLast = this;
    channel.schedule();
  }

  private compare(): void {
    const action = this.status.value & EDGES;
    if (action && !this.atFullDuty)
      this.output = action === RISING_OR_TOGGLE ? !this.output : action === EDGES;
    this.status.raise();
    this.drivePin();
  }

  private capture(edge: number): void {
    if (this.owner || this.compares || this.halfRead || !(this.status.value & edge)) return;
    this.value = this.counter.count;
    this.status.raise();
  }

  private drivePin(): void {
    const unused = this.owner || !(this.status.value & EDGES);
    this.chip.pins.assign(
      this.pin,
      unused ? 'port' : !this.compares ? 'input' : this.output ? 'high' : 'low',
    );
  }
}
