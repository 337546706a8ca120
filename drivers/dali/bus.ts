import { BenchFault, isKind } from '../../common/errors.ts';
import { hex } from '../../common/format.ts';
import type { Clock } from '../seam.ts';
import { sleep } from '../time.ts';
import { VALUE_QUERIES, YES } from './commands.ts';
import { type Frame, frames, inRange, opcodeIn, type Target } from './frames.ts';
import type { DaliLink, Exchange, TransmitOptions } from './link.ts';
import { describeFrame } from './names.ts';

export interface BusHooks {
  /** Wraps each use of the link or the clock. */
  around?<T>(use: () => Promise<T>): Promise<T>;
  onExchange?(exchange: Exchange, isProbe: boolean): void;
  onFault?(fault: Error): void;
  /** For a look that is checked again if it shows anything. */
  askOnce?: boolean;
}

export interface BusParts {
  /** Asked each time, because moving the serial cable changes it. */
  link(): DaliLink;
  clock: Clock;
  /** Gear that is expected to answer, best first. The bus keeps the list in that order. */
  witnesses(): Target[];
}

const MOST_WITNESSES = 4;
const QUIET_MS = 250;

/** On these no safe witness could be heard, so any will do. */
const linksWhereBroadcastsCollide = new WeakSet<DaliLink>();

/**
 * Frames that can be trusted, over a link that cannot. There NO, absent gear, a collision and a dead cable are all
 * silence, and nothing has a checksum. So silence is backed by a query that must be answered, and answers are asked twice.
 */
export class Bus {
  constructor(
    private readonly parts: BusParts,
    private readonly hooks: BusHooks = {},
  ) {}

  /** Puts a frame on the bus, twice if it must come twice, and takes any answer at face value. */
  send(frame: Frame, options?: TransmitOptions): Promise<Exchange> {
    return this.transmit(inRange('A frame', frame, 0xffff), options, false);
  }

  /** For a frame that should change nothing, where its loss would pass for success: sends it, checks the link, and sends it again. */
  async insist(frame: Frame): Promise<void> {
    await this.send(frame);
    await this.proveAlive();
    await this.send(frame);
  }

  /** The answer to a frame, or null for NO. It is asked twice, so it must be safe to repeat. */
  async query(frame: Frame): Promise<number | null> {
    const first = await this.sample(frame);
    if (this.hooks.askOnce) return first.answer;
    const second = await this.send(frame, { listen: true });
    if (first.answer === second.answer) return first.answer;
    const opcode = opcodeIn(frame);
    const mayMove = opcode === VALUE_QUERIES.actualLevel || opcode === VALUE_QUERIES.status;
    if (mayMove && first.answer !== null && second.answer !== null) {
      const third = await this.send(frame);
      if (third.answer !== null) return third.answer;
    }
    const [one, other] = [first, second].map(({ answer }) => (answer === null ? 'nothing' : hex(answer)));
    return this.fault(`${describeFrame(frame)} gave ${one} and then ${other}: a byte was lost or corrupted.`);
  }

  /** Asks once, for a value that moves or a time that matters. Silence is still backed by proof. */
  async sample(frame: Frame, listen: true | 'patiently' = true): Promise<Exchange> {
    const exchange = await this.send(frame, { listen });
    if (exchange.answer === null || exchange.garbled) await this.proveAlive();
    return exchange;
  }

  /** Throws a BenchFault unless some gear answers, which shows that the link works and its framing is in step. */
  async proveAlive(): Promise<void> {
    const witnesses = this.parts.witnesses();
    const [first] = this.candidates();
    if (await this.probe(first)) return;
    const other = await this.findWitness(this.candidates({ risky: false }), (target) => this.probe(target));
    if (other === undefined) {
      return this.fault(
        `No gear answers through ${this.parts.link().name}. Check the power, the cables and the bus, or run "dali-rig doctor".`,
      );
    }
    if (other === first || (await this.probe(first)))
      return this.fault('A frame or its answer was lost on the link.');
    witnesses.splice(0, witnesses.length, other, ...witnesses.filter((witness) => witness !== other));
  }

