import type { Circuit } from './circuit.ts';
import { Wire } from './wire.ts';

/** One of the master's two RS232 ports, with the cable that takes it on to a unit's header. */
export class Cable {
  readonly fromHost = new Wire();
  readonly toHost = new Wire();
  unit: Circuit | undefined;
  private disconnect: (time: number) => void = () => undefined;

  constructor(private readonly kind: 'serial' | 'monitor') {
    // The monitor port is one wire, so the host hears itself even with no unit on it.
    if (kind === 'monitor') this.fromHost.listen((high, time) => this.toHost.pull('loopback', !high, time));
  }

  moveTo(unit: Circuit | undefined, now: number): void {
    this.disconnect(now);
    this.unit = unit;
    if (!unit) return;
    const output = this.kind === 'serial' ? unit.txd : unit.monitorOut;
    const toUnit = (high: boolean, time: number): void =>
      this.kind === 'serial' ? unit.hearSerial(high, time) : unit.hearMonitor(high, time);
    const toHost = (high: boolean, time: number): void => this.toHost.pull(unit, !high, time);
    const stops = [this.fromHost.listen(toUnit), output.listen(toHost)];
    toUnit(this.fromHost.isHigh, now);
    toHost(output.isHigh, now);
    this.disconnect = (time) => {
      for (const stop of stops) stop();
      toUnit(true, time);
      toHost(true, time);
      this.disconnect = () => undefined;
    };
  }
}
