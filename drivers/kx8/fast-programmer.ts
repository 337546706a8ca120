import { BenchFault } from '../../common/errors.ts';
import { packageFile } from '../../common/package.ts';
import type { Segment } from '../images/image.ts';
import { readImage } from '../images/read-image.ts';
import { sumOf } from '../images/records.ts';
import { BOARD_BAUD } from '../lines/line-settings.ts';
import { sleep } from '../time.ts';
import { crc16 } from './crc16.ts';
import { endOf, FLBPR, PAGE_SIZE, type Range, split } from './memory-map.ts';
import type { Monitor } from './monitor.ts';
import { type Programmer, ROM_DATA, romParameters } from './programmer.ts';

/** The fastest standard rate within what RS232 specifies for the board's line driver. */
const LOADER_BAUD = 19_200;
/** The loader leaves a spare bit before each byte that it sends. */
const BYTE_MS = (12 * 1000) / LOADER_BAUD;
const WORK_MS = 300;
/** How soon after a byte the ROM's GETBYTE can take another is not documented, so each gets a byte's time to spare. */
const BOOTSTRAP_PACE_MS = 2.1;
const READ_CHUNK = 512;

/** In the order of their pages in loader.s. */
const PIECES = ['kernel', 'bootstrap', 'program', 'erase', 'blank', 'dump', 'crc'] as const;
type Piece = (typeof PIECES)[number];

export const LOADER_PATH = packageFile('drivers', 'kx8', 'loader.s19');

function readLoader(): Record<Piece, Segment> {
  const pieces = readImage(LOADER_PATH).map(({ address, data }) => [
    PIECES[address >> 8],
    { address: address & 0xff, data },
  ]);
  return Object.fromEntries(pieces) as Record<Piece, Segment>;
}

/** Works through the loader in loader.s. The part stays in that loader until its power is cycled. */
export class FastProgrammer implements Programmer {
  private readonly loader = readLoader();
  private programCodeLoaded = false;

  private constructor(private readonly monitor: Monitor) {}

  static async start(monitor: Monitor): Promise<FastProgrammer> {
    const programmer = new FastProgrammer(monitor);
    try {
      await programmer.upload();
      return programmer;
    } catch (error) {
      await programmer.close();
      throw error;
    }
  }

  async read(range: Range, onProgress: (fraction: number) => void): Promise<Uint8Array> {
    const bytes = new Uint8Array(range.length).fill(0xff);
    if (await this.isBlank(range)) return bytes;
    for (const chunk of split(range, READ_CHUNK)) {
      onProgress((chunk.address - range.address) / range.length);
      if (chunk.length === READ_CHUNK && (await this.isBlank(chunk))) continue;
      bytes.set(await this.runOn('dump', chunk, chunk.length), chunk.address - range.address);
    }
    if (!(await this.confirms(range.address, bytes))) throw this.garbled();
    return bytes;
  }

  async erasePage(address: number): Promise<void> {
    await this.runOn('erase', { address, length: 1 }, 1);
  }

  async eraseAll(): Promise<void> {
    await this.runOn('erase', FLBPR, 1, { mass: true });
  }

  async program(address: number, data: Uint8Array): Promise<boolean> {
    const code = this.loader.program;
    // The code sits behind the data, and stays there under later packets.
    const payload = this.programCodeLoaded
      ? data
      : [...data, ...new Uint8Array(PAGE_SIZE - data.length), ...code.data];
    const [equal] = await this.request(code.address, { address, length: data.length }, payload, 1);
    this.programCodeLoaded = true;
    return equal === 1;
  }

  async confirms(address: number, data: Uint8Array): Promise<boolean> {
    const [high, low] = await this.runOn('crc', { address, length: data.length }, 2);
    return ((high << 8) | low) === crc16(data);
  }

  close(): Promise<void> {
    return this.monitor.line.setBaud(BOARD_BAUD);
  }

  private async upload(): Promise<void> {
    const { monitor } = this;
    const { bootstrap, kernel } = this.loader;
    await monitor.write(bootstrap.address, bootstrap.data);
    await monitor.run(bootstrap.address);
    for (const byte of kernel.data) {
      await monitor.line.write(Uint8Array.of(byte));
      await sleep(monitor.clock, BOOTSTRAP_PACE_MS);
    }
    await this.hear(kernel.data, 0);
    await monitor.line.setBaud(LOADER_BAUD);
    if (!(await this.confirms(kernel.address, kernel.data))) throw this.garbled();
  }

  private async isBlank(range: Range): Promise<boolean> {
    return (await this.runOn('blank', range, 1))[0] === 0xff;
  }

  private runOn(
    piece: Piece,
    range: Range,
    replyLength: number,
    options?: { mass: boolean },
  ): Promise<number[]> {
    return this.request(ROM_DATA, range, this.loader[piece].data, replyLength, options);
  }

  private async request(
    entry: number,
    range: Range,
    payload: Iterable<number>,
    replyLength: number,
    options?: { mass: boolean },
  ): Promise<number[]> {
    const body = Uint8Array.of(
      entry,
      range.address >> 8,
      range.address & 0xff,
      ...romParameters(endOf(range) - 1, options),
      ...payload,
    );
    const packet = Uint8Array.of(body.length + 1, -sumOf(body), ...body);
    await this.monitor.line.write(packet);
    const reply = await this.hear(packet, replyLength);
    // The loader is still in its stop bit.
    await sleep(this.monitor.clock, BYTE_MS / 4);
    return reply;
  }

  /** Checks the loopback of what was sent, and returns what follows it. */
  private async hear(sent: Uint8Array, replyLength: number): Promise<number[]> {
    const length = sent.length + replyLength;
    const heard = (
      await this.monitor.inbox.take(length, this.monitor.deadline(WORK_MS + length * BYTE_MS))
    ).map(({ byte }) => byte);
    if (heard.length < length)
      throw new BenchFault(`The flash loader on ${this.monitor.line.name} does not reply.`);
    if (sent.some((byte, index) => heard[index] !== byte)) throw this.garbled();
    return heard.slice(sent.length);
  }

  private garbled(): BenchFault {
    return new BenchFault(`Data to or from the flash loader was corrupted on ${this.monitor.line.name}.`);
  }
}
