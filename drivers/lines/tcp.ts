import { connect, type Socket } from 'node:net';
import { withDeadline } from '../../common/deadline.ts';
import { BenchFault, codeOf } from '../../common/errors.ts';

export interface Endpoint {
  host: string;
  port: number;
}

const CONNECT_MS = 5000;
const MOST_UNREAD_BYTES = 64 * 1024;
const CAUSES: Record<string, string> = {
  ECONNREFUSED: 'nothing listens there. Start the server, or check the port number',
  ENOTFOUND: 'there is no such host. Check its name',
  EAI_AGAIN: 'the host name could not be looked up. Check it and the network',
};

/** Takes "host:port" and "[::1]:port". Undefined if the text is neither. */
export function parseEndpoint(text: string, defaultPort?: number): Endpoint | undefined {
  const match = /^(?:\[([\da-f:.]+)\]|([\w.-]+))(?::(\d{1,5}))?$/i.exec(text);
  const port = match?.[3] ? Number(match[3]) : defaultPort;
  return match && port && port <= 0xffff ? { host: match[1] || match[2], port } : undefined;
}

export async function openSocket(endpoint: Endpoint, name: string): Promise<Socket> {
  const socket = connect({ ...endpoint, noDelay: true, keepAlive: true });
  const connected = new Promise<Socket>((resolve, reject) => {
    socket.once('connect', () => resolve(socket));
    socket.on('error', (error) =>
      reject(new BenchFault(`Cannot reach ${name}: ${CAUSES[codeOf(error) ?? ''] ?? error.message}.`)),
    );
  });
  try {
    return await withDeadline(
      connected,
      CONNECT_MS,
      `Cannot reach ${name}: no reply in ${CONNECT_MS / 1000} s. Check the address and the network.`,
    );
  } catch (error) {
    socket.destroy();
    throw error;
  }
}

/** A connection for protocols of one reply to one request. */
export class TcpConnection {
  private unread = Buffer.alloc(0);
  private onChange: (() => void) | undefined;

  private constructor(
    private readonly socket: Socket,
    private readonly name: string,
  ) {
    socket.on('data', (bytes: Buffer) => {
      this.unread = Buffer.concat([this.unread, bytes]);
      if (this.unread.length > MOST_UNREAD_BYTES) socket.destroy();
      this.onChange?.();
    });
    socket.on('close', () => this.onChange?.());
  }

  static async open(endpoint: Endpoint, name: string): Promise<TcpConnection> {
    return new TcpConnection(await openSocket(endpoint, name), name);
  }

  write(bytes: Uint8Array | string): void {
    this.socket.write(bytes);
  }

  read(length: number, withinMs: number): Promise<Buffer> {
    return this.readWhen(() => (this.unread.length >= length ? length : 0), withinMs);
  }

  async readLine(withinMs: number): Promise<string> {
    return (await this.readWhen(() => this.unread.indexOf('\n') + 1, withinMs)).toString('latin1').trim();
  }

  close(): void {
    this.socket.destroy();
  }

  private readWhen(available: () => number, withinMs: number): Promise<Buffer> {
    const arrival = new Promise<Buffer>((resolve, reject) => {
      this.onChange = () => {
        const length = available();
        if (length === 0)
          return this.socket.destroyed
            ? reject(new BenchFault(`${this.name} closed the connection.`))
            : undefined;
        this.onChange = undefined;
        resolve(this.unread.subarray(0, length));
        this.unread = this.unread.subarray(length);
      };
      this.onChange();
    });
    return withDeadline(
      arrival,
      withinMs,
      `${this.name} did not reply in time. Check that it is the right server and that its device is connected.`,
    );
  }
}
