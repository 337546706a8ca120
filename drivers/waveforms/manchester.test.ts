import { expect } from 'chai';
import fc from 'fast-check';
import { decode, encode, halvesOf, waveformOf } from './manchester.ts';

describe('the bi-phase code', () => {
  it('sends a 1 as a low and then a high, and leaves out the last high', () => {
    const timing = { lowUs: 400, highUs: 410, doubleLowUs: 800, doubleHighUs: 820 };
    expect(encode(0b1001, 4, timing)).to.deep.equal([400, 410, 400, 820, 400, 410, 800]);
    expect(encode(0, 0, timing)).to.deep.equal([400]);
  });

  it('reads back a frame of any length at any timing that DALI-2 accepts', () => {
    const half = fc.integer({ min: 334, max: 500 });
    fc.assert(
      fc.property(fc.integer({ min: 0, max: 32 }), fc.nat(), half, half, (bits, drawn, lowUs, highUs) => {
        const value = (drawn * 3) % 2 ** bits;
        expect(decode(encode(value, bits, { lowUs, highUs }))).to.include({ bits, value });
      }),
      { seed: 1 },
    );
  });

  it('takes no frame in which a bit lacks its middle edge', () => {
    for (let bit = 0; bit <= 16; bit++)
      expect(decode(waveformOf(halvesOf(0xa355, 16).fill(false, 2 * bit, 2 * bit + 2)))).to.have.property(
        'kind',
      );
  });

  it('refuses a value that does not fit', () => {
    for (const value of [256, -1, 0.5]) expect(() => encode(value, 8)).to.throw(RangeError);
  });
});
