import {
  bench,
  bus,
  describe,
  encodeAddress,
  expect,
  frames,
  gear,
  it,
  LED,
  MASK,
  measure,
  setUp,
} from 'dali-rig';
import { DALI_2, expectIn } from '../support/editions.ts';
import { SOURCE } from '../support/sources.ts';
import {
  answersCompare,
  givenRandomAddress,
  givenSelected,
  initialise,
  isInitialised,
  queryShortAddress,
  readRandomAddress,
  searchFor,
  terminate,
} from '../support/special.ts';
import { control, freeAddress, givenAddress } from '../support/state.ts';

async function expectCompare(search: number, expected: boolean, when: string): Promise<void> {
  await searchFor(search);
  expect(await answersCompare(), `answers COMPARE ${when}`).to.equal(expected);
}

async function givenWithdrawn(): Promise<number> {
  const address = await givenSelected();
  await bus.send(frames.special('withdraw'));
  await setUp(async () => expect(await answersCompare(), 'answers COMPARE once withdrawn').to.equal(false));
  return address;
}

async function expectProgrammed(): Promise<void> {
  await bus.send(frames.special('programShortAddress', encodeAddress(freeAddress())));
  expect(await bench.gearAt(freeAddress()).query('ballast'), 'answers at the new address').to.equal(true);
}

async function expectNotProgrammed(data: number): Promise<void> {
  await bus.insist(frames.special('programShortAddress', data));
  expect(await gear.query('ballast'), 'still answers at its address').to.equal(true);
}

describe(
  'RANDOMISE',
  {
    source: SOURCE.commissioning,
    leansOn: ['initialise-own-address', 'query-random-address', 'randomise-changes'],
  },
  () => {
    async function draw(count: number): Promise<number[]> {
      await initialise();
      const addresses = [await readRandomAddress()];
      while (addresses.length <= count) {
        // Gear that reads a timer would repeat itself if it were asked at the pace of that timer.
        await bench.wait(3.7 * addresses.length);
        await bus.send(frames.special('randomise'));
        addresses.push(await readRandomAddress());
      }
      return addresses;
    }

    it('gives a new random address within 100 ms', { id: 'randomise-changes' }, async () => {
      measure('different addresses before and after two draws', new Set(await draw(2)).size, { min: 2 });
    });

    it('leaves the groups alone', { id: 'randomise-only' }, async () => {
      const before = String(await gear.groups());
      await draw(1);
      expect(String(await gear.groups()) === before, 'the groups are the same').to.equal(true);
    });

    it(
      'draws the three bytes independently',
      { id: 'randomise-24-bits', source: SOURCE.ranges },
      async () => {
        const drawn = (await draw(5))
          .slice(1)
          .map((address) => [address >> 16, (address >> 8) & 0xff, address & 0xff]);
        // Five true random draws do this by chance about once in 350,000 tries, and a failure must repeat.
        const spread = (values: number[]): number =>
          Math.max(...values.map((value) => Math.abs(((value - values[0]) << 24) >> 24)));
        const bytes = [0, 1, 2].map((index) => drawn.map((each) => each[index]));
        const gaps = [0, 1].map((index) => drawn.map((each) => each[index + 1] - each[index]));
        measure(
          'the least spread of a byte, or of the gap between two',
          Math.min(...[...bytes, ...gaps].map(spread)),
          { min: 4 },
        );
      },
    );
  },
);

describe('COMPARE', { source: SOURCE.commissioning, leansOn: ['randomise-changes', 'compare-equal'] }, () => {
  it('is answered when the search address equals the random address', { id: 'compare-equal' }, async () => {
    const address = await givenRandomAddress();
    await setUp(() => expectCompare(0, false, 'at 000000'));
    await expectCompare(address, true, 'at its random address');
  });

  for (const [byte, unit] of [
    ['low', 0x1],
    ['middle', 0x100],
    ['high', 0x10000],
  ] as const) {
    it(`goes by the ${byte} byte, before any lower one`, { id: `compare-${byte}-byte` }, async () => {
      const base = (await givenRandomAddress()) & -unit;
      await expectCompare(base - 1, false, `with the ${byte} byte one lower`);
      await expectCompare(base + unit, true, `with the ${byte} byte one higher`);
    });
  }
});

