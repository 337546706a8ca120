import { Inbox } from '../drivers/lines/inbox.ts';
import { sleep } from '../drivers/time.ts';
import { readImage } from '../drivers/images/read-image.ts';
import { bundledImagePath } from '../sim/firmware/bundled.ts';
import { Twin } from '../sim/twin.ts';
import { reference } from './outside.ts';

export const bundled = (role) => readImage(bundledImagePath(role));
export const manual = (context, role) => readImage(reference(context, `images/drm004-${role}.s19`));

export function executeIdleLoops(board) {
  for (const { chip } of board.units) chip.cpu.idleLoop = undefined;
}

/** A booted twin with raw access to its serial port, with no driver in between. */
export async function rawTwin(spec) {
  const twin = new Twin({
    seed: 1,
    master: { image: bundled('master') },
    slaves: [{ image: bundled('slave'), address: 0 }],
    ...spec,
  });
  const inbox = new Inbox(twin.serial, twin.clock);
  const wait = (ms) => sleep(twin.clock, ms);
  await wait(1000);
  /** Writes bytes, waits, and returns what came back with its delay. */
  const write = async (bytes, waitMs) => {
    const sentAt = twin.clock.now();
    await twin.serial.write(Uint8Array.from(bytes));
    await wait(waitMs);
    return inbox.takeAll().map(({ byte, at }) => ({ byte, ms: at - sentAt }));
  };
  return { twin, board: twin.board, wait, write };
}

/** A line that records what is done to it, and replies as told. */
export function fakeLine(reply = () => undefined) {
  const listeners = new Set();
  const written = [];
  return {
    name: 'fake',
    timing: { latencyMs: 0, jitterMs: 0 },
    canBreak: true,
    written,
    listen: (listener) => (listeners.add(listener), () => listeners.delete(listener)),
    write: async (bytes) => {
      written.push(Buffer.from(bytes));
      const answer = reply(Buffer.from(bytes));
      if (answer) for (const listener of listeners) listener(Buffer.from(answer));
    },
  };
}
