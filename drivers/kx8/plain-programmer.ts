import { FLBPR, PAGE_SIZE, type Range, split } from './memory-map.ts';
import type { Monitor } from './monitor.ts';
import { type Programmer, ROM_BLOCK, ROM_DATA, romParameters } from './programmer.ts';

const [ERARNGE, PRGRNGE] = [0x1006, 0x1009];
const [JSR, SWI] = [0xcd, 0x83];
const CALLER = ROM_DATA + PAGE_SIZE;
const ROUTINE_MS = 100;

/** Uses only the six monitor commands and the ROM routines that two sources confirm. Slow, and sure. */
export class PlainProgrammer implements Programmer {
  readonly checksItsReads = false;
  private routineInCaller: number | undefined;

  constructor(private readonly monitor: Monitor) {}

  async read(range: Range, onProgress: (fraction: number) => void): Promise<Uint8Array> {
    const bytes = new Uint8Array(range.length);
    for (const piece of split(range, 256)) {
      onProgress((piece.address - range.address) / range.length);
      bytes.set(await this.monitor.read(piece), piece.address - range.address);
    }
    return bytes;
  }

  erasePage(address: number): Promise<void> {
    return this.callRom(ERARNGE, address, romParameters(address));
  }

  /** This also works on a locked part, if it is aimed at FLBPR. */
  eraseAll(): Promise<void> {
    return this.callRom(ERARNGE, FLBPR.address, romParameters(FLBPR.address, { mass: true }));
  }

  async program(address: number, data: Uint8Array): Promise<boolean> {
    await this.callRom(PRGRNGE, address, [...romParameters(address + data.length - 1), ...data]);
    return true;
  }

  confirms(): Promise<boolean> {
    return Promise.resolve(false);
  }

  close(): Promise<void> {
    return Promise.resolve();
  }

  private async callRom(routine: number, address: number, block: number[]): Promise<void> {
    await this.monitor.write(ROM_BLOCK, block);
    if (this.routineInCaller !== routine)
      await this.monitor.write(CALLER, [JSR, routine >> 8, routine & 0xff, SWI]);
    this.routineInCaller = routine;
    await this.monitor.run(CALLER, address);
    await this.monitor.awaitBreak(ROUTINE_MS);
  }
}
