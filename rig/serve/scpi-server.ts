import { createServer, type Server } from 'node:net';
import { VERSION } from '../../common/package.ts';
import type { FrequencyMeter } from '../../drivers/seam.ts';
import { Turns } from '../../drivers/time.ts';

const NO_READING = '+9.91000000000000E+037';
const LONGEST_LINE = 1024;

/** A frequency counter that speaks as a Keysight 53220A does. As on an instrument, a wrong query gets no reply. */
export function scpiServer(meter: FrequencyMeter): Server {
  const replyTo = async (line: string): Promise<string | undefined> => {
    if (/^\*IDN\?/i.test(line)) return `dali-rig,twin counter,0,${VERSION}`;
    if (!/^:?MEAS(URE)?:FREQ(UENCY)?\?/i.test(line)) return undefined;
    const reading = await meter.measure(0);
    return reading ? `+${reading.hz.toExponential(8).toUpperCase()}` : NO_READING;
  };
  return createServer((socket) => {
    const turns = new Turns();
    let unread = '';
    socket.setEncoding('latin1').on('data', (text: string) => {
      const lines = (unread + text).split('\n');
      unread = lines.pop() ?? '';
      if (unread.length > LONGEST_LINE) socket.destroy();
      for (const line of lines) {
        void turns.take(async () => {
          const reply = socket.destroyed ? undefined : await replyTo(line.trim());
          if (reply) socket.write(`${reply}\n`);
        });
      }
    });
  });
}
