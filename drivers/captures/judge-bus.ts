import { hex, rounded } from '../../common/format.ts';
import { mayBeAnswered, targetOf, typeEnabledBy } from '../dali/frames.ts';
import { LATE_ANSWER_MS } from '../dali/link.ts';
import { describeFrame } from '../dali/names.ts';
import type { Burst } from '../seam.ts';
import type { BitTiming, Limit } from '../waveforms/bit-timing.ts';
import { burstsIn } from '../waveforms/bursts.ts';
import { type Decoded, STOP_US, type Violation } from '../waveforms/manchester.ts';
import { type BusTrace, decodeAtAnyRate } from './find-bus.ts';

/** Holds each burst on a recorded bus against the rules of the bit level. */

export interface Finding {
  text: string;
  /** False for what only advises, or has a lawful cause. */
  isFault: boolean;
}

export interface JudgedBurst {
  atMs: number;
  /** Left out for what is no frame. */
  frame?: { bits: number; value: number; halfBitUs: { min: number; max: number } };
  text: string;
  /** From the last edge of the burst before. */
  settlingMs?: number;
  findings: Finding[];
}

/** Control devices use 24 and 32 bits, and makers 17 and 25. */
const KNOWN_BITS = [8, 16, 17, 24, 25, 32];
/** From here on a low is a bus without power, and no frame. */
const POWER_DOWN_US = 45_000;
const ANSWER_WINDOW_MS = 13.4;
/** A level may have begun this long before the capture did. */
const LONGEST_LEVEL_MS = 1.1;

const note = (text: string): Finding => ({ text, isFault: false });
const fault = (text: string): Finding => ({ text, isFault: true });
const shown = (us: number): string => (us < 2000 ? `${rounded(us, 1)} µs` : `${rounded(us / 1000, 2)} ms`);

function describeViolation({ kind, period, bit }: Violation, { waveform }: Burst): string {
  const level = `a ${period % 2 === 0 ? 'low' : 'high'} of ${shown(waveform[period])}`;
  const where = bit === 0 ? 'the start bit' : `bit ${bit}`;
  if (kind === 'glitch') return `a glitch: ${level} in ${where}`;
  return `a code violation: ${kind === 'too long' ? `${level} from ${where}` : `${where} has no edge in its middle, but ${level}`}`;
}

export class BusJudge {
  private previous: (Burst & { isForward: boolean }) | undefined;

  /** It holds for the next forward frame, and for a copy of that. */
  private deviceType: number | undefined;
  private enabledFrame: number | undefined;

  /** `skewUs` is the most by which the bus or the probe may have lengthened a low. */
  constructor(
    private readonly trace: BusTrace,
    private readonly timing: BitTiming,
    private readonly skewUs: number,
  ) {}

  *bursts(): Generator<JudgedBurst, void> {
    for (const burst of burstsIn(this.trace.edges)) {
      const settlingMs = this.previous && burst.startedAt - this.previous.endedAt;
      const judged = this.judge(burst, settlingMs ?? Infinity);
      const { bits = 0, value = 0 } = judged.frame ?? {};
      this.previous = { ...burst, bits, value, isForward: bits > 8 };
      yield { atMs: rounded(burst.startedAt), settlingMs: settlingMs && rounded(settlingMs), ...judged };
    }
  }

  private followDeviceType(frame: number): void {
    const enabled = this.previous?.bits === 16 ? typeEnabledBy(this.previous.value) : undefined;
    if (enabled !== undefined) [this.deviceType, this.enabledFrame] = [enabled, frame];
    else if (frame !== this.enabledFrame) this.deviceType = undefined;
  }

