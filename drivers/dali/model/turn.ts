import { contains, exactly, isExact, type Span } from './span.ts';
import { YES } from '../commands.ts';
import type { Byte, GearState, Traits } from './state.ts';

/** The references do not say what conforming gear does next. */
export class LeftOpen extends Error {
  override readonly name = 'LeftOpen';
}

/** Why an answer rules a state out. */
export interface Objection {
  /** What was wrong: a query's name, or that of a status bit. */
  reading: string;
  /** Null is silence. */
  allowed: Span | null;
  /** Where it is one bit of the answer: which, and how many are wrong in all. */
  bit?: number;
  wrongBits?: number;
}

/** One event in one state. A rule changes `state`, and calls `either` where gear has a choice. */
export class Turn {
  objection: Objection | undefined;
  hasAnswered = false;
  /** The answer could have been anything. */
  isOpen = false;
  private choicesMade = 0;

  /** `heard` is the gear's answer: null for silence, and undefined where nobody listened. */
  constructor(
    readonly state: GearState,
    readonly traits: Traits,
    readonly at: Span,
    readonly heard: number | null | undefined,
    readonly choices: boolean[],
    private readonly waived: ReadonlySet<string>,
  ) {}

  /** The event is played once with each result. */
  either(): boolean {
    return (this.choices[this.choicesMade++] ??= false);
  }

  hasPassed(time: Span): boolean {
    return this.at.min > time.max || (this.at.max >= time.min && this.either());
  }

  leaveOpen(what: string): never {
    throw new LeftOpen(what);
  }

  judges(reading: string): boolean {
    return this.heard !== undefined && !this.waived.has(reading);
  }

  /** Returns what the answer leaves of the span. */
  answerWithin(reading: string, allowed: Span): Span {
    const { heard } = this;
    this.hasAnswered = true;
    if (typeof heard === 'number' && contains(allowed, heard))
      return isExact(allowed) ? allowed : exactly(heard);
    if (this.judges(reading)) this.objection = { reading, allowed };
    return allowed;
  }

  /** Returns the value, which is now known if it was not. */
  answer(reading: string, value: Byte): Byte {
    this.isOpen = value === undefined;
    const left = this.answerWithin(reading, value === undefined ? { min: 0, max: 0xff } : exactly(value));
    return isExact(left) ? left.min : undefined;
  }

  answerNothing(reading: string): void {
    this.hasAnswered = true;
    if (this.heard !== null && this.judges(reading)) this.objection = { reading, allowed: null };
  }

  answerYesIf(reading: string, isSo: boolean | undefined): boolean | undefined {
    const answer = isSo ?? this.heard !== null;
    this.isOpen = isSo === undefined;
    if (answer) this.answerWithin(reading, exactly(YES));
    else this.answerNothing(reading);
    return this.judges(reading) ? answer : isSo;
  }

  answerAnything(): void {
    this.hasAnswered = this.isOpen = true;
  }

  /** Bits that are undefined may be either. Returns them all as they are now known. */
  answerBits(reading: string, bits: [name: string, isSet: boolean | undefined][]): (boolean | undefined)[] {
    const { heard } = this;
    this.answerWithin(reading, { min: 0, max: 0xff });
    if (typeof heard !== 'number' || !this.judges(reading)) return bits.map(([, isSet]) => isSet);
    const seen = bits.map(([name, isSet], bit) => (this.judges(name) ? ((heard >> bit) & 1) === 1 : isSet));
    const wrong = [...bits.keys()].filter((bit) => (bits[bit][1] ?? seen[bit]) !== seen[bit]);
    const bit = wrong.at(0);
    if (bit !== undefined)
      this.objection = {
        reading: bits[bit][0],
        allowed: exactly(Number(bits[bit][1])),
        bit,
        wrongBits: wrong.length,
      };
    return seen;
  }
}
