import { bench, bus, describe, expect, type Frame, frames, gear, it } from 'dali-rig';
import { SOURCE } from '../support/sources.ts';
import { expectLevel, expectUnchanged, given, givenGroups, lower, snapshot } from '../support/state.ts';

function span(first: number, last: number, step = 1): number[] {
  return Array.from({ length: Math.floor((last - first) / step) + 1 }, (_, index) => first + index * step);
}

const label = (frame: Frame): string => frame.toString(16).toUpperCase().padStart(4, '0');

/** Two passes, so that no one lost frame can hide a reaction. */
async function expectIgnored(reserved: Frame[], what: string): Promise<void> {
  const start = lower(0.6) || 254;
  await given({ level: start });
  await bus.send(frames.special('setDtr', 5));
  const before = await snapshot();
  for (let pass = 0; pass < 2; pass++) {
    for (const frame of reserved)
      expect((await bus.send(frame, { listen: true })).answer, `the answer to ${label(frame)}`).to.equal(
        null,
      );
    await expectLevel(start);
  }
  await expectUnchanged(before, what);
  expect(await gear.query('dtr'), 'DTR').to.equal(5);
}

const commands = (opcodes: number[]): Frame[] =>
  opcodes.map((opcode) => frames.opcode(bench.address, opcode));

describe('Reserved frames', { source: SOURCE.reserved }, () => {
  it('ignores reserved level commands', { id: 'reserved-level-commands', editions: [0] }, async () => {
    await expectIgnored(commands(span(0x09, 0x0f)), 'A reserved command');
  });

  it('ignores reserved configuration commands', { id: 'reserved-configuration', editions: [0] }, async () => {
    await expectIgnored(
      commands([...span(0x22, 0x29), ...span(0x30, 0x3f), ...span(0x81, 0x8f)]),
      'A reserved command',
    );
  });

  it('does not answer reserved queries', { id: 'reserved-queries', editions: [0] }, async () => {
    await expectIgnored(
      commands([...span(0x9c, 0x9f), ...span(0xa6, 0xaf), ...span(0xc5, 0xdf)]),
      'A reserved query',
    );
  });

  it('ignores reserved special commands', { id: 'reserved-special', editions: [0] }, async () => {
    await expectIgnored(
      [0xad, 0xaf, 0xbf, ...span(0xc1, 0xdf, 2)].map((address) => address << 8),
      'A reserved special command',
    );
  });

  it(
    'does not take a reserved even address byte for a broadcast level',
    { id: 'reserved-even-address' },
    async () => {
      // A0 is the first byte past the groups, and would count as group 0.
      await givenGroups([0]);
      await expectIgnored(
        span(0xa0, 0xfc, 2).map((address) => (address << 8) | lower(0.4)),
        'A reserved address byte',
      );
    },
  );

  it(
    'does not take a reserved odd address byte for a broadcast command',
    { id: 'reserved-odd-address' },
    async () => {
      await expectIgnored(
        span(0xe1, 0xfd, 2).map((address) => address << 8),
        'A reserved address byte',
      );
    },
  );
});
