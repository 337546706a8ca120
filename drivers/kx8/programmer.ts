import type { Range } from './memory-map.ts';

/** The flash of a part whose key has been accepted. */
export interface Programmer {
  /** What is read may become the only copy, so it is checked. */
  read(range: Range, onProgress: (fraction: number) => void): Promise<Uint8Array>;
  erasePage(address: number): Promise<void>;
  eraseAll(): Promise<void>;
  /** At most one page. False if the flash is already known to differ afterwards. */
  program(address: number, data: Uint8Array): Promise<boolean>;
  /** True when the part confirms a range with no need to read it. */
  confirms(address: number, data: Uint8Array): Promise<boolean>;
  close(): Promise<void>;
}

/** The ROM routines' block in RAM: CTRLBYT, CPUSPD, LADDR and then the data. */
export const ROM_BLOCK = 0x48;
export const ROM_LAST = 0x4a;
export const ROM_DATA = 0x4c;

const MASS_ERASE = 0x40;
/** Four times the monitor's bus clock of 2.4576 MHz. */
const CPU_SPEED = 10;

export function romParameters(lastAddress: number, { mass = false } = {}): number[] {
  return [mass ? MASS_ERASE : 0, CPU_SPEED, lastAddress >> 8, lastAddress & 0xff];
}
