import { bench, bus, encodeAddress, expect, frames, gear, setUp } from 'dali-rig';

/** VERIFY SHORT ADDRESS works only in the initialisation state, and only one gear can answer it. */
export async function isInitialised(address = bench.address): Promise<boolean> {
  return (await bus.query(frames.special('verifyShortAddress', encodeAddress(address)))) !== null;
}

/** Puts this gear alone in the initialisation state, so that no other answers or changes. */
export function initialise(address = bench.address): Promise<void> {
  return setUp(async () => {
    await bus.send(frames.special('initialise', encodeAddress(address)));
    expect(await isInitialised(address), 'is in the initialisation state').to.equal(true);
  });
}

export async function terminate(): Promise<void> {
  await bus.insist(frames.special('terminate'));
}

/** The search address cannot be read back, so each byte is insisted on. */
export async function searchFor(address: number): Promise<void> {
  await bus.insist(frames.special('searchAddressHigh', address >> 16));
  await bus.insist(frames.special('searchAddressMiddle', (address >> 8) & 0xff));
  await bus.insist(frames.special('searchAddressLow', address & 0xff));
}

export async function answersCompare(): Promise<boolean> {
  return (await bus.query(frames.special('compare'))) !== null;
}

export const queryShortAddress = (): Promise<number | null> => bus.query(frames.special('queryShortAddress'));

/** For the tests that others lean on. Gear that answers VERIFY at any time breaks another rule, and shows its state by COMPARE. */
export async function signOfInitialisation(): Promise<() => Promise<boolean>> {
  if (!(await isInitialised())) return isInitialised;
  return () => searchFor(0xffffff).then(answersCompare);
}

export async function expectInitialiseToWork(): Promise<void> {
  const shows = await signOfInitialisation();
  if (shows !== isInitialised)
    await setUp(async () => expect(await shows(), 'initialised before').to.equal(false));
  await bus.send(frames.special('initialise', encodeAddress(bench.address)));
  expect(await shows(), 'initialised').to.equal(true);
}

/** Two gear on one short address answer as one until they draw different random addresses. */
export function readRandomAddress(): Promise<number> {
  return gear.randomAddress().catch((error: Error) => {
    if (error.name !== 'DeviceFailure') throw error;
    return bench.suspect(
      `The random address cannot be read: ${error.message}.`,
      `If "query-random-address" passes, two gear share short address ${bench.address}: run "dali-rig address".`,
    );
  });
}

/** Initialises the gear, and sees that each byte of its random address has a value above and below it. */
export function givenRandomAddress(): Promise<number> {
  return setUp(async () => {
    await initialise();
    const hasRoom = (address: number): boolean =>
      [16, 8, 0].every((shift) => ((address >> shift) & 0xff) % 0xff !== 0);
    let address = await readRandomAddress();
    for (let draw = 0; draw < 6 && !hasRoom(address); draw++) {
      await bus.send(frames.special('randomise'));
      address = await readRandomAddress();
    }
    expect(hasRoom(address), 'RANDOMISE gives an address with no byte of 00 or FF').to.equal(true);
    return address;
  });
}

/** Initialises the gear and sets the search address to its random address, which it returns. */
export function givenSelected(): Promise<number> {
  return setUp(async () => {
    const address = await givenRandomAddress();
    await searchFor(address);
    expect(await answersCompare(), 'answers COMPARE').to.equal(true);
    return address;
  });
}
