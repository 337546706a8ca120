import { InputError } from '../../common/errors.ts';
import { didYouMean, nameAmong } from '../../common/spelling.ts';
import { burstsIn } from '../waveforms/bursts.ts';
import { type Decoded, decode, TE_US, type Violation, type Waveform } from '../waveforms/manchester.ts';
import { type Capture, type Channel, tooManyEdges } from './capture.ts';

/** Which channel of a capture is the DALI bus, which way up, and how finely it was sampled. */

export interface BusTrace {
  channel: string;
  isInverted: boolean;
  /** Falling and rising in turn. */
  edges: number[];
  /** From when the bus is known to be high. */
  startMs: number;
  endMs: number;
  samplePeriodUs: number;
  /** Channels that carry frames too. */
  others: string[];
}

const USUAL_BITS = [8, 16, 24];
const EDGES_TRIED = 100_000;
/** Slower than this, a half bit and a double one cannot be told apart for sure. */
const LONGEST_SAMPLE_US = 100;

/** A sender whose clock is far off is still read, so that its timing can be named. */
export function decodeAtAnyRate(waveform: Waveform): Decoded | Violation {
  const halves = waveform.filter((us) => us < 1.4 * waveform[0]);
  const ownUs = halves.reduce((sum, us) => sum + us, 0) / halves.length;
  const own = ownUs > 0.6 * TE_US && ownUs < 1.6 * TE_US ? decode(waveform, ownUs) : undefined;
  return own && 'bits' in own && USUAL_BITS.includes(own.bits) ? own : decode(waveform);
}

function edgesOf({ startsHigh, edges }: Channel, isInverted: boolean): number[] {
  return startsHigh === isInverted ? edges.slice(1) : edges;
}

/** Frames count far more than what only looks like one. */
function scoreOf(edges: number[]): number {
  let score = 0;
  for (const { waveform } of burstsIn(edges.slice(0, EDGES_TRIED))) {
    const decoded = decodeAtAnyRate(waveform);
    const isAlike =
      waveform.length >= 9 &&
      waveform.length < 100 &&
      waveform.filter((us) => us > 0.6 * TE_US).length > 0.8 * waveform.length;
    if (waveform.length % 2 === 1 && 'bits' in decoded && USUAL_BITS.includes(decoded.bits)) score += 1;
    else if (isAlike) score += 1e-3;
  }
  return score;
}

const greatestDivisor = (a: number, b: number): number => (b === 0 ? a : greatestDivisor(b, a % b));

/** Sampling shows in levels that are all multiples of one step, with some just one step apart. */
function samplePeriodIn(edges: number[]): number {
  const lengthsNs = new Set<number>();
  for (let index = 1; index < Math.min(edges.length, EDGES_TRIED); index++)
    if (edges[index] - edges[index - 1] < 1.2)
      lengthsNs.add(Math.round(1e6 * (edges[index] - edges[index - 1])));
  const step = [...lengthsNs].reduce(greatestDivisor, 0);
  return step < 500 * TE_US && [...lengthsNs].some((ns) => lengthsNs.has(ns + step)) ? step / 1000 : 0;
}

function channelNamed({ channels, path }: Capture, typed: string): Channel {
  const names = channels.map(({ name }) => name);
  const channel = channels.find(({ name }) => name === nameAmong(typed, names));
  if (channel) return channel;
  throw new InputError(
    `${path} has no channel "${typed}". ${didYouMean(typed, names) ?? `It has ${names.join(', ')}.`}`,
  );
}

export function findBus(capture: Capture, channelName?: string): BusTrace {
  const { path, startMs, endMs, sampleHz } = capture;
  const channels = channelName === undefined ? capture.channels : [channelNamed(capture, channelName)];
  const candidates = channels
    // On a tie, the level that a channel starts at is its idle one.
    .flatMap((channel) =>
      [!channel.startsHigh, channel.startsHigh === true].map((isInverted) => ({ channel, isInverted })),
    )
    .map((each) => ({ ...each, score: scoreOf(edgesOf(each.channel, each.isInverted)) }))
    .sort((a, b) => Math.floor(b.score) - Math.floor(a.score) || Math.sign(b.score) - Math.sign(a.score));
  const [{ channel, isInverted, score }] = candidates;
  const edges = edgesOf(channel, isInverted);
  const samplePeriodUs = sampleHz ? 1e6 / sampleHz : samplePeriodIn(edges);
  if (samplePeriodUs > LONGEST_SAMPLE_US)
    throw new InputError(
      `${path} has a sample every ${Math.round(samplePeriodUs)} µs, which is too slow for DALI. Record at 100 kHz or more.`,
    );
  if (score === 0 && channels.some(({ isDropped }) => isDropped)) throw tooManyEdges(path);
  if (score === 0)
    throw new InputError(
      `No DALI frame is on ${channels.map(({ name }) => name).join(', ')} of ${path}. Check the probe, the threshold and the sample rate.`,
    );
  const others = candidates
    .filter((each) => each.channel !== channel && each.score >= 1)
    .map((each) => each.channel.name);
  return {
    channel: channel.name,
    isInverted,
    edges,
    startMs: edges === channel.edges ? startMs : channel.edges[0],
    endMs,
    samplePeriodUs,
    others: [...new Set(others)],
  };
}
