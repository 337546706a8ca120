import {
  bench,
  bus,
  expect,
  frames,
  gear,
  type Gear,
  type LaterSetting,
  MASK,
  type Setting,
  type Status,
  titleOf,
  type VariableName,
  VARIABLES,
  variablesOf,
  setUp,
} from 'dali-rig';

export const SIXTEEN: readonly number[] = [...Array(16).keys()];

export const SETTINGS = variablesOf(0).filter((name) => VARIABLES[name].store) as Setting[];

export const storeTestOf = (setting: Setting): string =>
  `store-${titleOf(setting).toLowerCase().replaceAll(' ', '-')}`;

/** In so many steps, each tenth of the range has a level of its own. */
const ROOMY = 10;

/** The level a share of the way up this gear's own range, from its physical minimum (0) to 254 (1). */
export const level = (share: number): number => bench.levelAt(share);

/** The steps from this gear's physical minimum to 254. */
export const range = (): number => 254 - bench.physicalMinLevel;

/** A level below full, for a test that only needs to see a change. For gear that hardly dims, that is off. */
export const lower = (share: number): number => (range() < ROOMY ? 0 : level(share));

/** The physical minimum, or off for gear whose minimum is full light. */
export const lowest = (): number => (range() > 0 ? level(0) : 0);

/** A value for a level that is stored unclamped, and that the test does not go to. */
export const storable = (share: number): number => (range() < ROOMY ? Math.round(share * 254) : level(share));

/** For a rule that cannot show in fewer steps. */
export function needRange(steps: number): void {
  if (range() < steps) bench.skip('needs gear that dims over a wider range');
}

export function needQuickStart(): void {
  if (bench.powerOnMs > 400) bench.skip('needs a supply that is up within 400 ms');
}

export function needOwnSupply(): void {
  if (bench.isBusPowered) bench.doesNotApply('holds for gear with a supply of its own');
}

/** A positive control: that the test's steps do have an effect where the rule allows one. That is not the test's own rule. */
export function control(what: string, holds: () => Promise<boolean>): Promise<void> {
  return setUp(async () => {
    expect(await holds(), what).to.equal(true);
  });
}

/** For a test that goes to a level above off, which on gear that does not dim is where it starts. */
export async function givenRoomToChange(): Promise<void> {
  if (range() === 0) await given({ level: 0 });
}

export async function expectSetting(
  setting: Setting | LaterSetting,
  value: number,
  when = '',
): Promise<void> {
  expect(await gear.query(setting), `${when}${titleOf(setting)}`).to.equal(value);
}

/** Fade time 0 means "under 0.7 s". */
const ARRIVES_WITHIN_MS = 700;
/** Meanwhile the gear answers MASK. No source gives a limit. */
const PREHEATS_WITHIN_MS = 5000;

/** Gives the gear time to get there. Tests of what must be immediate set a fade time that is much longer. */
export async function expectLevel(
  value: number,
  what = 'ACTUAL LEVEL',
  withinMs = ARRIVES_WITHIN_MS,
  asked: Gear = gear,
): Promise<void> {
  const startedAt = bench.now();
  let actual = await asked.query('actualLevel');
  while (
    actual !== value &&
    bench.now() - startedAt < withinMs + (actual === MASK ? PREHEATS_WITHIN_MS : 0)
  ) {
    await bench.wait(100);
    actual = await asked.query('actualLevel');
  }
  expect(actual, what).to.equal(value);
}

/** Sets a test's starting state, and checks it, so that a lost frame cannot make the test pass. */
export function given({
  level: start,
  ...settings
}: Partial<Record<Setting | 'level', number>>): Promise<void> {
  return setUp(async () => {
    const store = async (setting: Setting): Promise<void> => {
      const value = settings[setting];
      if (value === undefined) return;
      await gear.store(setting, value);
      await expectSetting(setting, value);
    };
    for (const setting of SETTINGS.filter((each) => each !== 'fadeTime')) await store(setting);
    if (start !== undefined) {
      await gear.setLevel(start);
      await expectLevel(start, 'ACTUAL LEVEL');
    }
    await store('fadeTime');
  });
}

export function givenLater(setting: LaterSetting, value: number): Promise<void> {
  return setUp(async () => {
    await gear.store(setting, value);
    await expectSetting(setting, value);
  });
}

