import { expect } from 'chai';
import { mayBeLostStore } from './lost-store.ts';

const [STORE_MAX, QUERY_MAX, LEVEL, QUERY_LEVEL] = ['012A', '01A1', '0080', '01A0'].map((frame) => ({
  frame,
}));
const POWER_CYCLE = { action: 'power-on' };
const LAMP_OUT = { action: 'lamp-out' };
const NO_LEVEL = { ...QUERY_LEVEL, answer: null };

describe('a lost store', () => {
  for (const [explains, what, log, anomaly] of [
    [true, 'a wrong value straight after a store', [STORE_MAX, QUERY_MAX]],
    [true, 'a wrong level after a store that was not read back', [STORE_MAX, LEVEL, QUERY_LEVEL]],
    [true, 'a wrong value after a power cycle', [POWER_CYCLE, QUERY_MAX]],
    [true, 'silence after a store of the short address', [{ frame: 'FF80' }, NO_LEVEL]],
    [
      true,
      'a wrong value after a query to other gear',
      [STORE_MAX, { frame: '0391', answer: null }, QUERY_MAX],
    ],
    [false, 'a level that is not answered', [STORE_MAX, POWER_CYCLE, NO_LEVEL]],
    [false, 'a wrong level after the lamp was pulled', [STORE_MAX, QUERY_MAX, LAMP_OUT, QUERY_LEVEL]],
    [false, 'a wrong level after a store that was read back', [STORE_MAX, QUERY_MAX, LEVEL, QUERY_LEVEL]],
    [false, 'a wrong value where only the set-up stored', [LEVEL, QUERY_MAX]],
    [false, 'a wrong value after a lone copy', [{ ...STORE_MAX, copies: 1 }, QUERY_MAX]],
    [false, 'the silence of all gear', [STORE_MAX, QUERY_MAX], { kind: 'silence' }],
  ]) {
    it(`${explains ? 'may explain' : 'does not explain'} ${what}`, () =>
      expect(mayBeLostStore({ stores: 1, anomaly, log }, 0)).to.equal(explains));
  }
});
