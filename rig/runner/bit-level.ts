import type { Burst, Played } from '../../drivers/seam.ts';
import { forwardFramesIn } from '../../drivers/waveforms/bursts.ts';
import { durationOf, type Waveform, withoutSkew } from '../../drivers/waveforms/manchester.ts';
import type { Bench } from '../bench/bench.ts';
import { type BenchAccess, Skip } from './bench-access.ts';
import type { Checks } from './checks.ts';
import { NEED_MEANINGS } from './needs.ts';

/** A switch can make a low of this length too, so a replay can have it. */
const SHORT_US = 200_000;

/** A frame, or anything else, as its sender made it: the bus's skew is taken out. */
export interface Heard extends Pick<Burst, 'bits' | 'value' | 'waveform'> {
  /** From the last edge of the one before. Infinity for the first. */
  settlingUs: number;
}

/** Uses the bench to send these frames, once the neighbours are safe from them. */
export type Send = <T>(frames: number[], use: () => Promise<T>, expectedMs?: number) => Promise<T>;

/** The bus below its frames, as a test sees it. Times are microseconds. */
export class BitLevel {
  readonly #bench: Bench;
  readonly #access: BenchAccess;
  readonly #checks: Checks;
  readonly #send: Send;

  /** @internal */
  constructor(bench: Bench, access: BenchAccess, checks: Checks, send: Send) {
    this.#bench = bench;
    this.#access = access;
    this.#checks = checks;
    this.#send = send;
  }

  /** The most by which a period at the gear differs from the one that `send` was given. */
  get uncertaintyUs(): number {
    return (this.#bench.parts.waveforms ?? lacking('waveforms')).uncertaintyUs;
  }

  get shortestUs(): number {
    return (this.#bench.parts.waveforms ?? lacking('waveforms')).shortestUs;
  }

  /** Plays a waveform on a quiet bus, and listens for an answer. `title` names it in the log, and in the report if the test then fails. */
  async send(waveform: Waveform, title = 'a waveform'): Promise<Played> {
    const bench = this.#bench;
    const sender = bench.parts.waveforms ?? lacking('waveforms');
    if (waveform.length % 2 === 0 || !waveform.every((us) => us >= 1 && Number.isFinite(us)))
      throw new RangeError(
        'A waveform is an odd number of periods, from a low to a low, each of 1 us or more',
      );
    if (waveform.length > sender.mostPeriods)
      throw new Skip(
        `needs a waveform of more than the ${sender.mostPeriods} periods that the bench can send`,
      );
    if (waveform.some((us) => us < sender.shortestUs))
      throw new Skip(`needs a period under the ${sender.shortestUs} µs that the bench can send`);
    this.show(waveform, title);
    const frames = forwardFramesIn(waveform);
    return this.#send(
      frames,
      async () => {
        await bench.link().ready();
        for (const frame of frames) bench.activity.emit('sending', frame, undefined);
        const played = await sender.send(waveform);
        const isShort = waveform.length === 1 && waveform[0] >= SHORT_US;
        bench.activity.emit('action', 'waveform', title, played, isShort ? waveform[0] / 1000 : undefined);
        return played;
      },
      durationOf(waveform) / 1000,
    );
  }

  /** All that is on the bus during some steps, the bench's own frames included. */
  async capture(steps: () => Promise<unknown>): Promise<Heard[]> {
    const analyser = this.#bench.parts.analyser ?? lacking('edges');
    await this.#access.use(() => this.#bench.link().ready());
    this.#checks.isBeyondAnswers = true;
    const capture = analyser.capture();
    try {
      await steps();
    } finally {
      capture.stop();
    }
    return capture.bursts().map(({ bits, value, waveform, startedAt }, index, all) => ({
      bits,
      value,
      waveform: withoutSkew(waveform, analyser.skewUs),
      settlingUs: 1000 * (startedAt - (all[index - 1]?.endedAt ?? -Infinity)) + analyser.skewUs,
    }));
  }

  /** The waveform for the report to draw if the test fails from here on. `marked` is the period at fault. */
  show(waveform: Waveform, title: string, marked?: number): void {
    this.#checks.show({ title, periodsUs: waveform, marked });
  }
}

function lacking(need: 'waveforms' | 'edges'): never {
  throw new Skip(`needs ${NEED_MEANINGS[need]}`);
}
