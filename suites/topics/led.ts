import {
  bench,
  bus,
  describe,
  expect,
  frames,
  gear,
  it,
  LED,
  type LedCommand,
  type LedYesNoQuery,
  MASK,
  measure,
  SAVED_WITHIN_MS,
  titleOf,
  VERSIONS,
} from 'dali-rig';
import { DALI_2, isDali2, LAMP_FAILURES, LATER } from '../support/editions.ts';
import { measureFadeTime } from '../support/fade-time.ts';
import { expectPartWay, expectPartWayOf } from '../support/fading.ts';
import { commands, expectIgnored, span } from '../support/ignoring.ts';
import { calibrate, lightAt } from '../support/light.ts';
import { SOURCE } from '../support/sources.ts';
import { terminate } from '../support/special.ts';
import { control, expectSetting, given, givenLater, level } from '../support/state.ts';

/** By their bit in the failure status. The first seven have the same bit in the features. */
const FAILURES: LedYesNoQuery[] = [
  'shortCircuit',
  'openCircuit',
  'loadDecrease',
  'loadIncrease',
  'currentProtectorActive',
  'thermalShutdown',
  'thermalOverload',
  'referenceMeasurementFailed',
];
const FEATURE = { openCircuit: 0x02, loadChange: 0x0c, currentProtector: 0x10 };
const [LOGARITHMIC, LINEAR] = [0, 1];
const LINEAR_MODE = 0x10;
const FAST_FADE = { most: 27, unitMs: 25 };
const REFERENCE_MS = 15 * 60_000;

async function needFeature(bits: number, name: string): Promise<void> {
  if (!((await gear.query('features')) & bits)) bench.doesNotApply(`holds for gear that claims ${name}`);
}

async function failureStatus(): Promise<number> {
  const status = await gear.query('failureStatus');
  for (const [bit, query] of FAILURES.entries())
    expect(await gear.query(query), `QUERY ${titleOf(query)}, by bit ${bit} of the failure status`).to.equal(
      ((status >> bit) & 1) === 1,
    );
  if (status & LAMP_FAILURES) expect(await gear.query('lampFailure'), 'lamp failure').to.equal(true);
  return status;
}

async function sendOnce(command: LedCommand): Promise<void> {
  for (let pass = 0; pass < 2; pass++) {
    await bus.send(frames.special('enableDeviceType', LED));
    await bus.send(frames.command(bench.address, command), { once: true });
    await bench.wait(200);
  }
}

