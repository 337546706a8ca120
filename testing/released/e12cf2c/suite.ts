// Uses every export, option and member that this release added to the suite API. It is a sample, so it is never edited.
import {
  after,
  afterEach,
  type BankContents,
  before,
  beforeEach,
  bench,
  BIT_TIMING,
  type BitTiming,
  bus,
  type Command,
  type Define,
  describe,
  expect,
  frames,
  gear,
  type HalfBits,
  type Heard,
  isDecided,
  it,
  type LaterSetting,
  LED,
  type LedCommand,
  type LedValueQuery,
  type LedYesNoQuery,
  type Limit,
  LOCK_LOCATION,
  measure,
  type MemoryBank,
  type Need,
  plot,
  SAVED_WITHIN_MS,
  type SpecialCommand,
  TE_US,
  titleOf,
  UNLOCKED,
  type ValueQuery,
  VERSIONS,
  type Waveform,
  waveforms,
  wire,
  type WithVariants,
  YES,
  type YesNoQuery,
} from 'dali-rig';

const entries = <Name extends string>(table: Partial<Record<Name, number>>) =>
  Object.entries(table) as [Name, number][];

describe('Names', () => {
  it('constants', () => {
    expect([LED, LOCK_LOCATION, UNLOCKED, SAVED_WITHIN_MS]).to.deep.equal([6, 2, 0x55, 30_600]);
    expect([VERSIONS.dali2, VERSIONS.continuous, VERSIONS.savesUnasked]).to.deep.equal([8, 9, 12]);
    expect(TE_US).to.be.closeTo(416.67, 0.01);
    expect(titleOf('extendedFadeTime')).to.equal('EXTENDED FADE TIME');
    const timing: BitTiming = BIT_TIMING[2];
    const limits: Limit[] = [
      timing.sentHalf,
      timing.sentDouble,
      timing.acceptedHalf,
      timing.acceptedDouble,
      timing.beforeAnswer.after0,
      timing.beforeAnswer.after1,
    ];
    for (const { min = NaN, max = NaN } of limits) expect(max - min).to.be.above(0);
    expect(timing.beforeForwardFrame.advisory?.min).to.be.a('number');
    for (const edition of [0, 1, 2] as const) expect(BIT_TIMING[edition].acceptedSettling).to.be.above(0);
    expect([5, 10, 15].map((value) => isDecided(value, { min: 0, max: 10, uncertainty: 1 }))).to.deep.equal([true, false, true]);
  });

  it('frames', () => {
    const commands = entries<Command | LedCommand>({
      enableDapcSequence: 0x09, goToLastActiveLevel: 0x0a, continuousUp: 0x0b, continuousDown: 0x0c,
      savePersistentVariables: 0x22, setOperatingMode: 0x23, resetMemoryBank: 0x24, identifyDevice: 0x25,
      setExtendedFadeTime: 0x30, enableWriteMemory: 0x81, readMemoryLocation: 0xc5,
      referenceSystemPower: 0xe0, enableCurrentProtector: 0xe1, disableCurrentProtector: 0xe2,
      selectDimmingCurve: 0xe3, storeFastFadeTime: 0xe4,
    });
    const queries = entries<ValueQuery | YesNoQuery | LedValueQuery | LedYesNoQuery | 'nextDeviceType' | 'extendedVersion'>({
      dtr1: 0x9c, dtr2: 0x9d, operatingMode: 0x9e, lightSourceType: 0x9f, manufacturerSpecificMode: 0xa6,
      nextDeviceType: 0xa7, extendedFadeTime: 0xa8, controlGearFailure: 0xaa,
      gearType: 0xed, dimmingCurve: 0xee, possibleOperatingModes: 0xef, features: 0xf0, failureStatus: 0xf1,
      shortCircuit: 0xf2, openCircuit: 0xf3, loadDecrease: 0xf4, loadIncrease: 0xf5, currentProtectorActive: 0xf6,
      thermalShutdown: 0xf7, thermalOverload: 0xf8, referenceRunning: 0xf9, referenceMeasurementFailed: 0xfa,
      currentProtectorEnabled: 0xfb, ledOperatingMode: 0xfc, fastFadeTime: 0xfd, minFastFadeTime: 0xfe,
      extendedVersion: 0xff,
    });
    const specials = entries<SpecialCommand>({
      ping: 0xad, enableDeviceType: 0xc1, setDtr1: 0xc3, setDtr2: 0xc5, writeMemoryLocation: 0xc7,
      writeMemoryLocationNoReply: 0xc9,
    });
    for (const [name, code] of commands) expect(frames.command('unaddressed', name), name).to.equal(0xfd00 | code);
    for (const [name, code] of queries) expect(frames.query(0, name), name).to.equal(0x0100 | code);
    for (const [name, code] of specials) expect(frames.special(name, 1), name).to.equal((code << 8) | 1);
  });
});

