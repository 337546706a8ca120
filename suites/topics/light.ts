import { bench, bus, describe, frames, gear, it, measure, plot } from 'dali-rig';
import { calibrate, lightAt } from '../support/light.ts';
import { SOURCE } from '../support/sources.ts';
import { level } from '../support/state.ts';

const curvePercent = (value: number): number => 10 ** (((value - 1) * 3) / 253 - 1);

describe(
  'Light',
  { source: SOURCE.manual, needs: ['lightSensor'], leansOn: ['level-zero', 'light-grows'] },
  () => {
    it('grows with the level', { id: 'light-grows' }, async () => {
      const percentOf = await calibrate();
      let previous = 0;
      for (const share of [0.7, 0.8, 0.9, 0.95]) {
        const percent = percentOf(await lightAt(level(share)));
        measure(`the gain in light at ${share * 100} % of the range`, percent - previous, {
          unit: '% of full',
          min: 0.5,
        });
        previous = percent;
      }
      measure('the gain in light at full level', 100 - previous, { unit: '% of full', min: 0.5 });
    });

    // No source confirms the curve's formula or a tolerance, and a filament gives far less than its share of power.
    // So only light that no logarithmic curve would give fails: twice the nominal, and 3 % for the sensor.
    it(
      'is measured against the logarithmic curve',
      { id: 'light-curve', source: 'DRM004, table 2-1; zencontrol' },
      async () => {
        const percentOf = await calibrate();
        const points: [number, number][] = [];
        for (const value of [1, 9, 18, 35, 60, 85, 110, 140, 170, 200, 230, 254].filter(
          (each) => each >= bench.physicalMinLevel,
        )) {
          const [percent, nominal] = [percentOf(await lightAt(value)), curvePercent(value)];
          // The manual's table 2-1 calls level 230 "approximately 50 %".
          const limits = value === 230 ? { min: 15, max: 85 } : { max: 2 * nominal + 3 };
          measure(`light at level ${value}`, percent, {
            ...limits,
            unit: '%',
            nominal,
            advisory: { min: nominal * 0.9, max: nominal * 1.1 },
          });
          points.push([value, percent]);
        }
        const curve = (factor: number): [number, number][] =>
          points.map(([value]) => [value, factor * curvePercent(value)]);
        plot({
          title: 'The dimming curve',
          xLabel: 'level',
          yLabel: '% of full light',
          logarithmic: true,
          points,
          band: [curve(0.9), curve(1.1)],
        });
      },
    );

    it(
      'stays off while the status and the lamp are asked about',
      { id: 'light-steady-in-queries', needs: ['answerTiming'] },
      async () => {
        const percentOf = await calibrate();
        let brightest = 0;
        for (const query of ['status', 'lampFailure', 'status'] as const) {
          const { heardAt } = await bus.send(frames.query(bench.address, query), { listen: false });
          while (bench.now() < heardAt + 200) {
            brightest = Math.max(brightest, percentOf(await bench.light()));
            await bench.wait(10);
          }
          await gear.query('ballast');
        }
        measure('the brightest light', brightest, { unit: '% of full', max: 10 });
      },
    );
  },
);
