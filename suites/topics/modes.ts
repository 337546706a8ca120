import { describe, expect, gear, it } from 'dali-rig';
import { advise, DALI_2 } from '../support/editions.ts';
import { SOURCE } from '../support/sources.ts';
import { expectSetting } from '../support/state.ts';

const STANDARD = 0;
const FIRST_OF_MAKER = 0x80;

describe('The operating mode', { source: SOURCE.dali2, editions: DALI_2, leansOn: ['mode-standard'] }, () => {
  it(
    'can be the standard one, which is not the maker’s',
    { id: 'mode-standard', tags: ['smoke'] },
    async () => {
      await expectSetting('operatingMode', STANDARD);
      expect(await gear.query('manufacturerSpecificMode'), 'QUERY MANUFACTURER SPECIFIC MODE').to.equal(
        false,
      );
    },
  );

  it('is never 01 to 7F', { id: 'mode-reserved', leansOn: ['mode-of-maker'] }, async () => {
    for (const mode of [0x01, 0x40, 0x7f]) {
      await gear.store('operatingMode', mode);
      await expectSetting('operatingMode', STANDARD, `after setting ${mode}, `);
    }
  });

  it(
    'is the maker’s at 80, or else stays as it was',
    { id: 'mode-of-maker', leansOn: ['dtr-holds'] },
    async () => {
      await gear.store('operatingMode', FIRST_OF_MAKER);
      const mode = await gear.query('operatingMode');
      const isOfMaker = await gear.query('manufacturerSpecificMode');
      if (isOfMaker) {
        await gear.send('reset');
        advise('RESET keeps the mode', (await gear.query('operatingMode')) === mode);
      }
      // No level command is sure to work in a maker's mode.
      if (mode !== STANDARD) await gear.store('operatingMode', STANDARD);
      expect(
        mode,
        `OPERATING MODE, with ${isOfMaker ? 'YES' : 'NO'} to QUERY MANUFACTURER SPECIFIC MODE`,
      ).to.equal(isOfMaker ? FIRST_OF_MAKER : STANDARD);
    },
  );
});
