/** The part of Telnet that RFC 2217 needs, for both of its ends. */

const [SE, SB, IAC] = [240, 250, 255];
export const [WILL, WONT, DO, DONT] = [251, 252, 253, 254];
const [BINARY, SUPPRESS_GO_AHEAD] = [0, 3];
const COM_PORT = 44;
const WANTED_OPTIONS = [BINARY, SUPPRESS_GO_AHEAD, COM_PORT];

export const SET = { baud: 1, dataBits: 2, parity: 3, stopBits: 4, control: 5 };
/** The server's reply to a command is that command plus this. */
export const REPLY = 100;
export const CONTROL = {
  noFlowControl: 1,
  break: { on: 5, off: 6 },
  dtr: { on: 8, off: 9 },
  rts: { on: 11, off: 12 },
};

const LONGEST_SUBNEGOTIATION = 256;

export interface TelnetHandlers {
  send(bytes: Uint8Array): void;
  onData(bytes: Uint8Array): void;
  onCommand(command: number, value: Buffer): void;
  /** The other end's word on RFC 2217. */
  onComPort?(agreed: boolean): void;
}

const escaped = (bytes: Iterable<number>): number[] =>
  [...bytes].flatMap((byte) => (byte === IAC ? [IAC, IAC] : byte));

export class Telnet {
  private state: 'data' | 'command' | 'option' | 'sub' | 'sub-command' = 'data';
  private verb = 0;
  private subnegotiation: number[] = [];
  private data: number[] = [];
  /** What this end has said, so that agreement is never answered and cannot loop. */
  private readonly said = new Set<string>();

  constructor(private readonly handlers: TelnetHandlers) {}

  start(role: 'client' | 'server'): void {
    for (const option of [BINARY, SUPPRESS_GO_AHEAD]) {
      this.say(WILL, option);
      this.say(DO, option);
    }
    this.say(role === 'client' ? WILL : DO, COM_PORT);
  }

  sendData(bytes: Uint8Array): void {
    this.handlers.send(Uint8Array.from(escaped(bytes)));
  }

  sendCommand(command: number, value: Iterable<number>): void {
    this.handlers.send(Uint8Array.of(IAC, SB, COM_PORT, command, ...escaped(value), IAC, SE));
  }

  receive(bytes: Uint8Array): void {
    for (const byte of bytes) this.step(byte);
    this.flush();
  }

  private step(byte: number): void {
    const { state } = this;
    this.state = 'data';
    if (state === 'data') {
      if (byte === IAC) this.state = 'command';
      else this.data.push(byte);
    } else if (state === 'command') {
      this.verb = byte;
      this.subnegotiation = [];
      if (byte === IAC) this.data.push(byte);
      else if (byte >= SB) this.state = byte === SB ? 'sub' : 'option';
    } else if (state === 'option') this.negotiate(this.verb, byte);
    else if (state === 'sub' && byte === IAC) this.state = 'sub-command';
    else if (state === 'sub' || byte === IAC) {
      if (this.subnegotiation.length < LONGEST_SUBNEGOTIATION) this.subnegotiation.push(byte);
      this.state = 'sub';
    } else if (this.subnegotiation[0] === COM_PORT && this.subnegotiation.length > 1) {
      this.flush();
      this.handlers.onCommand(this.subnegotiation[1], Buffer.from(this.subnegotiation.slice(2)));
    }
  }

  private flush(): void {
    if (this.data.length > 0) this.handlers.onData(Uint8Array.from(this.data.splice(0)));
  }

  private negotiate(verb: number, option: number): void {
    const wanted = WANTED_OPTIONS.includes(option);
    if (verb === DO) this.say(wanted ? WILL : WONT, option);
    if (verb === WILL) this.say(wanted ? DO : DONT, option);
    if (option === COM_PORT && verb !== WONT) this.handlers.onComPort?.(verb !== DONT);
  }

  private say(verb: number, option: number): void {
    if (this.said.has(`${verb} ${option}`)) return;
    this.said.add(`${verb} ${option}`);
    this.handlers.send(Uint8Array.of(IAC, verb, option));
  }
}
