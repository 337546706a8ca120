import { hex } from '../../common/format.ts';
import { isRepeatedByMaster, targetOf } from '../../drivers/dali/frames.ts';
import { type Exchange, TE_MS } from '../../drivers/dali/link.ts';
import { describeFrame } from '../../drivers/dali/names.ts';
import type { Burst, BusCapture } from '../../drivers/seam.ts';
import type { Bench } from '../bench/bench.ts';

/** From the host's write until the first copy begins, at the most, and from there to the next. */
const START_MS = 12;
const COPY_MS = 26;
/** From the last edge of a frame: its stop bits, and then the time in which every master must take an answer. */
const ANSWER_MS = { earliest: (4 + 7) * TE_MS, latest: (4 + 22) * TE_MS };
/** From the first edge of an answer to its last, at 10 % either way. */
const ANSWER_LENGTH_MS = { shortest: 0.9 * 17 * TE_MS, longest: 1.1 * 18 * TE_MS };
/** More than fit into one exchange. */
const MOST_BURSTS = 64;
/** More than an analyser remembers. */
const MOST_EXCHANGES = 50_000;

export type Audit = { unit: string; seen: string } | 'collision';

/** Holds what the host wrote and read against what was on the bus, where a bench has an analyser. */
export class BusAudit {
  private readonly exchanges: Exchange[] = [];
  private readonly capture: BusCapture | undefined;

  constructor(private readonly bench: Bench) {
    this.capture = bench.parts.analyser?.capture();
    // Once the framing has been turned, even a sound master sends other frames than were written.
    if (this.capture) bench.activity.on('exchange', this.note).once('reframe', this.stopNoting);
  }

  stop(): void {
    this.capture?.stop();
    this.stopNoting();
  }

  /** What kept frames from the gear or answers from the host, if anything did. */
  result(): Audit | undefined {
    const { bench } = this;
    const bursts = this.capture?.bursts() ?? [];
    const master = bench.parts.units.find(({ role }) => role === 'master');
    const [holder] = bench.parts.analyser?.pullingLow() ?? [];
    if (holder && bench.clock.now() - (bursts.at(-1)?.endedAt ?? -Infinity) > COPY_MS)
      return { unit: holder, seen: `${holder} holds the bus low.` };
    let next = 0;
    for (const exchange of master ? this.exchanges : []) {
      if (exchange.sentAt < (this.capture?.completeFrom() ?? 0)) continue;
      while (next < bursts.length && bursts[next].endedAt <= exchange.sentAt) next++;
      const seen = this.masterFaultIn(exchange, bursts.slice(next, next + MOST_BURSTS));
      if (seen) return { unit: master?.name ?? '', seen };
    }
    const jammer = this.jammerIn(bursts);
    if (jammer)
      return { unit: jammer, seen: `${jammer} sends while the master does, and spoils its frames.` };
    const collided = ({ frame, sentAt, answer }: Exchange): boolean =>
      answer === null &&
      targetOf(frame) === 'broadcast' &&
      bursts.some(
        ({ bits, startedAt }) =>
          bits !== 8 && bits !== 16 && startedAt > sentAt && startedAt < sentAt + START_MS + COPY_MS,
      );
    return bench.slaves.length > 1 &&
      bench.bus().witnesses.addresses.length === 0 &&
      this.exchanges.some(collided)
      ? 'collision'
      : undefined;
  }

  /** A slave that spoilt every frame. One that spoils only some is late with an answer, which has tests of its own. */
  private jammerIn(bursts: Burst[]): string | undefined {
    if (this.exchanges.length === 0 || bursts.some(({ bits }) => bits === 16)) return undefined;
    const senders = bursts.slice(0, 1).flatMap((burst) => this.capture?.sendersOf(burst) ?? []);
    return senders.includes('master') ? senders.find((name) => name !== 'master') : undefined;
  }

  private masterFaultIn({ frame, sentAt, listened, answer }: Exchange, bursts: Burst[]): string | undefined {
    // Where the host wrote both copies, `sentAt` is the time of the second.
    const copies = isRepeatedByMaster(frame) ? 2 : 1;
    const slackMs = this.bench.parts.serial?.timing.jitterMs ?? 0;
    const endsAt = sentAt + START_MS + slackMs + (copies - 1) * COPY_MS;
    const during = bursts.filter(({ startedAt, endedAt }) => endedAt > sentAt && startedAt < endsAt);
    // Gear that talks out of turn spoils a frame, and is the one at fault then.
    if (endsAt + COPY_MS > this.bench.clock.now() + START_MS || during.some(({ bits }) => bits !== 16))
      return undefined;
    const sent = during.filter(({ value }) => value === frame);
    if (sent.length < copies)
      return `The master did not put "${describeFrame(frame)}" on the bus${copies > 1 ? ' twice' : ''}.`;
    const last = sent[sent.length - 1];
    const reply = bursts.at(bursts.indexOf(last) + 1);
    if (!listened || reply?.bits !== 8 || reply.value === answer) return undefined;
    const [delayMs, lengthMs] = [reply.startedAt - last.endedAt, reply.endedAt - reply.startedAt];
    const isProper =
      delayMs >= ANSWER_MS.earliest &&
      delayMs <= ANSWER_MS.latest &&
      lengthMs >= ANSWER_LENGTH_MS.shortest &&
      lengthMs <= ANSWER_LENGTH_MS.longest;
    return isProper
      ? `The master did not pass on the answer ${hex(reply.value)} to "${describeFrame(frame)}".`
      : undefined;
  }

  private readonly stopNoting = (): void => {
    this.bench.activity.off('exchange', this.note).off('reframe', this.stopNoting);
  };

  private readonly note = (exchange: Exchange): void => {
    const { route, switches, poweredAt, parts } = this.bench;
    const isLive =
      !switches.isMoved('power') &&
      !switches.isMoved('busShort') &&
      exchange.sentAt >= poweredAt + parts.powerOnMs;
    if (route === 'bus' && isLive) this.exchanges.push(exchange);
    if (this.exchanges.length > 2 * MOST_EXCHANGES) this.exchanges.splice(0, MOST_EXCHANGES);
  };
}
