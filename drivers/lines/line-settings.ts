import type { LinkTiming, ModemLine } from '../seam.ts';

export const BOARD_BAUD = 9600;

export interface LineSettings {
  timing: LinkTiming;
  canBreak: boolean;
  /** The levels to hold from the start, for lines that switch something. The others are left asserted. */
  modemLines: Partial<Record<ModemLine, boolean>>;
}
