import { expect } from 'chai';
import { decide } from './verdict.ts';

const ATTEMPTS = {
  P: { outcome: 'passed' },
  F: { outcome: 'failed', symptom: 'f' },
  G: { outcome: 'failed', symptom: 'g' },
  K: { outcome: 'failed', symptom: 'known' },
  B: { outcome: 'error', cause: 'bench' },
  T: { outcome: 'error', cause: 'input' },
};

describe('deciding a test from its attempts', () => {
  const stories = {
    P: 'passed',
    BP: 'passed',
    FFF: 'failed',
    GFBFF: 'failed',
    FPFPF: 'failed',
    K: 'failed',
    FPPP: 'passed',
    FFPPPPPPPP: 'error',
    BBBB: 'error',
    T: 'error',
  };
  for (const [story, outcome] of Object.entries(stories)) {
    it(`takes all of ${story} to say ${outcome}`, () => {
      const attempts = [...story].map((letter, index) => ({
        ...ATTEMPTS[letter],
        message: `attempt ${index}`,
      }));
      const verdicts = attempts.map((_, index) =>
        decide(attempts.slice(0, index + 1), ({ symptom }) => symptom === 'known'),
      );
      expect(verdicts.map((verdict) => verdict?.outcome)).to.deep.equal([
        ...Array(story.length - 1).fill(undefined),
        outcome,
      ]);
      if (outcome === 'error') expect(verdicts.at(-1).message).to.include('attempt 0');
    });
  }
});
