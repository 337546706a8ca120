import {
  bench,
  bus,
  describe,
  encodeAddress,
  type Exchange,
  expect,
  frames,
  gear,
  isDecided,
  it,
  type Limits,
  measure,
  titleOf,
  setUp,
} from 'dali-rig';
import { expectIn, hasContinuousDimming, isDali2, LATER } from '../support/editions.ts';
import { SOURCE } from '../support/sources.ts';
import { givenSelected, initialise, readRandomAddress } from '../support/special.ts';
import {
  askEach,
  expectLevel,
  expectUnchanged,
  freeAddress,
  given,
  givenAddress,
  givenGroups,
  givenScene,
  healthyStatus,
  level,
  lower,
  needQuickStart,
  storable,
  range,
  QUERIES,
  snapshot,
} from '../support/state.ts';

async function expectPowerFailure(expected: boolean, when: string): Promise<void> {
  expect(await gear.query('powerFailure'), `power failure ${when}`).to.equal(expected);
}

/** The sources give 600 ms, and none of them anything outside 540 to 660. Half as much again, or half, is no reading of that. */
const DELAY_MS = { nominal: 600, min: 300, max: 900, advisory: { min: 540, max: 660 } };
/** The delay has a test of its own, so the others give the lamp far longer. */
const LIGHTS_WITHIN_MS = 5000;

async function expectPowerOnLevel(value: number): Promise<void> {
  await expectLevel(value, 'ACTUAL LEVEL', LIGHTS_WITHIN_MS);
}

/** The time from the switch until the gear begins to light its lamp. While it preheats, it answers MASK. */
async function timePowerOn(offsetMs: number): Promise<[number, Limits]> {
  const poweredAt = await bench.powerCycle({ waitForBoot: false });
  await bench.wait(offsetMs);
  const ask = (): Promise<Exchange> => bus.send(frames.query(bench.address, 'actualLevel'));
  let [darkAt, last] = [poweredAt, await ask()];
  const sawItEarly = last.heardAt + last.uncertaintyMs - poweredAt < DELAY_MS.min;
  // No source of edition 1 says that the lamp is dark until then, and some gear glows at its minimum.
  const dimmest = bench.edition === 1 && range() > 0 ? level(0) : 0;
  while ((last.answer ?? 0) <= dimmest && last.heardAt < poweredAt + LIGHTS_WITHIN_MS) {
    darkAt = last.heardAt - last.uncertaintyMs;
    last = await ask();
  }
  await expectLevel(254);
  const litAt = last.heardAt + last.uncertaintyMs;
  return [
    (darkAt + litAt) / 2 - poweredAt,
    {
      ...DELAY_MS,
      unit: 'ms',
      uncertainty: (litAt - darkAt) / 2,
      // A slow supply hides the first moments, and the gear's time begins only when it is up.
      min: sawItEarly ? DELAY_MS.min : undefined,
      max: (isDali2() ? DELAY_MS.advisory.max : DELAY_MS.max) + bench.powerOnMs,
    },
  ];
}

function givenPowerFailure(): Promise<void> {
  return setUp(async () => {
    await bench.powerCycle();
    await expectPowerFailure(true, 'in the set-up');
  });
}

describe(
  'Power-on',
  { source: 'DRM004, table 4-1', needs: ['power'], leansOn: ['level-zero', 'power-on-lights'] },
  () => {
    it('lights the lamp, even if it was off', { id: 'power-on-lights' }, async () => {
      await given({ level: 0 });
      await bench.powerCycle();
      await expectPowerOnLevel(254);
    });

    it(
      'goes to the stored POWER ON LEVEL',
      { id: 'power-on-stored-level', leansOn: ['store-power-on-level', 'persist-settings'] },
      async () => {
        await given({ powerOnLevel: level(0.4) });
        await bench.powerCycle();
        await expectPowerOnLevel(level(0.4));
      },
    );

    it(
      'clamps POWER ON LEVEL to MAX LEVEL',
      { id: 'power-on-clamped', leansOn: ['level-above-max', 'persist-settings'], source: SOURCE.stacks },
      async () => {
        await given({ maxLevel: level(0.6), level: level(0.2) });
        await bench.powerCycle();
        await expectPowerOnLevel(level(0.6));
      },
    );

    it(
      'stores POWER ON LEVEL unclamped, and clamps it to MIN LEVEL',
      {
        id: 'power-on-clamped-to-min',
        leansOn: ['power-on-stored-level', 'level-below-min'],
        source: SOURCE.stacks,
      },
      async () => {
        await given({ minLevel: level(0.5), powerOnLevel: level(0.2) });
        await bench.powerCycle();
        await expectPowerOnLevel(level(0.5));
      },
    );

    it('reaches its level soon after power-on', { id: 'power-on-delay', needs: ['timedPower'] }, async () => {
      // Each power-on is watched at other moments, for as long as the doubt straddles a limit.
      for (let cycle = 0; ; cycle++) {
        const [delayMs, limits] = await timePowerOn(cycle * 7);
        if (isDecided(delayMs, limits) || cycle === 5) return measure('power-on delay', delayMs, limits);
      }
    });

    it(
      'keeps a level that it took before its power-on level was due',
      { id: 'power-on-level-yields', source: 'DRM004, listing of lamp.c', needs: ['timedPower'] },
      async () => {
        needQuickStart();
        const poweredAt = await bench.powerCycle({ waitForBoot: false });
        await bench.waitUntil(poweredAt + 450);
        const { sentAt } = await gear.setLevel(lower(0.5));
        if (sentAt > poweredAt + 490) bench.slipped('the level was late');
        const { answer } = await bus.send(frames.query(bench.address, 'actualLevel'));
        await bench.waitUntil(poweredAt + 800);
        if (answer !== lower(0.5)) bench.skip('needs gear that takes a level 450 ms after power-on');
        await expectLevel(lower(0.5));
      },
    );

    it(
      'reaches its level even if its status is asked meanwhile',
      { id: 'power-on-with-status', needs: ['timedPower'] },
      async () => {
        needQuickStart();
        for (const askAfterMs of [515, 545, 485]) {
          const poweredAt = await bench.powerCycle({ waitForBoot: false });
          await bench.waitUntil(poweredAt + askAfterMs);
          const { sentAt } = await bus.send(frames.query(bench.address, 'status'));
          if (sentAt > poweredAt + askAfterMs + 30) bench.slipped('the query was late');
          await bench.waitUntil(poweredAt + 1200);
          await expectPowerOnLevel(254);
        }
      },
    );
  },
);

