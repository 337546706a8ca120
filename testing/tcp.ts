import { createServer } from 'node:net';
import { listen } from '../rig/serve/listen.ts';

/** A server on loopback that hands each chunk that it receives to `onData`. */
export function mockServer(onData) {
  return listen(
    createServer((socket) => socket.on('data', (bytes) => onData(bytes, socket))),
    '127.0.0.1',
    0,
  );
}

/** A loopback port that was free a moment ago. */
export async function freePort() {
  const server = await mockServer(() => undefined);
  server.close();
  return server.port;
}
