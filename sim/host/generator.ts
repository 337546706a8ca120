import type { Clock, Played, WaveformSender } from '../../drivers/seam.ts';
import type { Waveform } from '../../drivers/waveforms/manchester.ts';
import type { Board } from '../board/board.ts';
import { BusTap, QUIET_MS } from './bus-tap.ts';

/** A calibrated waveform generator. The master would take its frames for answers, and so is off the bus meanwhile. */
export class Generator implements WaveformSender {
  readonly uncertaintyUs = 0;
  readonly mostPeriods = 999;
  readonly shortestUs = 1;
  private readonly tap: BusTap;

  constructor(
    private readonly board: Board,
    private readonly clock: Clock,
  ) {
    this.tap = new BusTap(board, board.bus.wire);
  }

  send(waveform: Waveform): Promise<Played> {
    const { board, clock, tap } = this;
    return new Promise((resolve) => {
      // The clock moves only while the host waits on it.
      const stopWaiting = clock.after(Number.MAX_SAFE_INTEGER, () => undefined);
      tap.whenQuiet(QUIET_MS, () => {
        const startedAt = board.now;
        board.master.leaveBus(true, startedAt);
        tap.exchange(waveform, (heard, endedAt) => {
          board.master.leaveBus(false, board.now);
          const replies = heard.filter((burst) => burst.endedAt > endedAt + 1e-6);
          const isClean = replies.length === 1 && replies[0].bits === 8;
          const answer = isClean ? replies[0].value : null;
          stopWaiting();
          clock.after(0, () =>
            resolve({ startedAt, endedAt, answer, garbled: replies.length > 0 && !isClean }),
          );
        });
      });
    });
  }
}
