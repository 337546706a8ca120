import { bench, bus, describe, expect, frames, gear, isDecided, it, MASK, measure, setUp } from 'dali-rig';
import { DALI_2 } from '../support/editions.ts';
import { measureFadeTime } from '../support/fade-time.ts';
import {
  awaitFade,
  expectPartWay,
  fadeSeconds,
  holdUp,
  LONGEST,
  SHORTEST,
  skipIfPreheating,
  stepsAtOnce,
  stepsPerSecond,
  stepsTaken,
  tableLimits,
} from '../support/fading.ts';
import { SOURCE } from '../support/sources.ts';
import {
  askEach,
  control,
  expectLevel,
  given,
  level,
  lowest,
  needRange,
  QUERIES,
  range,
  SIXTEEN,
} from '../support/state.ts';

/** 200 ms at a slow rate is a step or two, so the whole numbers on either side of the nominal value always pass. */
async function measureDimming(command: 'up' | 'down', setting: number): Promise<void> {
  const nominal = 0.2 * stepsPerSecond(setting);
  const most = Math.max(Math.ceil(nominal), Math.floor(nominal * LONGEST)) + stepsAtOnce();
  // Gear that is too fast must have room to show it.
  needRange(most + 1);
  const start = command === 'up' ? level(0) : 254;
  await given({ level: start });
  await gear.send(command);
  await bench.wait(400);
  const steps = await stepsTaken(command, start, most);
  measure(`steps in one ${command.toUpperCase()}`, steps, {
    unit: 'steps',
    nominal,
    min: Math.max(stepsAtOnce(), Math.min(Math.floor(nominal), Math.ceil(nominal * SHORTEST))),
    max: most,
  });
  if (steps > 0) return;
  await control('the level moves while UP is repeated', async () => {
    await holdUp(10);
    return (await gear.query('actualLevel')) > start;
  });
}

/** The fade rate, or the first slower one, that does not run out of this gear's range in so many seconds. */
function rateThatFits(fastest: number, seconds: number): number {
  return (
    SIXTEEN.find(
      (setting) => setting >= fastest && stepsPerSecond(setting) * seconds * LONGEST + 2 <= range(),
    ) ?? 15
  );
}

/** The count of steps is right to within one, so where that straddles a limit UP is held for longer. */
async function measureHeldUp(
  setting: number,
  times: number,
  how?: Parameters<typeof holdUp>[1],
): Promise<void> {
  const nominal = stepsPerSecond(setting);
  const mostTimes = Math.min(8 * times, Math.floor((10 * (range() - 2)) / (nominal * LONGEST)) - 2);
  if (nominal * (mostTimes / 10) < 8) bench.skip('needs gear that dims over a wider range');
  if ((await gear.query('fadeRate')) !== setting) await given({ fadeRate: setting });
  for (let held = Math.min(times, mostTimes); ; held = Math.min(2 * held, mostTimes)) {
    await given({ level: level(0) });
    const seconds = await holdUp(held, how);
    const steps = await stepsTaken('up', level(0), nominal * LONGEST * seconds + 2);
    const rate = (steps - stepsAtOnce()) / seconds;
    const limits = tableLimits(nominal, 'steps/s', 1 / seconds);
    if (isDecided(rate, limits) || held === mostTimes) return measure(`fade rate ${setting}`, rate, limits);
  }
}

/** Too coarse a timer spoils one end of a table, and too narrow a counter the other. So each entry leans on the next one in. */
const nextTowards = (middle: number, setting: number): number => setting + Math.sign(middle - setting);

describe('Fade times', { source: SOURCE.tables }, () => {
  it('arrives within 0.7 s at fade time 0', { id: 'fade-time-0' }, async () => {
    await gear.setLevel(lowest());
    await bench.within(1100, () => expectLevel(lowest()));
  });

  for (const setting of SIXTEEN.slice(1)) {
    const tags = setting === 2 ? ['smoke'] : [];
    const leansOn = ['level-direct', 'store-fade-time', `fade-time-${nextTowards(4, setting)}`];
    it(
      `takes ${fadeSeconds(setting).toPrecision(3)} s at fade time ${setting}`,
      { id: `fade-time-${setting}`, tags, leansOn, settings: { fadeTime: setting }, timeoutSeconds: 150 },
      () => measureFadeTime(`Fade time ${setting}`, 1000 * fadeSeconds(setting)),
    );
    // It comes where its fade time is stored already.
    if (setting !== 4) continue;
    it(
      'is not disturbed by queries',
      { id: 'fade-with-queries', leansOn: ['fade-time-4'], settings: { fadeTime: 4 }, source: SOURCE.levels },
      async () => {
        needRange(1);
        const start = await gear.setLevel(level(0));
        await askEach(QUERIES.slice(0, -2));
        await awaitFade(start, 4);
        await expectLevel(level(0), 'ACTUAL LEVEL after the fade');
      },
    );
  }
});

