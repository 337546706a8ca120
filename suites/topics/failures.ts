import { beforeEach, bench, describe, expect, gear, it, MASK, setUp, wire } from 'dali-rig';
import { DALI_2, LATER, needLampDetection } from '../support/editions.ts';
import { SOURCE } from '../support/sources.ts';
import { expectLevel, given, level, lower, needOwnSupply } from '../support/state.ts';

/** The limit is 500 ms, with a grey zone of 10 % in DALI-2. */
const [TOO_SHORT_MS, LONG_ENOUGH_MS] = [340, 650];

describe(
  'A bus failure',
  { source: SOURCE.busFailure, needs: ['busShort'], leansOn: ['level-direct', 'bus-failure-acts'] },
  () => {
    beforeEach(needOwnSupply);

    it(
      'takes the lamp to SYSTEM FAILURE LEVEL after 500 ms, each time',
      { id: 'bus-failure-acts' },
      async () => {
        for (const start of [lower(0.3), 0]) {
          await given({ level: start });
          await bench.shortBus(LONG_ENOUGH_MS);
          await expectLevel(254);
        }
      },
    );

    it(
      'is not assumed from shorter breaks, however many',
      { id: 'bus-failure-short-breaks', needs: ['timedBusShort'] },
      async () => {
        await given({ level: lower(0.3) });
        for (let count = 0; count < 3; count++) await bench.shortBus(TOO_SHORT_MS);
        await expectLevel(lower(0.3));
        await setUp(() => bench.shortBus(LONG_ENOUGH_MS).then(() => expectLevel(254)));
      },
    );

    it(
      'uses the stored SYSTEM FAILURE LEVEL',
      { id: 'bus-failure-stored-level', leansOn: ['store-system-failure-level'] },
      async () => {
        await given({ systemFailureLevel: lower(0.4) });
        await bench.shortBus(LONG_ENOUGH_MS);
        await expectLevel(lower(0.4));
      },
    );

    it(
      'changes nothing when SYSTEM FAILURE LEVEL is MASK',
      {
        id: 'bus-failure-mask',
        leansOn: ['bus-failure-stored-level', 'system-failure-level-range'],
        source: SOURCE.ranges,
      },
      async () => {
        await given({ systemFailureLevel: MASK, level: lower(0.3) });
        await bench.shortBus(LONG_ENOUGH_MS);
        await expectLevel(lower(0.3));
      },
    );

    it(
      'stores SYSTEM FAILURE LEVEL unclamped, and clamps it to MIN LEVEL',
      {
        id: 'bus-failure-clamped-to-min',
        leansOn: ['bus-failure-stored-level', 'level-below-min'],
        source: SOURCE.stacks,
      },
      async () => {
        await given({ minLevel: level(0.5), systemFailureLevel: level(0.2) });
        await bench.shortBus(LONG_ENOUGH_MS);
        await expectLevel(level(0.5));
      },
    );

    it(
      'clamps SYSTEM FAILURE LEVEL to MAX LEVEL',
      { id: 'bus-failure-clamped', leansOn: ['level-above-max'], source: SOURCE.stacks },
      async () => {
        await given({ maxLevel: level(0.6), level: level(0.2) });
        await bench.shortBus(LONG_ENOUGH_MS);
        await expectLevel(level(0.6));
      },
    );

    it(
      'ends a fade, and does not fade itself',
      { id: 'bus-failure-no-fade', leansOn: ['fade-time-4'], source: SOURCE.laterOneStack, editions: LATER },
      async () => {
        await given({ level: level(0.5), fadeTime: 10 });
        await gear.setLevel(level(0));
        await bench.shortBus(LONG_ENOUGH_MS);
        await bench.wait(500);
        await expectLevel(254, 'ACTUAL LEVEL', 0);
      },
    );

    it(
      'is certain after 550 ms',
      { id: 'bus-failure-550', source: 'oxidali; Zephyr', editions: DALI_2, needs: ['waveforms'] },
      async () => {
        await given({ level: lower(0.3) });
        await wire.send([550_000 + wire.uncertaintyUs], 'the bus held low for 550 ms');
        await bench.wait(300);
        await expectLevel(254);
      },
    );

    it(
      'at power-on wins over POWER ON LEVEL, unless its level is MASK',
      {
        id: 'bus-failure-at-power-on',
        leansOn: ['bus-failure-mask', 'power-on-lights'],
        source: SOURCE.atmel,
        editions: DALI_2,
        needs: ['timedPower', 'timedBusShort'],
      },
      async () => {
        for (const systemFailureLevel of [lower(0.4), MASK]) {
          await given({ systemFailureLevel });
          await bench.shortBus(1000 + bench.powerOnMs, { fromPowerOn: true });
          await expectLevel(systemFailureLevel === MASK ? 254 : systemFailureLevel);
        }
      },
    );
  },
);

describe(
  'A lamp failure',
  { source: SOURCE.manual, needs: ['lampOut'], leansOn: ['lamp-failure-query'] },
  () => {
    beforeEach(needLampDetection);

    it('is reported while the lamp is out, and no longer', { id: 'lamp-failure-query' }, async () => {
      await bench.removeLamp();
      expect(await gear.query('lampFailure'), 'lamp failure with the lamp out').to.equal(true);
      await bench.replaceLamp();
      expect(await gear.query('lampFailure'), 'lamp failure with the lamp back').to.equal(false);
    });

    it(
      'sets status bit 1',
      { id: 'lamp-failure-status', leansOn: ['status-healthy'], source: SOURCE.levels },
      async () => {
        await bench.removeLamp();
        expect((await gear.status()).lampFailure, 'status bit 1').to.equal(true);
      },
    );

    it(
      'makes QUERY ACTUAL LEVEL answer MASK',
      { id: 'lamp-failure-level', source: SOURCE.lampFailure },
      async () => {
        await bench.removeLamp();
        await expectLevel(MASK);
      },
    );

    it(
      'makes QUERY LAMP POWER ON answer NO',
      { id: 'lamp-failure-power-on', leansOn: ['query-lamp-on', 'lamp-failure-level'] },
      async () => {
        await bench.removeLamp();
        expect(await gear.query('lampPowerOn'), 'lamp power on').to.equal(false);
      },
    );
  },
);
