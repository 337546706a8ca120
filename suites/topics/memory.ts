import { describe, expect, gear, it, MASK, measure } from 'dali-rig';
import { DALI_2, isDali2, LATER } from '../support/editions.ts';
import { span } from '../support/ignoring.ts';
import {
  afterRefusal,
  expectChecksum,
  expectDtr0,
  firstMissingBank,
  lastBank,
  pointAt,
  readNext,
} from '../support/memory.ts';
import { SOURCE } from '../support/sources.ts';
import { control } from '../support/state.ts';
import { hex } from '../support/waveforms.ts';

const MARK = 0xa7;

async function byteAt(bank: number, location: number): Promise<number> {
  const byte = await gear.memory(bank).read(location);
  expect(byte !== null, `location ${hex(location)} of bank ${bank} is answered`).to.equal(true);
  return byte ?? 0;
}

describe(
  'Memory bank 0',
  { source: SOURCE.later, editions: LATER, leansOn: ['dtr1-holds', 'bank0-locations'] },
  () => {
    it('has every location of its edition', { id: 'bank0-locations', tags: ['smoke'] }, async () => {
      const least = isDali2() ? 0x1a : 0x0e;
      measure('the last location', await byteAt(0, 0), { min: least });
      const locations = span(2, least);
      const bytes = await gear.memory(0).readEach(locations);
      expect(
        locations.filter((_, index) => bytes[index] === null).map((location) => hex(location)),
        'the locations that are not answered',
      ).to.deep.equal([]);
    });

    it('names the last bank', { id: 'bank0-last-bank' }, async () => {
      const last = await lastBank();
      await byteAt(last, 0);
      if (last < 0xff)
        expect(await gear.memory(last + 1).read(0), 'location 00 of the bank after the last').to.equal(null);
    });

    it(
      'has a checksum at location 01 in edition 1, and nothing there in DALI-2',
      { id: 'bank0-location-1' },
      async () => {
        if (!isDali2()) return expectChecksum(0);
        await pointAt(0, 0);
        await control('location 00 is answered', async () => (await readNext()) !== null);
        await pointAt(0, 1);
        expect(await readNext(), 'the answer').to.equal(null);
        await expectDtr0(2, 'the read');
      },
    );

    it(
      'holds the version number that the gear answers',
      { id: 'bank0-version', leansOn: ['version-of-edition'], source: SOURCE.atmel, editions: DALI_2 },
      async () => {
        expect(await byteAt(0, 0x16), 'the version of part 102').to.equal(await gear.query('version'));
      },
    );

    it(
      'counts the units in the device',
      { id: 'bank0-units', source: SOURCE.dali2, editions: DALI_2 },
      async () => {
        const [devices, gears] = [await byteAt(0, 0x18), await byteAt(0, 0x19)];
        measure('control devices', devices, { max: 64 });
        measure('control gear', gears, { min: 1, max: 64 });
        measure('the index of this gear', await byteAt(0, 0x1a), { max: gears - 1 });
        expect(
          (await byteAt(0, 0x17)) === MASK,
          'the version of part 103 is FF, for no control device',
        ).to.equal(devices === 0);
      },
    );
  },
);

describe('Reading memory', { source: SOURCE.later, editions: LATER, leansOn: ['bank0-locations'] }, () => {
  it(
    'moves DTR0 on, and in edition 1 puts the next byte in DTR2',
    { id: 'memory-read', leansOn: ['dtr2-holds'] },
    async () => {
      const last = await byteAt(0, 0);
      const locations = span(2, isDali2() ? 0x1a : 0x0e);
      const bytes = await gear.memory(0).readEach(locations);
      await pointAt(0, 2);
      for (const [index, location] of locations.entries()) {
        await gear.loadDtr(MARK, 'dtr2');
        expect(await readNext(), `location ${hex(location)}, read in a row`).to.equal(bytes[index]);
        await expectDtr0(location + 1, 'a read');
        const next = isDali2() || location === last ? MARK : bytes.at(index + 1);
        if (next !== undefined)
          expect(await gear.query('dtr2'), `DTR2 after reading location ${hex(location)}`).to.equal(next);
      }
      expect(await gear.query('dtr1'), 'DTR1').to.equal(0);
    },
  );

  it(
    'past the end gets no answer, and moves DTR0 only in DALI-2, up to FF',
    { id: 'memory-read-past-end' },
    async () => {
      const last = await byteAt(0, 0);
      for (const location of [last + 1, 0xfe, 0xff].filter((each) => each > last && each <= 0xff)) {
        await pointAt(0, location);
        expect(await readNext(), `the answer for location ${hex(location)}`).to.equal(null);
        await expectDtr0(afterRefusal(location), `reading location ${hex(location)}`);
      }
    },
  );

  it(
    'of a bank that does not exist gets no answer, and leaves DTR0',
    { id: 'memory-read-no-bank', leansOn: ['bank0-last-bank'] },
    async () => {
      const missing = await firstMissingBank();
      for (const bank of new Set([missing, 0xff])) {
        await pointAt(bank, 2);
        expect(await readNext(), `the answer for bank ${bank}`).to.equal(null);
        await expectDtr0(2, `reading bank ${bank}`);
      }
    },
  );
});
