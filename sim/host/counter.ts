import type { Clock, FrequencyMeter, FrequencyReading } from '../../drivers/seam.ts';
import type { Wire } from '../board/wire.ts';

const GATE_MS = 100;
const UNCERTAINTY_HZ = 0.1;

/** A reciprocal frequency counter with its probe on a wire. */
export class Counter implements FrequencyMeter {
  constructor(
    private readonly wire: Wire,
    private readonly clock: Clock,
  ) {}

  async measure(): Promise<FrequencyReading | null> {
    const rises: number[] = [];
    const stop = this.wire.listen((high, time) => high && rises.push(time));
    await new Promise<void>((resolve) => this.clock.after(GATE_MS, resolve));
    stop();
    if (rises.length < 10) return null;
    return {
      hz: (1000 * (rises.length - 1)) / (rises[rises.length - 1] - rises[0]),
      uncertaintyHz: UNCERTAINTY_HZ,
    };
  }
}
