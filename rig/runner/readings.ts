import { BenchFault, DeviceFailure } from '../../common/errors.ts';
import { rounded } from '../../common/format.ts';
import { describeLimits, describeValue } from '../../reports/measurements.ts';
import type { Measurement, Plot, ShownWaveform } from '../../reports/record.ts';

export type Limits = Partial<Omit<Measurement, 'name' | 'value'>>;

const MOST_PERIODS_SHOWN = 200;

/** A value outside its limits. The symptom leaves out the figure, which differs from run to run. */
class OutOfLimits extends DeviceFailure {
  readonly symptom: string;
  readonly measured: number;

  constructor(measurement: Measurement, side: 'above' | 'below') {
    const [limits, value] = [describeLimits(measurement, measurement.unit), describeValue(measurement)];
    super(`${measurement.name} is ${value}, and should be ${limits}`, limits, value);
    this.symptom = `${measurement.name} is ${side} its limit`;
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

/** What a test measures and plots. */
export class Readings {
  readonly measurements: Measurement[] = [];
  readonly plots: Plot[] = [];
  waveform: ShownWaveform | undefined;

  measure(name: string, value: number, limits: Limits): void {
    const { min = -Infinity, max = Infinity, uncertainty = 0 } = limits;
    if ([min, max].some(Number.isNaN) || ![value, uncertainty].every(Number.isFinite)) {
      throw new RangeError(
        `The measurement "${name}" and its limits must be numbers, and its value is ${value}`,
      );
    }
    const tidy = (_: string, each: unknown): unknown =>
      typeof each === 'number' ? (Number.isFinite(each) ? rounded(each, 4) : undefined) : each;
    const measurement = JSON.parse(
      JSON.stringify({ name, value, ...limits, unit: limits.unit ?? '' }, tidy),
    ) as Measurement;
    this.measurements.push(measurement);
    if (value - uncertainty > max) throw new OutOfLimits(measurement, 'above');
    if (value + uncertainty < min) throw new OutOfLimits(measurement, 'below');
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
