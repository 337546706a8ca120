import {
  type BankContents,
  bench,
  bus,
  describe,
  expect,
  type Frame,
  frames,
  gear,
  it,
  LOCK_LOCATION,
  measure,
  SAVED_WITHIN_MS,
  setUp,
  UNLOCKED,
} from 'dali-rig';
import { advise, DALI_2, isDali2, LATER } from '../support/editions.ts';
import { span } from '../support/ignoring.ts';
import {
  afterRefusal,
  expectBankData,
  expectChecksum,
  expectDtr0,
  firstMissingBank,
  givenBank1,
  givenLock,
  lastBank,
  pointAt,
  writeNext,
} from '../support/memory.ts';
import { SOURCE } from '../support/sources.ts';
import { freeAddress } from '../support/state.ts';
import { hex } from '../support/waveforms.ts';

const LOCKED = 0xff;
/** Gear may be deaf for so long after RESET MEMORY BANK. */
const BANK_RESET_MS = 10_200;

const other = (byte: number | null | undefined, salt = 0): number => ((byte ?? 0) ^ 0x3c ^ salt) & 0xff;

async function expectRefused(bank: number, location: number, value: number, what: string): Promise<void> {
  await gear.memory(bank).open(location);
  expect(await writeNext(value), `the answer to a write to ${what}`).to.equal(null);
  await expectDtr0(afterRefusal(location), `a write to ${what}`);
}

interface Place {
  bank: number;
  location: number;
  value: number;
}

/** Where a byte can be written over itself, and DTR0 then shows whether writing was enabled. */
async function harmlessPlace(): Promise<Place> {
  const bank1 = isDali2() ? await bench.borrowBank(1) : await givenBank1();
  if (bank1.length > 0) return { bank: 1, location: LOCK_LOCATION, value: bank1[LOCK_LOCATION] ?? LOCKED };
  return { bank: 0, location: 3, value: (await bench.borrowBank(0))[3] ?? 0 };
}

async function isTaken({ location, value }: Place): Promise<boolean> {
  const answer = await writeNext(value);
  return (await gear.query('dtr')) !== location || answer !== null;
}

async function expectEnabledAfter(
  place: Place,
  between: Record<string, Frame[]>,
  isEnabled: boolean,
): Promise<void> {
  if (!isEnabled) await setUp(() => expectEnabledAfter(place, { 'two copies': [] }, true));
  for (const [what, sent] of Object.entries(between)) {
    await gear.memory(place.bank).open(place.location);
    for (const frame of sent) await bus.send(frame);
    expect(await isTaken(place), `writing is enabled after ${what}`).to.equal(isEnabled);
  }
}

const dtrFrames = ({ bank, location }: Place): Record<string, Frame[]> => ({
  'SET DTR': [frames.special('setDtr', location)],
  'SET DTR1': [frames.special('setDtr1', bank)],
  'SET DTR2': [frames.special('setDtr2', 0)],
  'QUERY DTR': [frames.query(bench.address, 'dtr')],
  'QUERY DTR1': [frames.query(bench.address, 'dtr1')],
  'QUERY DTR2': [frames.query(bench.address, 'dtr2')],
});

describe(
  'The write enable',
  { source: SOURCE.later, editions: LATER, leansOn: ['bank0-locations', 'write-enable-needed'] },
  () => {
    it('is needed for a write, and must come twice', { id: 'write-enable-needed' }, async () => {
      const place = await harmlessPlace();
      for (const copies of [0, 1, 1]) {
        await gear.insist('recallMaxLevel');
        await pointAt(place.bank, place.location);
        if (copies === 1) await bus.send(frames.command(bench.address, 'enableWriteMemory'), { once: true });
        await bench.wait(200);
        expect(
          await isTaken(place),
          `a write is taken after ${copies} copies of ENABLE WRITE MEMORY`,
        ).to.equal(false);
      }
      await expectEnabledAfter(place, { 'two copies': [] }, true);
    });

    it('is ended by any other frame for this gear', { id: 'write-enable-ends' }, async () => {
      const { address } = bench;
      const place = await harmlessPlace();
      const reload = frames.special('setDtr', place.location);
      const between = {
        'a level': [frames.level(address, 254)],
        'a level command': [frames.command(address, 'recallMaxLevel')],
        'a query': [frames.query(address, 'maxLevel')],
        TERMINATE: [frames.special('terminate')],
        RESET: [frames.command(address, 'reset')],
      };
      await expectEnabledAfter(
        place,
        isDali2()
          ? { ...between, 'a read': [frames.command(address, 'readMemoryLocation'), reload] }
          : between,
        false,
      );
    });

    it(
      'survives the loads and queries of the DTRs in DALI-2, and not in edition 1',
      { id: 'write-enable-dtr', leansOn: ['dtr2-holds'] },
      async () => {
        const place = await harmlessPlace();
        await expectEnabledAfter(place, dtrFrames(place), isDali2());
      },
    );

    it('survives frames for other gear', { id: 'write-enable-other-gear' }, async () => {
      await expectEnabledAfter(
        await harmlessPlace(),
        {
          'a command to other gear': [frames.command(freeAddress(), 'off')],
        },
        true,
      );
    });
  },
);

