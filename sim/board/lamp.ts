/** With no edge for this long, the gate is steady and not pulsed. */
const LONGEST_PERIOD_MS = 50;
/** 10 W at 12 V through the 0.18 ohm shunt, as a fraction of 5 V. */
const SHUNT_READING = ((10 / 12) * 0.18) / 5;

/** A slave's halogen lamp and the MOSFET that pulses it. */
export class Lamp {
  removed = false;
  private gateHigh = false;
  private roseAt = -Infinity;
  private fellAt = -Infinity;
  private duty = 0;

  setGate(high: boolean, time: number): void {
    if (high === this.gateHigh) return;
    this.gateHigh = high;
    if (!high) this.fellAt = time;
    else {
      const period = time - this.roseAt;
      this.duty =
        period < LONGEST_PERIOD_MS
          ? (this.fellAt - this.roseAt) / period
          : Number(time - this.fellAt < LONGEST_PERIOD_MS);
      this.roseAt = time;
    }
  }

  get shuntReading(): number {
    return this.gateHigh && !this.removed ? SHUNT_READING : 0;
  }

  /** From 0 to 1: the duty of the last whole period. */
  brightness(now: number): number {
    if (this.removed) return 0;
    return now - Math.max(this.roseAt, this.fellAt) > LONGEST_PERIOD_MS ? Number(this.gateHigh) : this.duty;
  }
}
