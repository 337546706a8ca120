import { isKind } from '../../common/errors.ts';
import { hex } from '../../common/format.ts';
import { Anomaly } from '../anomaly.ts';
import type { Clock } from '../seam.ts';
import { sleep } from '../time.ts';
import { VALUE_QUERIES, YES, YES_NO_QUERIES } from './commands.ts';
import {
  type Frame,
  frames,
  inRange,
  isSentTwice,
  opcodeIn,
  type Target,
  targetOf,
  typeEnabledBy,
} from './frames.ts';
import type { DaliLink, Exchange, TransmitOptions } from './link.ts';
import { describeFrame } from './names.ts';
import type { Witnesses } from './witnesses.ts';

export interface BusOptions {
  /** Wraps each use of the link, for a frame, or of the clock. */
  around?<T>(use: () => Promise<T>, frame?: Frame): Promise<T>;
  onFault?(fault: Error): void;
  /** Takes one answer at its word, for a look that is checked again if it shows anything. */
  askOnce?: boolean;
  /** The short address of the gear that is asked last to prove the link. */
  underTest?: number;
  /** Takes silence at its word while no gear is known that could prove the link. */
  mayHaveNoWitness?: boolean;
}

/** The link and its witnesses are asked for each time, because moving the serial cable changes them. */
export interface BusParts {
  link(): DaliLink;
  witnesses(): Witnesses;
  clock: Clock;
  lastFrame?: Frame;
  activity: { emit<Name extends keyof BusActivity>(name: Name, ...details: BusActivity[Name]): unknown };
}

export interface BusActivity {
  /** Before the frame goes. */
  sending: [Frame, deviceType: number | undefined];
  exchange: [Exchange, isProbe: boolean];
  /** A lone byte is written, to turn the pair framing. */
  reframe: [];
}

const QUIET_MS = 250;

export function silenceOn({ name }: DaliLink): Anomaly {
  return new Anomaly(
    'silence',
    `No gear answers through ${name}.`,
    'Check the power, the cables and the bus, or run "dali-rig doctor".',
  );
}

/**
 * Frames that are checked, over a link on which NO, absent gear, a collision and a dead cable may all be silence, and
 * nothing has a checksum. Silence is backed by a query that must be answered, and answers are asked twice. What does
 * not add up is thrown as an Anomaly, and never passed over. An interface that settles one of these doubts is spared its cost.
 */
export class Bus {
  constructor(
    private readonly parts: BusParts,
    private readonly options: BusOptions = {},
  ) {}

  get link(): DaliLink {
    return this.parts.link();
  }

  get witnesses(): Witnesses {
    return this.parts.witnesses();
  }

  get clock(): Clock {
    return this.parts.clock;
  }

  /** Puts a frame on the bus, twice if it must come twice, and takes any answer at face value. */
  send(frame: Frame, options?: TransmitOptions): Promise<Exchange> {
    return this.transmit(inRange('A frame', frame, 0xffff), options, false);
  }

  /** For a frame that should change nothing, where its loss would pass for success: sends it, checks the link, and sends it again. */
  async insist(frame: Frame): Promise<void> {
    await this.send(frame);
    if (this.link.confirmsFrames) return;
    await this.proveAlive();
    await this.send(frame);
  }

  /** Does something, and returns whether it took effect. If not, it is done again, and must then have the same result. */
  async confirm(
    what: string,
    act: () => Promise<unknown>,
    tookEffect: () => Promise<boolean>,
    onlyFrame?: Frame,
  ): Promise<boolean> {
    await act();
    if (await tookEffect()) return true;
    await act();
    if (await tookEffect())
      this.report(
        new Anomaly(
          'inconsistent',
          `${what} did not show when it was read back, and did when it was sent again.`,
          '',
          onlyFrame,
        ),
      );
    return false;
  }

  /** The answer to a frame, or null for NO. It is asked twice, each time `after` these frames, so it must be safe to repeat. */
  async query(frame: Frame, { after = [] }: { after?: Frame[] } = {}): Promise<number | null> {
    for (const each of after) await this.send(each);
    const exchange = await this.sample(frame);
    const first = exchange.answer;
    if ((this.options.askOnce && first !== null) || this.isCertain(exchange)) return first;
    for (const each of after) await this.send(each);
    const { answer: second } = await this.send(frame, { listen: true });
    if (first === second) return first;
    const opcode = opcodeIn(frame);
    const mayMove = opcode === VALUE_QUERIES.actualLevel || opcode === VALUE_QUERIES.status;
    if (!mayMove || first === null || second === null) return this.disagree(frame, first, second);
    const { answer: third } = await this.send(frame);
    // A value that moves does not move straight back.
    return third === null || third === first ? this.disagree(frame, first, second, third) : third;
  }

