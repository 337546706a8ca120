import { BenchFault } from '../../common/errors.ts';
import { Inbox } from '../lines/inbox.ts';
import type { Clock, ModemLine, SerialLine, Switch } from '../seam.ts';
import { sleep } from '../time.ts';

/** For the command to travel and the contacts to move and stop bouncing. */
const SETTLE_MS = 30;
const REPLY_MS = 1000;
const LONGEST_REPLY = 200;

export function lcusCommand(channel: number, on: boolean): Uint8Array {
  return Uint8Array.of(0xa0, channel, Number(on), (0xa0 + channel + Number(on)) & 0xff);
}

/** A channel, counted from 1, of an LCUS board. The board does not reply. */
export function lcusRelay(line: SerialLine, clock: Clock, channel: number): Switch {
  return {
    async set(on: boolean): Promise<void> {
      await line.write(lcusCommand(channel, on));
      await sleep(clock, SETTLE_MS + line.timing.jitterMs);
    },
  };
}

/** A channel, counted from 0, of a Numato board. Its state is read back. */
export function numatoRelay(line: SerialLine, clock: Clock, channel: number): Switch {
  const number = channel.toString(36).toUpperCase();
  return {
    async set(on: boolean): Promise<void> {
      const wanted = on ? 'on' : 'off';
      await line.write(Buffer.from(`relay ${wanted} ${number}\r`));
      await sleep(clock, SETTLE_MS + line.timing.latencyMs);
      const state = await readNumatoState(line, clock, number);
      if (state !== wanted) {
        throw new BenchFault(
          `Relay ${channel} on ${line.name} ${state ? `stayed ${state}` : 'does not reply'}. Check the port and the channel number.`,
        );
      }
    },
  };
}

async function readNumatoState(line: SerialLine, clock: Clock, number: string): Promise<string | undefined> {
  const inbox = new Inbox(line, clock);
  try {
    await line.write(Buffer.from(`relay read ${number}\r`));
    const deadline = clock.now() + REPLY_MS;
    for (let text = ''; text.length < LONGEST_REPLY;) {
      const received = (await inbox.take(1, deadline)).at(0);
      if (!received) break;
      text += String.fromCharCode(received.byte);
      // The board may echo commands, and "relay on 0" is not a state.
      const state = /(?<!relay )\b(on|off)$/.exec(text);
      if (state) return state[1];
    }
    return undefined;
  } finally {
    inbox.close();
  }
}

export function modemLineSwitch(line: SerialLine, clock: Clock, which: ModemLine): Switch {
  return {
    async set(on: boolean): Promise<void> {
      await line.setModemLine(which, on);
      await sleep(clock, SETTLE_MS);
    },
  };
}

export function inverted(inner: Switch): Switch {
  return { ...inner, set: (on) => inner.set(!on) };
}
