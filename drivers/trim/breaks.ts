import { BOARD_BAUD } from '../lines/line-settings.ts';
import type { Clock, SerialLine } from '../seam.ts';
import { sleep } from '../time.ts';

/** The trim loop polls its pin every 1.5 to 3.5 ms. */
const HOLD_MS = 5;
/** At this rate a 00 holds the line low for 7.5 ms. */
const SLOW_BAUD = 1200;
const SLOW_BYTE_MS = (10 * 1000) / SLOW_BAUD;

/** Sends low pulses for an untrimmed unit to count. To a trimmed unit each would be a data byte. */
export async function sendBreaks(
  line: SerialLine,
  clock: Clock,
  count: number,
  signal: AbortSignal,
): Promise<void> {
  const holdMs = HOLD_MS + line.timing.jitterMs;
  if (!line.canBreak) await line.setBaud(SLOW_BAUD);
  try {
    for (let sent = 0; sent < count; sent++) {
      if (line.canBreak) {
        await line.setBreak(true);
        await sleep(clock, holdMs);
        await line.setBreak(false);
      } else {
        await line.write(Uint8Array.of(0));
        await sleep(clock, SLOW_BYTE_MS);
      }
      await sleep(clock, holdMs, signal);
    }
  } finally {
    if (!line.canBreak) await line.setBaud(BOARD_BAUD);
  }
}
