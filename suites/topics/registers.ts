import { bus, describe, expect, frames, gear, it, setUp } from 'dali-rig';
import { LATER } from '../support/editions.ts';
import { SOURCE } from '../support/sources.ts';

const LOADS = { dtr: 'setDtr', dtr1: 'setDtr1', dtr2: 'setDtr2' } as const;
type Register = keyof typeof LOADS;
const MARKS: Record<Register, number> = { dtr: 0x11, dtr1: 0x22, dtr2: 0x33 };

async function expectRegisters(values: Partial<Record<Register, number>>): Promise<void> {
  for (const [register, value] of Object.entries(values) as [Register, number][])
    expect(await gear.query(register), register.toUpperCase()).to.equal(value);
}

async function loadMarks(marks: Partial<Record<Register, number>> = MARKS): Promise<void> {
  for (const [register, value] of Object.entries(marks) as [Register, number][])
    await bus.send(frames.special(LOADS[register], value));
}

describe('DTR1 and DTR2', { source: SOURCE.later, editions: LATER }, () => {
  // Each is compared only with those before it, so that one wrong register fails one test.
  for (const [register, others, leansOn] of [
    ['dtr1', { dtr: MARKS.dtr }, 'dtr-holds'],
    ['dtr2', { dtr: MARKS.dtr, dtr1: MARKS.dtr1 }, 'dtr1-holds'],
  ] as const) {
    it(
      `${register.toUpperCase()} holds any value, apart from ${register === 'dtr1' ? 'the DTR' : 'the other two'}`,
      { id: `${register}-holds`, leansOn: [leansOn], tags: ['smoke'] },
      async () => {
        await loadMarks();
        for (const value of [0x00, 0x55, 0xaa, 0x9c, 0xff]) {
          await bus.send(frames.special(LOADS[register], value));
          await expectRegisters({ ...others, [register]: value });
        }
        await loadMarks(others);
        await expectRegisters({ [register]: 0xff });
      },
    );
  }

  it(
    'keep their values through RESET, as the DTR does',
    { id: 'dtr-survives-reset', leansOn: ['dtr2-holds', 'reset-fade'], source: SOURCE.laterOneStack },
    async () => {
      await loadMarks();
      await setUp(() => expectRegisters(MARKS));
      await gear.insist('reset');
      await expectRegisters(MARKS);
    },
  );
});
