import { bench, bus, describe, expect, frames, gear, it, MASK, type Setting, titleOf, setUp } from 'dali-rig';
import { advise, DALI_2, LATER } from '../support/editions.ts';
import { SOURCE } from '../support/sources.ts';
import {
  answersCompare,
  givenRandomAddress,
  initialise,
  isInitialised,
  searchFor,
} from '../support/special.ts';
import {
  control,
  expectLevel,
  expectSetting,
  given,
  givenGroups,
  givenScene,
  healthyStatus,
  level,
  lower,
  needQuickStart,
  range,
  SIXTEEN,
  storable,
  storeTestOf,
} from '../support/state.ts';

async function expectResetState(expected: boolean, when: string): Promise<void> {
  expect(await gear.query('resetState'), `reset state ${when}`).to.equal(expected);
}

// The tests of RESET below cannot run without this rule, so it leans on none of them.
describe('RESET', { source: SOURCE.defaults, leansOn: ['query-ballast', 'store-fade-rate'] }, () => {
  it('keeps the short address', { id: 'reset-keeps-address' }, async () => {
    await given({ fadeRate: 3 });
    await gear.insist('reset');
    expect(await gear.query('ballast'), 'answers at its address').to.equal(true);
    await setUp(() => expectSetting('fadeRate', 7));
  });
});

describe('RESET', { source: SOURCE.defaults, leansOn: ['reset-fade'] }, () => {
  it(
    'opens the limits',
    { id: 'reset-limits', leansOn: ['store-max-level', 'store-min-level'], tags: ['smoke'] },
    async () => {
      await given({ maxLevel: level(0.7), minLevel: level(0.3) });
      await gear.send('reset');
      await expectSetting('maxLevel', 254);
      await expectSetting('minLevel', bench.physicalMinLevel);
    },
  );

  it(
    'sets the fade time to 0 and the fade rate to 7',
    { id: 'reset-fade', leansOn: ['store-fade-rate', 'store-fade-time'] },
    async () => {
      await given({ fadeRate: 3, fadeTime: 9 });
      await gear.send('reset');
      await expectSetting('fadeTime', 0);
      await expectSetting('fadeRate', 7);
    },
  );

  for (const [setting, id] of [
    ['powerOnLevel', 'reset-power-on-level'],
    ['systemFailureLevel', 'reset-system-failure-level'],
  ] as [Setting, string][]) {
    it(`sets ${titleOf(setting)} to 254`, { id, leansOn: [storeTestOf(setting)] }, async () => {
      await given({ [setting]: storable(0.4) });
      await gear.send('reset');
      await expectSetting(setting, 254);
    });
  }

  it('leaves all groups', { id: 'reset-groups', leansOn: ['group-join-all'] }, async () => {
    await givenGroups([0, 15]);
    await gear.send('reset');
    expect(await gear.groups(), 'groups').to.deep.equal([]);
  });

  it('sets all scenes to MASK', { id: 'reset-scenes', leansOn: ['scene-store-all'] }, async () => {
    for (const scene of [0, 15]) await givenScene(scene, storable(0.5));
    await gear.send('reset');
    for (const scene of SIXTEEN)
      expect(await gear.query('sceneLevel', scene), `scene ${scene}`).to.equal(MASK);
  });

  it(
    'goes to level 254 at once, and ends a fade',
    { id: 'reset-level', leansOn: ['fade-time-4'] },
    async () => {
      await given({ level: lower(0.5), fadeTime: 6 });
      await gear.setLevel(level(0));
      await gear.send('reset');
      await bench.wait(500);
      await expectLevel(254);
    },
  );

  it('clears a limit error', { id: 'reset-limit-error', leansOn: ['limit-error-edges'] }, async () => {
    await given({ maxLevel: level(0.7) });
    await gear.setLevel(254);
    await setUp(async () => expect(await gear.query('limitError'), 'limit error').to.equal(true));
    await gear.send('reset');
    expect(await gear.query('limitError'), 'limit error').to.equal(false);
  });

  it(
    'leaves a random address that can be read',
    { id: 'query-random-address', source: SOURCE.manual },
    async () => {
      await gear.send('reset');
      expect(await gear.randomAddress(), 'random address').to.equal(0xffffff);
    },
  );

  it(
    'sets the random address to FFFFFF',
    { id: 'reset-random-address', leansOn: ['query-random-address', 'randomise-changes'] },
    async () => {
      await givenRandomAddress();
      await gear.send('reset');
      expect(await gear.randomAddress(), 'random address').to.equal(0xffffff);
    },
  );

  it(
    'sets the search address to FFFFFF',
    { id: 'reset-search-address', leansOn: ['compare-low-byte'] },
    async () => {
      await givenRandomAddress();
      await searchFor(0);
      await control('is silent to COMPARE at 000000', async () => !(await answersCompare()));
      await gear.send('reset');
      await initialise();
      expect(await answersCompare(), 'answers COMPARE').to.equal(true);
    },
  );

  it(
    'does not end the initialisation state',
    { id: 'reset-keeps-initialisation', leansOn: ['uninitialised-verify'], source: SOURCE.resetState },
    async () => {
      await initialise();
      await gear.insist('reset');
      expect(await isInitialised(), 'still initialised').to.equal(true);
    },
  );
});

