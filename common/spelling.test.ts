import { expect } from 'chai';
import { nameAmong, nearestName, numberIn } from './spelling.ts';

describe('spelling', () => {
  const names = ['max-below-min', 'scene-15', 'slave0', 'out', 'a-b', 'ab'];
  const each = (find, table) =>
    expect(Object.fromEntries(Object.keys(table).map((typed) => [typed, find(typed, names)]))).to.deep.equal(
      table,
    );

  it('finds a name in any case and with any separators, unless two fit', () =>
    each(nameAmong, {
      MAX_BELOW_MIN: 'max-below-min',
      'max below–min': 'max-below-min',
      'Slave 0': 'slave0',
      'scene-1-5': undefined,
      ab: 'ab',
      AB: undefined,
    }));

  it('suggests only what is near', () =>
    each(nearestName, {
      'max-belwo-min': 'max-below-min',
      'max-below': 'max-below-min',
      otu: 'out',
      colour: undefined,
      x: undefined,
    }));

  it('reads a decimal comma, and does not guess at a thousands separator', () =>
    each(numberIn, {
      '2400,5': 2400.5,
      '2400,500': 2400.5,
      '0,125': 0.125,
      '2,400E+03': 2400,
      '2,400': undefined,
      '2,400.5': undefined,
      '': undefined,
    }));
});
