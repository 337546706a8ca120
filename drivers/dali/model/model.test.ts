import { expect } from 'chai';
import { isSentTwice, typeEnabledBy } from '../frames.ts';
import { advance } from './model.ts';
import { exactly } from './span.ts';
import { knownStart } from './state.ts';

const BANK_0 = [4, null, 1, 0x33, 0x44];
const traitsOf = (edition) => ({
  edition,
  version: [0, 1, 9][edition],
  deviceTypes: edition > 0 ? [6] : [],
  settings: [],
  physicalMinLevel: 1,
  bootMs: 0,
  startUpMs: 0,
  banks: edition > 0 ? [BANK_0, [0x10, null, ...Array(15).fill(0xff)]] : [[], []],
  ratings: { minFastFadeTime: 4, linearPhysicalMinLevel: 1 },
});

/**
 * The answers that gear 0 may give to the last frame, with "-" for silence. A frame takes 30 ms, "!" sends it once, and
 * "=XX" is an answer that was heard.
 */
function allowed(edition, script) {
  const traits = traitsOf(edition);
  const words = script.split(' ');
  let [states, now, last] = [[knownStart(traits, 0, 0)], 0];
  const eventOf = (word, answer) => {
    if (word === 'cycle') return { kind: 'power-on', offAt: now - 30 };
    if (word === 'short') return { kind: 'bus-short', ms: 700 };
    const frame = parseInt(word.slice(0, 4), 16);
    const copies = !word.includes('!') && isSentTwice(frame, typeEnabledBy(last)) ? 2 : 1;
    return { kind: 'frame', frame, copies, answer };
  };
  for (const word of words.slice(0, -1)) {
    now += word.endsWith('ms') ? parseInt(word) : 30;
    if (word.endsWith('ms')) continue;
    const event = eventOf(word, word.includes('=') ? parseInt(word.split('=')[1], 16) : undefined);
    const before = JSON.stringify(states);
    const after = advance(states, traits, event, exactly(now)).states;
    expect(JSON.stringify(states), 'the states that it was given').to.equal(before);
    [states, last] = [after, event.frame];
  }
  const answers = [null, ...Array(256).keys()].filter(
    (answer) => advance(states, traits, eventOf(words.at(-1), answer), exactly(now + 30)).states.length > 0,
  );
  const hex = (answer) => answer?.toString(16).toUpperCase().padStart(2, '0') ?? '-';
  return answers.length > 3 ? `${hex(answers[0])}..${hex(answers.at(-1))}` : answers.map(hex).join(' ');
}

describe('the model of conforming gear', () => {
  const ALL = [0, 1, 2];
  for (const [rule, editions, script, answers] of [
    ['clamps MAX LEVEL', ALL, 'A300 012A 01A1', '01'],
    ['moves the level to a new limit', ALL, 'A3C8 012A 01A0', 'C8'],
    ['sets limit error for that in DALI-2', [2], 'A3C8 012A 0194', 'FF'],
    ['sets none in edition 1', [1], 'A3C8 012A 0194', '-'],
    ['leaves that open in edition 0', [0], 'A3C8 012A 0194', '- FF'],
    ['holds gear to what it has shown', [0], 'A3C8 012A 0194=FF 0194', 'FF'],
    ['allows either DTR after a clamp', [0, 2], 'A3FF 012A 0198', 'FE FF'],
    ['gives a fade as a range', ALL, 'A304 012E 0001 970ms 01A0', '53..9E'],
    ['ends it in time', ALL, 'A304 012E 0001 2600ms 01A0', '01'],
    ['stops it on MASK', ALL, 'A304 012E 0001 970ms 00FF 01A0=7C 2000ms 01A0', '7C'],
    ['fades up from MIN LEVEL', ALL, 'A364 012B 0100 A308 012E 00FE 970ms 01A0', '71..7F'],
    ['never switches off on DOWN', ALL, 'A301 012F 0002 800ms 0102 500ms 01A0', '01'],
    ['comes back to the reset state', ALL, '0160 0170 0195', 'FF'],
    ['keeps it through a power cycle', ALL, 'cycle 2500ms 0195', 'FF'],
    ['starts the search address at FFFFFF in DALI-2', [2], 'cycle 2500ms A501 A900', 'FF'],
    ['takes no address unless selected', ALL, 'A501 B500 B7FF 0191', 'FF'],
    ['takes no even byte for one', ALL, 'A501 B70A 0191', 'FF'],
    ['stays withdrawn', [0, 1], 'A501 AB00 A501 A900', '-'],
    ['ends the initialisation by itself', ALL, 'A501 1030000ms B901', '-'],
    ['ignores a lone copy', ALL, '0160! 300ms 01C0', '00'],
    ['ignores the frame inside a pair', [0, 1], '0160! 01A0', '-'],
    ['obeys it in DALI-2', [2], '0160! 01A0', 'FE'],
    ['pairs round a frame for other gear', [0, 1], '0160! 0300 0160! 01C0', '01'],
    ['goes to the failure level', [1, 2], 'A340 012C short 01A0', '40'],
    ['fades in 200 ms in a sequence', [1, 2], 'A308 012E 0109 0040 330ms 01A0', '40'],
    ['goes back to the last active level', [2], '0040 800ms 0100 010A 800ms 01A0', '40'],
    ['counts past a gap in DALI-2', [2], 'C300 A301 01C5 0198', '02'],
    ['writes no locked bank', [1, 2], 'C301 A302 0181 C700 C712', '-'],
    ['writes an unlocked one', [1, 2], 'C301 A302 0181 C755 C712 A303 01C5', '12'],
    ['enables a device type for one command', [1, 2], 'C106 01A0 01FD', '-'],
    ['clamps the fast fade time', [1, 2], 'A301 C106 01E4 C106 01FD', '04'],
  ])
    it(rule, () =>
      expect(editions.map((edition) => allowed(edition, script))).to.deep.equal(editions.map(() => answers)),
    );

  it('refuses to guess what the references leave open', () => {
    expect(() => allowed(0, 'A310 012E 01A5')).to.throw('a value out of range in edition 0');
    expect(() => allowed(2, '012A 01A1')).to.throw('a DTR of unknown content');
  });
});
