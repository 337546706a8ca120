import { bench, describe, type Edition, it } from 'dali-rig';
import { commands, expectIgnored, span } from '../support/ignoring.ts';
import { SOURCE } from '../support/sources.ts';
import { givenGroups, lower } from '../support/state.ts';

/** Of DALI-2, 0B, 0C and 22 belong to some versions only, and AD is PING, which gear ignores too. */
const RESERVED: Record<Edition, Record<'levels' | 'configuration' | 'queries' | 'special', number[]>> = {
  0: {
    levels: span(0x09, 0x0f),
    configuration: [...span(0x22, 0x29), ...span(0x30, 0x3f), ...span(0x81, 0x8f)],
    queries: [...span(0x9c, 0x9f), ...span(0xa6, 0xaf), ...span(0xc5, 0xdf)],
    special: [0xad, 0xaf, 0xbf, ...span(0xc1, 0xdf, 2)],
  },
  1: {
    levels: span(0x0a, 0x0f),
    configuration: [...span(0x22, 0x29), ...span(0x30, 0x3f), ...span(0x82, 0x8f)],
    queries: [0x9e, 0x9f, ...span(0xa6, 0xaf), ...span(0xc6, 0xdf)],
    special: [0xad, 0xaf, 0xbf, ...span(0xc9, 0xdf, 2)],
  },
  2: {
    levels: span(0x0d, 0x0f),
    configuration: [...span(0x26, 0x29), ...span(0x31, 0x3f), ...span(0x82, 0x8f)],
    queries: [0xa9, ...span(0xab, 0xaf), ...span(0xc6, 0xdf)],
    special: [0xad, 0xaf, 0xbd, 0xbf, ...span(0xcb, 0xdf, 2)],
  },
};

describe(
  'Reserved frames',
  { source: `${SOURCE.reserved}; for DALI-2, ${SOURCE.dali2}`, leansOn: ['dtr-holds', 'level-direct'] },
  () => {
    it('ignores reserved level commands', { id: 'reserved-level-commands', leansOn: ['example-off'] }, () =>
      expectIgnored(commands(RESERVED[bench.edition].levels), 'A reserved command'),
    );

    it(
      'ignores reserved configuration commands',
      { id: 'reserved-configuration', leansOn: ['dtr-actual-level'] },
      () =>
        expectIgnored(commands(RESERVED[bench.edition].configuration), 'A reserved command', { twice: true }),
    );

    it('does not answer reserved queries', { id: 'reserved-queries' }, () =>
      expectIgnored(commands(RESERVED[bench.edition].queries), 'A reserved query'),
    );

    it('ignores reserved special commands', { id: 'reserved-special' }, () =>
      expectIgnored(
        RESERVED[bench.edition].special.map((address) => address << 8),
        'A reserved special command',
      ),
    );

    it(
      'does not take a reserved even address byte for a broadcast level',
      { id: 'reserved-even-address', leansOn: ['broadcast-level', 'group-addressing'] },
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
      { id: 'reserved-odd-address', leansOn: ['broadcast-command'] },
      async () => {
        await expectIgnored(
          span(0xe1, 0xfd, 2).map((address) => address << 8),
          'A reserved address byte',
        );
      },
    );
  },
);