describe('Persistence', { source: 'DRM004, section 5.5.4', needs: ['power'] }, () => {
  it(
    'keeps its limits, fade settings and groups through a power cycle',
    {
      id: 'persist-settings',
      leansOn: ['store-max-level', 'store-min-level', 'store-fade-rate', 'store-fade-time', 'group-join-all'],
    },
    async () => {
      const limits = range() < 4 ? {} : { maxLevel: level(0.8), minLevel: level(0.2) };
      await given({ ...limits, fadeRate: 11, fadeTime: 5 });
      await givenGroups([1, 14]);
      const before = await snapshot();
      for (const name of ['ACTUAL LEVEL', 'DTR1', 'DTR2']) before.delete(name);
      await bench.powerCycle();
      await expectUnchanged(before, 'A power cycle');
    },
  );

  it(
    'keeps its scenes',
    { id: 'persist-scenes', leansOn: ['persist-settings', 'scene-store-all'] },
    async () => {
      const levels = new Map<number, number>();
      for (const scene of [0, 15])
        levels.set(
          scene,
          (await gear.query('sceneLevel', scene)) === storable(0.7) ? storable(0.6) : storable(0.7),
        );
      for (const [scene, value] of levels) await givenScene(scene, value);
      await bench.powerCycle();
      for (const [scene, value] of levels)
        expect((await gear.query('sceneLevel', scene)) === value, `scene ${scene} is kept`).to.equal(true);
    },
  );

  it('keeps a stored short address', { id: 'persist-address', leansOn: ['address-store'] }, async () => {
    const moved = await givenAddress(freeAddress());
    await bench.powerCycle();
    expect(await moved.query('ballast'), 'answers at its new address').to.equal(true);
  });

  it(
    'keeps a programmed short address',
    { id: 'persist-programmed-address', leansOn: ['program-selected', 'persist-address'] },
    async () => {
      await givenSelected();
      await bus.send(frames.special('programShortAddress', encodeAddress(freeAddress())));
      await bench.powerCycle();
      expect(await bench.gearAt(freeAddress()).query('ballast'), 'answers at its new address').to.equal(true);
    },
  );

  it(
    'keeps its random address',
    { id: 'persist-random-address', leansOn: ['persist-settings', 'randomise-changes'] },
    async () => {
      await initialise();
      const old = await readRandomAddress();
      await bus.send(frames.special('randomise'));
      const before = await readRandomAddress();
      await setUp(() => expect(before !== old, 'RANDOMISE gave a new address').to.equal(true));
      await bench.powerCycle();
      expect((await readRandomAddress()) === before, 'the random address is the same').to.equal(true);
    },
  );
});

describe(
  'The power failure flag',
  { source: SOURCE.levels, needs: ['power'], leansOn: ['power-failure-set'] },
  () => {
    it(
      'is set at power-on, in its query and in status bit 7',
      { id: 'power-failure-set', leansOn: ['status-healthy'] },
      async () => {
        await bench.powerCycle();
        expect((await healthyStatus()).powerFailure, 'status bit 7').to.equal(true);
        await askEach(QUERIES);
        await expectPowerFailure(true, 'after power-on and some queries');
      },
    );

    it('is cleared by a direct level', { id: 'power-failure-level', leansOn: ['level-direct'] }, async () => {
      await givenPowerFailure();
      await gear.setLevel(lower(0.5));
      await expectPowerFailure(false, 'after a level');
      expect((await gear.status()).powerFailure, 'status bit 7').to.equal(false);
    });

    it(
      'is cleared by OFF, the recalls, the switching steps and a scene',
      { id: 'power-failure-commands', leansOn: ['power-failure-level', 'scene-store-and-recall'] },
      async () => {
        await givenScene(0, lower(0.5));
        for (const opcode of [0x00, 0x05, 0x06, 0x07, 0x08, 0x10]) {
          await givenPowerFailure();
          await bus.send(frames.opcode(bench.address, opcode));
          await expectPowerFailure(false, `after command ${opcode.toString(16).padStart(2, '0')}`);
        }
      },
    );

    it(
      'is cleared by the other level commands too',
      {
        id: 'power-failure-steps',
        leansOn: ['power-failure-commands'],
        source: SOURCE.dali2Models,
        editions: LATER,
      },
      async () => {
        for (const command of [
          'up',
          'down',
          'stepUp',
          'stepDown',
          ...(isDali2() ? (['goToLastActiveLevel'] as const) : []),
          ...(isDali2() && hasContinuousDimming() ? (['continuousUp', 'continuousDown'] as const) : []),
        ] as const) {
          await givenPowerFailure();
          await gear.send(command);
          expectIn([2], `power failure after ${titleOf(command)}`, await gear.query('powerFailure'), false);
        }
      },
    );

    it('is cleared by RESET', { id: 'power-failure-reset', leansOn: ['reset-fade'] }, async () => {
      await givenPowerFailure();
      await gear.send('reset');
      await expectPowerFailure(false, 'after RESET');
    });
  },
);
