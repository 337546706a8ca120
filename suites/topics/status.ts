import { bench, bus, describe, expect, frames, gear, it, MASK, measure, VERSIONS, setUp } from 'dali-rig';
import { DALI_2, isDali2, LATER } from '../support/editions.ts';
import { awaitFade } from '../support/fading.ts';
import { SOURCE } from '../support/sources.ts';
import { initialise, isInitialised } from '../support/special.ts';
import {
  askEach,
  expectLevel,
  expectUnchanged,
  given,
  givenGroups,
  givenNoAddress,
  healthyStatus,
  level,
  lower,
  QUERIES,
  snapshot,
} from '../support/state.ts';

async function expectLimitError(expected: boolean, when: string): Promise<void> {
  expect(await gear.query('limitError'), `limit error ${when}`).to.equal(expected);
}

function givenLimitError(): Promise<void> {
  return setUp(async () => {
    await given({ maxLevel: level(0.8) });
    await gear.setLevel(254);
    await expectLimitError(true, 'in the set-up');
  });
}

/** Fluorescent, HID, halogen, incandescent, LED, OLED, and other, unknown and none. */
const LIGHT_SOURCES = [0, 2, 3, 4, 6, 7, 252, 253, 254];

describe('Identity', { source: SOURCE.manual }, () => {
  it('answers YES to QUERY BALLAST', { id: 'query-ballast', tags: ['smoke'] }, async () => {
    expect(await gear.query('ballast'), 'QUERY BALLAST').to.equal(true);
  });

  it('gives a version number', { id: 'query-version', tags: ['smoke'] }, async () => {
    measure('version', await gear.query('version'), { max: 254 });
  });

  it(
    'gives the version number of its edition',
    {
      id: 'version-of-edition',
      leansOn: ['query-version'],
      source: `${SOURCE.dali2}; dali-sim`,
      tags: ['smoke'],
    },
    async () => {
      const version = await gear.query('version');
      if (isDali2()) return measure('version', version, { min: VERSIONS.dali2 });
      // 04 is edition 1's number, written as DALI-2 would. By one reading, the low half means nothing in edition 0.
      measure('version', version, { advisory: { min: bench.edition, max: bench.edition } });
      if (bench.edition === 1)
        expect([1, 4].includes(version), 'the version number is that of edition 1').to.equal(true);
      else if (bench.isEditionInDoubt)
        expect(
          Object.values<number>(VERSIONS).includes(version),
          'the version number is one of DALI-2',
        ).to.equal(false);
    },
  );

  it(
    'gives a type of light source',
    { id: 'light-source-type', source: SOURCE.dali2Library, editions: DALI_2 },
    async () => {
      const types = [await gear.query('lightSourceType')];
      const areSeveral = types[0] === MASK;
      if (areSeveral)
        types.splice(0, 1, await gear.query('dtr'), await gear.query('dtr1'), await gear.query('dtr2'));
      for (const [index, type] of types.entries()) {
        measure('light source type', type);
        expect(
          [...LIGHT_SOURCES, ...(index === 2 ? [MASK] : [])].includes(type),
          `light source type ${type} is defined`,
        ).to.equal(true);
      }
    },
  );

  it('gives a device type', { id: 'query-device-type' }, async () => {
    measure('device type', await gear.query('deviceType'));
  });

  it(
    'gives a physical minimum level of 1 to 254',
    { id: 'query-physical-min', source: SOURCE.ranges },
    async () => {
      measure('physical minimum level', await gear.query('physicalMinLevel'), { min: 1, max: 254 });
    },
  );
});

