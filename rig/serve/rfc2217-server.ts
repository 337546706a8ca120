import { createServer, type Server, type Socket } from 'node:net';
import { BOARD_BAUD } from '../../drivers/lines/line-settings.ts';
import { CONTROL, REPLY, SET, Telnet } from '../../drivers/lines/telnet.ts';
import type { SerialLine } from '../../drivers/seam.ts';

export type ServedLine = Pick<SerialLine, 'write' | 'listen' | 'setBaud' | 'setBreak' | 'setModemLine'>;

/** The only data bits, parity and stop bits on offer: 8N1. A client learns that from the reply. */
const FIXED: Record<number, number | undefined> = { [SET.dataBits]: 8, [SET.parity]: 1, [SET.stopBits]: 1 };
const [SLOWEST_BAUD, FASTEST_BAUD] = [50, 115_200];
const MOST_UNSENT_BYTES = 1024 * 1024;
/** How far a client may write ahead of the wire before it is made to wait. */
const LONGEST_BACKLOG_MS = 2000;

function serve(socket: Socket, line: ServedLine): void {
  let baud = BOARD_BAUD;
  let wireFreeAt = 0;
  const write = (bytes: Uint8Array): void => {
    void line.write(bytes);
    wireFreeAt = Math.max(wireFreeAt, performance.now()) + (10_000 * bytes.length) / baud;
    const excessMs = wireFreeAt - performance.now() - LONGEST_BACKLOG_MS;
    if (excessMs > 0) setTimeout(() => socket.resume(), excessMs).unref();
    if (excessMs > 0) socket.pause();
  };
  const obey = async (command: number, value: Buffer): Promise<Iterable<number>> => {
    if (command === SET.baud) {
      const wanted = value.length === 4 ? value.readUInt32BE() : 0;
      if (wanted >= SLOWEST_BAUD && wanted <= FASTEST_BAUD) await line.setBaud((baud = wanted));
      return [baud >>> 24, (baud >> 16) & 0xff, (baud >> 8) & 0xff, baud & 0xff];
    }
    if (command === SET.control) {
      for (const signal of ['break', 'dtr', 'rts'] as const) {
        const on = value[0] === CONTROL[signal].on;
        if (on || value[0] === CONTROL[signal].off)
          await (signal === 'break' ? line.setBreak(on) : line.setModemLine(signal, on));
      }
    }
    const fixed = FIXED[command];
    return fixed === undefined ? value : [fixed];
  };
  const telnet: Telnet = new Telnet({
    send: (bytes) => (socket.writableLength > MOST_UNSENT_BYTES ? socket.destroy() : socket.write(bytes)),
    onData: write,
    onCommand: (command, value) => {
      if (command < REPLY)
        void obey(command, value).then((reply) => telnet.sendCommand(command + REPLY, reply));
    },
  });
  const stop = line.listen((bytes) => telnet.sendData(bytes));
  socket.on('data', (bytes: Buffer) => telnet.receive(bytes));
  socket.on('close', () => {
    stop();
    void line.setBreak(false);
    void line.setBaud(BOARD_BAUD);
  });
  telnet.start('server');
}

/** Exports a line to one client at a time. */
export function rfc2217Server(line: ServedLine): Server {
  const server = createServer((socket) => serve(socket, line));
  server.maxConnections = 1;
  return server;
}
