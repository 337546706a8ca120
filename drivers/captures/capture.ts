import { InputError } from '../../common/errors.ts';
import { numberIn } from '../../common/spelling.ts';

/** A logic analyser's recording, as edges, so that idle time takes no memory. Times are milliseconds. */

/** In all channels together: hours of a busy bus. */
const MOST_EDGES = 8_000_000;
const MOST_CHANNELS = 256;

export class Channel {
  startsHigh: boolean | undefined;
  edges: number[] = [];
  /** It was the busiest when there were too many edges, as a clock line would be. */
  isDropped = false;

  constructor(readonly name: string) {}

  get isHigh(): boolean {
    return this.startsHigh === (this.edges.length % 2 === 0);
  }
}

export class Capture {
  readonly channels: Channel[] = [];
  startMs = NaN;
  endMs = NaN;
  /** Where the file or the user states it. */
  sampleHz: number | undefined;
  private edgeCount = 0;

  constructor(readonly path: string) {}

  addChannel(name: string): Channel {
    if (this.channels.length === MOST_CHANNELS)
      throw new InputError(`${this.path} has over ${MOST_CHANNELS} channels. Export fewer.`);
    return this.channels[this.channels.push(new Channel(name)) - 1];
  }

  /** False if the time is before one that came earlier. */
  reach(ms: number): boolean {
    if (ms < this.endMs || !Number.isFinite(ms)) return false;
    if (Number.isNaN(this.startMs)) this.startMs = ms;
    this.endMs = ms;
    return true;
  }

  /** As of the time last reached. */
  set(channel: Channel, isHigh: boolean): void {
    channel.startsHigh ??= isHigh;
    if (channel.isDropped || channel.isHigh === isHigh) return;
    channel.edges.push(this.endMs);
    if (++this.edgeCount <= MOST_EDGES) return;
    const [busiest] = this.channels.toSorted((a, b) => b.edges.length - a.edges.length);
    this.edgeCount -= busiest.edges.length;
    Object.assign(busiest, { edges: [], isDropped: true });
    if (this.channels.every(({ isDropped }) => isDropped)) throw tooManyEdges(this.path);
  }
}

export function tooManyEdges(path: string): InputError {
  return new InputError(
    `${path} has over ${MOST_EDGES.toLocaleString('en')} edges. Export a shorter part, or only the bus's channel.`,
  );
}

/** Takes "100 kHz", "1M" or "24000000". */
export function rateIn(text: string): number | undefined {
  const [, digits = '', prefix = ''] = /^([\d.,e+]+) ?([kmg]?)(?:hz|s\/s|sps)?$/i.exec(text.trim()) ?? [];
  const hz = (numberIn(digits) ?? 0) * 1000 ** (prefix ? 1 + 'kmg'.indexOf(prefix.toLowerCase()) : 0);
  return hz > 0 ? hz : undefined;
}

/** Takes a unit of time by its symbol or its name. */
export function millisecondsPer(unit: string): number | undefined {
  const prefixes = [
    /^s(econds?|ecs?)?$/,
    /^m(s|illi)/,
    /^([uµμ]s|micro)/,
    /^n(s|ano)/,
    /^p(s|ico)/,
    /^f(s|emto)/,
  ];
  const index = prefixes.findIndex((prefix) => prefix.test(unit.toLowerCase()));
  return index < 0 ? undefined : 1000 ** (1 - index);
}
