import { bench, bus, expect, type Frame, frames, gear, type TransmitOptions } from 'dali-rig';
import { control, expectLevel, expectUnchanged, given, lower, snapshot } from './state.ts';
import { hex } from './waveforms.ts';

export function span(first: number, last: number, step = 1): number[] {
  return Array.from({ length: Math.floor((last - first) / step) + 1 }, (_, index) => first + index * step);
}

export const commands = (opcodes: number[]): Frame[] =>
  opcodes.map((opcode) => frames.opcode(bench.address, opcode));

/** Two passes, so that no one lost frame can hide a reaction. Each frame comes straight `after` those. */
export async function expectIgnored(
  ignored: Frame[],
  what: string,
  { after = [], dtr = 5, ...options }: TransmitOptions & { after?: Frame[]; dtr?: number } = {},
): Promise<void> {
  const start = lower(0.6) || 254;
  await given({ level: start });
  await bus.send(frames.special('setDtr', dtr));
  await control('a query that is sent in the same way is answered', async () => {
    for (const each of after) await bus.send(each);
    return (await bus.sample(frames.query(bench.address, 'dtr'))).answer === dtr;
  });
  const before = await snapshot();
  for (let pass = 0; pass < 2; pass++) {
    for (const frame of ignored) {
      for (const each of after) await bus.send(each);
      expect(
        (await bus.send(frame, { listen: true, ...options })).answer,
        `the answer to ${hex(frame, 4)}`,
      ).to.equal(null);
      // A pair may stop the gear, as a way into a bootloader does, and the log should end on that one.
      if (options.twice) await gear.sample('dtr');
    }
    await expectLevel(start);
  }
  await expectUnchanged(before, what);
  expect(await gear.query('dtr'), 'DTR').to.equal(dtr);
}
