import { BenchFault, DeviceFailure, isKind } from '../../common/errors.ts';
import { rounded } from '../../common/format.ts';
import { describeLimits, describeValue } from '../../reports/measurements.ts';
import type { LogEntry, Measurement, Plot, ShownWaveform } from '../../reports/record.ts';
import { isFailure, shortened } from '../recording/outcome.ts';
import type { Recorder } from '../recording/recorder.ts';
import { checkKeys } from './option-keys.ts';

export type Limits = Partial<Omit<Measurement, 'name' | 'value'>>;

const MOST_PERIODS_SHOWN = 200;
const BOUNDS = ['min', 'max'] as const;
const LIMIT_KEYS = [...BOUNDS, 'unit', 'nominal', 'uncertainty', 'advisory'];

/** A value outside its limits. The symptom leaves out the figure, which differs from run to run. */
class OutOfLimits extends DeviceFailure {
  readonly symptom: string;
  readonly measured: number;

  constructor(
    measurement: Measurement,
    readonly brokenLimit: 'min' | 'max',
  ) {
    const [limits, value] = [describeLimits(measurement, measurement.unit), describeValue(measurement)];
    super(`${measurement.name} is ${value}, and should be ${limits}`, limits, value);
    this.symptom = `${measurement.name} is ${brokenLimit === 'max' ? 'above' : 'below'} its limit`;
    this.measured = measurement.value;
  }
}

/** Whether a value, with its uncertainty, is wholly inside its limits or wholly outside them. */
export function isDecided(
  value: number,
  { min = -Infinity, max = Infinity, uncertainty = 0 }: Limits,
): boolean {
  const [low, high] = [value - uncertainty, value + uncertainty];
  return high < min || low > max || (low >= min && high <= max);
}

/** @internal What one attempt at a test checked. Its outcome follows from this, whatever the test then catches. */
export class Checks {
  readonly measurements: Measurement[] = [];
  readonly plots: Plot[] = [];
  waveform: ShownWaveform | undefined;
  /** What went wrong first, with the frames up to then. */
  first: { error: unknown; log: LogEntry[]; isBeyondAnswers?: boolean } | undefined;
  /** The test has looked at the light or at the bus's edges, so a failure may not be in any answer. */
  isBeyondAnswers = false;
  fault: Error | undefined;

  constructor(
    private readonly log: LogEntry[],
    private readonly recorder: Recorder,
  ) {}

  readonly record = <T>(error: T): T => {
    if (!this.first && isFailure(error))
      this.recorder.tell({ type: 'check-failed', message: shortened(error.message) });
    this.first ??= { error, log: [...this.log], isBeyondAnswers: this.isBeyondAnswers };
    if (isKind(error, 'BenchFault')) this.fault ??= error;
    return error;
  };

  async setUp<T>(steps: () => T | Promise<T>): Promise<T> {
    const start = this.log.length;
    try {
      return await steps();
    } catch (error) {
      throw error instanceof Error ? Object.assign(error, { inSetUp: true }) : error;
    } finally {
      for (const entry of this.log.slice(start)) entry.setUp = true;
    }
  }

  measure(name: string, value: number, limits: Limits): void {
    try {
      this.checkLimits(`The measurement "${name}"`, value, limits);
      this.judge(name, value, limits);
    } catch (error) {
      throw this.record(error);
    }
  }

  private checkLimits(what: string, value: number, limits: Limits): void {
    const { min = -Infinity, max = Infinity, uncertainty = 0, advisory = {} } = limits;
    if (
      [min, max].some((each) => typeof each !== 'number' || Number.isNaN(each)) ||
      ![value, uncertainty].every(Number.isFinite)
    )
      throw new RangeError(`${what} and its limits must be numbers, and its value is ${value}`);
    [...checkKeys(what, limits, LIMIT_KEYS), ...checkKeys(what, advisory, BOUNDS)].forEach(
      this.recorder.note,
    );
    for (const bound of BOUNDS.filter((each) => each in limits && limits[each] === undefined))
      this.recorder.note(`${what} has a ${bound} that is undefined, and so is not checked against one.`);
  }

  private judge(name: string, value: number, limits: Limits): void {
    const { min = -Infinity, max = Infinity, uncertainty = 0 } = limits;
    const tidy = (_: string, each: unknown): unknown =>
      typeof each === 'number' ? (Number.isFinite(each) ? rounded(each, 4) : undefined) : each;
    const measurement = JSON.parse(
      JSON.stringify({ name, value, ...limits, unit: limits.unit ?? '' }, tidy),
    ) as Measurement;
    this.measurements.push(measurement);
    if (value - uncertainty > max) throw new OutOfLimits(measurement, 'max');
    if (value + uncertainty < min) throw new OutOfLimits(measurement, 'min');
    if (!isDecided(value, limits))
      throw new BenchFault(
        `${name} is ${describeValue(measurement)}, and should be ${describeLimits(measurement, measurement.unit)}: the measurement is too coarse to tell.`,
      );
  }

  show({ periodsUs, ...rest }: ShownWaveform): void {
    const shown = periodsUs.filter((us) => Number.isFinite(us)).slice(0, MOST_PERIODS_SHOWN);
    this.waveform = { ...rest, periodsUs: shown.map((us) => rounded(us, 1)) };
  }

  plot(plot: Plot): void {
    const tidy = (points: Plot['points']): Plot['points'] =>
      points.filter((point) => point.every(Number.isFinite)).map(([x, y]) => [rounded(x, 4), rounded(y, 4)]);
    this.plots.push({
      ...plot,
      points: tidy(plot.points),
      refused: plot.refused && tidy(plot.refused),
      band: plot.band && [tidy(plot.band[0]), tidy(plot.band[1])],
    });
  }
}