  /** True when no witness answers, as when the power is off or the bus is shorted. */
  async isSilent(): Promise<boolean> {
    const witness = this.parts.witnesses().at(0) ?? 'broadcast';
    for (let attempt = 0; attempt < 2; attempt++) {
      this.parts.link().discard();
      if (await this.probeDespiteNoise(witness)) return false;
    }
    return true;
  }

  /** Brings the link back in step after a fault, or at the start. False if no gear has answered after `withinMs`. */
  async recover(withinMs: number): Promise<boolean> {
    const { clock } = this.parts;
    const deadline = clock.now() + withinMs;
    // One of the first two rounds is in step. If no safe witness answers in either, the others are worth the risk.
    const rounds = this.candidates().length > this.candidates({ risky: false }).length ? 4 : 2;
    for (let round = 0; round < rounds || clock.now() < deadline; round++) {
      if (round > 0) await this.use(() => this.parts.link().resynchronise());
      await this.use(() => this.parts.link().ready());
      this.parts.link().discard();
      const witness = await this.findWitness(this.candidates({ risky: round >= 2 }), (target) =>
        this.probeDespiteNoise(target),
      );
      // Twice, because one stray FF looks like an answer.
      if (witness === undefined || !(await this.probeDespiteNoise(witness))) continue;
      if (!this.candidates({ risky: false }).includes(witness))
        linksWhereBroadcastsCollide.add(this.parts.link());
      return true;
    }
    return false;
  }

  /** Lets late answers come and go. */
  async settle(): Promise<void> {
    await this.use(() => sleep(this.parts.clock, QUIET_MS));
    this.parts.link().discard();
  }

  /** Out of step, an address byte is taken for a command, and from short address 16 up that is one that stores. */
  private candidates({ risky = true } = {}): Target[] {
    const witnesses = this.parts.witnesses();
    const link = this.parts.link();
    const isSafe = (target: Target): boolean =>
      link.hasFraming || typeof target !== 'number' || target < 16 || linksWhereBroadcastsCollide.has(link);
    const unsafe = risky ? witnesses.filter((target) => !isSafe(target)) : [];
    return [
      ...new Set<Target>([
        ...witnesses.filter(isSafe).slice(0, MOST_WITNESSES),
        'broadcast',
        ...unsafe.slice(0, MOST_WITNESSES),
      ]),
    ];
  }

  private async findWitness(
    targets: Target[],
    probe: (target: Target) => Promise<boolean>,
  ): Promise<Target | undefined> {
    for (const target of targets) if (await probe(target)) return target;
    return undefined;
  }

  private async probe(target: Target): Promise<boolean> {
    const { answer, garbled } = await this.transmit(frames.query(target, 'ballast'), {}, true);
    return answer === YES && !garbled;
  }

  private probeDespiteNoise(target: Target): Promise<boolean> {
    const forgiving = new Bus(this.parts, { ...this.hooks, onFault: undefined });
    return forgiving.probe(target).catch((error: unknown) => {
      if (isKind(error, 'BenchFault')) return false;
      throw error;
    });
  }

  private transmit(frame: Frame, options: TransmitOptions | undefined, isProbe: boolean): Promise<Exchange> {
    return this.use(async () => {
      const exchange = await this.parts.link().transmit(frame, options);
      this.hooks.onExchange?.(exchange, isProbe);
      return exchange;
    });
  }

  private async use<T>(job: () => Promise<T>): Promise<T> {
    try {
      return await (this.hooks.around ? this.hooks.around(job) : job());
    } catch (error) {
      if (isKind(error, 'BenchFault')) this.hooks.onFault?.(error);
      throw error;
    }
  }

  private fault(message: string): never {
    const fault = new BenchFault(message);
    this.hooks.onFault?.(fault);
    throw fault;
  }
}
