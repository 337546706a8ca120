import { BenchFault } from '../../common/errors.ts';
import { hex, hexBytes } from '../../common/format.ts';
import { type Endpoint, TcpConnection } from '../lines/tcp.ts';
import type { Clock } from '../seam.ts';
import { sleepUntil, Turns } from '../time.ts';
import { YES } from './commands.ts';
import { addressByteOf, dataOf, type Frame, isYesOrNo } from './frames.ts';
import { type DaliLink, type Exchange, TE_MS, planFor, type TransmitOptions } from './link.ts';

export const DALISERVER = { port: 55_825, version: 2, messageBytes: 4 };
export const STATUS = { noAnswer: 0, answer: 1, someoneElse: 2, error: 0xff };

const REPLY_MS = 2000;
const FRAME_MS = 38 * TE_MS;
/** No interface can say "no answer" before the time for one is up, or give one before it has all come. */
const EARLIEST_REPLY_MS = 22 * TE_MS;
/** Reserved before DALI-2, and PING since: no gear answers or obeys it. */
const PING: Frame = 0xad00;
/** Longer than this for both copies of a send-twice frame, and they may have been more than 100 ms apart. */
const LONGEST_PAIR_MS = 200;

/** A USB DALI interface behind daliserver, which keeps the bus's own timing and replies to every frame. */
export class DaliserverLink implements DaliLink {
  readonly name: string;
  readonly latenessMs = Infinity;
  readonly hasFraming = true;
  readonly confirmsFrames = false;
  readonly checksAnswers = false;
  private readonly turns = new Turns();
  private connection: TcpConnection | undefined;
  private freeAt = 0;

  constructor(
    private readonly endpoint: Endpoint,
    private readonly clock: Clock,
  ) {
    this.name = `daliserver at ${endpoint.host}:${endpoint.port}`;
  }

  async connect(): Promise<TcpConnection> {
    return (this.connection ??= await TcpConnection.open(this.endpoint, this.name));
  }

  transmit(frame: Frame, options?: TransmitOptions): Promise<Exchange> {
    const { copies, listen, mayBeAnswered, deafMs } = planFor(frame, options);
    return this.turns.take(async () => {
      await sleepUntil(this.clock, this.freeAt);
      const firstSentAt = this.clock.now();
      if (copies === 2) await this.request(frame);
      const sentAt = this.clock.now();
      const [status, value] = await this.request(frame);
      const repliedAt = this.clock.now();
      this.freeAt = repliedAt + deafMs;
      if (copies === 2 && repliedAt - firstSentAt > LONGEST_PAIR_MS)
        throw new BenchFault(`${this.name} was too slow with the two copies of a send-twice frame.`);
      const garbled = status === STATUS.error;
      // The status of a collision is also that of a USB error, which the next frame would get too.
      if (garbled && (!mayBeAnswered || (await this.request(PING))[0] !== STATUS.noAnswer))
        throw new BenchFault(
          `${this.name} could not send ${hex(frame, 4)}. Check the USB interface and the bus supply.`,
        );
      const uncertaintyMs = Math.max(0, repliedAt - sentAt - FRAME_MS - EARLIEST_REPLY_MS) / 2;
      const answer = status === STATUS.answer ? value : garbled && isYesOrNo(frame) ? YES : null;
      const answeredAt = answer === null ? undefined : repliedAt;
      return {
        frame,
        copies,
        sentAt,
        heardAt: Math.min(repliedAt, sentAt + FRAME_MS + uncertaintyMs),
        uncertaintyMs,
        listened: listen !== false,
        answer,
        garbled,
        answeredAt,
      };
    });
  }

  ready(): Promise<void> {
    return this.turns.take(() => sleepUntil(this.clock, this.freeAt));
  }

  discard(): void {
    // Every reply is matched to its request, so nothing is ever left over.
  }

  resynchronise(): Promise<void> {
    this.freeAt = this.clock.now() + 200;
    return this.close();
  }

  close(): Promise<void> {
    this.connection?.close();
    this.connection = undefined;
    return Promise.resolve();
  }

  private async request(frame: Frame): Promise<[status: number, value: number]> {
    try {
      const connection = await this.connect();
      connection.write(Uint8Array.of(DALISERVER.version, 0, addressByteOf(frame), dataOf(frame)));
      const deadline = performance.now() + REPLY_MS;
      for (;;) {
        const reply = await connection.read(DALISERVER.messageBytes, deadline - performance.now());
        const [version, status, value] = reply;
        if (version !== DALISERVER.version || !Object.values(STATUS).includes(status)) {
          throw new BenchFault(
            `${this.name} replied ${hexBytes(reply)}, which is not protocol version 2. Check the port number.`,
          );
        }
        if (status !== STATUS.someoneElse) return [status, value];
      }
    } catch (error) {
      // A reply that came later would be taken for the next frame's.
      await this.close();
      throw error;
    }
  }
}