describe(
  'The reset state',
  { source: SOURCE.resetState, leansOn: ['reset-fade', 'reset-state-after-reset'] },
  () => {
    it(
      'holds after RESET',
      {
        id: 'reset-state-after-reset',
        leansOn: ['reset-groups', 'reset-scenes', 'reset-limits', 'query-random-address'],
      },
      async () => {
        await givenGroups([2]);
        await gear.send('reset');
        await expectResetState(true, 'after RESET');
      },
    );

    it(
      'shows in status bit 5',
      { id: 'reset-state-status', leansOn: ['reset-state-ends', 'status-healthy'] },
      async () => {
        await gear.send('reset');
        expect((await healthyStatus()).resetState, 'status bit 5 after RESET').to.equal(true);
        await givenGroups([2]);
        expect((await gear.status()).resetState, 'status bit 5 after a change').to.equal(false);
      },
    );

    it(
      'ends when any kind of stored variable changes',
      { id: 'reset-state-ends', leansOn: ['store-max-level'] },
      async () => {
        const changes = {
          'the power-on level': () => gear.storeAndCheck('powerOnLevel', 253),
          'a limit': () => given({ maxLevel: 253 }),
          'the fade rate': () => given({ fadeRate: 8 }),
          'the last scene': () => givenScene(15, 254),
        };
        for (const [what, change] of Object.entries(changes)) {
          if (what === 'a limit' && range() === 0) continue;
          await gear.send('reset');
          // A store that does not take is another test's finding, and the other kinds remain.
          if ((await change()) === false) continue;
          await expectResetState(false, `after changing ${what}`);
        }
      },
    );

    it(
      'ends with a random address, and not with a new level',
      {
        id: 'reset-state-counts',
        leansOn: ['reset-state-ends', 'randomise-changes'],
        source: SOURCE.laterOneStack,
        editions: LATER,
      },
      async () => {
        await gear.send('reset');
        await given({ level: lower(0.5) });
        await expectResetState(true, 'after a level');
        await givenRandomAddress();
        await expectResetState(false, 'with a random address');
      },
    );

    it(
      'is measured with a search address',
      {
        id: 'reset-state-search',
        leansOn: ['compare-equal'],
        source: SOURCE.dali2Models,
        editions: DALI_2,
      },
      async () => {
        await gear.send('reset');
        await initialise();
        await searchFor(0);
        advise('the reset state holds with a search address', await gear.query('resetState'));
      },
    );

    it(
      'comes back when the change is undone',
      { id: 'reset-state-returns', leansOn: ['reset-state-ends', 'group-leave-all'] },
      async () => {
        await gear.send('reset');
        await givenGroups([2]);
        await setUp(() => expectResetState(false, 'in a group'));
        await gear.send('removeFromGroup', 2);
        await expectResetState(true, 'after leaving the group again');
      },
    );

    it(
      'does not hold just after power-on, for gear that is in a group',
      {
        id: 'reset-state-power-on',
        leansOn: ['reset-state-ends', 'persist-settings'],
        needs: ['timedPower'],
      },
      async () => {
        needQuickStart();
        await givenGroups([2]);
        const poweredAt = await bench.powerCycle({ waitForBoot: false });
        // Until it listens the gear is silent, which is also the right answer.
        let previous = poweredAt + 200;
        while (previous < poweredAt + 900) {
          const { answer, heardAt } = await bus.send(frames.query(bench.address, 'resetState'));
          expect(answer !== null, 'reset state just after power-on').to.equal(false);
          if (heardAt - previous > 250) bench.slipped('the first moments after power-on were missed');
          previous = heardAt;
        }
        if (!(await gear.query('ballast'))) bench.skip('needs gear that listens 900 ms after power-on');
      },
    );
  },
);