describe(
  'WITHDRAW',
  { source: SOURCE.commissioning, leansOn: ['compare-equal', 'withdraw-selected'] },
  () => {
    it('takes the selected gear out of COMPARE', { id: 'withdraw-selected' }, async () => {
      await givenSelected();
      await bus.send(frames.special('withdraw'));
      expect(await answersCompare(), 'answers COMPARE').to.equal(false);
    });

    it(
      'leaves gear alone whose random address differs',
      { id: 'withdraw-unselected', leansOn: ['compare-low-byte'] },
      async () => {
        const address = await givenRandomAddress();
        for (const search of [address - 1, address + 1]) {
          await searchFor(search);
          await bus.insist(frames.special('withdraw'));
        }
        await expectCompare(address, true, 'at its random address');
      },
    );

    it(
      'holds for every search address',
      { id: 'withdraw-higher-search', leansOn: ['compare-low-byte'] },
      async () => {
        await givenWithdrawn();
        await expectCompare(0xffffff, false, 'at FFFFFF');
      },
    );

    it(
      'is not undone by a second INITIALISE',
      { id: 'withdraw-survives-initialise', source: SOURCE.stacks },
      async () => {
        await givenWithdrawn();
        await bus.insist(frames.special('initialise', encodeAddress(bench.address)));
        expectIn([0, 1], 'answers COMPARE', await answersCompare(), false);
      },
    );

    it(
      'is undone by TERMINATE',
      { id: 'withdraw-ends', leansOn: ['terminate'], source: SOURCE.manual },
      async () => {
        const address = await givenWithdrawn();
        await terminate();
        await initialise();
        await expectCompare(address, true, 'in a new initialisation');
      },
    );

    it(
      'leaves the gear open to being queried, verified and programmed',
      { id: 'withdraw-still-programmable', leansOn: ['program-selected', 'uninitialised-verify'] },
      async () => {
        await givenWithdrawn();
        expect((await queryShortAddress()) !== null, 'answers QUERY SHORT ADDRESS').to.equal(true);
        await expectProgrammed();
        expect(await isInitialised(freeAddress()), 'answers VERIFY SHORT ADDRESS').to.equal(true);
      },
    );
  },
);

