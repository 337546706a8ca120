/** All that the drivers know of the world. Real parts and the twin both implement it. Times are milliseconds. */

export type Cancel = () => void;

export interface Clock {
  now(): number;
  /** Calls back once, never early. */
  after(delayMs: number, callback: () => void): Cancel;
}

/** What the path to a serial port may add to the times that the host sees. */
export interface LinkTiming {
  /** The longest that a received byte is held back, as by an FTDI adapter's latency timer. */
  latencyMs: number;
  /** The most by which the delay of any one write or delivery varies. */
  jitterMs: number;
}

export type ModemLine = 'dtr' | 'rts';

/** Eight data bits, no parity, one stop bit. A received break is a 00 byte. */
export interface SerialLine {
  readonly name: string;
  readonly timing: LinkTiming;
  /** False for an adapter whose break does not work. */
  readonly canBreak: boolean;
  /** Resolves when the bytes are handed over, which is before they have all left. */
  write(bytes: Uint8Array): Promise<void>;
  listen(listener: (bytes: Uint8Array) => void): Cancel;
  setBaud(baud: number): Promise<void>;
  setBreak(on: boolean): Promise<void>;
  setModemLine(line: ModemLine, on: boolean): Promise<void>;
  close(): Promise<void>;
}

export interface Switch {
  /** A person works it. */
  readonly manual?: boolean;
  /** It moves at no known moment, so no test can be timed from it. */
  readonly untimed?: boolean;
  set(on: boolean): Promise<void>;
}

export interface FrequencyReading {
  hz: number;
  uncertaintyHz: number;
}

export interface FrequencyMeter {
  /** A person reads it. */
  readonly manual?: boolean;
  /** Null when there is no signal. A meter that can trade time for precision aims at `withinHz`. */
  measure(withinHz: number): Promise<FrequencyReading | null>;
}

export interface LightSensor {
  /** Any unit that is proportional to the light. */
  read(): Promise<number>;
}

/** Activity on the bus up to a stop condition. `bits` is the count of its data bits, and 0 if it is no frame. */
export interface Burst {
  startedAt: number;
  endedAt: number;
  bits: number;
  value: number;
  /** The lengths of its levels in microseconds, from the first low. */
  waveform: number[];
}

export interface BusCapture {
  /** All so far, or of a long capture the latest. */
  bursts(): Burst[];
  /** Those before this time have been dropped. */
  completeFrom(): number;
  /** The units that pulled the bus low during one of them. */
  sendersOf(burst: Burst): string[];
  stop: Cancel;
}

/** A logic analyser on the bus. */
export interface BusAnalyser {
  /** By how much the bus lengthens each low and shortens each high. */
  readonly skewUs: number;
  capture(): BusCapture;
  /** The units that pull the bus low at this moment. */
  pullingLow(): string[];
}

/** A waveform's first and last edge, and what came back. */
export interface Played {
  startedAt: number;
  endedAt: number;
  answer: number | null;
  /** Something came that was not one clean answer. */
  garbled: boolean;
}

/** Puts any waveform on the bus. */
export interface WaveformSender {
  /** The most by which a period at the gear differs from the one that was asked for. */
  readonly uncertaintyUs: number;
  readonly mostPeriods: number;
  readonly shortestUs: number;
  /** Takes microseconds, from a low to a low. Waits for a quiet bus first, and resolves when it is free again. */
  send(waveform: number[]): Promise<Played>;
}

/** How a long job tells of itself, and learns that it should stop. */
export interface Progress {
  readonly signal: AbortSignal;
  /** What is being done now, and how much of it is done, from 0 to 1. */
  update: (activity: string, fraction?: number) => void;
  /** Something that the user should know afterwards. */
  note: (message: string) => void;
}
