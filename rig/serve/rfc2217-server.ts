import { createServer, type Server, type Socket } from 'node:net';
import { BOARD_BAUD } from '../../drivers/lines/line-settings.ts';
import { CONTROL, REPLY, SET, Telnet } from '../../drivers/lines/telnet.ts';
import type { Clock, SerialLine } from '../../drivers/seam.ts';

export interface ServedLine extends Pick<
  SerialLine,
  'write' | 'listen' | 'setBaud' | 'setBreak' | 'setModemLine'
> {
  setStopBits(count: number): Promise<void>;
}

/** Only eight data bits and no parity are on offer. A client learns that from the reply. */
const FIXED: Record<number, number | undefined> = { [SET.dataBits]: 8, [SET.parity]: 1 };
const [SLOWEST_BAUD, FASTEST_BAUD] = [50, 1_000_000];
const MOST_UNSENT_BYTES = 1024 * 1024;
/** How far a client may write ahead of the wire before it is made to wait. */
const LONGEST_BACKLOG_MS = 2000;

function serve(socket: Socket, line: ServedLine, clock: Clock): void {
  let baud = BOARD_BAUD;
  let stopBits = 1;
  let wireFreeAt = 0;
  const write = (bytes: Uint8Array): void => {
    void line.write(bytes);
    wireFreeAt = Math.max(wireFreeAt, clock.now()) + (1000 * (9 + stopBits) * bytes.length) / baud;
    const excessMs = wireFreeAt - clock.now() - LONGEST_BACKLOG_MS;
    if (excessMs > 0) clock.after(excessMs, () => socket.resume());
    if (excessMs > 0) socket.pause();
  };
  const obey = async (command: number, value: Buffer): Promise<Iterable<number>> => {
    if (command === SET.baud) {
      const wanted = value.length === 4 ? value.readUInt32BE() : 0;
      if (wanted >= SLOWEST_BAUD && wanted <= FASTEST_BAUD) await line.setBaud((baud = wanted));
      return [baud >>> 24, (baud >> 16) & 0xff, (baud >> 8) & 0xff, baud & 0xff];
    }
    if (command === SET.stopBits) {
      if (value[0] === 1 || value[0] === 2) await line.setStopBits((stopBits = value[0]));
      return [stopBits];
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
    void line.setStopBits(1);
  });
  telnet.start('server');
}

/** Exports a line to one client at a time. */
export function rfc2217Server(line: ServedLine, clock: Clock): Server {
  const server = createServer((socket) => serve(socket, line, clock));
  server.maxConnections = 1;
  return server;
}
