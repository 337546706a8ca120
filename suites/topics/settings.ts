import {
  bench,
  bus,
  describe,
  expect,
  frames,
  gear,
  it,
  MASK,
  measure,
  type Setting,
  titleOf,
  setUp,
} from 'dali-rig';
import { expectIn, isDali2, LATER } from '../support/editions.ts';
import { SOURCE } from '../support/sources.ts';
import {
  expectLevel,
  expectSetting,
  expectUnchanged,
  given,
  givenRoomToChange,
  level,
  lower,
  SETTINGS,
  snapshot,
  storable,
  storeTestOf,
} from '../support/state.ts';

const valueFor = (setting: Setting): number =>
  ({ fadeTime: 10, fadeRate: 12 })[setting as string] ??
  (setting === 'maxLevel' ? level(0.8) : setting === 'minLevel' ? level(0.39) : storable(0.39));

/** For a store whose right result may equal the old value, so that its loss would go unseen. */
async function insistOn(setting: Setting, value: number): Promise<void> {
  await gear.store(setting, value);
  await gear.store(setting, value);
}

describe('The DTR', { source: SOURCE.manual }, () => {
  it('holds any value', { id: 'dtr-holds', tags: ['smoke'] }, async () => {
    for (const value of [0x00, 0x55, 0xaa, 0x01, 0x80, 0xff]) {
      await bus.send(frames.special('setDtr', value));
      expect(await gear.query('dtr'), 'DTR').to.equal(value);
    }
  });

  it(
    'takes the actual level on STORE ACTUAL LEVEL IN DTR',
    { id: 'dtr-actual-level', leansOn: ['dtr-holds', 'level-zero'], tags: ['smoke'] },
    async () => {
      for (const start of [lower(0.6) || 254, 0]) {
        await given({ level: start });
        await gear.send('storeActualLevelInDtr');
        expect(await gear.query('dtr'), 'DTR').to.equal(start);
      }
    },
  );
});

describe('Stored settings', { source: SOURCE.manual, leansOn: ['dtr-holds'] }, () => {
  for (const setting of SETTINGS) {
    const tags = setting === 'powerOnLevel' || setting === 'systemFailureLevel' ? ['smoke'] : [];

    it(`stores the DTR as ${titleOf(setting)}`, { id: storeTestOf(setting), tags }, async () => {
      await gear.store(setting, valueFor(setting));
      await expectSetting(setting, valueFor(setting));
    });

    it(
      `changes nothing else when it stores ${titleOf(setting)}`,
      { id: `${storeTestOf(setting)}-only`, leansOn: ['level-direct'] },
      async () => {
        await given({ level: lower(0.6) });
        const before = await snapshot();
        before.delete(titleOf(setting));
        await gear.storeAndCheck(setting, valueFor(setting));
        await expectUnchanged(before, `STORE ${titleOf(setting)}`);
        await setUp(() => expectSetting(setting, valueFor(setting)));
      },
    );
  }

  it(
    'takes 0 and MASK as SYSTEM FAILURE LEVEL',
    { id: 'system-failure-level-range', leansOn: ['store-system-failure-level'], source: SOURCE.ranges },
    async () => {
      for (const value of [0, MASK]) {
        await gear.store('systemFailureLevel', value);
        await expectSetting('systemFailureLevel', value);
      }
    },
  );

  it(
    'still dims after MASK is stored as SYSTEM FAILURE LEVEL',
    { id: 'system-failure-level-mask-dims', leansOn: ['system-failure-level-range', 'level-direct'] },
    async () => {
      await gear.storeAndCheck('systemFailureLevel', MASK);
      await gear.setLevel(lower(0.5));
      await expectLevel(lower(0.5));
      await setUp(() => expectSetting('systemFailureLevel', MASK));
    },
  );

  it(
    'stays lit at its minimum after 0 is stored as SYSTEM FAILURE LEVEL',
    { id: 'system-failure-level-zero-lit', leansOn: ['system-failure-level-range', 'recall-min-from-off'] },
    async () => {
      await gear.storeAndCheck('systemFailureLevel', 0);
      await givenRoomToChange();
      await gear.send('recallMinLevel');
      await expectLevel(bench.physicalMinLevel);
      await setUp(() => expectSetting('systemFailureLevel', 0));
    },
  );

  it(
    'keeps POWER ON LEVEL within 1 to 254',
    { id: 'power-on-level-range', leansOn: ['store-power-on-level'], source: SOURCE.ranges, editions: [0] },
    async () => {
      await gear.store('powerOnLevel', 1);
      await expectSetting('powerOnLevel', 1);
      for (const value of [0, MASK]) {
        await insistOn('powerOnLevel', value);
        measure(`POWER ON LEVEL after storing ${value}`, await gear.query('powerOnLevel'), {
          min: 1,
          max: 254,
        });
      }
    },
  );

  describe('from edition 1 on,', { source: SOURCE.later, editions: LATER }, () => {
    const ranges = [
      {
        setting: 'powerOnLevel',
        title: 'takes 0 and MASK as POWER ON LEVEL',
        id: 'power-on-level-any',
        results: [
          [0, 0],
          [MASK, MASK],
        ],
      },
      {
        setting: 'fadeTime',
        title: 'clamps FADE TIME to 15',
        id: 'fade-time-range',
        results: [
          [16, 15],
          [1, 1],
          [MASK, 15],
        ],
      },
      {
        setting: 'fadeRate',
        title: 'clamps FADE RATE to 1 and 15',
        id: 'fade-rate-range',
        results: [
          [16, 15],
          [0, 1],
          [MASK, 15],
        ],
      },
    ] as const;
    for (const { setting, title, id, results } of ranges) {
      it(title, { id, leansOn: [storeTestOf(setting)] }, async () => {
        for (const [stored, result] of results) {
          await gear.store(setting, stored);
          await expectSetting(setting, result, `after storing ${stored}, `);
        }
      });
    }

    it(
      'leaves the DTR as it was after clamping it',
      { id: 'dtr-after-clamp', leansOn: ['fade-rate-range'] },
      async () => {
        await gear.store('fadeRate', 40);
        await setUp(() => expectSetting('fadeRate', 15));
        expectIn([1], 'the DTR is unchanged', (await gear.query('dtr')) === 40, true);
      },
    );
  });

  it(
    'answers QUERY FADE with the time in the high half and the rate in the low',
    { id: 'query-fade', leansOn: ['store-fade-time', 'store-fade-rate'] },
    async () => {
      await gear.store('fadeTime', 0x0c);
      await gear.store('fadeRate', 0x03);
      expect(await gear.query('fade'), 'QUERY FADE').to.equal(0xc3);
      await gear.store('fadeTime', 0);
      expect(await gear.query('fade'), 'QUERY FADE').to.equal(0x03);
    },
  );
});

