import { bench, bus, describe, encodeAddress, expect, frames, gear, it, MASK } from 'dali-rig';
import { DALI_2, expectIn, LATER } from '../support/editions.ts';
import { SOURCE } from '../support/sources.ts';
import {
  answersCompare,
  givenSelected,
  initialise,
  isInitialised,
  readRandomAddress,
  searchFor,
  terminate,
} from '../support/special.ts';
import { freeAddress, givenAddress, givenNoAddress } from '../support/state.ts';

const MINUTE = 60_000;

async function expectInitialised(expected: boolean, when = '', address?: number): Promise<void> {
  expect(await isInitialised(address), `initialised${when}`).to.equal(expected);
}

describe('INITIALISE', { source: SOURCE.commissioning }, () => {
  it('takes in all gear with 00', { id: 'initialise-all', tags: ['smoke'] }, async () => {
    await expectInitialised(false, ' before');
    await bus.send(frames.special('initialise', 0));
    await expectInitialised(true);
  });

  it('takes in the gear whose address it carries', { id: 'initialise-own-address' }, async () => {
    await bus.send(frames.special('initialise', encodeAddress(bench.address)));
    await expectInitialised(true);
  });

  it('leaves out gear at another address', { id: 'initialise-other-address' }, async () => {
    await bus.insist(frames.special('initialise', encodeAddress(freeAddress())));
    await expectInitialised(false);
  });

  it('takes in gear that has no address with FF', { id: 'initialise-unaddressed' }, async () => {
    const tethered = await givenNoAddress();
    await bus.send(frames.special('initialise', MASK));
    await tethered.storeShortAddress(bench.address);
    await expectInitialised(true);
  });

  it(
    'leaves out gear that has an address with FF, even address 63',
    { id: 'initialise-ff-addressed' },
    async () => {
      await givenAddress(63);
      await bus.insist(frames.special('initialise', MASK));
      await expectInitialised(false, '', 63);
    },
  );

  it(
    'for other gear does not end it',
    { id: 'initialise-other-keeps', source: SOURCE.stacks, editions: LATER },
    async () => {
      await initialise();
      await bus.insist(frames.special('initialise', encodeAddress(freeAddress())));
      expectIn([1], 'initialised', await isInitialised(), true);
    },
  );

  it(
    'is ended by a power cycle',
    { id: 'initialise-power-cycle', source: SOURCE.simulator, editions: DALI_2, needs: ['power'] },
    async () => {
      await initialise();
      await bench.powerCycle();
      await expectInitialised(false);
    },
  );

  it('is ended by TERMINATE', { id: 'terminate', tags: ['smoke'] }, async () => {
    await initialise();
    await bus.send(frames.special('terminate'));
    await expectInitialised(false);
  });

  it(
    'lasts 15 minutes',
    { id: 'initialise-15-minutes', tags: ['slow'], timeoutSeconds: 18 * 60 },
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
    { id: 'initialise-retrigger', tags: ['slow'], timeoutSeconds: 18 * 60 },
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

describe('Outside the initialisation state', { source: SOURCE.commissioning }, () => {
  async function givenSelectedAndTerminated(): Promise<number> {
    const address = await givenSelected();
    await terminate();
    return address;
  }

  it('ignores RANDOMISE', { id: 'uninitialised-randomise' }, async () => {
    const before = await readRandomAddress();
    await bus.insist(frames.special('randomise'));
    expect((await readRandomAddress()) === before, 'the random address is the same').to.equal(true);
  });

  it('answers neither COMPARE nor QUERY SHORT ADDRESS', { id: 'uninitialised-queries' }, async () => {
    await givenSelectedAndTerminated();
    expect(await answersCompare(), 'answers COMPARE').to.equal(false);
    expect(await bus.query(frames.special('queryShortAddress')), 'QUERY SHORT ADDRESS').to.equal(null);
  });

  it('ignores a search address', { id: 'uninitialised-search' }, async () => {
    await givenSelectedAndTerminated();
    await searchFor(0);
    await initialise();
    expect(await answersCompare(), 'answers COMPARE at the old search address').to.equal(true);
  });

  it('ignores PROGRAM SHORT ADDRESS', { id: 'uninitialised-program' }, async () => {
    await givenSelectedAndTerminated();
    await bus.insist(frames.special('programShortAddress', encodeAddress(freeAddress())));
    expect(await gear.query('ballast'), 'still answers at its address').to.equal(true);
  });
});
