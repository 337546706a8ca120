import { createServer, type Server } from 'node:net';
import { DALISERVER, STATUS } from '../../drivers/dali/daliserver.ts';
import type { Burst, Clock } from '../../drivers/seam.ts';
import { Turns } from '../../drivers/time.ts';
import { encode } from '../../drivers/waveforms/manchester.ts';
import type { BusTap } from '../../sim/host/bus-tap.ts';

const MOST_QUEUED_BYTES = 4096;
/** The real daliserver has no report of answers that collide, and gives up waiting for one after this long. */
const TIMEOUT_MS = 1000;

type Reply = [status: number, value: number];

/** None when the frame or its answer was garbled. */
function replyFor(frame: number, [own, answer]: (Burst | undefined)[]): Reply | undefined {
  if (own?.bits !== 16 || own.value !== frame) return undefined;
  if (answer === undefined) return [STATUS.noAnswer, 0];
  return answer.bits === 8 ? [STATUS.answer, answer.value] : undefined;
}

/** daliserver with a USB interface on the twin's bus. It goes around the master, so each request reaches the bus once. */
export function daliserverServer(tap: BusTap, clock: Clock): Server {
  const turns = new Turns();
  const exchange = (frame: number): Promise<Reply> =>
    new Promise<Reply>((resolve) => {
      const cancel = clock.after(TIMEOUT_MS, () => resolve([STATUS.error, 0]));
      const finish = (bursts: Burst[]): void => {
        const reply = replyFor(frame, bursts);
        if (!reply) return;
        cancel();
        // By way of the clock, so that a virtual one stops for the reply.
        clock.after(0, () => resolve(reply));
      };
      clock.after(0, () => tap.exchange(encode(frame), finish));
    });
  return createServer((socket) => {
    let unread = Buffer.alloc(0);
    const serveOne = async (): Promise<void> => {
      if (unread.length < DALISERVER.messageBytes || socket.destroyed) return;
      const [version, type] = unread;
      const frame = unread.readUInt16BE(2);
      unread = unread.subarray(DALISERVER.messageBytes);
      const reply = version === DALISERVER.version && type === 0 ? await exchange(frame) : [STATUS.error, 0];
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