describe('Limits', { source: SOURCE.limits, leansOn: ['store-max-level', 'store-min-level'] }, () => {
  it('clamps MAX LEVEL to MIN LEVEL', { id: 'max-below-min', tags: ['smoke'] }, async () => {
    await given({ minLevel: level(0.4) });
    await gear.store('maxLevel', level(0.2));
    await expectSetting('maxLevel', level(0.4));
  });

  it('takes MASK as a MAX LEVEL of 254', { id: 'max-mask' }, async () => {
    await given({ maxLevel: level(0.8) });
    await gear.store('maxLevel', MASK);
    await expectSetting('maxLevel', 254);
  });

  it('clamps MIN LEVEL to the physical minimum', { id: 'min-below-physical' }, async () => {
    await given({ minLevel: level(0.4) });
    await gear.store('minLevel', bench.physicalMinLevel - 1);
    await expectSetting('minLevel', bench.physicalMinLevel);
  });

  it('clamps MIN LEVEL to MAX LEVEL', { id: 'min-above-max' }, async () => {
    await given({ maxLevel: level(0.6) });
    await gear.store('minLevel', level(0.8));
    await expectSetting('minLevel', level(0.6));
  });

  it(
    'takes MASK as a MIN LEVEL of MAX LEVEL',
    { id: 'min-mask', leansOn: ['min-above-max'], source: SOURCE.later, editions: LATER },
    async () => {
      await given({ maxLevel: level(0.6) });
      await gear.store('minLevel', MASK);
      await expectSetting('minLevel', level(0.6));
    },
  );

  it(
    'sets the limit error when a new limit moves the level, in DALI-2 and not in edition 1',
    {
      id: 'limit-moves-error',
      leansOn: ['limit-error-edges', 'max-moves-level', 'min-moves-level'],
      source: `${SOURCE.stacks}; ${SOURCE.dali2Models}`,
      editions: LATER,
    },
    async () => {
      const cases = [
        ['maxLevel', 0.9, level(0.5), 'leaves the level'],
        ['minLevel', 0.1, 0, 'leaves the lamp off'],
        ['maxLevel', 0.6, level(0.8), 'moves the level'],
        ['minLevel', 0.3, level(0.2), 'moves the level'],
      ] as const;
      for (const [setting, share, start, effect] of cases) {
        await given({ level: start });
        await given({ [setting]: level(share) });
        expect(
          await gear.query('limitError'),
          `limit error after a ${titleOf(setting)} that ${effect}`,
        ).to.equal(isDali2() && effect === 'moves the level');
      }
    },
  );

  it('drops to a new MAX LEVEL at once', { id: 'max-moves-level', leansOn: ['fade-time-4'] }, async () => {
    await given({ fadeTime: 8, maxLevel: level(0.8) });
    await expectLevel(level(0.8));
  });

  it(
    'rises to a new MIN LEVEL at once',
    { id: 'min-moves-level', leansOn: ['max-moves-level'] },
    async () => {
      await given({ level: level(0.1), fadeTime: 8 });
      await given({ minLevel: level(0.4) });
      await expectLevel(level(0.4));
    },
  );

  it(
    'stays off when MIN LEVEL is raised',
    { id: 'min-leaves-off', leansOn: ['min-moves-level', 'level-zero'] },
    async () => {
      await given({ level: 0 });
      await given({ minLevel: level(0.4) });
      await expectLevel(0);
    },
  );

  it(
    'ends an UP that follows a lowered MAX LEVEL',
    { id: 'up-after-lower-max', leansOn: ['max-moves-level', 'up-dims', 'status-fading'] },
    async () => {
      await given({ maxLevel: level(0.8) });
      await gear.insist('up');
      await bench.wait(1000);
      expect((await gear.status()).fading, 'still fading after a second').to.equal(false);
    },
  );

  it(
    'keeps a running fade below a MAX LEVEL that is lowered meanwhile',
    { id: 'max-limits-fade', leansOn: ['fade-time-4', 'max-moves-level'] },
    async () => {
      await given({ level: level(0), fadeTime: 4 });
      await gear.setLevel(254);
      await bench.within(1000, () => given({ maxLevel: level(0.7) }));
      await bench.wait(2600);
      measure('the level after the fade', await gear.query('actualLevel'), { max: level(0.7) });
    },
  );
});
