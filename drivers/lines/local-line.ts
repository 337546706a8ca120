import { SerialPort } from 'serialport';
import { withDeadline } from '../../common/deadline.ts';
import { BenchFault, messageOf } from '../../common/errors.ts';
import type { Cancel, LinkTiming, ModemLine, SerialLine } from '../seam.ts';
import { sleep, systemClock, Turns } from '../time.ts';
import { BOARD_BAUD, type LineSettings } from './line-settings.ts';

/** serialport never calls back on a port that has closed, so every call has this deadline. */
const CALL_MS = 3000;
/** A USB adapter that shares the bench's supply takes a moment to come back. */
const APPEAR_MS = 1500;
/** From Node 26.4, what serialport receives waits for the next timer: github.com/serialport/node-serialport/issues/3148 */
const WAKE_MS = 1;

type Done = (error: Error | null | undefined) => void;
export type PortFactory = (path: string, baudRate: number) => SerialPort;

const isMissing = (message: string): boolean => /no such file|file not found/i.test(message);

function openingAdvice(message: string): string {
  if (isMissing(message))
    return 'there is no such port. Plug the adapter in, or run "dali-rig init" to list the ports';
  if (/permission denied/i.test(message))
    return 'permission is denied. Join the group that owns it (often dialout) and log in again';
  if (/lock|busy|access denied/i.test(message)) return 'another program has it open. Close that program';
  return `${message.replace(/^Error:? /, '')}. Check that it is a serial port`;
}

/** A serial port on this machine. After the adapter is unplugged, the next use opens it again. */
export class LocalLine implements SerialLine {
  readonly timing: LinkTiming;
  readonly canBreak: boolean;
  /** `set` resets whatever it is not told, so it is always told everything. */
  private readonly signals: { brk: boolean; dtr: boolean; rts: boolean };
  private readonly listeners = new Set<(bytes: Uint8Array) => void>();
  private readonly turns = new Turns();
  private port: SerialPort | undefined;
  private baud = BOARD_BAUD;

  private constructor(
    readonly name: string,
    private readonly settings: LineSettings,
    private readonly makePort: PortFactory,
  ) {
    this.timing = settings.timing;
    this.canBreak = settings.canBreak;
    this.signals = { brk: false, dtr: true, rts: true, ...settings.modemLines };
  }

  static async open(
    path: string,
    settings: LineSettings,
    makePort: PortFactory = (_, baudRate) => new SerialPort({ path, baudRate, autoOpen: false }),
  ): Promise<LocalLine> {
    const line = new LocalLine(path, settings, makePort);
    await line.connect();
    return line;
  }

  write(bytes: Uint8Array): Promise<void> {
    return this.use('write to', (port, done) => port.write(Buffer.from(bytes), done));
  }

  listen(listener: (bytes: Uint8Array) => void): Cancel {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }

  async setBaud(baud: number): Promise<void> {
    // Noted first, so that a port that has to be opened again starts at this rate.
    this.baud = baud;
    // Changing the rate may discard what has not been sent.
    await this.use('drain', (port, done) => port.drain(done));
    await this.use(`set ${baud} baud on`, (port, done) => port.update({ baudRate: baud }, done));
    // Windows may put the modem lines back to how they were opened.
    if (Object.keys(this.settings.modemLines).length > 0) await this.setModemLine('dtr', this.signals.dtr);
  }

  setBreak(on: boolean): Promise<void> {
    this.signals.brk = on;
    return this.use('send a break (if the adapter has none, set "break: false" for it) on', (port, done) =>
      this.setSignals(port, done),
    );
  }

  setModemLine(line: ModemLine, on: boolean): Promise<void> {
    this.signals[line] = on;
    return this.use(`set ${line.toUpperCase()} on`, (port, done) => this.setSignals(port, done));
  }

  async close(): Promise<void> {
    const { port } = this;
    if (!port?.isOpen) return;
    await this.call('drain', port, (_, done) => port.drain(done)).catch(() => undefined);
    await this.call('close', port, (_, done) => port.close(done));
  }

  private setSignals(port: SerialPort, done: Done): void {
    // On Linux this also takes an FTDI adapter's latency from 16 ms to 1. The option is missing from the types.
    const signals = { ...this.signals, lowLatency: true };
    port.set(signals, done);
  }

  private use(action: string, job: (port: SerialPort, done: Done) => void): Promise<void> {
    return this.turns.take(async () => {
      if (this.port?.isOpen) return this.call(action, this.port, job);
      await this.connect();
      throw new BenchFault(`${this.name} was disconnected and has been opened again.`);
    });
  }

  private call(action: string, port: SerialPort, job: (port: SerialPort, done: Done) => void): Promise<void> {
    const finished = new Promise<void>((resolve, reject) =>
      job(port, (error) =>
        error
          ? reject(
              new BenchFault(`Cannot ${action} ${this.name}: ${error.message.replace(/^Error:? /, '')}.`),
            )
          : resolve(),
      ),
    );
    return withDeadline(
      finished,
      CALL_MS,
      `Cannot ${action} ${this.name}: it does not respond. Was it unplugged?`,
    );
  }

  private async connect(): Promise<void> {
    const port = await this.openWhenPresent();
    port.on('data', (bytes: Buffer) => this.listeners.forEach((listener) => listener(bytes)));
    // The call that failed reports it.
    port.on('error', () => undefined);
    const waker = setInterval(() => undefined, WAKE_MS).unref();
    port.once('close', () => clearInterval(waker));
    this.port = port;
    try {
      await this.call('set the modem lines of', port, (_, done) => this.setSignals(port, done));
    } catch (error) {
      // A pseudo-terminal has no modem lines, which matters only if one is to switch something.
      if (Object.keys(this.settings.modemLines).length === 0) return;
      await this.close();
      throw error;
    }
  }

  private async openWhenPresent(): Promise<SerialPort> {
    const deadline = systemClock.now() + APPEAR_MS;
    for (;;) {
      const port = this.makePort(this.name, this.baud);
      try {
        const opened = new Promise<void>((resolve, reject) =>
          port.open((error) => (error ? reject(error) : resolve())),
        );
        await withDeadline(opened, CALL_MS, 'it does not respond');
        return port;
      } catch (error) {
        const message = messageOf(error);
        if (!isMissing(message) || systemClock.now() > deadline)
          throw new BenchFault(`Cannot open ${this.name}: ${openingAdvice(message)}.`);
        await sleep(systemClock, 100);
      }
    }
  }
}
