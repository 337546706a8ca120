/** The programmer's model of the CPU08, with the arithmetic that sets its flags. Each flag is 0 or 1. */
export class Registers {
  a = 0;
  x = 0;
  h = 0;
  sp = 0xff;
  pc = 0;

  overflow = 0;
  halfCarry = 0;
  interruptMask = 1;
  carry = 0;
  /** N and Z are worked out from the last result when asked for. Bit 8 stands for N where Z is set as well. */
  private lastResult = 1;

  get negative(): number {
    return this.lastResult > 0x7f ? 1 : 0;
  }

  get zero(): number {
    return this.lastResult & 0xff ? 0 : 1;
  }

  get hx(): number {
    return (this.h << 8) | this.x;
  }

  set hx(value: number) {
    this.h = (value >> 8) & 0xff;
    this.x = value & 0xff;
  }

  get ccr(): number {
    const { overflow, halfCarry, interruptMask, negative, zero, carry } = this;
    return (
      (overflow << 7) | 0x60 | (halfCarry << 4) | (interruptMask << 3) | (negative << 2) | (zero << 1) | carry
    );
  }

  set ccr(value: number) {
    this.overflow = value >> 7;
    this.halfCarry = (value >> 4) & 1;
    this.interruptMask = (value >> 3) & 1;
    this.lastResult = ((value & 0x04) << 6) | (~value & 0x02);
    this.carry = value & 1;
  }

  /** The flags of a load, a store or a logical operation. */
  protected tested(value: number): number {
    this.overflow = 0;
    return (this.lastResult = value);
  }

  protected testedWord(value: number): number {
    this.tested((value >> 8) | (value & 0xff ? 1 : 0));
    return value;
  }

  protected added(left: number, right: number, carry: number): number {
    const sum = left + right + carry;
    const result = this.tested(sum & 0xff);
    this.overflow = ((left ^ result) & (right ^ result)) >> 7;
    this.halfCarry = ((left ^ right ^ result) >> 4) & 1;
    this.carry = sum >> 8;
    return result;
  }

  protected subtracted(left: number, right: number, borrow = 0): number {
    const difference = left - right - borrow;
    const result = this.tested(difference & 0xff);
    this.overflow = ((left ^ right) & (left ^ result)) >> 7;
    this.carry = difference >>> 31;
    return result;
  }

  protected compareIndex(right: number): void {
    const left = this.hx;
    const result = this.testedWord((left - right) & 0xffff);
    this.overflow = ((left ^ right) & (left ^ result)) >> 15;
    this.carry = left < right ? 1 : 0;
  }

  protected shifted(result: number, carry: number): number {
    this.carry = carry;
    this.overflow = (result >> 7) ^ carry;
    return (this.lastResult = result);
  }

  protected multiply(): void {
    const product = this.x * this.a;
    this.x = product >> 8;
    this.a = product & 0xff;
    this.halfCarry = this.carry = 0;
  }

  /** After an overflow or a division by zero the manual leaves A and H undefined. Here they keep their values. */
  protected divide(): void {
    const dividend = (this.h << 8) | this.a;
    this.carry = this.h >= this.x ? 1 : 0;
    if (!this.carry) {
      this.a = (dividend / this.x) | 0;
      this.h = dividend % this.x;
    }
    this.lastResult = (this.negative << 8) | (this.a === 0 ? 0 : 1);
  }

  protected adjustDecimal(): void {
    const low = this.halfCarry || (this.a & 0x0f) > 9 ? 0x06 : 0;
    if (this.a > 0x99) this.carry = 1;
    this.a = this.tested((this.a + low + (this.carry ? 0x60 : 0)) & 0xff);
  }
}