describe(
  'Programming an address',
  { source: SOURCE.commissioning, leansOn: ['initialise-own-address'] },
  () => {
    it(
      'gives the selected gear its new address',
      { id: 'program-selected', leansOn: ['compare-equal', 'query-ballast'] },
      async () => {
        await givenSelected();
        await expectProgrammed();
      },
    );

    it(
      'leaves gear alone whose random address differs',
      { id: 'program-unselected', leansOn: ['program-selected'] },
      async () => {
        const address = await givenRandomAddress();
        for (const search of [address - 1, address + 1]) {
          await searchFor(search);
          await expectNotProgrammed(encodeAddress(freeAddress()));
        }
      },
    );

    it(
      'deletes the address with FF, which QUERY SHORT ADDRESS then gives',
      { id: 'program-delete', leansOn: ['program-selected', 'address-delete'] },
      async () => {
        const tethered = await bench.tether();
        await givenSelected();
        await bus.send(frames.special('programShortAddress', MASK));
        expect(await tethered.query('missingShortAddress'), 'missing short address').to.equal(true);
        expect(await queryShortAddress(), 'QUERY SHORT ADDRESS').to.equal(MASK);
      },
    );

    it(
      'ignores data that is not 0AAAAAA1',
      { id: 'program-malformed', leansOn: ['program-selected'] },
      async () => {
        await bench.tether();
        await givenSelected();
        await expectNotProgrammed((encodeAddress(freeAddress()) | 0x80) & 0xfe);
      },
    );

    it(
      'answers VERIFY SHORT ADDRESS for its own address only',
      { id: 'verify-address', leansOn: ['uninitialised-verify'] },
      async () => {
        await initialise();
        expect(await isInitialised(freeAddress()), 'verifies another address').to.equal(false);
      },
    );

    it(
      'does not take FF for address 63 in VERIFY SHORT ADDRESS',
      { id: 'verify-ff', leansOn: ['verify-address', 'address-63'] },
      async () => {
        await givenAddress(63);
        await initialise(63);
        expect(
          (await bus.query(frames.special('verifyShortAddress', MASK))) !== null,
          'verifies FF',
        ).to.equal(false);
      },
    );

    it(
      'answers QUERY SHORT ADDRESS as 0AAAAAA1 when selected',
      { id: 'query-short-address', leansOn: ['compare-equal'] },
      async () => {
        await givenSelected();
        expect(await queryShortAddress(), 'QUERY SHORT ADDRESS').to.equal(encodeAddress(bench.address));
      },
    );

    it(
      'does not answer QUERY SHORT ADDRESS when not selected',
      { id: 'query-short-address-unselected', leansOn: ['compare-equal'] },
      async () => {
        const address = await givenSelected();
        await control('answers when selected', async () => (await queryShortAddress()) !== null);
        await searchFor(address + 1);
        expect((await queryShortAddress()) !== null, 'answers QUERY SHORT ADDRESS').to.equal(false);
      },
    );
  },
);

const HAS_PHYSICAL_SELECTION = 0x80;

describe(
  'Physical selection',
  { source: SOURCE.commissioning, editions: [0, 1], leansOn: ['compare-low-byte'] },
  () => {
    /** Once only: in some gear a second one leaves the mode again. */
    async function givenPhysicalSelection(searchOffset: number): Promise<void> {
      const isOptional = bench.edition === 1 && bench.deviceTypes.includes(LED);
      if (isOptional && !((await gear.query('features')) & HAS_PHYSICAL_SELECTION))
        bench.doesNotApply('is optional for LED gear, and this gear does not claim it');
      await searchFor((await givenRandomAddress()) + searchOffset);
      await bus.send(frames.special('physicalSelection'));
    }

    it('switches COMPARE off', { id: 'physical-no-compare', editions: [0] }, async () => {
      await givenPhysicalSelection(1);
      expect(await answersCompare(), 'answers COMPARE').to.equal(false);
    });

    it('is gone from DALI-2', { id: 'physical-gone', source: SOURCE.atmel, editions: DALI_2 }, async () => {
      await givenPhysicalSelection(0);
      expect(await answersCompare(), 'answers COMPARE').to.equal(true);
    });

    it(
      'selects no gear whose lamp is in place',
      { id: 'physical-lamp-in', leansOn: ['physical-lamp-out'] },
      async () => {
        await givenPhysicalSelection(-1);
        expect((await queryShortAddress()) !== null, 'answers QUERY SHORT ADDRESS').to.equal(false);
        await bench.removeLamp();
        await control('answers with the lamp out', async () => (await queryShortAddress()) !== null);
      },
    );

    it(
      'selects the gear whose lamp is removed',
      { id: 'physical-lamp-out', leansOn: ['program-selected', 'lamp-failure-query'], needs: ['lampOut'] },
      async () => {
        await givenPhysicalSelection(-1);
        await bench.removeLamp();
        expect((await queryShortAddress()) !== null, 'answers QUERY SHORT ADDRESS').to.equal(true);
        await expectProgrammed();
      },
    );

    it(
      'is ended by TERMINATE',
      {
        id: 'physical-ends',
        leansOn: ['physical-no-compare', 'physical-lamp-out', 'terminate'],
        source: SOURCE.manual,
      },
      async () => {
        await givenPhysicalSelection(1);
        await terminate();
        await initialise();
        await expectCompare(0xffffff, true, 'in a new initialisation');
      },
    );
  },
);
