import { InputError } from '../../common/errors.ts';
import { visible } from '../../common/format.ts';
import { type Capture, type Channel, millisecondsPer, rateIn } from './capture.ts';

const MOST_WORDS = 1000;
/** These sections hold changes like any others. */
const TRANSPARENT = /^\$(dump(vars|all|on|off)|end)$/;

/** Reads a Value Change Dump, a line at a time. Only signals of one bit are kept. */
export class VcdReader {
  private readonly channels = new Map<string, Channel>();
  private tickMs: number | undefined;
  private section: string[] | undefined;
  /** A value that waits for its identifier. */
  private vector: string | undefined;
  private isInBody = false;

  constructor(private readonly capture: Capture) {}

  take(line: string, number: number): void {
    for (const word of line.trim().split(/\s+/)) {
      if (word === '') continue;
      if (this.section) this.continueSection(this.section, word);
      else if (this.vector !== undefined) this.change(this.vector, word);
      else if (word[0] === '$') this.section = TRANSPARENT.test(word) ? undefined : [word];
      else if (this.isInBody && !this.takeChange(word))
        throw new InputError(
          `${this.capture.path}:${number}: "${visible(word.slice(0, 20))}" is neither a later time nor a value. Export the capture again.`,
        );
    }
  }

  private takeChange(word: string): boolean {
    if (word[0] === '#')
      return /^#\d+$/.test(word) && this.capture.reach(Number(word.slice(1)) * (this.tickMs ?? NaN));
    if ('bBrRsS'.includes(word[0])) this.vector = word.slice(-1);
    else if ('01xXzZ'.includes(word[0])) this.change(word[0], word.slice(1));
    else return false;
    return true;
  }

  /** A line that nothing drives is high, and an unknown one is taken to stay as it was. */
  private change(value: string, identifier: string): void {
    const channel = this.channels.get(identifier);
    this.vector = undefined;
    if (Number.isNaN(this.capture.startMs) && channel?.startsHigh !== undefined) this.capture.reach(0);
    if (channel && value.toLowerCase() !== 'x') this.capture.set(channel, value !== '0');
  }

  private continueSection(words: string[], word: string): void {
    if (word !== '$end') return void (words.length < MOST_WORDS && words.push(word));
    const { capture } = this;
    const [keyword, ...rest] = words;
    this.section = undefined;
    if (keyword === '$timescale') {
      const [, count, unit = ''] = /^(\d+)(\D+)$/.exec(rest.join('')) ?? [];
      const ms = millisecondsPer(unit);
      this.tickMs = ms && Number(count) * ms;
    } else if (keyword === '$var' && rest[1] === '1' && !this.channels.has(rest[2])) {
      this.channels.set(rest[2], capture.addChannel(rest.slice(3).join(' ')));
    } else if (keyword === '$comment') {
      capture.sampleHz ??= rateIn(/^Acquisition with .* at (.*)$/.exec(rest.join(' '))?.[1] ?? '');
    } else if (keyword === '$enddefinitions') {
      if (!this.tickMs) throw new InputError(`${capture.path} has no $timescale. Export the capture again.`);
      this.isInBody = true;
    }
  }
}