  private judge(burst: Burst, settlingMs: number): Pick<JudgedBurst, 'frame' | 'text' | 'findings'> {
    const { trace, previous } = this;
    const { waveform, startedAt, endedAt } = burst;
    const endsLow = waveform.length % 2 === 0;
    const longestLowUs = waveform.reduce(
      (most, us, index) => (index % 2 === 0 ? Math.max(most, us) : most),
      endsLow ? 1000 * (trace.endMs - endedAt) : 0,
    );
    if (longestLowUs >= POWER_DOWN_US)
      return { text: `the bus is low for ${shown(longestLowUs)}`, findings: [] };
    const decoded = decodeAtAnyRate(endsLow ? waveform.slice(0, -1) : waveform);
    const isFrame = !endsLow && 'bits' in decoded && KNOWN_BITS.includes(decoded.bits);
    const mayLackStart = !previous && startedAt - trace.startMs < LONGEST_LEVEL_MS;
    const mayLackEnd = 'bits' in decoded && (endsLow || 1000 * (trace.endMs - endedAt) < STOP_US);
    // Half of a forward frame looks like an answer.
    const mayBePiece =
      !isFrame || (decoded.bits === 8 && !(previous?.isForward && settlingMs < ANSWER_WINDOW_MS));
    if (mayBePiece && (mayLackStart || mayLackEnd))
      return { text: 'cut off by the edge of the capture', findings: [] };

    const isAnswerTime =
      previous?.isForward === true && settlingMs < ANSWER_WINDOW_MS && !(isFrame && decoded.bits > 8);
    const mayCollide =
      isAnswerTime &&
      (previous.bits !== 16 ||
        (mayBeAnswered(previous.value) && typeof targetOf(previous.value) !== 'number'));
    const excused = (findings: Finding[]): Finding[] =>
      mayCollide
        ? findings.map(({ text }) => note(`${text}. Several gear may have answered at once`))
        : findings;
    if (!('bits' in decoded))
      return { text: 'no frame', findings: excused([fault(describeViolation(decoded, burst))]) };

    const { bits, value } = decoded;
    if (bits === 16) this.followDeviceType(value);
    const halves = waveform.filter((_, index) => decoded.halves[index] === 1);
    const halfBitUs = {
      min: rounded(
        halves.reduce((a, b) => Math.min(a, b), Infinity),
        1,
      ),
      max: rounded(
        halves.reduce((a, b) => Math.max(a, b), 0),
        1,
      ),
    };
    const length = isFrame ? [] : [fault(bits === 0 ? 'a lone start bit' : `no frame has ${bits} bits`)];
    return {
      frame: { bits, value, halfBitUs },
      text:
        bits === 16
          ? describeFrame(value, this.deviceType)
          : bits === 8
            ? `answer ${hex(value)} (${value})`
            : `a frame of ${bits} bits`,
      findings: [
        ...excused([...length, ...this.bitFindings(burst, decoded)]),
        ...(bits === 8
          ? this.answerFindings(burst, settlingMs)
          : bits > 8 && previous
            ? this.check(
                'the settling time before it',
                1000 * settlingMs,
                false,
                this.timing.beforeForwardFrame,
              )
            : []),
      ],
    };
  }

  /** Only the worst of each kind, since a wrong clock makes them all wrong. */
  private bitFindings({ waveform }: Burst, { halves }: Decoded): Finding[] {
    const kinds = [
      ['half bit', this.timing.sentHalf],
      ['double half bit', this.timing.sentDouble],
    ] as const;
    return kinds.flatMap(([name, limit], kind) => {
      const middle = ((limit.min ?? 0) + (limit.max ?? 0)) / 2;
      const findings = [...waveform.entries()]
        .filter(([index]) => halves[index] === kind + 1)
        .sort(([, a], [, b]) => Math.abs(b - middle) - Math.abs(a - middle))
        .flatMap(([index, us]) =>
          this.check(`a ${index % 2 === 0 ? 'low' : 'high'} ${name}`, us, index % 2 === 0, limit),
        );
      return findings.find(({ isFault }) => isFault) ?? findings.slice(0, 1);
    });
  }

  private answerFindings({ startedAt }: Burst, settlingMs: number): Finding[] {
    const { previous, timing, trace } = this;
    const mayFollowUnseen = previous
      ? previous.bits === 0 && settlingMs < ANSWER_WINDOW_MS
      : startedAt - trace.startMs < LATE_ANSWER_MS;
    if (!previous?.isForward || settlingMs > LATE_ANSWER_MS)
      return mayFollowUnseen ? [] : [fault('no forward frame came before this answer')];
    const limit = timing.beforeAnswer[previous.value % 2 === 0 ? 'after0' : 'after1'];
    const unasked =
      previous.bits === 16 && !mayBeAnswered(previous.value)
        ? [fault('the frame before it takes no answer')]
        : [];
    return [
      ...unasked,
      ...this.check('the settling time before the answer', 1000 * settlingMs, false, limit),
    ];
  }

  /** A level is outside a limit only if neither the sampling nor the skew explains it. */
  private check(name: string, us: number, isLow: boolean, limit: Limit): Finding[] {
    const unskewed = us + (isLow ? -this.skewUs : this.skewUs);
    const [least, most] = [
      Math.min(us, unskewed) - this.trace.samplePeriodUs,
      Math.max(us, unskewed) + this.trace.samplePeriodUs,
    ];
    const breach = ({ min = -Infinity, max = Infinity }: Limit = {}): string | undefined =>
      most < min ? `at least ${shown(min)}` : least > max ? `at most ${shown(max)}` : undefined;
    const [hard, advised] = [breach(limit), breach(limit.advisory)];
    if (hard) return [fault(`${name} is ${shown(us)}, and must be ${hard}`)];
    return advised ? [note(`${name} is ${shown(us)}, and is advised to be ${advised}`)] : [];
  }
}
