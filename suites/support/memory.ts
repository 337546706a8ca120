import { type BankContents, bench, bus, expect, frames, gear, LOCK_LOCATION, setUp } from 'dali-rig';
import { isDali2 } from './editions.ts';
import { hex } from './waveforms.ts';

const LAST_BANK_LOCATION = 2;

export async function pointAt(bank: number, location: number): Promise<void> {
  await setUp(async () =>
    expect(
      (await gear.loadDtr(bank, 'dtr1')) && (await gear.loadDtr(location)),
      'the DTRs hold their values',
    ).to.equal(true),
  );
}

/** These two send their frame once, with nothing after it, since it moves DTR0 and what follows may end the write enable. */
export async function readNext(): Promise<number | null> {
  return (await gear.send('readMemoryLocation')).answer;
}

export async function writeNext(value: number): Promise<number | null> {
  return (await bus.send(frames.special('writeMemoryLocation', value))).answer;
}

export async function expectDtr0(value: number, after: string): Promise<void> {
  expect(await gear.query('dtr'), `DTR0 after ${after}`).to.equal(value);
}

/** Where DTR0 is after a read or a write that was refused. */
export const afterRefusal = (location: number): number =>
  isDali2() ? Math.min(0xff, location + 1) : location;

export async function lastBank(): Promise<number> {
  const last = await gear.memory(0).read(LAST_BANK_LOCATION);
  await setUp(() => expect(last !== null, 'bank 0 gives the number of the last bank').to.equal(true));
  return last ?? 0;
}

export async function firstMissingBank(): Promise<number> {
  const last = await lastBank();
  if (last === 0xff) bench.doesNotApply('holds for gear that does not use bank 255');
  return last + 1;
}

export async function givenBank1(): Promise<BankContents> {
  const contents = await bench.borrowBank(1);
  if (contents.length === 0)
    bench.doesNotApply('holds for memory bank 1, which is optional and which the gear lacks');
  return contents;
}

export async function givenLock(value: number): Promise<void> {
  await gear.memory(1).write(LOCK_LOCATION, value);
  await setUp(async () => expect(await gear.memory(1).read(LOCK_LOCATION), 'the lock byte').to.equal(value));
}

/** From location 3 on. */
export async function expectBankData(bank: number, wanted: BankContents, when: string): Promise<void> {
  const locations = [...wanted.keys()].slice(3);
  const found = await gear.memory(bank).readEach(locations);
  for (const [index, location] of locations.entries())
    expect(found[index], `location ${hex(location)} of bank ${bank} ${when}`).to.equal(wanted[location]);
}

export async function expectChecksum(bank: number): Promise<void> {
  const contents = await gear.memory(bank).contents();
  await setUp(() => expect(contents.length > 2, `bank ${bank} can be read past its checksum`).to.equal(true));
  expect(contents[1] !== null, `the checksum of bank ${bank} is answered`).to.equal(true);
  const sum = contents.slice(1).reduce<number>((total, byte) => total + (byte ?? 0), 0);
  expect(sum & 0xff, `the sum of bank ${bank} from its checksum on`).to.equal(0);
}
