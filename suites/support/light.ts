import { bench } from 'dali-rig';
import { given } from './state.ts';

/** For a filament to heat or cool. */
export const SETTLE_MS = 250;

export async function lightAt(value: number): Promise<number> {
  await given({ level: value });
  await bench.wait(SETTLE_MS);
  return bench.light();
}

/** Gives a function from a sensor reading to a percentage of full light, with the room's own light taken off. */
export async function calibrate(): Promise<(reading: number) => number> {
  const [full, dark] = [await lightAt(254), await lightAt(0)];
  if (full <= dark)
    bench.suspect(
      'The light is no brighter at full level than when off.',
      'Check that the sensor is aimed at the lamp.',
    );
  return (reading) => (100 * (reading - dark)) / (full - dark);
}
