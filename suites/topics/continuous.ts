import { beforeEach, bench, describe, expect, gear, it, MASK, measure, setUp, titleOf } from 'dali-rig';
import { DALI_2, hasContinuousDimming } from '../support/editions.ts';
import {
  expectStopped,
  LONGEST,
  sampleAt,
  SHORTEST,
  stepsPerSecond,
  tableLimits,
} from '../support/fading.ts';
import { SOURCE } from '../support/sources.ts';
import { expectLevel, given, level, needRange } from '../support/state.ts';

const RATE = stepsPerSecond(7);
const DIRECTIONS = [
  { command: 'continuousUp', id: 'continuous-up', from: 0.2, to: 0.8 },
  { command: 'continuousDown', id: 'continuous-down', from: 0.8, to: 0.2 },
] as const;

describe(
  'Continuous dimming',
  {
    source: SOURCE.dali2Library,
    editions: DALI_2,
    leansOn: ['level-direct', 'store-max-level', 'store-min-level'],
  },
  () => {
    beforeEach(() => {
      if (!hasContinuousDimming()) bench.doesNotApply('holds from version 2.1 on');
    });

    for (const { command, id, from, to } of DIRECTIONS) {
      it(`goes at the fade rate to the limit on ${titleOf(command)}, and stops there`, { id }, async () => {
        needRange(40);
        await given({ maxLevel: level(0.8), minLevel: level(0.2), level: level(from) });
        const totalMs = (1000 * Math.abs(level(to) - level(from))) / RATE;
        const start = await gear.send(command);
        const { value, at, uncertaintyMs } = await bench.within(totalMs * SHORTEST, () =>
          sampleAt(start.sentAt + totalMs / 2),
        );
        const seconds = (at - start.heardAt) / 1000;
        const doubt = (2 + (RATE * (uncertaintyMs + start.uncertaintyMs)) / 1000) / seconds;
        const rate = Math.abs(value - level(from)) / seconds;
        if (rate + doubt < RATE * SHORTEST)
          expect((await gear.status()).fading, 'status bit 4, fading, half way to the limit').to.equal(true);
        const name = value === level(to) ? 'the least rate that reaches the limit so soon' : 'the rate';
        measure(name, rate, tableLimits(RATE, 'steps/s', doubt));
        await bench.waitUntil(start.heardAt + totalMs * LONGEST + 200);
        await expectLevel(level(to), 'ACTUAL LEVEL', 0);
        expect((await gear.status()).fading, 'status bit 4, fading, at the limit').to.equal(false);
      });
    }

    it(
      'does nothing while the lamp is off, or at the limit',
      { id: 'continuous-no-effect', leansOn: ['continuous-up', 'continuous-down'] },
      async () => {
        for (const [command, start] of [
          ['continuousUp', 0],
          ['continuousDown', 0],
          ['continuousUp', 254],
          ['continuousDown', level(0)],
        ] as const) {
          await given({ level: start });
          await gear.insist(command);
          await bench.wait(300);
          await expectLevel(start, `ACTUAL LEVEL after ${titleOf(command)}`, 0);
          expect((await gear.status()).fading, 'status bit 4, fading').to.equal(false);
        }
      },
    );

    it(
      'is stopped by MASK',
      { id: 'continuous-mask', leansOn: ['continuous-down', 'fade-mask-stops'] },
      async () => {
        needRange(60);
        await bench.within(700, async () => {
          await gear.send('continuousDown');
          await bench.wait(300);
          await gear.setLevel(MASK);
        });
        const stoppedAt = await expectStopped('LEVEL MASK', level(0));
        await setUp(() => expect(stoppedAt < 254, 'the level had begun to fall').to.equal(true));
      },
    );
  },
);
