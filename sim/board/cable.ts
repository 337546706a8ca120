import { Wire } from './wire.ts';

/** A unit with a serial header, and perhaps one for monitor mode. */
export interface SerialUnit {
  readonly txd: Wire;
  hearSerial(high: boolean, time: number): void;
  readonly monitorOut?: Wire;
  hearMonitor?(high: boolean, time: number): void;
}

/** One of the master's two RS232 ports, with the cable that takes it on to a unit's header. */
export class Cable {
  readonly fromHost = new Wire();
  readonly toHost = new Wire();
  unit: SerialUnit | undefined;
  private disconnect: (time: number) => void = () => undefined;

  constructor(private readonly kind: 'serial' | 'monitor') {
    // The monitor port is one wire, so the host hears itself even with no unit on it.
    if (kind === 'monitor') this.fromHost.listen((high, time) => this.toHost.pull('loopback', !high, time));
  }

  moveTo(unit: SerialUnit | undefined, now: number): void {
    this.disconnect(now);
    this.unit = unit;
    const output = this.kind === 'serial' ? unit?.txd : unit?.monitorOut;
    if (!unit || !output) return;
    const toUnit = (high: boolean, time: number): void =>
      this.kind === 'serial' ? unit.hearSerial(high, time) : unit.hearMonitor?.(high, time);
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
