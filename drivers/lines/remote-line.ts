import type { Socket } from 'node:net';
import { withDeadline } from '../../common/deadline.ts';
import { BenchFault } from '../../common/errors.ts';
import type { Cancel, LinkTiming, ModemLine, SerialLine } from '../seam.ts';
import { Turns } from '../time.ts';
import { BOARD_BAUD, type LineSettings } from './line-settings.ts';
import { type Endpoint, openSocket } from './tcp.ts';
import { CONTROL, REPLY, SET, Telnet } from './telnet.ts';

const REPLY_MS = 3000;
const CONTROL_REPLY_MS = 500;

/** A serial port on another machine, over RFC 2217. After a lost connection, the next use connects again. */
export class RemoteLine implements SerialLine {
  readonly timing: LinkTiming;
  readonly canBreak: boolean;
  private readonly modemLines: LineSettings['modemLines'];
  private readonly listeners = new Set<(bytes: Uint8Array) => void>();
  private readonly awaitedReplies = new Map<number, (value: Buffer) => void>();
  private readonly turns = new Turns();
  private session: { socket: Socket; telnet: Telnet } | undefined;
  private baud = BOARD_BAUD;
  /** Some servers, ser2net on a pseudo-terminal among them, obey control commands in silence. */
  private acknowledgesControl = true;

  private constructor(
    readonly name: string,
    private readonly endpoint: Endpoint,
    { timing, canBreak, modemLines }: LineSettings,
  ) {
    this.timing = timing;
    this.canBreak = canBreak;
    this.modemLines = { ...modemLines };
  }

  static async open(name: string, endpoint: Endpoint, settings: LineSettings): Promise<RemoteLine> {
    const line = new RemoteLine(name, endpoint, settings);
    await line.connect();
    return line;
  }

  write(bytes: Uint8Array): Promise<void> {
    return this.use((telnet) => Promise.resolve(telnet.sendData(bytes)));
  }

  listen(listener: (bytes: Uint8Array) => void): Cancel {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }

  setBaud(baud: number): Promise<void> {
    // Noted first, so that a connection that has to be made again starts at this rate.
    this.baud = baud;
    return this.use((telnet) => this.sendBaud(telnet, baud));
  }

  setBreak(on: boolean): Promise<void> {
    return this.use((telnet) => this.control(telnet, CONTROL.break[on ? 'on' : 'off']));
  }

  setModemLine(line: ModemLine, on: boolean): Promise<void> {
    this.modemLines[line] = on;
    return this.use((telnet) => this.control(telnet, CONTROL[line][on ? 'on' : 'off']));
  }

  async close(): Promise<void> {
    const socket = this.session?.socket;
    if (!socket || socket.destroyed) return;
    const sent = new Promise<void>((resolve) => socket.end(resolve));
    await withDeadline(sent, CONTROL_REPLY_MS, '').catch(() => undefined);
    socket.destroy();
  }

  private use(job: (telnet: Telnet) => Promise<void>): Promise<void> {
    return this.turns.take(async () => {
      if (this.session && !this.session.socket.destroyed) return job(this.session.telnet);
      await this.connect();
      throw new BenchFault(`The connection to ${this.name} was lost and has been made again.`);
    });
  }

  private async connect(): Promise<void> {
    const socket = await openSocket(this.endpoint, this.name);
    try {
      const telnet = await this.negotiate(socket);
      telnet.sendCommand(SET.dataBits, [8]);
      telnet.sendCommand(SET.parity, [1]);
      telnet.sendCommand(SET.stopBits, [1]);
      await this.sendBaud(telnet, this.baud);
      await this.control(telnet, CONTROL.noFlowControl);
      for (const line of ['dtr', 'rts'] as const) {
        const on = this.modemLines[line];
        if (on !== undefined) await this.control(telnet, CONTROL[line][on ? 'on' : 'off']);
      }
      this.session = { socket, telnet };
    } catch (error) {
      socket.destroy();
      throw error;
    }
  }

  private negotiate(socket: Socket): Promise<Telnet> {
    const refusal = `${this.name} does not speak RFC 2217. In ser2net, give the accepter as telnet(rfc2217),tcp,PORT.`;
    const agreement = new Promise<Telnet>((resolve, reject) => {
      const telnet: Telnet = new Telnet({
        send: (bytes) => socket.write(bytes),
        onData: (bytes) => this.listeners.forEach((listener) => listener(bytes)),
        onCommand: (command, value) => this.awaitedReplies.get(command - REPLY)?.(value),
        onComPort: (agreed) => (agreed ? resolve(telnet) : reject(new BenchFault(refusal))),
      });
      socket.on('data', (bytes: Buffer) => telnet.receive(bytes));
      socket.on('close', () =>
        reject(
          new BenchFault(`${this.name} closed the connection. Is the port in use, or its device missing?`),
        ),
      );
      telnet.start('client');
    });
    return withDeadline(agreement, REPLY_MS, refusal);
  }

  private async sendBaud(telnet: Telnet, baud: number): Promise<void> {
    const value = Buffer.alloc(4);
    value.writeUInt32BE(baud);
    const reply = await this.request(telnet, SET.baud, value, REPLY_MS);
    if (reply?.length !== 4 || Math.abs(reply.readUInt32BE() / baud - 1) > 0.02) {
      throw new BenchFault(
        `${this.name} did not change to ${baud} baud. Check that the server lets clients set the port.`,
      );
    }
  }

  private async control(telnet: Telnet, value: number): Promise<void> {
    if (!this.acknowledgesControl) return telnet.sendCommand(SET.control, [value]);
    this.acknowledgesControl =
      (await this.request(telnet, SET.control, [value], CONTROL_REPLY_MS)) !== undefined;
  }

  private request(
    telnet: Telnet,
    command: number,
    value: Iterable<number>,
    withinMs: number,
  ): Promise<Buffer | undefined> {
    const reply = new Promise<Buffer>((resolve) => this.awaitedReplies.set(command, resolve));
    telnet.sendCommand(command, value);
    return withDeadline(reply, withinMs, '').catch(() => undefined);
  }
}