/** Stores only if the scene differs, to spare the flash. */
export function givenScene(scene: number, value: number): Promise<void> {
  return setUp(async () => {
    if ((await gear.query('sceneLevel', scene)) === value) return;
    if (value === MASK) await gear.send('removeFromScene', scene);
    else await gear.storeScene(scene, value);
    expect(await gear.query('sceneLevel', scene), `scene ${scene}`).to.equal(value);
  });
}

export function givenGroups(groups: readonly number[]): Promise<void> {
  return setUp(async () => {
    for (const group of groups) await gear.send('addToGroup', group);
    expect(await gear.groups(), 'groups').to.deep.equal(groups);
  });
}

const MARKS = { dtr1: 0x6b, dtr2: 0xb6 };

export type Snapshot = Map<string, number | string>;

/** Only the gear under test is known to have more than edition 0's. The scenes are slow to read, and tests use the DTR. */
function snapshotVariables(of: Gear): VariableName[] {
  const names = of === gear ? variablesOf(bench.edition, bench.deviceTypes) : variablesOf(0);
  return names.filter((name) => name !== 'scenes' && name !== 'dtr' && !VARIABLES[name].feature);
}

/** As a failure will show it. */
const labelOf = (name: VariableName): string => (VARIABLES[name].list ? name : titleOf(name));

async function valueOf(name: VariableName, of: Gear): Promise<number | string> {
  try {
    const value = await of.read(name);
    return Array.isArray(value) ? value.join(' ') || 'none' : value;
  } catch (error) {
    // Whether the later ones are answered at all is the rule of one test, and not of every one that compares them.
    if (VARIABLES[name].since > 0 && (error as Error).name === 'DeviceFailure') return 'no answer';
    throw error;
  }
}

export async function snapshot(of: Gear = gear): Promise<Snapshot> {
  const values: Snapshot = new Map();
  for (const name of snapshotVariables(of)) {
    // A wrong query of a register is one test's finding, and must not look like a change in all the others.
    if ((name === 'dtr1' || name === 'dtr2') && !(await setUp(() => of.loadDtr(MARKS[name], name)))) continue;
    values.set(labelOf(name), await valueOf(name, of));
  }
  return values;
}

export async function expectUnchanged(before: Snapshot, by: string, of: Gear = gear): Promise<void> {
  for (const name of snapshotVariables(of).filter((each) => before.has(labelOf(each))))
    expect(await valueOf(name, of), `${by} overwrote ${labelOf(name)}`).to.equal(before.get(labelOf(name)));
}

/** One of the addresses that no gear has. Successive numbers differ in most of their bits. */
export function freeAddress(number = 0): number {
  const free = bench.freeAddresses;
  return (
    [...new Set([42, 21, 62, ...free])].filter((address) => free.includes(address)).at(number) ??
    bench.skip('needs a free short address')
  );
}

/** Moves the gear to another address, and returns it there. */
export function givenAddress(address: number): Promise<Gear> {
  return setUp(async () => {
    if (address === bench.address) return gear;
    if (!bench.freeAddresses.includes(address)) bench.skip(`needs short address ${address} to be free`);
    await bench.tether();
    await gear.storeShortAddress(address);
    expect(await bench.gearAt(address).query('ballast'), 'answers at its new address').to.equal(true);
    return bench.gearAt(address);
  });
}

/** Deletes the gear's address, and returns the group that still reaches it. */
export function givenNoAddress(): Promise<Gear> {
  return setUp(async () => {
    const tethered = await bench.tether();
    await gear.storeShortAddress(null);
    expect(await gear.query('ballast'), 'answers at its deleted address').to.equal(false);
    return tethered;
  });
}

/** Every query of edition 0. The two that make the manual's firmware test its lamp come last. */
export const QUERIES: readonly number[] = [
  0x91, 0x93, 0x94, 0x95, 0x96, 0x97, 0x98, 0x99, 0x9a, 0x9b, 0xa0, 0xa1, 0xa2, 0xa3, 0xa4, 0xa5, 0xb0, 0xc0,
  0xc1, 0xc2, 0xc3, 0xc4, 0x90, 0x92,
];

export async function askEach(opcodes: readonly number[]): Promise<void> {
  for (const opcode of opcodes) await bus.send(frames.opcode(bench.address, opcode));
}

/** The status of gear that has no reason to report a failure. */
export async function healthyStatus(of: Gear = gear): Promise<Status> {
  const status = await of.status();
  expect(status.gearFailure, 'status bit 0, gear failure').to.equal(false);
  return status;
}
