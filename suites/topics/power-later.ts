import { bench, bus, describe, expect, type Frame, frames, gear, it, MASK, SAVED_WITHIN_MS } from 'dali-rig';
import { DALI_2, isDali2, LATER, needSaveCommand } from '../support/editions.ts';
import { SOURCE } from '../support/sources.ts';
import {
  control,
  expectLevel,
  expectSetting,
  given,
  givenScene,
  level,
  lower,
  needQuickStart,
} from '../support/state.ts';
import { hex } from '../support/waveforms.ts';

/** Past the latest moment at which the power-on level may come. */
const SETTLED_MS = 1000;

async function expectAfterPowerCycle(expected: number): Promise<void> {
  await bench.powerCycle();
  await bench.wait(SETTLED_MS);
  await expectLevel(expected, 'ACTUAL LEVEL after a power cycle');
}

/** Sends a frame before the power-on level is due, to gear that has shown that it listens by then. */
async function sendEarly(frame: Frame): Promise<void> {
  needQuickStart();
  const poweredAt = await bench.powerCycle({ waitForBoot: false });
  await bench.waitUntil(poweredAt + 420);
  const { answer } = await bus.send(frames.query(bench.address, 'ballast'));
  const { heardAt, uncertaintyMs } = await bus.send(frame);
  await bench.waitUntil(poweredAt + bench.powerOnMs + SETTLED_MS);
  if (answer === null) bench.skip('needs gear that listens 450 ms after power-on');
  if (heardAt + uncertaintyMs > poweredAt + 535) bench.slipped('the command was late');
}

describe(
  'Power-on from edition 1 on',
  { source: SOURCE.laterOneStack, editions: LATER, needs: ['power'] },
  () => {
    it(
      'leaves the lamp off at a POWER ON LEVEL of 0',
      { id: 'power-on-off', leansOn: ['power-on-stored-level', 'power-on-level-any'], source: SOURCE.later },
      async () => {
        await given({ powerOnLevel: 0 });
        await expectAfterPowerCycle(0);
      },
    );

    it(
      'returns to the last level at a POWER ON LEVEL of MASK',
      { id: 'power-on-last-level', leansOn: ['power-on-stored-level', 'power-on-level-any'] },
      async () => {
        await given({ powerOnLevel: MASK });
        for (const last of isDali2() ? [lower(0.4), 0] : [level(0.4)]) {
          await given({ level: last });
          await bench.wait(SAVED_WITHIN_MS);
          await expectAfterPowerCycle(last);
        }
      },
    );

    it(
      'gives up its power-on level for a level command that comes first',
      { id: 'power-on-cancelled', leansOn: ['power-on-lights', 'example-off'], needs: ['timedPower'] },
      async () => {
        const { address } = bench;
        const quiet = [frames.level(address, MASK), frames.command(address, 'stepDown')];
        for (const frame of [frames.command(address, 'off'), ...(isDali2() ? quiet : [])]) {
          await sendEarly(frame);
          await expectLevel(0, `ACTUAL LEVEL after an early ${hex(frame, 4)}`, 0);
        }
      },
    );

    it(
      'does not give it up for a scene that is MASK',
      {
        id: 'power-on-mask-scene',
        leansOn: ['power-on-cancelled', 'scene-mask'],
        source: SOURCE.atmel,
        editions: DALI_2,
        needs: ['timedPower'],
      },
      async () => {
        await givenScene(0, MASK);
        await sendEarly(frames.command(bench.address, 'goToScene', 0));
        await expectLevel(254);
      },
    );

    it(
      'starts with 00 in each DTR',
      { id: 'dtr-power-on', leansOn: ['dtr2-holds'], source: SOURCE.atmel, editions: DALI_2 },
      async () => {
        const registers = ['dtr', 'dtr1', 'dtr2'] as const;
        for (const register of registers)
          await control(`${register.toUpperCase()} holds its value`, () => gear.loadDtr(0x5a, register));
        await bench.powerCycle();
        for (const register of registers)
          expect(await gear.query(register), register.toUpperCase()).to.equal(0);
      },
    );
  },
);

describe(
  'Saving in DALI-2',
  { source: SOURCE.oxidali, editions: DALI_2, needs: ['power'], leansOn: ['store-fade-rate'] },
  () => {
    it('is done within 30 s of a change', { id: 'save-unasked' }, async () => {
      await given({ fadeRate: 12 });
      await bench.wait(SAVED_WITHIN_MS);
      await bench.powerCycle();
      await expectSetting('fadeRate', 12, 'after a power cycle, ');
    });

    it(
      'is done within 300 ms of SAVE PERSISTENT VARIABLES',
      { id: 'save-asked', source: 'python-dali; oxidali' },
      async () => {
        needSaveCommand();
        await gear.store('fadeRate', 10);
        await gear.send('savePersistentVariables');
        await bench.powerCycle();
        await expectSetting('fadeRate', 10, 'after a power cycle, ');
      },
    );
  },
);
