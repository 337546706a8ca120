import { bench, bus, describe, expect, type Frame, frames, gear, it, MASK, measure } from 'dali-rig';
import { advise, DALI_2, isDali2, LATER } from '../support/editions.ts';
import { commands, expectIgnored, span } from '../support/ignoring.ts';
import { SOURCE } from '../support/sources.ts';
import { control, freeAddress } from '../support/state.ts';

const NO_MORE = 0xfe;

const enable = (type: number): Frame => frames.special('enableDeviceType', type);
const ask = (name: 'deviceType' | 'nextDeviceType' | 'extendedVersion' | 'maxLevel'): Frame =>
  frames.query(bench.address, name);
const versionAfter = (...after: Frame[]): Promise<number | null> =>
  bus.query(ask('extendedVersion'), { after });

/** Gear of edition 1 gives type 0 when it has no extended commands at all. */
function extendedTypes(): number[] {
  const types = bench.deviceTypes.filter((type) => isDali2() || type !== 0);
  return types.length > 0 ? types : bench.doesNotApply('holds for gear with a device type');
}

describe(
  'Device types',
  { source: 'python-dali; the DALI Alliance’s note on device type discovery', editions: LATER },
  () => {
    it(
      'are given as one number, as MASK for several, or in DALI-2 as FE for none',
      { id: 'device-type-discovery', tags: ['smoke'] },
      async () => {
        const answer = await gear.query('deviceType');
        if (answer === MASK)
          measure('the device types that it then lists', bench.deviceTypes.length, {
            min: isDali2() ? 2 : 1,
          });
        else measure('device type', answer, { max: isDali2() ? NO_MORE : NO_MORE - 1 });
      },
    );

    it(
      'are listed upwards by QUERY NEXT DEVICE TYPE, and then FE',
      { id: 'next-device-type', leansOn: ['device-type-discovery'], editions: DALI_2 },
      async () => {
        if ((await gear.query('deviceType')) !== MASK)
          bench.doesNotApply('holds for gear with several device types');
        const after = [ask('deviceType'), ...bench.deviceTypes.map(() => ask('nextDeviceType'))];
        expect(
          await bus.query(ask('nextDeviceType'), { after }),
          'the answer after the highest type',
        ).to.equal(NO_MORE);
      },
    );

    it(
      'are not listed at any other time',
      {
        id: 'next-device-type-silent',
        leansOn: ['device-type-discovery', 'next-device-type'],
        editions: DALI_2,
      },
      async () => {
        const areSeveral = (await gear.query('deviceType')) === MASK;
        for (const after of [
          [ask('maxLevel')],
          [ask('deviceType'), ask('maxLevel')],
          ...(areSeveral ? [] : [[ask('deviceType')]]),
        ])
          expect(
            await bus.query(ask('nextDeviceType'), { after }),
            'the answer to QUERY NEXT DEVICE TYPE',
          ).to.equal(null);
      },
    );
  },
);

describe(
  'ENABLE DEVICE TYPE',
  {
    source: `${SOURCE.laterOneStack}; oxidali`,
    editions: LATER,
    leansOn: ['device-type-discovery', 'extended-version'],
  },
  () => {
    it(
      'opens QUERY EXTENDED VERSION NUMBER, for each type that the gear has',
      { id: 'extended-version' },
      async () => {
        for (const type of extendedTypes()) {
          const version = await versionAfter(enable(type));
          expect(version !== null, `the query is answered for type ${type}`).to.equal(true);
          measure(`the version of type ${type}`, version ?? 0);
        }
      },
    );

    it('holds for one command', { id: 'enable-holds-once', leansOn: ['enable-needed'] }, async () => {
      const [type] = extendedTypes();
      await control('the first command is answered', async () => (await versionAfter(enable(type))) !== null);
      for (const between of [ask('extendedVersion'), ask('maxLevel'), frames.level(bench.address, 254)])
        expect(await versionAfter(enable(type), between), 'the answer to the second command').to.equal(null);
      advise(
        'a frame for other gear leaves it',
        (await versionAfter(enable(type), frames.command(freeAddress(), 'off'))) !== null,
      );
    });

    it(
      'is needed for every extended command',
      { id: 'enable-needed', leansOn: ['dtr-holds', 'level-direct'] },
      async () => {
        await expectIgnored(commands(span(0xe0, 0xff)), 'An extended command', { twice: true, dtr: 1 });
      },
    );

    it(
      'does nothing for a type that the gear lacks',
      { id: 'enable-other-type', leansOn: ['enable-needed'] },
      async () => {
        const lacking = [7, 5, 70].find((type) => !bench.deviceTypes.includes(type)) ?? 200;
        await expectIgnored(commands([0xe3, 0xe4]), 'An extended command', {
          after: [enable(lacking)],
          twice: true,
          dtr: 1,
        });
        await expectIgnored(commands([0xed, 0xf0, 0xfc, 0xff]), 'An extended query', {
          after: [enable(lacking)],
        });
      },
    );
  },
);
