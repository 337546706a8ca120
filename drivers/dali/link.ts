import { COMMANDS } from './commands.ts';
import { type Frame, isSentTwice, isSpecial, mayBeAnswered, opcodeIn, storesCausedBy } from './frames.ts';

/** One forward frame and what came of it. Times are the bench clock's. */
export interface Exchange {
  frame: Frame;
  /** The device type that the frame before it enabled. */
  deviceType?: number;
  /** How many times it reached the gear. */
  copies: number;
  sentAt: number;
  /** When the gear had the whole of the last copy, to within `uncertaintyMs`. */
  heardAt: number;
  uncertaintyMs: number;
  listened: boolean;
  /** Null is silence, which alone proves nothing. */
  answer: number | null;
  /** The interface works, and saw something that was not a frame: answers that collided. */
  garbled?: boolean;
  answeredAt?: number;
  /** From the frame's last edge to the answer's first, where the interface tells. */
  settlingMs?: { least: number; most: number };
}

export interface TransmitOptions {
  /** Whether to wait for an answer. By default, when the frame may get one. `patiently` waits out late gear. */
  listen?: boolean | 'patiently';
  /** Sends a send-twice frame once. The DRM004 master cannot. */
  once?: boolean;
  /** Sends any frame twice, as an application extended command may need. */
  twice?: boolean;
}

/** What a link does with a frame. `deafMs` is how long gear may then be deaf. */
export function planFor(
  frame: Frame,
  { once = false, twice = false, listen = !twice && mayBeAnswered(frame) }: TransmitOptions = {},
): { copies: 1 | 2; listen: boolean | 'patiently'; mayBeAnswered: boolean; deafMs: number } {
  return {
    copies: twice || (isSentTwice(frame) && !once) ? 2 : 1,
    listen,
    mayBeAnswered: !twice && mayBeAnswered(frame),
    deafMs: once ? 0 : Math.max(deafMs(frame), twice ? STORE_MS : 0),
  };
}

/** A way to put frames in front of gear. It keeps the bus's timing, and throws an Anomaly or a BenchFault when it is in doubt. */
export interface DaliLink {
  readonly name: string;
  /** The most by which an answer may seem later than it was. */
  readonly latenessMs: number;
  /** False where one lost byte swaps address and command from then on. */
  readonly hasFraming: boolean;
  /** It hears each of its own frames on the bus, and says when no answer came. So its silence is a NO. */
  readonly confirmsFrames: boolean;
  /** An answer cannot change unnoticed on its way from the interface to the host. */
  readonly checksAnswers: boolean;
  /** What an interface says of itself. */
  identify?(): Promise<string>;
  transmit(frame: Frame, options?: TransmitOptions): Promise<Exchange>;
  /** Resolves when the next frame could go at once. */
  ready(): Promise<void>;
  /** Drops what has come in unasked, as after a power cycle. */
  discard(): void;
  /** Tries one way to bring a link that gives no answers back in step. */
  resynchronise(): Promise<void>;
  close(): Promise<void>;
}

/** Te, half a bit on the bus. */
export const TE_MS = 1000 / 2400;

/** The longest that an answer is waited for, where gear is known to be late with it. */
export const LATE_ANSWER_MS = 200;

const STORE_MS = 35;

/** How long gear may be deaf after the last copy of a frame, with a margin for its clock. */
function deafMs(frame: Frame): number {
  const opcode = opcodeIn(frame);
  if (opcode === COMMANDS.reset || opcode === COMMANDS.savePersistentVariables) return 315;
  if (isSpecial(frame, 'randomise')) return 110;
  // In physical selection the manual's firmware tests its lamp first.
  if (isSpecial(frame, 'programShortAddress')) return 140;
  return storesCausedBy(frame) > 0 ? STORE_MS : 0;
}