describe('Fade rates', { source: SOURCE.tables, leansOn: ['store-fade-rate', 'fade-rate-7'] }, () => {
  for (const setting of SIXTEEN.slice(1)) {
    const title = `dims up for 200 ms at ${stepsPerSecond(setting).toPrecision(3)} steps a second at fade rate ${setting}`;
    it(
      title,
      {
        id: `fade-rate-${setting}`,
        leansOn: [`fade-rate-${nextTowards(7, setting)}`, 'up-dims'],
        settings: { fadeRate: setting },
      },
      () => measureDimming('up', setting),
    );
    // These two come where their rate is stored already.
    if (setting === 7)
      it(
        'dims on at the fade rate while UP is repeated',
        { id: 'fade-rate-held', source: SOURCE.levels },
        () => measureHeldUp(rateThatFits(7, 1.1), 10),
      );

    if (setting !== 3) continue;
    it(
      'dims down at the fade rate too',
      { id: 'fade-rate-down', leansOn: ['down-dims'], settings: { fadeRate: 3 } },
      async () => {
        const fitting = rateThatFits(3, 0.2);
        if (fitting !== 3) await given({ fadeRate: fitting });
        await measureDimming('down', fitting);
      },
    );
  }

  it(
    'dims on at the slowest rates while UP is repeated',
    {
      id: 'fade-rate-held-slow',
      leansOn: ['fade-rate-held'],
      source: SOURCE.levels,
      settings: { fadeRate: 13 },
    },
    async () => {
      for (const setting of [13, 14, 15]) await measureHeldUp(setting, 30);
    },
  );

  describe('in DALI-2', { source: SOURCE.settling, editions: DALI_2, settings: { fadeRate: 15 } }, () => {
    it(
      'takes the first step of UP and DOWN at once',
      { id: 'dim-first-step', leansOn: ['fade-rate-down'] },
      async () => {
        needRange(6);
        for (const [command, change] of [
          ['up', 1],
          ['down', -1],
        ] as const) {
          await given({ level: level(0.5) });
          // At this rate the fade's own first step is not due for 180 ms.
          const { value } = await bench.within(130, () =>
            gear.send(command).then(() => gear.sample('actualLevel')),
          );
          expect(value, `ACTUAL LEVEL straight after ${command.toUpperCase()}`).to.equal(level(0.5) + change);
          await bench.wait(300);
        }
      },
    );

    it(
      'lets a repeat extend the fade, with no step of its own, whatever comes between',
      { id: 'dim-repeats-extend', leansOn: ['fade-rate-held-slow'], source: SOURCE.oxidali },
      () => measureHeldUp(15, 30, { gapMs: 140, askBetween: true }),
    );
  });
});

