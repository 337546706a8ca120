import { subscribe, unsubscribe } from 'node:diagnostics_channel';

const NEW_SOCKETS = ['net.client.socket', 'net.server.socket'];

/** A clock on which every wait is over at once, and nothing else takes any time. */
export function instantClock() {
  let now = 0;
  const after = (delayMs, callback) => {
    const due = now + delayMs;
    const immediate = setImmediate(() => ((now = Math.max(now, due)), callback()));
    return () => clearImmediate(immediate);
  };
  return { now: () => now, after };
}

/**
 * Holds a twin's virtual clock while anything is on its way through a socket, so that clients and servers in this
 * process can share it. Every socket opened until `release` must have both of its ends here.
 */
export function holdForSockets(board) {
  const sockets = new Set();
  const track = ({ socket }) => sockets.add(socket.once('close', () => sockets.delete(socket)));
  const hasDelivered = (from, to) =>
    from.localPort === to.remotePort &&
    from.remotePort === to.localPort &&
    from.bytesWritten === to.bytesRead;
  const drained = () => {
    const all = [...sockets];
    return (
      all.every(({ readyState }) => readyState === 'open') &&
      all.every((from) => all.some((to) => hasDelivered(from, to)))
    );
  };
  for (const channel of NEW_SOCKETS) subscribe(channel, track);
  const runUntil = board.runUntil.bind(board);
  board.runUntil = (time) => drained() && runUntil(time);
  return { drained, release: () => NEW_SOCKETS.forEach((channel) => unsubscribe(channel, track)) };
}
