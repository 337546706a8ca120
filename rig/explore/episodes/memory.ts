import { lastLockableOf } from '../../../drivers/dali/model/memory.ts';
import { LOCK_LOCATION, UNLOCKED } from '../../../drivers/dali/memory-bank.ts';
import type { Episode } from '../steps.ts';
import { eachOf } from './values.ts';
import { BYTES, span, type Steps, type Words } from './words.ts';

/** Every bank, location and lock byte. */
export function memoryValues(say: Words): Episode[] {
  const { random, traits } = say;
  const registers = say.ask('dtr', 'dtr1', 'dtr2');
  const readOn = (bank: number): Steps => [
    ...say.readMemory(bank, 0),
    ...traits.banks[bank].flatMap(() => say.send('readMemoryLocation')),
    ...registers,
  ];
  const readAll = [
    ...span(0, traits.banks[1].length).flatMap((location) => say.readMemory(1, location)),
    ...say.readMemory(1, 1),
  ];
  const lock = (byte: number): Steps => say.writeMemory(1, LOCK_LOCATION, byte);
  const unlocked = [...lock(UNLOCKED), ...readAll];
  const places = [...span(0, 0x22), 0x7f, 0x80, 0x83, 0xfe, 0xff];
  const write = (bank: number, location: number, byte = random.byte()): Steps => [
    ...say.writeMemory(bank, location, location === LOCK_LOCATION ? UNLOCKED : byte),
    ...say.ask('dtr'),
  ];
  const inARow = (name: 'writeMemoryLocation' | 'writeMemoryLocationNoReply'): Episode => [
    ...unlocked,
    ...say.openMemory(1, 3),
    ...span(3, lastLockableOf(traits) + 2).flatMap(() => say.special(name, random.byte())),
    ...registers,
    ...readAll,
    ...readOn(1),
    ...say.powerCycle,
    ...write(1, 4),
    ...readAll,
    ...say.send('reset'),
    ...readAll,
  ];
  const reads = [
    ...[0, 1].flatMap((bank) =>
      eachOf(
        say,
        BYTES,
        say.dress(),
        (location) => [...say.readMemory(bank, location), ...say.ask('dtr', 'dtr2')],
        256,
      ),
    ),
    ...eachOf(say, BYTES, [], (bank) => [...say.readMemory(bank, bank & 3), ...say.ask('dtr')], 256),
    readOn(0),
  ];
  if (traits.banks[1].length === 0)
    return [
      ...reads,
      [...places.flatMap((location) => write(location & 1, location)), ...readOn(0), ...say.askEverything],
    ];
  return [
    ...reads,
    inARow('writeMemoryLocation'),
    inARow('writeMemoryLocationNoReply'),
    ...[0, 1, 0x81, 0xff].map((bank) => [
      ...say.dress(),
      ...unlocked,
      ...places.flatMap((location) => write(bank, location)),
      ...readAll,
      ...readOn(0),
      ...say.askEverything,
    ]),
    [
      ...lock(0),
      ...readAll,
      ...places.filter((each) => each !== LOCK_LOCATION).flatMap((location) => write(1, location)),
      ...readAll,
    ],
    ...eachOf(
      say,
      BYTES,
      [],
      (byte) => [...lock(byte), ...write(1, 3 + (byte % 12)), ...say.readMemory(1, LOCK_LOCATION)],
      64,
    ),
    ...eachOf(
      say,
      BYTES,
      unlocked,
      (byte) => [
        ...write(1, 3 + (byte % 12), byte),
        ...say.readMemory(1, 3 + (byte % 12)),
        ...say.readMemory(1, 1),
      ],
      64,
    ),
    ...eachOf(say, [0, 1, 2, 0x81, 0xff], readAll, (bank) =>
      [0, UNLOCKED].flatMap((byte) => [...lock(byte), ...say.withDtr(bank, 'resetMemoryBank'), ...readAll]),
    ),
  ];
}