describe(
  'An LED driver',
  { source: SOURCE.dali2, editions: LATER, deviceType: LED, leansOn: ['extended-version'] },
  () => {
    it(
      'describes itself, and is in modes that it has',
      { id: 'led-description', tags: ['smoke'] },
      async () => {
        const { answer: version } = await bus
          .send(frames.special('enableDeviceType', LED))
          .then(() => bus.sample(frames.query(bench.address, 'extendedVersion')));
        expect(
          version === 1 || version === 4 || (version ?? 0) >= VERSIONS.dali2,
          'the version of part 207 is 1, or 2.0 or later',
        ).to.equal(true);
        measure('gear type', await gear.query('gearType'));
        measure('features', await gear.query('features'));
        const [possible, present] = [
          await gear.query('possibleOperatingModes'),
          await gear.query('ledOperatingMode'),
        ];
        expect(present & 0x0f & ~possible, 'the present modes that are not among the possible ones').to.equal(
          0,
        );
      },
    );

    it('reports no failure while it is healthy', { id: 'led-healthy' }, async () => {
      expect((await failureStatus()) & 0x7f, 'the failure status').to.equal(0);
    });

    it(
      'reports an open circuit, as a lamp failure too',
      { id: 'led-open-circuit', leansOn: ['led-healthy', 'lamp-failure-query'], needs: ['lampOut'] },
      async () => {
        await needFeature(FEATURE.openCircuit, 'to detect an open circuit');
        await bench.removeLamp();
        const status = await failureStatus();
        expect(status & FEATURE.openCircuit, 'the open circuit bit of the failure status').to.equal(
          FEATURE.openCircuit,
        );
        expect(
          status & 0x7f & ~(await gear.query('features')),
          'the failures that it does not claim to detect',
        ).to.equal(0);
      },
    );

    it('switches its current protector', { id: 'led-protector', leansOn: ['led-description'] }, async () => {
      await needFeature(FEATURE.currentProtector, 'a current protector');
      for (const isEnabled of [false, true, false]) {
        const command = isEnabled ? 'enableCurrentProtector' : 'disableCurrentProtector';
        await gear.send(command);
        expect(await gear.query('currentProtectorEnabled'), `enabled after ${titleOf(command)}`).to.equal(
          isEnabled,
        );
        await sendOnce(isEnabled ? 'disableCurrentProtector' : 'enableCurrentProtector');
        expect(
          await gear.query('currentProtectorEnabled'),
          'enabled after one copy of the opposite',
        ).to.equal(isEnabled);
      }
    });

    // The old reference cannot be put back, so the test ends with a whole new measurement.
    it(
      'measures its reference power within 15 minutes, unless TERMINATE aborts that',
      {
        id: 'led-reference',
        leansOn: ['led-description'],
        source: 'python-dali',
        tags: ['slow'],
        timeoutSeconds: 17 * 60,
      },
      async () => {
        await needFeature(FEATURE.loadChange, 'to detect a change of load');
        await gear.send('referenceSystemPower');
        const wasRunning = await gear.query('referenceRunning');
        await terminate();
        const isStillRunning = await gear.query('referenceRunning');
        const { heardAt } = await gear.send('referenceSystemPower');
        const isRunning = async (): Promise<boolean> => {
          await bus.send(frames.special('enableDeviceType', LED));
          return (await bus.sample(frames.query(bench.address, 'referenceRunning'))).answer !== null;
        };
        while ((await isRunning()) && bench.now() < heardAt + 1.02 * REFERENCE_MS) await bench.wait(5000);
        expect(await isRunning(), 'the measurement runs after 15 minutes').to.equal(false);
        if (!wasRunning) bench.skip('needs a reference measurement that lasts long enough to abort');
        expect(isStillRunning, 'the measurement runs after TERMINATE').to.equal(false);
      },
    );

    it(
      'ignores the reserved commands of its type',
      { id: 'led-reserved', leansOn: ['dtr-holds', 'level-direct'] },
      () =>
        expectIgnored(commands(span(0xe5, 0xec)), 'A reserved command', {
          after: [frames.special('enableDeviceType', LED)],
          twice: true,
          dtr: 1,
        }),
    );

    describe('has a dimming curve that', { leansOn: ['dtr-holds', 'led-curve'] }, () => {
      it('is 0 or 1, and shows in its mode', { id: 'led-curve' }, async () => {
        for (const [stored, curve] of [
          [2, LOGARITHMIC],
          [LINEAR, LINEAR],
          [MASK, LINEAR],
          [LOGARITHMIC, LOGARITHMIC],
        ]) {
          await gear.store('dimmingCurve', stored);
          await expectSetting('dimmingCurve', curve, `after selecting ${stored}, `);
          expect((await gear.query('ledOperatingMode')) & LINEAR_MODE, 'the linear bit of its mode').to.equal(
            curve * LINEAR_MODE,
          );
        }
      });

      it(
        'gives half the light at level 127 when linear',
        { id: 'led-curve-linear', leansOn: ['light-grows'], needs: ['lightSensor'] },
        async () => {
          await givenLater('dimmingCurve', LINEAR);
          if ((await gear.query('minLevel')) > 127) bench.skip('needs gear that dims over a wider range');
          const percentOf = await calibrate();
          // The logarithmic curve gives 3 %.
          measure('light at level 127', percentOf(await lightAt(127)), {
            unit: '%',
            nominal: 50,
            min: 25,
            max: 75,
            advisory: { min: 45, max: 55 },
          });
        },
      );
    });

    describe('has a fast fade time that', { leansOn: ['dtr-holds', 'led-fast-fade-range'] }, () => {
      it('is 0, or clamped to its minimum and 27', { id: 'led-fast-fade-range' }, async () => {
        const least = await gear.query('minFastFadeTime');
        measure('the shortest fast fade time', least, { advisory: { min: 1, max: FAST_FADE.most } });
        for (const stored of [
          1,
          FAST_FADE.most + 1,
          least,
          FAST_FADE.most,
          0,
          Math.min(least + 1, FAST_FADE.most),
          MASK,
        ]) {
          await gear.store('fastFadeTime', stored);
          await expectSetting(
            'fastFadeTime',
            stored && Math.min(FAST_FADE.most, Math.max(least, stored)),
            `after storing ${stored}, `,
          );
        }
      });

      describe(
        'at 27',
        { settings: { fastFadeTime: FAST_FADE.most }, leansOn: ['level-direct', 'led-fast-fade'] },
        () => {
          const fadeMs = FAST_FADE.most * FAST_FADE.unitMs;

          it('takes 675 ms', { id: 'led-fast-fade' }, () => measureFadeTime('Fast fade time 27', fadeMs));

          it(
            'gives way to a fade time that is not 0',
            { id: 'led-fast-fade-yields', leansOn: ['fade-time-4'] },
            async () => {
              await given({ fadeTime: 4 });
              await expectPartWay(await gear.setLevel(level(0)), 254, level(0), 4, 0.4);
            },
          );

          it(
            'comes before the extended fade time',
            {
              id: 'led-fast-fade-first',
              leansOn: ['extended-fade-30'],
              source: SOURCE.atmel,
              editions: DALI_2,
            },
            async () => {
              await givenLater('extendedFadeTime', 0x30);
              await expectPartWayOf(fadeMs, await gear.setLevel(level(0)), 254, level(0), 0.6);
            },
          );
        },
      );
    });

    describe('has settings that', { leansOn: ['led-curve', 'led-fast-fade-range'] }, () => {
      const CHANGED = [
        ['dimmingCurve', LINEAR, 'selectDimmingCurve'],
        ['fastFadeTime', FAST_FADE.most, 'storeFastFadeTime'],
      ] as const;

      it('ignore a command that comes once', { id: 'led-once' }, async () => {
        for (const [setting, value, command] of CHANGED) {
          await gear.loadDtr(value);
          await sendOnce(command);
          await expectSetting(setting, 0, 'after one copy, ');
        }
      });

      it(
        'RESET clears, and that in DALI-2 end the reset state',
        { id: 'led-reset', leansOn: ['reset-fade', 'reset-state-after-reset'] },
        async () => {
          await gear.send('reset');
          for (const [setting, value] of CHANGED) {
            if (isDali2()) await control('reset state after RESET', () => gear.query('resetState'));
            await givenLater(setting, value);
            if (isDali2())
              expect(await gear.query('resetState'), `reset state with a ${titleOf(setting)}`).to.equal(
                false,
              );
            await gear.send('reset');
            await expectSetting(setting, 0, 'after RESET, ');
          }
        },
      );

      it(
        'outlast a power cycle',
        { id: 'led-persists', leansOn: ['persist-settings'], needs: ['power'] },
        async () => {
          // What was waiting to be saved would take these with it.
          await bench.powerCycle();
          for (const [setting, value] of CHANGED) await givenLater(setting, value);
          await bench.wait(SAVED_WITHIN_MS);
          await bench.powerCycle();
          for (const [setting, value] of CHANGED)
            await expectSetting(setting, value, 'after a power cycle, ');
        },
      );
    });
  },
);