describe('Hooks', () => {
  const calls: string[] = [];
  before(() => void calls.splice(0, Infinity, 'before'));
  beforeEach(() => void calls.push('beforeEach'));
  afterEach(() => void calls.push('afterEach'));
  // It fails, since nothing else could show that it ran.
  after(() => void expect.fail(calls.join(', ')));
  for (const title of ['first', 'second']) it(title, () => void calls.push(title));
});

describe('Variants', () => {
  const test: WithVariants<() => void> = it;
  const skipped: Define<() => void> = test.skip;
  skipped('plain', () => expect.fail());
  it.skip('with options', { id: 'skipped' }, () => expect.fail());
  describe.skip('block', { tags: ['skipped'] }, () => it('inside', () => expect.fail()));
});

describe('DALI-2', { editions: [2] }, () => {
  it('gear', { settings: { extendedFadeTime: 1, operatingMode: 0, groups: [3] } }, async () => {
    const setting: LaterSetting = 'extendedFadeTime';
    expect([await gear.query(setting), await gear.groups()]).to.deep.equal([1, [3]]);
    await gear.store('operatingMode', 0);
    expect([await gear.storeAndCheck(setting, 0x21), await gear.storeAndCheck('fadeRate', 0)]).to.deep.equal([true, false]);
    expect([await gear.loadDtr(4), await gear.loadDtr(5, 'dtr1'), await gear.loadDtr(6, 'dtr2')]).to.deep.equal([true, true, true]);
    expect([await gear.query('dtr'), await gear.query('dtr1'), await gear.query('dtr2')]).to.deep.equal([4, 5, 6]);
    expect(await bench.gearAt('unaddressed').query('ballast')).to.equal(false);
  });

  it('bus', async () => {
    expect(await bus.query(frames.query(bench.address, 'dtr'), { after: [frames.special('setDtr', 9)] })).to.equal(9);
    expect((await bus.send(frames.special('ping'), { twice: true })).copies).to.equal(2);
    expect((await bus.sample(frames.query(bench.address, 'ballast'), 'patiently')).answer).to.equal(YES);
  });

  it('bench', async () => {
    expect([bench.version, bench.isEditionInDoubt, bench.isBusPowered, bench.deviceTypes]).to.deep.equal([
      await gear.query('version'), false, false, [],
    ]);
    expect([bench.levelAt(0), bench.levelAt(1)]).to.deep.equal([bench.physicalMinLevel, 254]);
    expect(bench.levelAt(0.5)).to.be.closeTo((bench.physicalMinLevel + 254) / 2, 0.5);
    expect(await bench.borrowBank(200)).to.deep.equal([]);
    await bench.shortBus(700, { fromPowerOn: true });
    expect((await gear.status()).powerFailure).to.equal(true);
  });

  const needs: Need[] = ['waveforms', 'edges', 'ownBitLevel', 'answerTiming'];
  it('wire', { needs }, async () => {
    const ask = frames.query(bench.address, 'ballast');
    const timing: HalfBits = { lowUs: 400, highUs: 430, doubleLowUs: 810, doubleHighUs: 850 };
    const waveform: Waveform = waveforms.frame(ask, 16, timing);
    expect(waveforms.of(waveforms.halves(ask, 16), timing)).to.deep.equal(waveform);
    expect(waveforms.frame(0b010, 3, timing)).to.deep.equal([400, 850, 810, 850, 400]);
    expect([waveforms.halves(0, 1), waveforms.duration([1, 2, 3])]).to.deep.equal([[false, true, true, false], 6]);
    for (const us of [wire.uncertaintyUs, wire.shortestUs]) expect(us).to.be.within(0, TE_US);
    const heard: Heard[] = await wire.capture(async () => {
      const { answer, garbled, startedAt, endedAt } = await wire.send(waveform, 'a query');
      expect([answer, garbled, endedAt > startedAt]).to.deep.equal([YES, false, true]);
    });
    expect(heard.map(({ bits, value }) => [bits, value])).to.deep.equal([[16, ask], [8, YES]]);
    expect([heard[0].settlingUs, heard[0].waveform.length]).to.deep.equal([Infinity, waveform.length]);
    expect(heard[1].settlingUs).to.be.within(2000, 12_000);
    plot({ title: 'A scatter plot', xLabel: 'low', yLabel: 'high', points: [[400, 430]], refused: [[100, 100]] });
  });
});

