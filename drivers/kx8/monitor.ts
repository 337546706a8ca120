import { BenchFault } from '../../common/errors.ts';
import { hex, hexBytes } from '../../common/format.ts';
import { Inbox } from '../lines/inbox.ts';
import type { Clock, SerialLine } from '../seam.ts';
import { sleep } from '../time.ts';
import { KEY, type Range, RESET_VECTOR } from './memory-map.ts';

const [READ, WRITE, IREAD, IWRITE, READSP, RUN] = [0x4a, 0x49, 0x1a, 0x19, 0x0c, 0x28];
const BIT_MS = 1000 / 9600;
/** A UART has a byte half a bit before its end. The ROM wants 1 bit after an echo, and 11 after a command. */
const AFTER_ECHO_MS = 2 * BIT_MS;
const AFTER_COMMAND_MS = 13 * BIT_MS;
const REPLY_MS = 100;
const SECURITY_BYTE = 0x40;
const KEY_ACCEPTED = 0x40;
const INTERRUPTS_MASKED = 0x68;
const FRAME_OFFSETS = { h: 0, a: 2, x: 3 };

/** What reading back says of a key. Vectors that are all one byte could also be what locked flash reads as. */
export type KeyVerdict = 'accepted' | 'rejected' | 'unsure';

/** The MON08 protocol. On its single wire every byte comes back twice: the loopback, and then the ROM's echo. */
export class Monitor {
  readonly inbox: Inbox;
  private afterBreak = false;
  private hasEchoed = false;
  private frameAddress = 0;

  constructor(
    readonly line: SerialLine,
    readonly clock: Clock,
  ) {
    this.inbox = new Inbox(line, clock);
  }

  /** For a part that has just been powered on. */
  async enter(key: Uint8Array): Promise<KeyVerdict> {
    this.inbox.takeAll();
    // Power coming on looks like the end of a break.
    [this.afterBreak, this.hasEchoed] = [true, false];
    for (const byte of key) await this.exchange(byte);
    await this.awaitBreak(5);
    const [high, low] = await this.command([READSP], 2);
    this.frameAddress = (high << 8) | low;
    if (this.frameAddress < 0x46 || this.frameAddress > 0xfa) {
      throw new BenchFault(
        `The monitor gave a stack pointer of ${hex(this.frameAddress, 4)}, which is not in a KX8's RAM. Is it another part?`,
      );
    }
    if (hexBytes(await this.read(KEY)) !== hexBytes(key)) return 'rejected';
    const [security] = await this.read({ address: SECURITY_BYTE, length: 1 });
    return security & KEY_ACCEPTED || new Set([...key, ...(await this.read(RESET_VECTOR))]).size > 1
      ? 'accepted'
      : 'unsure';
  }

  async read({ address, length }: Range): Promise<Uint8Array> {
    const bytes = await this.command([READ, address >> 8, address & 0xff], 1);
    while (bytes.length + 1 < length) bytes.push(...(await this.command([IREAD], 2)));
    // IREAD always gives two, and the address after a range may not exist.
    const last = address + length - 1;
    if (bytes.length < length) bytes.push(...(await this.command([READ, last >> 8, last & 0xff], 1)));
    return Uint8Array.from(bytes);
  }

  async write(address: number, bytes: ArrayLike<number>): Promise<void> {
    await this.command([WRITE, address >> 8, address & 0xff, bytes[0]], 0);
    for (let index = 1; index < bytes.length; index++) await this.command([IWRITE, bytes[index]], 0);
  }

  async run(pc: number, hx = 0, a = 0): Promise<void> {
    await this.write(this.frameAddress, [hx >> 8, INTERRUPTS_MASKED, a, hx & 0xff, pc >> 8, pc & 0xff]);
    await this.command([RUN], 0);
  }

  /** As the code that was run left it at its SWI. If that code never ran, as it was given to `run`. */
  async register(name: keyof typeof FRAME_OFFSETS): Promise<number> {
    return (await this.read({ address: this.frameAddress + FRAME_OFFSETS[name], length: 1 }))[0];
  }

  /** Adapters give a break as 00, as another byte, or not at all. The next command shows whether the monitor is there. */
  async awaitBreak(withinMs: number): Promise<void> {
    await this.inbox.take(1, this.deadline(withinMs));
    await sleep(this.clock, 10 * BIT_MS);
    this.inbox.takeAll();
    this.afterBreak = true;
  }

  /** True if a part echoes, for checking that its power has really gone. */
  async isAwake(): Promise<boolean> {
    this.inbox.takeAll();
    await this.line.write(Uint8Array.of(READSP));
    return (await this.inbox.take(2, this.deadline(5))).length === 2;
  }

  deadline(ms: number): number {
    return this.clock.now() + ms + this.line.timing.latencyMs + 2 * this.line.timing.jitterMs;
  }

  private async command(bytes: number[], resultLength: number): Promise<number[]> {
    // One wait at the end, not two: a real clock rounds each up to a millisecond.
    for (const [index, byte] of bytes.entries())
      await this.exchange(byte, index < bytes.length - 1 ? AFTER_ECHO_MS : 0);
    const result = await this.inbox.take(resultLength, this.deadline(REPLY_MS));
    if (result.length < resultLength)
      throw new BenchFault(
        `The part on ${this.line.name} stopped in the middle of a reply. Did its power fail?`,
      );
    await sleep(this.clock, AFTER_ECHO_MS + (resultLength > 0 ? 0 : AFTER_COMMAND_MS));
    return result.map(({ byte }) => byte);
  }

  private async exchange(byte: number, pauseMs = AFTER_ECHO_MS): Promise<void> {
    const { name } = this.line;
    await this.line.write(Uint8Array.of(byte));
    const heard = (await this.inbox.take(2, this.deadline(REPLY_MS))).map((received) => received.byte);
    if (heard.length === 0) {
      throw new BenchFault(
        `No adapter: nothing comes back on ${name}, not even the wire's own loopback. Check that it goes to the master's "Monitor" connector and that the board has power.`,
      );
    }
    if (heard.length === 1 && this.hasEchoed) {
      throw new BenchFault(
        `The part on ${name} stopped echoing. Its power failed, or the line is noisy or at the wrong baud.`,
      );
    }
    if (heard.length === 1 && heard[0] === byte) {
      throw new BenchFault(
        `Loopback with no echo on ${name}: the interface is there, but no part is in monitor mode. Check the cable to JP6, that the unit's DIP switch is OFF, and that its power was off long enough.`,
      );
    }
    // Some adapters spoil the first byte after a break.
    if (heard[1] !== byte || (heard[0] !== byte && !this.afterBreak)) {
      throw new BenchFault(
        `Wrong baud or noise on ${name}: ${hex(byte)} came back as ${hexBytes(heard)}. The part needs the 9.8304 MHz clock that comes with the monitor cable.`,
      );
    }
    [this.afterBreak, this.hasEchoed] = [false, true];
    await sleep(this.clock, pauseMs);
  }
}
