import type { AddressInfo, Server, Socket } from 'node:net';
import { codeOf, InputError, messageOf } from '../../common/errors.ts';

export interface Listening {
  port: number;
  close(): void;
}

/** Port 0 takes any that is free. Closing also drops the clients. */
export function listen(server: Server, host: string, port: number): Promise<Listening> {
  const sockets = new Set<Socket>();
  server.on('connection', (socket: Socket) => {
    sockets.add(socket.setNoDelay());
    socket.on('error', () => socket.destroy()).on('close', () => sockets.delete(socket));
  });
  const close = (): void => {
    server.close();
    for (const socket of sockets) socket.destroy();
  };
  return new Promise((resolve, reject) => {
    server.once('error', (error) => {
      const cause = codeOf(error) === 'EADDRINUSE' ? 'the port is in use' : messageOf(error);
      reject(new InputError(`Cannot listen on ${host}:${port}: ${cause}. Choose another with --port.`));
    });
    server.listen(port, host, () => resolve({ port: (server.address() as AddressInfo).port, close }));
  });
}