describe(
  'Writing memory',
  { source: SOURCE.later, editions: LATER, leansOn: ['bank0-locations', 'write-enable-needed'] },
  () => {
    /** The luminaire maker's bytes. Edition 1's last is left out, since its sources differ on it. */
    const dataLocations = (): number[] => span(3, isDali2() ? 0x10 : 0x0e);

    it('is refused in bank 0', { id: 'bank0-read-only', leansOn: ['bank1-lock'] }, async () => {
      const before = await bench.borrowBank(0);
      await expectRefused(0, LOCK_LOCATION, UNLOCKED, 'location 02 of bank 0');
      await expectRefused(0, 3, other(before[3]), 'location 03 of bank 0');
      expect(await gear.memory(0).readEach([2, 3]), 'locations 02 and 03').to.deep.equal(before.slice(2, 4));
    });

    it(
      'of a bank that does not exist gets no answer, and leaves DTR0',
      { id: 'memory-write-no-bank', leansOn: ['bank1-write', 'bank0-last-bank'] },
      async () => {
        const missing = await firstMissingBank();
        await bench.borrowBank(1);
        await gear.memory(missing).open(LOCK_LOCATION);
        expect(await writeNext(LOCKED), 'the answer').to.equal(null);
        await expectDtr0(LOCK_LOCATION, 'the write');
      },
    );

    it('fills bank 1 in a row, with each byte echoed', { id: 'bank1-write' }, async () => {
      const before = await givenBank1();
      measure('the last location', before.length - 1, { min: isDali2() ? 0x10 : 0x0f });
      const wanted: BankContents = before.map((byte, location) =>
        dataLocations().includes(location) ? other(byte, location) : byte,
      );
      await gear.memory(1).open(LOCK_LOCATION);
      for (const value of [UNLOCKED, ...dataLocations().map((location) => wanted[location] ?? 0)])
        expect(await writeNext(value), 'the echo of a write').to.equal(value);
      await expectDtr0(3 + dataLocations().length, 'the writes');
      await expectBankData(1, wanted, 'after the writes');
      if (!isDali2()) await expectChecksum(1);
    });

    it(
      'with no reply writes all the same',
      { id: 'bank1-write-no-reply', leansOn: ['bank1-write'], editions: DALI_2 },
      async () => {
        const before = await givenBank1();
        await gear.memory(1).open(LOCK_LOCATION);
        for (const value of [UNLOCKED, other(before[3])]) {
          const { answer } = await bus.send(frames.special('writeMemoryLocationNoReply', value), {
            listen: true,
          });
          expect(answer, 'the answer').to.equal(null);
        }
        await expectDtr0(4, 'the writes');
        expect(await gear.memory(1).read(3), 'location 03').to.equal(other(before[3]));
      },
    );

    it(
      'is taken by the lock byte of every bank but 0',
      { id: 'bank-lock-bytes', leansOn: ['bank1-write', 'bank0-last-bank'] },
      async () => {
        const last = await lastBank();
        if (last === 0)
          bench.doesNotApply('holds for the banks after bank 0, which are optional and which the gear lacks');
        for (const bank of span(1, last)) {
          const [lastLocation, lock] = await gear.memory(bank).readEach([0, LOCK_LOCATION]);
          // A bank may be left out, though not the last.
          if (lastLocation === null && bank < last) continue;
          expect(lock !== null, `the lock byte of bank ${bank} is answered`).to.equal(true);
          // A byte written over itself changes nothing, even in a bank that is not what it should be.
          expect(
            await gear.memory(bank).write(LOCK_LOCATION, lock ?? LOCKED),
            `the echo of a write to the lock byte of bank ${bank}`,
          ).to.equal(lock);
        }
      },
    );

    it('is refused unless the lock byte is 55', { id: 'bank1-lock', leansOn: ['bank1-write'] }, async () => {
      const before = await givenBank1();
      for (const lock of [0x54, 0x56, 0xaa, 0x00, LOCKED]) {
        await givenLock(lock);
        await expectRefused(1, 3, other(before[3]), `a bank locked with ${hex(lock)}`);
      }
      await expectBankData(1, before, 'after the refused writes');
    });

    it(
      'is refused at location 00 and past the end, even when unlocked',
      { id: 'bank1-read-only', leansOn: ['bank1-lock'] },
      async () => {
        const before = await givenBank1();
        // Gear that runs over the end of a bank most likely hits the first byte of the next, so that is the value to write.
        const next = (await gear.memory(2).read(0)) ?? 0xff;
        await givenLock(UNLOCKED);
        for (const location of new Set(
          [0, before.length, 0xff].filter((each) => each === 0 || (each >= before.length && each <= 0xff)),
        ))
          await expectRefused(
            1,
            location,
            location === 0 ? (before[0] ?? 0) : next,
            `location ${hex(location)}`,
          );
        await expectBankData(1, before, 'after the refused writes');
      },
    );

    it(
      'outlasts a power cycle, which locks the bank',
      {
        id: 'bank1-persists',
        leansOn: ['bank1-write', 'save-unasked'],
        source: SOURCE.dali2,
        editions: DALI_2,
        needs: ['power'],
      },
      async () => {
        const before = await givenBank1();
        // What was waiting to be saved would take this write with it.
        await bench.powerCycle();
        await givenLock(UNLOCKED);
        await gear.memory(1).write(4, other(before[4]));
        await bench.wait(SAVED_WITHIN_MS);
        await bench.powerCycle();
        expect(await gear.memory(1).read(4), 'location 04').to.equal(other(before[4]));
        expect(await gear.memory(1).read(LOCK_LOCATION), 'the lock byte').to.equal(LOCKED);
      },
    );
  },
);

