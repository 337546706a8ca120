import { bench, bus, describe, encodeAddress, expect, frames, gear, it, MASK } from 'dali-rig';
import { DALI_2, expectIn, LATER } from '../support/editions.ts';
import { SOURCE } from '../support/sources.ts';
import {
  answersCompare,
  expectInitialiseToWork,
  givenSelected,
  initialise,
  isInitialised,
  queryShortAddress,
  readRandomAddress,
  searchFor,
  signOfInitialisation,
  terminate,
} from '../support/special.ts';
import { control, freeAddress, givenAddress, givenNoAddress } from '../support/state.ts';

const MINUTE = 60_000;

async function expectInitialised(expected: boolean, when = '', address?: number): Promise<void> {
  expect(await isInitialised(address), `initialised${when}`).to.equal(expected);
}

describe('INITIALISE', { source: SOURCE.commissioning }, () => {
  it(
    'takes in all gear with 00',
    { id: 'initialise-all', leansOn: ['uninitialised-verify'], tags: ['smoke'] },
    async () => {
      await expectInitialised(false, ' before');
      await bus.send(frames.special('initialise', 0));
      await expectInitialised(true);
    },
  );

  it('takes in the gear whose address it carries', { id: 'initialise-own-address' }, expectInitialiseToWork);

  it(
    'leaves out gear at another address',
    { id: 'initialise-other-address', leansOn: ['uninitialised-verify'] },
    async () => {
      await bus.insist(frames.special('initialise', encodeAddress(freeAddress())));
      await expectInitialised(false);
    },
  );

  it(
    'takes in gear that has no address with FF',
    { id: 'initialise-unaddressed', leansOn: ['uninitialised-verify', 'address-delete'] },
    async () => {
      const tethered = await givenNoAddress();
      await bus.send(frames.special('initialise', MASK));
      await tethered.storeShortAddress(bench.address);
      await expectInitialised(true);
    },
  );

  it(
    'leaves out gear that has an address with FF, even address 63',
    { id: 'initialise-ff-addressed', leansOn: ['initialise-unaddressed', 'address-63'] },
    async () => {
      await givenAddress(63);
      await bus.insist(frames.special('initialise', MASK));
      await expectInitialised(false, '', 63);
    },
  );

  it(
    'for other gear does not end it',
    {
      id: 'initialise-other-keeps',
      leansOn: ['uninitialised-verify'],
      source: SOURCE.stacks,
      editions: LATER,
    },
    async () => {
      await initialise();
      await bus.insist(frames.special('initialise', encodeAddress(freeAddress())));
      expectIn([1], 'initialised', await isInitialised(), true);
    },
  );

  it(
    'is ended by a power cycle',
    {
      id: 'initialise-power-cycle',
      leansOn: ['uninitialised-verify'],
      source: SOURCE.simulator,
      editions: DALI_2,
      needs: ['power'],
    },
    async () => {
      await initialise();
      await bench.powerCycle();
      await expectInitialised(false);
    },
  );

  it('is ended by TERMINATE', { id: 'terminate', tags: ['smoke'] }, async () => {
    const shows = await signOfInitialisation();
    await initialise();
    if (shows !== isInitialised) await control('answers COMPARE', shows);
    await bus.send(frames.special('terminate'));
    expect(await shows(), 'initialised').to.equal(false);
  });

  it(
    'lasts 15 minutes',
    {
      id: 'initialise-15-minutes',
      leansOn: ['uninitialised-verify'],
      tags: ['slow'],
      timeoutSeconds: 18 * 60,
    },
    async () => {
      const startedAt = bench.now();
      await initialise();
      await bench.within(13.5 * MINUTE, async () => {
        await bench.waitUntil(startedAt + 13 * MINUTE);
        await expectInitialised(true, ' after 13 minutes');
      });
      await bench.waitUntil(startedAt + 17 * MINUTE);
      await expectInitialised(false, ' after 17 minutes');
    },
  );

  it(
    'starts its 15 minutes afresh when it comes again',
    {
      id: 'initialise-retrigger',
      leansOn: ['initialise-15-minutes'],
      tags: ['slow'],
      timeoutSeconds: 18 * 60,
    },
    async () => {
      await initialise();
      await bench.wait(4 * MINUTE);
      await bench.within(13.5 * MINUTE, async () => {
        await initialise();
        await bench.wait(13 * MINUTE);
        await expectInitialised(true, ' 13 minutes after the second, and 17 after the first');
      });
    },
  );
});

describe(
  'Outside the initialisation state',
  { source: SOURCE.commissioning, leansOn: ['initialise-own-address', 'terminate'] },
  () => {
    async function givenSelectedAndTerminated(): Promise<number> {
      const address = await givenSelected();
      await control('answers QUERY SHORT ADDRESS', async () => (await queryShortAddress()) !== null);
      await terminate();
      return address;
    }

    it('does not answer VERIFY SHORT ADDRESS', { id: 'uninitialised-verify' }, async () => {
      await initialise();
      await terminate();
      expect(await isInitialised(), 'answers VERIFY SHORT ADDRESS').to.equal(false);
    });

    it('ignores RANDOMISE', { id: 'uninitialised-randomise', leansOn: ['randomise-changes'] }, async () => {
      const before = await readRandomAddress();
      await bus.insist(frames.special('randomise'));
      expect((await readRandomAddress()) === before, 'the random address is the same').to.equal(true);
    });

    it(
      'answers neither COMPARE nor QUERY SHORT ADDRESS',
      { id: 'uninitialised-queries', leansOn: ['compare-equal'] },
      async () => {
        await givenSelectedAndTerminated();
        expect(await answersCompare(), 'answers COMPARE').to.equal(false);
        expect(await queryShortAddress(), 'QUERY SHORT ADDRESS').to.equal(null);
      },
    );

    it(
      'ignores a search address',
      { id: 'uninitialised-search', leansOn: ['compare-low-byte'] },
      async () => {
        await givenSelectedAndTerminated();
        await searchFor(0);
        await initialise();
        expect(await answersCompare(), 'answers COMPARE at the old search address').to.equal(true);
        await control('takes a search address once initialised', async () => {
          await searchFor(0);
          return !(await answersCompare());
        });
      },
    );

    it(
      'ignores PROGRAM SHORT ADDRESS',
      { id: 'uninitialised-program', leansOn: ['program-selected'] },
      async () => {
        await givenSelectedAndTerminated();
        await bus.insist(frames.special('programShortAddress', encodeAddress(freeAddress())));
        expect(await gear.query('ballast'), 'still answers at its address').to.equal(true);
      },
    );
  },
);
