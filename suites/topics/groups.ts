import { bench, bus, describe, expect, frames, gear, it } from 'dali-rig';
import { SOURCE } from '../support/sources.ts';
import {
  expectLevel,
  expectUnchanged,
  given,
  givenGroups,
  lower,
  SIXTEEN,
  snapshot,
} from '../support/state.ts';

/** Changing any one bit of a group's number takes it out of this set, or into it. */
const HALF_OF_THE_GROUPS = [0, 3, 5, 6, 9, 10, 12, 15];

describe('Groups', { source: SOURCE.manual, leansOn: ['group-join-all'] }, () => {
  it('joins each of the 16 groups', { id: 'group-join-all' }, async () => {
    for (const group of SIXTEEN) {
      await gear.send('addToGroup', group);
      expect(await gear.groups(), `groups after joining ${group}`).to.deep.equal(SIXTEEN.slice(0, group + 1));
    }
  });

  it(
    'leaves each of the 16 groups',
    { id: 'group-leave-all', settings: { groups: [...SIXTEEN] } },
    async () => {
      for (const group of SIXTEEN) {
        await gear.send('removeFromGroup', group);
        expect(await gear.groups(), `groups after leaving ${group}`).to.deep.equal(SIXTEEN.slice(group + 1));
      }
    },
  );

  it(
    'is not toggled by joining or leaving a group twice',
    { id: 'group-repeat', leansOn: ['group-leave-all'] },
    async () => {
      await givenGroups([4]);
      await gear.send('addToGroup', 4);
      await gear.send('removeFromGroup', 11);
      expect(await gear.groups(), 'groups').to.deep.equal([4]);
    },
  );

  it('changes nothing else when it joins a group', { id: 'group-join-only' }, async () => {
    const before = await snapshot();
    before.delete('groups');
    await givenGroups([8]);
    await expectUnchanged(before, 'ADD TO GROUP');
  });

  it(
    'obeys a level sent to its groups, and to no others',
    { id: 'group-addressing', leansOn: ['level-direct'], source: SOURCE.addresses },
    async () => {
      await givenGroups(HALF_OF_THE_GROUPS);
      for (const group of SIXTEEN) {
        await given({ level: 254 });
        await bus.insist(frames.level({ group }, lower(0.5)));
        await expectLevel(
          HALF_OF_THE_GROUPS.includes(group) ? lower(0.5) : 254,
          `ACTUAL LEVEL after a level to group ${group}`,
        );
      }
    },
  );

  it(
    'obeys and answers commands sent to its group',
    { id: 'group-commands', leansOn: ['example-off'], source: SOURCE.addresses, tags: ['smoke'] },
    async () => {
      const group = await bench.tether();
      await group.send('off');
      expect(await group.query('actualLevel'), 'ACTUAL LEVEL').to.equal(0);
    },
  );
});