describe(
  'RESET MEMORY BANK',
  { source: SOURCE.dali2, editions: DALI_2, leansOn: ['bank1-write', 'bank-reset-locks'] },
  () => {
    async function resetBank(number: number): Promise<number | null> {
      await gear.loadDtr(number);
      await gear.send('resetMemoryBank');
      await bench.wait(BANK_RESET_MS);
      return gear.memory(1).read(LOCK_LOCATION);
    }

    it('skips a bank that is locked, and one that it does not name', { id: 'bank-reset-skips' }, async () => {
      const [before, last] = [await givenBank1(), await lastBank()];
      await givenLock(0x12);
      expect(await resetBank(1), 'the lock byte of a locked bank').to.equal(0x12);
      await expectBankData(1, before, 'after the command');
      await givenLock(UNLOCKED);
      await gear.loadDtr(1);
      for (const command of ['identifyDevice', 'recallMaxLevel', 'storeActualLevelInDtr'] as const)
        await gear.send(command);
      expect(await gear.memory(1).read(LOCK_LOCATION), 'the lock byte after other commands').to.equal(
        UNLOCKED,
      );
      if (last < 0xff)
        expect(await resetBank(last + 1), 'the lock byte after the reset of another bank').to.equal(UNLOCKED);
    });

    it('locks the bank that it resets', { id: 'bank-reset-locks', source: SOURCE.pythonDali }, async () => {
      const before = await givenBank1();
      await givenLock(UNLOCKED);
      expect(await resetBank(1), 'the lock byte after the reset').to.equal(LOCKED);
      advise('the luminaire maker’s bytes survive', (await gear.memory(1).read(3)) === before[3]);
    });

    it('with 0 resets every bank but bank 0', { id: 'bank-reset-all' }, async () => {
      await givenBank1();
      if ((await lastBank()) > 1)
        bench.skip('needs gear with no bank after bank 1, since a defect could wipe those for good');
      const bank0 = await bench.borrowBank(0);
      await givenLock(UNLOCKED);
      expect(await resetBank(0), 'the lock byte after the reset of all banks').to.equal(LOCKED);
      await expectBankData(0, bank0, 'after the command');
    });
  },
);