describe('Status', { source: SOURCE.levels }, () => {
  it(
    'shows no failure, error or fade in steady, healthy gear',
    { id: 'status-healthy', leansOn: ['application-finds'], tags: ['smoke'] },
    async () => {
      const status = await gear.status();
      for (const bit of [
        'gearFailure',
        'lampFailure',
        'limitError',
        'fading',
        'missingShortAddress',
      ] as const)
        expect(status[bit], bit).to.equal(false);
    },
  );

  it(
    'answers QUERY CONTROL GEAR FAILURE as bit 0 has it',
    { id: 'query-gear-failure', leansOn: ['status-healthy'], source: SOURCE.dali2, editions: DALI_2 },
    async () => {
      expect(await gear.query('controlGearFailure'), 'QUERY CONTROL GEAR FAILURE').to.equal(
        (await gear.status()).gearFailure,
      );
    },
  );

  it(
    'sets bit 2 only while the lamp is on',
    { id: 'status-lamp-on', leansOn: ['status-healthy', 'level-zero'], tags: ['smoke'] },
    async () => {
      for (const start of [level(0), 0, 254]) {
        await given({ level: start });
        expect((await healthyStatus()).lampOn, `status bit 2 while ${start ? 'on' : 'off'}`).to.equal(
          start > 0,
        );
      }
    },
  );

  it(
    'answers QUERY LAMP POWER ON only while the lamp is on',
    { id: 'query-lamp-on', leansOn: ['level-zero'], source: SOURCE.manual },
    async () => {
      for (const start of [level(0), 0, 254]) {
        await given({ level: start });
        expect(await gear.query('lampPowerOn'), `lamp power on while ${start ? 'on' : 'off'}`).to.equal(
          start > 0,
        );
      }
    },
  );

  it(
    'clears bit 2 while the lamp is starting',
    {
      id: 'status-starting',
      leansOn: ['status-lamp-on', 'recall-max-from-off'],
      source: SOURCE.oxidali,
      editions: DALI_2,
    },
    async () => {
      await given({ level: 0 });
      await gear.send('recallMaxLevel');
      const [before, status, after] = [
        await gear.sample('actualLevel'),
        await gear.sample('status'),
        await gear.sample('actualLevel'),
      ];
      if (before.value !== MASK || after.value !== MASK)
        bench.doesNotApply('holds for gear whose lamp takes time to start');
      expect((status.value & 0x04) !== 0, 'status bit 2').to.equal(false);
    },
  );

  it(
    'sets bit 3 after a level outside the limits',
    { id: 'status-limit-error', leansOn: ['status-healthy', 'limit-error-edges'] },
    async () => {
      await givenLimitError();
      expect((await healthyStatus()).limitError, 'status bit 3').to.equal(true);
    },
  );

  it(
    'sets bit 4 only while a fade runs',
    { id: 'status-fading', leansOn: ['status-healthy', 'fade-time-4'] },
    async () => {
      await given({ fadeTime: 4 });
      const start = await bench.within(1200, async () => {
        const exchange = await gear.setLevel(level(0.2));
        expect((await healthyStatus()).fading, 'status bit 4 during the fade').to.equal(true);
        return exchange;
      });
      await awaitFade(start, 4);
      expect((await gear.status()).fading, 'status bit 4 after the fade').to.equal(false);
    },
  );

  it(
    'sets bit 6 when it has no short address',
    { id: 'status-no-address', leansOn: ['status-healthy', 'address-delete'] },
    async () => {
      const tethered = await givenNoAddress();
      expect((await healthyStatus(tethered)).missingShortAddress, 'status bit 6').to.equal(true);
    },
  );
});

describe('Queries', { source: SOURCE.manual }, () => {
  it(
    'change nothing',
    {
      id: 'queries-change-nothing',
      leansOn: ['dtr-holds', 'level-direct', 'group-join-all', 'uninitialised-verify'],
    },
    async () => {
      await givenGroups([3]);
      await given({ level: lower(0.5) });
      await initialise();
      await bus.send(frames.special('setDtr', 0x35));
      const before = await snapshot();
      // A change that one query makes may be undone by a later one, so the DTR is read after each.
      for (const opcode of QUERIES) {
        await askEach([opcode]);
        expect(
          (await gear.sample('dtr')).value,
          `DTR after query ${opcode.toString(16).toUpperCase()}`,
        ).to.equal(0x35);
      }
      await expectLevel(lower(0.5));
      await expectUnchanged(before, 'A query');
      expect(await gear.groups(), 'groups').to.deep.equal([3]);
      expect(await isInitialised(), 'still initialised').to.equal(true);
    },
  );
});

describe(
  'Limit error',
  { source: SOURCE.levels, leansOn: ['level-above-max', 'level-below-min', 'limit-error-edges'] },
  () => {
    it('is set one level outside either limit, and not at it', { id: 'limit-error-edges' }, async () => {
      const [min, max] = [level(0.3), level(0.7)];
      await given({ maxLevel: max, minLevel: min });
      const cases = {
        'above MAX LEVEL': max + 1,
        'at MAX LEVEL': max,
        'below MIN LEVEL': min - 1,
        'at MIN LEVEL': min,
      };
      for (const [where, wanted] of Object.entries(cases)) {
        await gear.setLevel(wanted);
        await expectLimitError(wanted < min || wanted > max, where);
      }
    });

    it(
      'is cleared by level 0, which is never an error',
      { id: 'limit-error-zero', leansOn: ['level-zero'] },
      async () => {
        await givenLimitError();
        await askEach(QUERIES.slice(0, -2));
        await expectLimitError(true, 'after some queries');
        await gear.setLevel(0);
        await expectLimitError(false, 'after level 0');
      },
    );

    it(
      'is not cleared by a level of MASK',
      {
        id: 'limit-error-survives-mask',
        leansOn: ['limit-error-zero', 'level-mask'],
        source: SOURCE.later,
        editions: LATER,
      },
      async () => {
        await givenLimitError();
        await bus.insist(frames.level(bench.address, MASK));
        await expectLimitError(true, 'after LEVEL MASK');
      },
    );

    it(
      'is not cleared by QUERY STATUS',
      { id: 'limit-error-survives-status', leansOn: ['limit-error-zero'] },
      async () => {
        await givenLimitError();
        await gear.status();
        await expectLimitError(true, 'after QUERY STATUS');
      },
    );
  },
);
