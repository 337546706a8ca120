import { createServer, type Server } from 'node:net';
import { DALISERVER, STATUS } from '../../drivers/dali/daliserver.ts';
import type { Burst, Clock } from '../../drivers/seam.ts';
import { Turns } from '../../drivers/time.ts';
import type { BusTap } from '../../sim/host/bus-tap.ts';

const MOST_QUEUED_BYTES = 4096;
const LONGEST_EXCHANGE_MS = 1000;

function replyFor(frame: number, [own, answer]: (Burst | undefined)[]): [status: number, value: number] {
  if (own?.bits !== 16 || own.value !== frame) return [STATUS.error, 0];
  return answer === undefined
    ? [STATUS.noAnswer, 0]
    : answer.bits === 8
      ? [STATUS.answer, answer.value]
      : [STATUS.error, 0];
}

/** daliserver with a USB interface on the twin's bus. It goes around the master, so each request reaches the bus once. */
export function daliserverServer(tap: BusTap, clock: Clock): Server {
  const turns = new Turns();
  const exchange = (frame: number): Promise<Burst[]> =>
    new Promise<Burst[]>((resolve) => {
      const cancel = clock.after(LONGEST_EXCHANGE_MS, () => resolve([]));
      // By way of the clock, so that a virtual one stops for the reply.
      const finish = (bursts: Burst[]): void => {
        cancel();
        clock.after(0, () => resolve(bursts));
      };
      clock.after(0, () => tap.exchange(frame, finish));
    });
  return createServer((socket) => {
    let unread = Buffer.alloc(0);
    const serveOne = async (): Promise<void> => {
      if (unread.length < DALISERVER.messageBytes || socket.destroyed) return;
      const [version, type] = unread;
      const frame = unread.readUInt16BE(2);
      unread = unread.subarray(DALISERVER.messageBytes);
      const reply =
        version === DALISERVER.version && type === 0
          ? replyFor(frame, await exchange(frame))
          : [STATUS.error, 0];
      socket.write(Uint8Array.of(DALISERVER.version, ...reply, 0));
      void turns.take(serveOne);
    };
    socket.on('data', (bytes: Buffer) => {
      unread = Buffer.concat([unread, bytes]);
      if (unread.length > MOST_QUEUED_BYTES) socket.destroy();
      void turns.take(serveOne);
    });
  });
}
