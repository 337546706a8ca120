import { BenchFault } from '../../common/errors.ts';
import { packageFile } from '../../common/package.ts';
import { readImage } from '../images/read-image.ts';
import { crc16 } from './crc16.ts';
import { describeRange, endOf, FLBPR, isBlank, type Range, split } from './memory-map.ts';
import type { Monitor } from './monitor.ts';
import { type Programmer, ROM_BLOCK, ROM_LAST, romParameters } from './programmer.ts';

export const PLAIN_ROUTINES_PATH = packageFile('drivers', 'kx8', 'plain-routines.s19');

/** In their order in plain-routines.s. */
const ROUTINES = ['erase', 'program', 'digest'] as const;
type Routine = (typeof ROUTINES)[number];

/** How long to wait where an adapter does not pass on the break at a routine's end. */
const ROUTINE_MS = 100;
/** A byte takes the digest at most 250 cycles of the 2.4576 MHz bus. */
const DIGEST_BYTE_MS = 0.11;
/** Short enough for the CRC to catch any three wrong bits. */
const VERIFY_CHUNK = 1024;
const READ_CHUNK = 512;

interface Digest {
  blank: boolean;
  crc: number;
}

const describes = ({ blank, crc }: Digest, data: Uint8Array): boolean =>
  blank === isBlank(data) && crc === crc16(data);

/** Uses only the six monitor commands, and the ROM's routines to erase and to program. Slow, and sure. */
export class PlainProgrammer implements Programmer {
  private readonly routines = readImage(PLAIN_ROUTINES_PATH);
  private readonly loaded = new Set<Routine>();

  constructor(private readonly monitor: Monitor) {}

  async read(range: Range, onProgress: (fraction: number) => void): Promise<Uint8Array> {
    const bytes = new Uint8Array(range.length).fill(0xff);
    if (range.length > READ_CHUNK && describes(await this.digest(range), bytes)) return bytes;
    for (const chunk of split(range, READ_CHUNK)) {
      onProgress((chunk.address - range.address) / range.length);
      bytes.set(await this.readChunk(chunk), chunk.address - range.address);
    }
    return bytes;
  }

  async erasePage(address: number): Promise<void> {
    await this.monitor.write(ROM_BLOCK, romParameters(address));
    await this.call('erase', address);
  }

  /** This also works on a locked part, if it is aimed at FLBPR. */
  async eraseAll(): Promise<void> {
    await this.monitor.write(ROM_BLOCK, romParameters(FLBPR.address, { mass: true }));
    await this.call('erase', FLBPR.address);
  }

  async program(address: number, data: Uint8Array): Promise<boolean> {
    await this.monitor.write(ROM_BLOCK, [...romParameters(address + data.length - 1), ...data]);
    await this.call('program', address, { a: data.length });
    return (await this.monitor.register('a')) === 0;
  }

  async confirms(address: number, data: Uint8Array): Promise<boolean> {
    for (const chunk of split({ address, length: data.length }, VERIFY_CHUNK)) {
      const wanted = data.subarray(chunk.address - address, endOf(chunk) - address);
      if (!describes(await this.digest(chunk), wanted)) return false;
    }
    return true;
  }

  close(): Promise<void> {
    return Promise.resolve();
  }

  private async readChunk(chunk: Range): Promise<Uint8Array> {
    const digest = await this.digest(chunk);
    const blank = new Uint8Array(chunk.length).fill(0xff);
    if (describes(digest, blank)) return blank;
    const data = await this.monitor.read(chunk);
    // It may be the digest that is wrong, so a second read can also vouch for the first.
    if (describes(digest, data) || Buffer.compare(data, await this.monitor.read(chunk)) === 0) return data;
    throw new BenchFault(`Two reads of ${describeRange(chunk)} differ, so the monitor link is noisy.`);
  }

  private async digest(range: Range): Promise<Digest> {
    const { monitor } = this;
    const last = endOf(range) - 1;
    await monitor.write(ROM_LAST, [last >> 8, last & 0xff]);
    await this.call('digest', range.address, { workMs: range.length * DIGEST_BYTE_MS });
    return {
      blank: (await monitor.register('a')) === 0xff,
      crc: ((await monitor.register('h')) << 8) | (await monitor.register('x')),
    };
  }

  private async call(routine: Routine, hx: number, { a = 0, workMs = 0 } = {}): Promise<void> {
    const { address, data } = this.routines[ROUTINES.indexOf(routine)];
    if (!this.loaded.has(routine)) await this.monitor.write(address, data);
    this.loaded.add(routine);
    await this.monitor.run(address, hx, a);
    await this.monitor.awaitBreak(ROUTINE_MS + workMs);
  }
}
