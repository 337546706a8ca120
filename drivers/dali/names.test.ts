import { expect } from 'chai';
import { readFileSync } from 'node:fs';
import { reference } from '../../testing/outside.ts';
import { frames, isSentTwice } from './frames.ts';
import { describeCommand, describeFrame, parseFrames } from './names.ts';

describe('frames by name', () => {
  it("names every command of the manual's appendix A", function () {
    const manual = readFileSync(reference(this, 'reference/drm004.txt'), 'utf8');
    const [standard, special] = manual
      .split('Table A-1. Standard Commands\n')[1]
      .split('Appendix B.')[0]
      .split('Table A-2. Special Commands');
    const codes = (table) =>
      [...table.matchAll(/^([0-9A-F]{2})(\+\w+)? \S/gm)].flatMap(([, code, range]) =>
        Array.from({ length: range ? 16 : 1 }, (_, index) => parseInt(code, 16) + index),
      );
    const named = (frameOf) =>
      [...Array(256).keys()].filter((code) => !describeCommand(frameOf(code)).startsWith('reserved'));
    expect(named((code) => 0xff00 | code)).to.include.members(codes(standard));
    expect(named((code) => code << 8)).to.include.members(codes(special));
  });

  it('calls reserved just what DALI-2 does, less the PHYSICAL SELECTION of older gear', function () {
    const [, opcodes, addresses] = /^Reserved in E2.*opcodes (.*); address bytes (.*) and the even/m.exec(
      readFileSync(reference(this, 'reference/dali2.md'), 'utf8'),
    );
    const all = [...Array(256).keys()];
    const isIn = (ranges, code) =>
      ranges
        .split(', ')
        .map((range) => range.split('-').map((end) => parseInt(end, 16)))
        .some(([first, last = first]) => code >= first && code <= last);
    const reserved = (frameOf) => all.filter((code) => describeCommand(frameOf(code)).startsWith('reserved'));
    expect(reserved((code) => 0xff00 | code)).to.deep.equal(all.filter((code) => isIn(opcodes, code)));
    expect(reserved((code) => code << 8)).to.deep.equal(
      all.filter(
        (code) =>
          code !== 0xbd && (isIn(addresses, code) || (code % 2 === 0 && code >= 0xa0 && code <= 0xca)),
      ),
    );
  });

  it('names an extended command by the device type that was enabled', () => {
    expect([6, 8, undefined].map((type) => describeCommand(0x01e3, type))).to.deep.equal([
      'SELECT DIMMING CURVE',
      'application extended command E3',
      'application extended command E3',
    ]);
    expect(parseFrames('0:query-features')).to.deep.equal([0xc106, 0x01f0]);
  });

  it('reads back every frame that it can name', () => {
    let named = 0;
    for (let frame = 0; frame < 0x10000; frame += 3) {
      const text = describeFrame(frame);
      if (
        /reserved|extended command|MASK|^(PING|TERMINATE|RANDOMISE|COMPARE|WITHDRAW|QUERY SHORT ADDRESS|PHYSICAL SELECTION) \d/.test(
          text,
        )
      )
        continue;
      expect(
        parseFrames(
          text
            .replace(/^gear /, '')
            .replace(': ', ':')
            .replace(/(?<!TO) (\d+)$/, '=$1'),
        ),
        text,
      ).to.deep.equal([frame]);
      named++;
    }
    expect(named).to.be.above(10_000);
  });

  for (const [text, frame] of Object.entries({
    ff90: 0xff90,
    '0x02 FE': 0x02fe,
    'FF20*': 0xff20,
    'FF:90': 0xff90,
    $FF90: 0xff90,
    '0xFF, 0x90': 0xff90,
    FF90h: 0xff90,
    '10:off': 0x1500,
    'Group-1: LEVEL = $C8': 0x82c8,
    off: 0xff00,
    '3:level=0xE6': 0x06e6,
    'g15:goToScene=2': 0x9f12,
    '63:QUERY_STATUS': 0x7f90,
    'set-dtr1=5': 0xc305,
    'unaddressed:off': 0xfd00,
  })) {
    it(`reads ${text}`, () => expect(parseFrames(text)).to.deep.equal([frame]));
  }

  const refusals = {
    '64:off': /0 to 63/,
    'query-stauts': /Did you mean "query-status"/,
    'go-to-scene': /needs a value/,
    'go-to-scene=16': /0 to 15/,
    '1:terminate': /takes no address/,
    FF9: /four hex digits or a known name. Write it as/,
    '3:20': /four hex digits/,
  };
  for (const [text, message] of Object.entries(refusals))
    it(`refuses ${text}`, () => expect(() => parseFrames(text)).to.throw(message));

  it('refuses a value that would spill into the address', () =>
    expect(() => frames.level(1, 256)).to.throw(RangeError));

  it('knows which frames must come twice', () => {
    expect(
      [0xff20, 0x0180, 0x8140, 0xa500, 0xa700, 0xe120, 0xff81].every((frame) => isSentTwice(frame)),
    ).to.equal(true);
    expect(
      [0xff1f, 0xff82, 0xfe40, 0xa340, 0xb740, 0xc120, 0x01e3].some((frame) => isSentTwice(frame)),
    ).to.equal(false);
    expect([0x01e3, 0x01ee].map((frame) => isSentTwice(frame, 6))).to.deep.equal([true, false]);
  });
});
