/** Lunatone's LUBA protocol, for its driver and for the twin's model of it. A reply has its command's number plus one. */

export const LUBA_BAUD = 38_400;
export const COMMAND = {
  identity: 0x20,
  descriptor: 0x28,
  settings: 0x2a,
  status: 0x2c,
  event: 0x31,
  sendAny: 0x32,
  send16: 0x34,
  send24: 0x36,
};
export const MODE = { twice: 0x80, awaitAnswer: 0x40, priority: 0x07 };
/** Each bit leaves something out of the events. */
export const FILTER = {
  all: 0x80,
  sent: 0x40,
  heard: 0x20,
  buffer: 0x10,
  tick: 0x08,
  line: 0x04,
  macros: 0x02,
};
export const BUS_SUPPLY = 0x80;
export const EVENT = { sent: 0, answer: 1, heard: 2, line: 3 };
export const INFO = { collision: 61, busError: 62, loneStartBit: 62, garbled: 63, restored: 2 };
export const REFUSAL = { busVoltage: 1, bufferFull: 4, noSuchLine: 5, syntax: 6 };

const START = 0x59;

export interface Packet {
  command: number;
  data: Uint8Array;
}

const checkOf = (bytes: number[]): number => bytes.reduce((check, byte) => check ^ byte, 0);

export function packetOf(command: number, ...data: number[]): Uint8Array {
  const body = [command, data.length, ...data];
  return Uint8Array.of(START, ...body, checkOf(body));
}

export class PacketReader {
  /** Undefined between packets. */
  private body: number[] | undefined;

  take(byte: number): Packet | 'unreadable' | undefined {
    const { body } = this;
    if (!body) {
      if (byte === START) this.body = [];
      return byte === START ? undefined : 'unreadable';
    }
    if (body.length < 2 || body.length < 2 + body[1]) return void body.push(byte);
    this.body = undefined;
    return checkOf(body) === byte ? { command: body[0], data: Uint8Array.from(body.slice(2)) } : 'unreadable';
  }
}
