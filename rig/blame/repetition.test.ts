import { expect } from 'chai';
import { chanceOfImbalance } from './control-traffic.ts';
import { nextAfter } from './repetition.ts';

const TRIALS = {
  P: { finding: 'passed' },
  /** Passes that cost much. */
  S: { finding: 'passed', stores: 15 },
  L: { finding: 'passed', benchMs: 60_000 },
  F: { finding: 'unexplained', place: 'here' },
  G: { finding: 'unexplained', place: 'there' },
  H: { finding: 'unexplained', place: 'yonder' },
  D: { finding: 'decisive' },
  B: { finding: 'disturbed' },
  /** It looks like the bench, but follows a frame. */
  J: { finding: 'disturbed', place: 'here' },
};

describe('repeating work on a link that is not exact', () => {
  const stories = {
    P: 'stands',
    D: 'stands',
    BP: 'stands',
    FFF: 'same place',
    GFFFF: 'same place',
    BFBFFFF: 'same place',
    GFFFH: 'compare',
    JJJ: 'same place',
    FGHF: 'compare',
    FFPFPF: 'compare',
    [`F${'P'.repeat(20)}`]: 'compare',
    FSS: 'compare',
    FLL: 'compare',
    BBBB: 'give up',
  };
  for (const [story, end] of Object.entries(stories)) {
    it(`takes all of ${story} to come to "${end}"`, () => {
      const trials = [...story].map((letter) => ({ stores: 0, benchMs: 0, ...TRIALS[letter] }));
      expect(trials.map((_, index) => nextAfter(trials.slice(0, index + 1), { isTest: true }))).to.deep.equal(
        [...Array(story.length - 1).fill('repeat'), end],
      );
    });
  }

  it('asks for six times at one frame once the run has seen much noise', () => {
    const after = (times) => nextAfter(Array(times).fill(TRIALS.F), { isTest: true, earlierErrors: 50 });
    expect([3, 4, 5, 6].map(after)).to.deep.equal(['repeat', 'repeat', 'repeat', 'same place']);
  });

  it('never lets a pass stand by itself after a failure that nothing explains', () => {
    for (const isTest of [true, false]) {
      for (let passes = 1; passes <= 25; passes++) {
        const trials = [TRIALS.F, ...Array(passes).fill(TRIALS.S)];
        expect(nextAfter(trials, { isTest })).to.be.oneOf(['repeat', 'compare']);
      }
    }
  });
});

describe('the chance of an imbalance of errors', () => {
  it('is the tail of the binomial distribution', () => {
    const counts = [
      [0, 0],
      [7, 0],
      [9, 1],
      [8, 2],
      [5, 5],
    ];
    expect(counts.map(([more, fewer]) => 1024 * chanceOfImbalance(more, fewer))).to.deep.equal([
      1024, 8, 11, 56, 638,
    ]);
  });
});
