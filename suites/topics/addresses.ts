import { bench, bus, describe, encodeAddress, expect, frames, gear, it } from 'dali-rig';
import { DALI_2 } from '../support/editions.ts';
import { SOURCE } from '../support/sources.ts';
import {
  expectLevel,
  expectUnchanged,
  freeAddress,
  given,
  givenAddress,
  givenNoAddress,
  givenRoomToChange,
  level,
  lower,
  range,
  snapshot,
} from '../support/state.ts';

describe('Addressing', { source: SOURCE.addresses }, () => {
  it(
    'obeys a broadcast level',
    { id: 'broadcast-level', leansOn: ['level-direct'], tags: ['smoke'] },
    async () => {
      await bench.gearAt('broadcast').setLevel(lower(0.5));
      await expectLevel(lower(0.5));
    },
  );

  it(
    'obeys a broadcast command',
    { id: 'broadcast-command', leansOn: ['recall-min-from-off'], tags: ['smoke'] },
    async () => {
      await givenRoomToChange();
      await bench.gearAt('broadcast').send('recallMinLevel');
      await expectLevel(bench.physicalMinLevel);
    },
  );

  it(
    'ignores levels sent to other short addresses',
    { id: 'other-address-level', leansOn: ['level-direct'] },
    async () => {
      for (let pass = 0; pass < 2; pass++) {
        for (const address of bench.freeAddresses) await bus.send(frames.level(address, lower(0.5)));
        await expectLevel(254);
      }
    },
  );

  it(
    'neither obeys nor answers commands sent to another short address',
    { id: 'other-address-command', leansOn: ['example-off', 'query-ballast'] },
    async () => {
      const elsewhere = bench.gearAt(freeAddress());
      await elsewhere.insist('off');
      await expectLevel(254);
      expect(await elsewhere.query('ballast'), 'answers there').to.equal(false);
    },
  );

  it(
    'leaves other gear untouched',
    { id: 'other-gear-untouched', leansOn: ['level-direct', 'store-max-level'], needs: ['otherGear'] },
    async () => {
      const other = bench.otherGear();
      // A fade from an earlier broadcast would look like a change.
      await other.insist('recallMaxLevel');
      const before = await snapshot(other);
      await given({ maxLevel: range() < 10 ? undefined : level(0.9), level: lower(0.3) });
      await expectUnchanged(before, 'A frame for this gear', other);
    },
  );
});

describe(
  'The short address',
  { source: SOURCE.manual, leansOn: ['query-ballast', 'dtr-holds', 'group-commands', 'address-store'] },
  () => {
    it('moves to the address in the DTR, and leaves the old one', { id: 'address-store' }, async () => {
      await bench.tether();
      let current = gear;
      for (const address of [freeAddress(0), freeAddress(1)]) {
        await current.storeShortAddress(address);
        expect(await bench.gearAt(address).query('ballast'), 'answers at the new address').to.equal(true);
        expect(await current.query('ballast'), 'answers at the old address').to.equal(false);
        current = bench.gearAt(address);
      }
    });

    it(
      'works at address 63, which is not broadcast',
      { id: 'address-63', leansOn: ['level-direct'] },
      async () => {
        const moved = await givenAddress(63);
        await moved.setLevel(lower(0.5));
        await expectLevel(lower(0.5), undefined, undefined, moved);
      },
    );

    it('is deleted by MASK, and is then reported missing', { id: 'address-delete' }, async () => {
      expect(await gear.query('missingShortAddress'), 'missing while it has one').to.equal(false);
      const tethered = await givenNoAddress();
      expect(await tethered.query('missingShortAddress'), 'missing once deleted').to.equal(true);
    });

    it(
      'is not needed to obey a broadcast',
      {
        id: 'address-none-broadcast',
        leansOn: ['address-delete', 'broadcast-level'],
        source: SOURCE.addresses,
      },
      async () => {
        const tethered = await givenNoAddress();
        await bench.gearAt('broadcast').setLevel(lower(0.5));
        await expectLevel(lower(0.5), undefined, undefined, tethered);
      },
    );

    it(
      'when deleted, opens the gear to the unaddressed broadcast',
      {
        id: 'unaddressed-broadcast',
        leansOn: ['address-delete', 'level-direct', 'recall-max-from-off'],
        source: SOURCE.dali2,
        editions: DALI_2,
      },
      async () => {
        const [tethered, unaddressed] = [await givenNoAddress(), bench.gearAt('unaddressed')];
        await unaddressed.setLevel(lower(0.5));
        expect(await tethered.query('actualLevel'), 'ACTUAL LEVEL after a level to FC').to.equal(lower(0.5));
        await unaddressed.send('recallMaxLevel');
        expect(await tethered.query('actualLevel'), 'ACTUAL LEVEL after a command to FD').to.equal(254);
        for (const reserved of [0xfa, 0xf8]) await bus.insist(reserved << 8);
        expect(await tethered.query('actualLevel'), 'ACTUAL LEVEL after a level to FA and F8').to.equal(254);
      },
    );

    const malformed = [
      { id: 'address-top-bit', flaw: 'its top bit set', spoil: (encoded: number) => encoded | 0x80 },
      { id: 'address-even', flaw: 'its lowest bit clear', spoil: (encoded: number) => encoded & 0xfe },
    ];
    for (const { id, flaw, spoil } of malformed) {
      it(
        `is not taken from a DTR with ${flaw}`,
        { id, leansOn: ['address-top-bit'], source: SOURCE.later },
        async () => {
          await bench.tether();
          await bus.insist(frames.special('setDtr', spoil(encodeAddress(freeAddress()))));
          await gear.insist('storeShortAddress');
          expect(await gear.query('ballast'), 'still answers at its address').to.equal(true);
        },
      );
    }
  },
);
