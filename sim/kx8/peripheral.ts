import type { Pins } from './pins.ts';
import type { Timeline } from './timeline.ts';

export interface Register {
  read(): number;
  /** Left out for a register that is read-only. */
  write?(value: number): void;
  /** True where reading again may differ with no alarm in between, so that a loop that polls it is not idle. */
  readonly restless?: boolean;
}

export type RegisterMap = Record<number, Register>;

export interface Peripheral {
  readonly registers: RegisterMap;
  reset(): void;
}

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

/** What a peripheral may use of the chip around it. */
export interface Chip {
  readonly timeline: Timeline;
  readonly pins: Pins;
  request(vector: number, pending: boolean): void;
  /** Tells the user that the program did something that is unmodelled or outside the data sheet. */
  report(message: string): void;
}
