/** The part of the seam that looks inside a unit. Only the twin has one. */

export interface Variable {
  name: string;
  address: number;
  length: number;
}

/** A program at one moment. */
export interface ProgramTrace {
  pc: number;
  registers: { a: number; hx: number; sp: number; ccr: number };
  /** A handler was passing through. The registers are the handler's, and the rest is of what it interrupted. */
  isInterrupted: boolean;
  /** Those that have not returned, innermost first. */
  calls: { from: number; to: number; isInterrupt: boolean }[];
  /** The RTS that last came back to this code, or went astray. */
  lastReturn?: number;
  /** The memory around `pc`. */
  code: { address: number; data: Uint8Array };
}

export interface ProgramUsage {
  /** The most that the stack has held, and what it could hold above the variables. */
  stackBytes: number;
  stackRoom: number;
  /** The longest time with interrupts masked after start-up, and the instruction that began it. */
  maskedMs: number;
  maskedAt: number;
  flashErases: number;
}

export type FirmwareEventKind =
  | 'watchdog-reset'
  | 'illegal-opcode'
  | 'illegal-address'
  | 'wild-write'
  | 'stack-overflow'
  | 'flash-timing'
  | 'program-crash'
  | 'program-hang'
  | 'program-nonsense'
  | 'sanitizer-report'
  /** Anything else that is outside the data sheet, or that the probe cannot follow. */
  | 'other';

/** Something that a unit's program did, once or many times. */
export interface FirmwareEvent {
  unit: string;
  kind: FirmwareEventKind;
  text: string;
  /** Where a write went, or where the program was when it was first reset. */
  address?: number;
  count: number;
  firstAt: number;
  lastAt: number;
  /** As of the first time. */
  trace?: ProgramTrace;
  /** The end of a program slave's standard error. */
  output?: string;
}

/** A view into each unit's processor. */
export interface DebugProbe {
  /** What has happened since the last call. */
  takeEvents(): FirmwareEvent[];
  /** What a unit's program is doing now, as in "loops at $E004 with interrupts masked". Undefined for a blank part. */
  whereabouts(unit: string): string | undefined;
  /** Undefined while the unit does not run its program. */
  trace(unit: string): ProgramTrace | undefined;
  usage(unit: string): ProgramUsage | undefined;
  /** What its stack must stay clear of. */
  declareVariables(unit: string, variablesNow: () => Variable[]): void;
  /** Returns the test of whether an instruction has been run since this call, or since the unit was last flashed. */
  watchCoverage(unit: string): ((address: number) => boolean) | undefined;
}
