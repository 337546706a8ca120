import { type Chip, VECTOR } from '../peripheral.ts';
import type { Peripheral, RegisterMap } from '../register.ts';
import { PTB } from '../pins.ts';
import type { Alarm } from '../timeline.ts';
import type { SystemRegisters } from './system.ts';

export const RXD = PTB(4);
export const TXD = PTB(5);

const ENSCI = 0x40;
const UNMODELLED_FORMATS = 0xb2;
const [SCTIE, TCIE, SCRIE, ILIE, TE, RE, RWU, SBK] = [0x80, 0x40, 0x20, 0x10, 0x08, 0x04, 0x02, 0x01];
const [SCTE, TC, SCRF, OR, FE] = [0x80, 0x40, 0x20, 0x08, 0x02];
const [BKF, RPF] = [0x02, 0x01];
const PRESCALERS = [1, 3, 4, 13];
const FRAME_BITS = 10;
const IDLE_FRAME = 0x3ff;

/** The serial port (SCI), 8N1. It shifts and samples levels on its pins, so a wrong baud rate garbles. */
export class Sci implements Peripheral {
  private control1 = 0;
  private control2 = 0;
  private control3 = 0;
  private baud = 0;
  private status = 0;
  /** Flags clear by a read of SCS1 that finds them set, and then an access to SCDR. */
  private statusSeen = 0;
  private breakSeen = false;

  private toSend = 0;
  private sending = 0;
  private bitsToSend = 0;
  private preambleWaiting = false;
  private received = 0;
  private receiving = 0;
  private bitsReceived = 0;
  private readonly sendAlarm: Alarm;
  private readonly sampleAlarm: Alarm;

  readonly registers: RegisterMap = {
    0x13: { read: () => this.control1, write: (value) => this.configure(value, this.control2) },
    0x14: { read: () => this.control2, write: (value) => this.configure(this.control1, value) },
    0x15: {
      read: () => this.control3,
      write: (value) => {
        this.control3 = value & 0x4f;
        this.setStatus(this.status);
      },
    },
    0x16: { read: () => (this.statusSeen = this.status) },
    0x17: { read: () => (this.breakSeen ? BKF : 0) | (this.sampleAlarm.isSet ? RPF : 0) },
    0x18: { restless: true, read: () => this.readData(), write: (value) => this.writeData(value) },
    0x19: { read: () => this.baud, write: (value) => (this.baud = value & 0x37) },
  };

  constructor(
    private readonly chip: Chip,
    private readonly system: SystemRegisters,
  ) {
    this.sendAlarm = chip.timeline.alarm(() => this.sendBit());
    this.sampleAlarm = chip.timeline.alarm(() => this.sampleBit());
    chip.pins.watch(RXD, (fallen) => {
      if (!fallen || !this.enabled(RE) || this.sampleAlarm.isSet) return;
      this.receiving = this.bitsReceived = 0;
      this.sampleAlarm.after(this.cyclesPerBit / 2);
    });
  }

  reset(): void {
    this.control1 = this.control2 = this.control3 = this.baud = this.statusSeen = this.bitsToSend = 0;
    this.breakSeen = this.preambleWaiting = false;
    this.setStatus(SCTE | TC);
  }

  get isIdle(): boolean {
    return !this.sendAlarm.isSet && !this.sampleAlarm.isSet;
  }

  private get cyclesPerBit(): number {
    return ((this.system.sciRunsFromBusClock ? 64 : 16) * PRESCALERS[this.baud >> 4]) << (this.baud & 7);
  }

  private enabled(part: number): boolean {
    return (this.control1 & ENSCI) !== 0 && (this.control2 & part) !== 0;
  }

  private configure(control1: number, control2: number): void {
    if (control1 & UNMODELLED_FORMATS || control2 & (ILIE | RWU)) {
      this.chip.report(
        'SCI loop mode, inversion, 9 bits, parity, idle detection and wake-up are not modelled',
      );
    }
    if (!(control1 & ENSCI) && control2 & ~this.control2 & (TE | RE)) {
      this.chip.report('TE and RE cannot be set while ENSCI is clear');
      control2 &= ~(TE | RE);
    }
    const wasTransmitter = this.enabled(TE);
    this.control1 = control1;
    this.control2 = control2;
    this.chip.pins.assign(RXD, control1 & ENSCI ? 'input' : 'port');
    if (!this.enabled(RE)) this.sampleAlarm.cancel();
    if (!(control1 & ENSCI)) {
      this.sendAlarm.cancel();
      this.bitsToSend = 0;
      this.status |= SCTE | TC;
    }
    if (this.enabled(TE) && !wasTransmitter) this.preambleWaiting = true;
    this.setStatus(this.status);
    if (!this.sendAlarm.isSet) this.sendBit();
  }

  private writeData(value: number): void {
    if (!(this.statusSeen & SCTE) && this.status & SCTE) {
      this.chip.report('SCDR was written without first reading SCS1, so the byte was not sent');
      return;
    }
    this.toSend = value;
    this.statusSeen &= ~SCTE;
    this.setStatus(this.status & ~(SCTE | TC));
    if (!this.sendAlarm.isSet) this.sendBit();
  }

  private readData(): number {
    const cleared = this.statusSeen & (SCRF | OR | FE);
    if (cleared) this.breakSeen = false;
    this.statusSeen &= ~cleared;
    this.setStatus(this.status & ~cleared);
    return this.received;
  }

  private sendBit(): void {
    if (this.bitsToSend === 0 && !this.loadFrame()) {
      this.chip.pins.assign(TXD, this.control1 & ENSCI ? 'high' : 'port');
      if (this.status & SCTE) this.setStatus(this.status | TC);
      return;
    }
    this.chip.pins.assign(TXD, this.sending & 1 ? 'high' : 'low');
    this.sending >>= 1;
    this.bitsToSend--;
    this.sendAlarm.after(this.cyclesPerBit);
  }

  private loadFrame(): boolean {
    if (!this.enabled(TE)) return false;
    let status = this.status & ~TC;
    if (this.preambleWaiting) this.sending = IDLE_FRAME;
    else if (this.control2 & SBK) this.sending = 0;
    else if (status & SCTE) return false;
    else {
      this.sending = 0x200 | (this.toSend << 1);
      status |= SCTE;
    }
    this.preambleWaiting = false;
    this.bitsToSend = FRAME_BITS;
    this.setStatus(status);
    return true;
  }

  private sampleBit(): void {
    const bit = this.chip.pins.isHigh(RXD) ? 1 : 0;
    const falseStart = this.bitsReceived === 0 && bit === 1;
    if (falseStart) return;
    this.receiving |= bit << this.bitsReceived;
    if (++this.bitsReceived < FRAME_BITS) return this.sampleAlarm.after(this.cyclesPerBit);
    if (this.status & SCRF) return this.setStatus(this.status | OR);
    this.received = (this.receiving >> 1) & 0xff;
    this.breakSeen = this.receiving === 0;
    this.setStatus(this.status | SCRF | (bit ? 0 : FE));
  }

  private setStatus(status: number): void {
    this.status = status;
    // Each enable bit sits at the position of its flag.
    const enabled = status & this.control2;
    this.chip.request(VECTOR.sciTransmit, (enabled & (SCTIE | TCIE)) !== 0);
    this.chip.request(VECTOR.sciReceive, (enabled & SCRIE) !== 0);
    this.chip.request(VECTOR.sciError, (status & this.control3 & (OR | FE)) !== 0);
  }
}