describe('Fading', { source: SOURCE.levels, leansOn: ['fade-time-4'] }, () => {
  it(
    'fades upwards, and ends at the level that was sent',
    { id: 'fade-up', leansOn: ['fade-time-3'] },
    async () => {
      await given({ level: level(0.25), fadeTime: 3 });
      const start = await gear.setLevel(level(0.75));
      await expectPartWay(start, level(0.25), level(0.75), 3, 0.5);
      await awaitFade(start, 3);
      await expectLevel(level(0.75));
    },
  );

  it(
    'fades down to MIN LEVEL for level 0, and then switches off',
    { id: 'fade-to-off', leansOn: ['fade-up', 'store-min-level', 'level-zero', 'on-and-step-up-from-off'] },
    async () => {
      await given({ minLevel: level(0.5), fadeTime: 3 });
      const start = await gear.setLevel(0);
      await expectPartWay(start, 254, level(0.5), 3, 0.55);
      await awaitFade(start, 3);
      await expectLevel(0);
      // The wish to switch off must not outlast the fade.
      await gear.send('onAndStepUp');
      await gear.send('up');
      await bench.wait(250);
      expect((await gear.query('actualLevel')) > 0, 'the lamp is on after a later UP').to.equal(true);
    },
  );

  it(
    'stays off for level 0, whatever the fade time',
    { id: 'fade-off-stays-off', leansOn: ['level-zero', 'level-from-off'] },
    async () => {
      await given({ level: 0, fadeTime: 6 });
      await bus.insist(frames.level(bench.address, 0));
      await bench.within(2000, () => expectLevel(0));
    },
  );

  it(
    'starts a fade from off at MIN LEVEL',
    {
      id: 'fade-from-off',
      leansOn: ['fade-up', 'store-min-level', 'level-from-off'],
      source: SOURCE.reserved,
    },
    async () => {
      await given({ minLevel: level(0.4), level: 0, fadeTime: 5 });
      await expectPartWay(await gear.setLevel(254), level(0.4), 254, 5, 0.3);
    },
  );

  it(
    'shows no limit error in a fade from off',
    { id: 'fade-from-off-no-error', leansOn: ['limit-error-edges', 'level-from-off', 'query-lamp-on'] },
    async () => {
      await given({ minLevel: level(0.4), level: 0, fadeTime: 8 });
      await bench.within(2000, async () => {
        await gear.setLevel(254);
        await bench.wait(300);
        skipIfPreheating(await gear.query('actualLevel'));
        await setUp(async () => expect(await gear.query('lampPowerOn'), 'the lamp is on').to.equal(true));
        expect(await gear.query('limitError'), 'limit error').to.equal(false);
      });
    },
  );

  it(
    'shows a limit error from the start of a fade past MAX LEVEL',
    { id: 'fade-limit-error-at-once', leansOn: ['limit-error-edges'] },
    async () => {
      await given({ maxLevel: level(0.8), level: level(0.4), fadeTime: 8 });
      await bench.within(2000, async () => {
        await gear.setLevel(254);
        expect(await gear.query('limitError'), 'limit error').to.equal(true);
      });
    },
  );

  it(
    'takes the whole fade time to reach MAX LEVEL when sent past it',
    { id: 'fade-clamped-target', leansOn: ['fade-up', 'level-above-max'] },
    async () => {
      await given({ maxLevel: level(0.5), level: level(0), fadeTime: 4 });
      await expectPartWay(await gear.setLevel(254), level(0), level(0.5), 4, 0.45);
    },
  );

  it('stops a fade where it is on MASK', { id: 'fade-mask-stops', leansOn: ['level-mask'] }, async () => {
    needRange(10);
    await given({ fadeTime: 4 });
    const stoppedAt = await bench.within(1200, async () => {
      await gear.setLevel(level(0));
      await bench.wait(500);
      await gear.setLevel(MASK);
      return gear.query('actualLevel');
    });
    measure('the level when MASK came', stoppedAt, { min: level(0.2), max: level(0.9) });
    await bench.wait(500);
    measure('steps taken after MASK', stoppedAt - (await gear.query('actualLevel')), { min: 0, max: 0 });
  });

  it(
    'ends a fade on OFF or a recall',
    { id: 'fade-ended-by-command', leansOn: ['recall-max', 'example-off'] },
    async () => {
      await given({ level: level(0.5), fadeTime: 6 });
      for (const [command, expected] of [
        ['recallMaxLevel', 254],
        ['off', 0],
      ] as const) {
        await bus.insist(frames.level(bench.address, level(0.2)));
        await gear.send(command);
        await bench.wait(400);
        await expectLevel(expected);
      }
    },
  );

  it(
    'keeps the pace of a running fade when the fade time is changed',
    { id: 'fade-time-change' },
    async () => {
      await given({ fadeTime: 4 });
      const start = await gear.setLevel(level(0));
      await bench.within(900, () => given({ fadeTime: 12 }));
      await expectPartWay(start, 254, level(0), 4, 0.6);
    },
  );

  it(
    'starts afresh when a new fade cuts a slow one short',
    { id: 'fade-after-slow-fade', leansOn: ['fade-time-2'] },
    async () => {
      await given({ fadeTime: 15 });
      await bench.within(900, async () => {
        await gear.setLevel(level(0));
        await given({ fadeTime: 2 });
        await gear.setLevel(MASK);
      });
      const from = await gear.query('actualLevel');
      await expectPartWay(await gear.setLevel(level(0)), from, level(0), 2, 0.2);
    },
  );

  it(
    'dims at the fade rate after a slow fade was stopped',
    { id: 'fade-rate-after-slow-fade', leansOn: ['fade-rate-7', 'recall-min'] },
    async () => {
      const setting = rateThatFits(7, 0.2);
      await given({ fadeTime: 15, fadeRate: setting === 7 ? undefined : setting });
      await gear.setLevel(level(0));
      await bench.wait(100);
      await gear.send('recallMinLevel');
      await measureDimming('up', setting);
    },
  );

  it(
    'finishes a fade that ends while its status is being asked',
    { id: 'fade-with-status', leansOn: ['fade-time-1'] },
    async () => {
      await given({ fadeTime: 1 });
      for (const askAfterMs of [620, 645, 670]) {
        await gear.send('recallMaxLevel');
        const start = await bench.within(1000, async () => {
          const exchange = await gear.setLevel(level(0));
          await bench.waitUntil(exchange.sentAt + askAfterMs);
          await gear.sample('status');
          return exchange;
        });
        await awaitFade(start, 1);
        measure('the level after the fade', await gear.query('actualLevel'), {
          min: level(0),
          max: level(0),
        });
      }
    },
  );

  it(
    'reports no lamp failure in a fade at low light',
    { id: 'fade-low-with-status', leansOn: ['fade-time-5', 'status-healthy'] },
    async () => {
      await given({ fadeTime: 5 });
      await gear.send('recallMinLevel');
      await gear.setLevel(level(0.2));
      for (let asked = 0; asked < 3; asked++)
        expect((await gear.status()).lampFailure, 'the lamp failure bit').to.equal(false);
    },
  );
});
