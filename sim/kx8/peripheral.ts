import type { FirmwareEventKind } from '../../drivers/debug-probe.ts';
import type { Pins } from './pins.ts';
import type { Timeline } from './timeline.ts';

/** Vector addresses. Where several are pending, the highest is served first. */
export const VECTOR = {
  timebase: 0xffdc,
  adc: 0xffde,
  keyboard: 0xffe0,
  sciTransmit: 0xffe2,
  sciReceive: 0xffe4,
  sciError: 0xffe6,
  timerOverflow: 0xfff2,
  timerChannel1: 0xfff4,
  timerChannel0: 0xfff6,
  irq: 0xfffa,
  swi: 0xfffc,
  reset: 0xfffe,
} as const;

/** Tells the user that the program did something that is unmodelled or outside the data sheet. */
export type Report = (text: string, kind?: FirmwareEventKind, address?: number) => void;

/** What a peripheral may use of the chip around it. */
export interface Chip {
  readonly timeline: Timeline;
  readonly pins: Pins;
  request(vector: number, pending: boolean): void;
  readonly report: Report;
}
