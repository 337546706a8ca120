import { lcusCommand } from '../../drivers/instruments/relays.ts';
import type { Switch } from '../../drivers/seam.ts';
import type { ServedLine } from './rfc2217-server.ts';

/** An LCUS relay board whose channels, from 1, work these switches. Like the real one it never replies. */
export function relayBoard(switches: Switch[]): ServedLine {
  let recent: number[] = [];
  const nothing = (): Promise<void> => Promise.resolve();
  return {
    async write(bytes: Uint8Array): Promise<void> {
      for (const byte of bytes) {
        recent = [...recent.slice(-3), byte];
        const [, channel = 0, state] = recent;
        if (channel > 0 && lcusCommand(channel, state === 1).join() === recent.join())
          await switches.at(channel - 1)?.set(state === 1);
      }
    },
    listen: () => () => undefined,
    setBaud: nothing,
    setStopBits: nothing,
    setBreak: nothing,
    setModemLine: nothing,
  };
}