describe('LED', { deviceType: LED, tags: ['led'] }, () => {
  it('settings', { settings: { dimmingCurve: 1, fastFadeTime: 20 } }, async () => {
    expect([bench.deviceTypes, await gear.query('dimmingCurve'), await gear.query('fastFadeTime')]).to.deep.equal([[LED], 1, 20]);
    await gear.store('dimmingCurve', 0);
    await gear.store('fastFadeTime', 0);
    expect((await gear.send('disableCurrentProtector')).deviceType).to.equal(LED);
    expect([await gear.query('dimmingCurve'), await gear.query('fastFadeTime'), await gear.query('currentProtectorEnabled')]).to.deep.equal([0, 0, false]);
  });

  it('memory', async () => {
    const borrowed: BankContents = await bench.borrowBank(1);
    const bank: MemoryBank = gear.memory(1);
    expect([bank.number, await bank.contents()]).to.deep.equal([1, borrowed]);
    expect([await bank.write(3, 7), await bank.write(LOCK_LOCATION, UNLOCKED), await bank.write(3, 7)]).to.deep.equal([null, UNLOCKED, 7]);
    await bank.open(4);
    await bus.send(frames.special('writeMemoryLocationNoReply', 8));
    expect([await bank.read(3), await bank.readEach([4, 200])]).to.deep.equal([7, [8, null]]);
    expect([await bank.restore(borrowed), await bank.read(3)]).to.deep.equal([[], borrowed[3]]);
  });
});

describe('Endings', () => {
  it('does not apply', () => bench.doesNotApply('on purpose'));
  it('narrow range', () => void [0.5, 0.5001].map((share) => bench.levelAt(share)));
  it('suspect', () => bench.suspect('The lamp stayed dark.', 'Check the sensor.'));
  it('too coarse', () => measure('time', 1, { unit: 's', max: 1, uncertainty: 0.5 }));
  it('throws', () => Promise.reject(new RangeError('on purpose')));
  it('no answer', async () => void (await gear.query('features')));
  it('sent waveform', async () => {
    expect((await wire.send([400, 400, 400], 'a stub')).answer, 'answer').to.equal(YES);
  });
  it('shown waveform', () => {
    wire.show([400, 1200, 400], 'a long high', 1);
    expect.fail('a period is too long');
  });
});

// known.yaml lists each of these.
describe('Known', () => {
  const wantsLevel = (label?: string) => async () => {
    await gear.setLevel(200);
    expect(await gear.query('actualLevel'), label).to.equal(100);
  };
  it('chai', wantsLevel());
  it('chai with a label', wantsLevel('level'));
  it('message', wantsLevel());
  it('message after a store', async () => {
    await gear.store('maxLevel', 200);
    expect(await gear.query('maxLevel'), 'the cap').to.equal(100);
  });
  it('message of a no', async () => void expect(await gear.query('lampFailure')).to.equal(true));
  it('message of a list', async () => void expect(await gear.groups(), 'groups').to.deep.equal([1, 2]));
  it('message of a range', async () => void expect(await gear.query('maxLevel')).to.be.within(1, 100));
  it('stars', wantsLevel('level'));
  it('stars that miss', wantsLevel('level'));
  it('list', wantsLevel());
  it('set-up', wantsLevel('set-up: level'));
  it('set-up by message', wantsLevel('set-up: level'));
  it('under max', () => measure('time', 2, { unit: 's', max: 1 }));
  it('over max', () => measure('time', 3, { unit: 's', max: 1 }));
  it('over min', () => measure('time', 2, { unit: 's', min: 4 }));
  it('under min', () => measure('time', 1, { unit: 's', min: 4 }));
  it('now passes', () => {});
});