  /** Whether a steady value is as expected. Only another answer is asked for twice. */
  async gives(frame: Frame, expected: number): Promise<boolean> {
    const exchange = await this.sample(frame);
    const first = exchange.answer;
    if (first === expected || this.isCertain(exchange)) return first === expected;
    const { answer: second } = await this.send(frame, { listen: true });
    return second === first ? false : this.disagree(frame, first, second);
  }

  /** Asks once, for a value that moves or a time that matters. Silence is still backed by proof. */
  async sample(frame: Frame, listen: true | 'patiently' = true): Promise<Exchange> {
    const exchange = await this.send(frame, { listen });
    if (exchange.answer === null && !exchange.garbled && !this.isCertain(exchange)) await this.proveAlive();
    return exchange;
  }

  /** Throws unless some gear answers, which shows that the link works and its framing is in step. */
  async proveAlive(): Promise<void> {
    const { witnesses } = this;
    if (this.options.mayHaveNoWitness && witnesses.addresses.length === 0) return;
    const targets = this.toAsk();
    const [first] = targets;
    if (await this.probe(first)) return;
    for (const [index, target] of targets.entries()) {
      if (!(await this.probe(target))) continue;
      const cameBack = index === 0 || (await this.probe(first));
      for (const silent of [first, ...targets.slice(0, index)]) witnesses.missed(silent);
      if (cameBack) this.disagree(frames.query(first, 'ballast'), null, YES);
      return;
    }
    this.report(silenceOn(this.link));
  }

  /** True when no witness answers, as when the power is off or the bus is shorted. */
  async isSilent(): Promise<boolean> {
    const [witness] = this.toAsk();
    for (let attempt = 0; attempt < 2; attempt++) {
      this.link.discard();
      if ((await this.listenFor(witness)) === 'answer') return false;
    }
    return true;
  }

  /** Lets late answers come and go. */
  async settle(): Promise<void> {
    await this.use(() => sleep(this.clock, QUIET_MS));
    this.link.discard();
  }

  turnFraming(): Promise<void> {
    this.parts.activity.emit('reframe');
    return this.link.resynchronise();
  }

  /** The witnesses, best first. */
  toAsk(unsafeToo = false): Target[] {
    const { underTest } = this.options;
    return this.witnesses.toAsk({ underTest, unsafeToo: unsafeToo || this.link.hasFraming });
  }

  /** Asks one witness, where the link may be in any state. */
  listenFor(target: Target, listen: true | 'patiently' = true): Promise<'answer' | 'noise' | 'silence'> {
    return new Bus(this.parts, { ...this.options, onFault: undefined }).probe(target, listen).then(
      (answers) => (answers ? 'answer' : 'silence'),
      (error: unknown) => {
        if (!isKind(error, 'BenchFault')) throw error;
        return error instanceof Anomaly ? 'noise' : 'silence';
      },
    );
  }

  private isCertain({ answer, garbled }: Exchange): boolean {
    const { confirmsFrames, checksAnswers } = this.link;
    return !garbled && (answer === null ? confirmsFrames : checksAnswers);
  }

  private async probe(target: Target, listen: true | 'patiently' = true): Promise<boolean> {
    return (await this.transmit(frames.query(target, 'ballast'), { listen }, true)).answer === YES;
  }

  private transmit(frame: Frame, options: TransmitOptions | undefined, isProbe: boolean): Promise<Exchange> {
    return this.use(async () => {
      const deviceType = typeEnabledBy(this.parts.lastFrame);
      const isExtendedPair = !options?.once && isSentTwice(frame, deviceType) && !isSentTwice(frame);
      this.parts.activity.emit('sending', frame, deviceType);
      const exchange = await this.link.transmit(
        frame,
        isExtendedPair ? { ...options, twice: true } : options,
      );
      if (deviceType !== undefined) exchange.deviceType = deviceType;
      if (exchange.answer === YES && opcodeIn(frame) === YES_NO_QUERIES.ballast)
        this.witnesses.heard(targetOf(frame));
      this.parts.lastFrame = frame;
      this.parts.activity.emit('exchange', exchange, isProbe);
      return exchange;
    }, frame);
  }

  private async use<T>(job: () => Promise<T>, frame?: Frame): Promise<T> {
    try {
      return await (this.options.around ? this.options.around(job, frame) : job());
    } catch (error) {
      if (isKind(error, 'BenchFault')) this.options.onFault?.(error);
      throw error;
    }
  }

  private disagree(frame: Frame, ...answers: (number | null)[]): never {
    const given = answers.map((answer) => (answer === null ? 'nothing' : hex(answer))).join(' and then ');
    return this.report(new Anomaly('inconsistent', `${describeFrame(frame)} gave ${given}.`, '', frame));
  }

  private report(anomaly: Anomaly): never {
    this.options.onFault?.(anomaly);
    throw anomaly;
  }
}
