/** Reads DWARF's big-endian values in turn. Past the end it throws a RangeError. */
export class Cursor {
  at = 0;

  constructor(private readonly bytes: Buffer) {}

  get isAtEnd(): boolean {
    return this.at >= this.bytes.length;
  }

  number(length: number): number {
    return this.bytes.readUIntBE((this.at += length) - length, length);
  }

  /** LEB128. */
  varying(isSigned = false): number {
    for (let value = 0, scale = 1; ;) {
      const byte = this.number(1);
      value += (byte & 0x7f) * scale;
      scale *= 0x80;
      if (byte < 0x80) return isSigned && byte & 0x40 ? value - scale : value;
    }
  }

  text(): string {
    const start = this.at;
    while (this.number(1) !== 0);
    return this.bytes.toString('latin1', start, this.at - 1);
  }
}
