import { bench, describe, expect, gear, it, setUp } from 'dali-rig';
import { DALI_2 } from '../support/editions.ts';
import { awaitFade, expectPartWay } from '../support/fading.ts';
import { SOURCE } from '../support/sources.ts';
import { expectLevel, given, level, needRange } from '../support/state.ts';

async function expectReturnTo(expected: number, withinMs?: number): Promise<void> {
  await gear.send('off');
  await setUp(() => expectLevel(0, 'ACTUAL LEVEL'));
  await gear.send('goToLastActiveLevel');
  await expectLevel(expected, 'ACTUAL LEVEL after GO TO LAST ACTIVE LEVEL', withinMs);
}

describe(
  'GO TO LAST ACTIVE LEVEL',
  {
    source: `${SOURCE.dali2}; Beckhoff`,
    editions: DALI_2,
    leansOn: ['level-direct', 'example-off', 'last-active-level'],
  },
  () => {
    it('returns to the level from before OFF', { id: 'last-active-level', tags: ['smoke'] }, async () => {
      await given({ level: level(0.4) });
      await expectReturnTo(level(0.4));
    });

    it(
      'follows a recall, a step and RESET',
      { id: 'last-active-commands', leansOn: ['recall-min-from-off', 'step-up', 'reset-level'] },
      async () => {
        needRange(2);
        for (const [command, expected] of [
          ['recallMinLevel', level(0)],
          ['stepUp', level(0) + 1],
          ['reset', 254],
        ] as const) {
          await gear.send(command);
          await expectReturnTo(expected);
        }
      },
    );

    it(
      'follows DOWN to where it ended',
      { id: 'last-active-dimmed', leansOn: ['fade-rate-down'] },
      async () => {
        needRange(1);
        await gear.send('down');
        await bench.wait(400);
        const dimmed = await gear.query('actualLevel');
        await setUp(() => expect(dimmed < 254, 'DOWN lowered the level').to.equal(true));
        await expectReturnTo(dimmed);
      },
    );

    it(
      'takes the fade time',
      { id: 'last-active-fades', leansOn: ['fade-from-off'], settings: { fadeTime: 2 } },
      async () => {
        await gear.send('off');
        await expectPartWay(await gear.send('goToLastActiveLevel'), level(0), 254, 2, 0.5);
      },
    );

    it(
      'goes to the target of a fade that OFF cut short',
      { id: 'last-active-target', leansOn: ['fade-ended-by-command'], settings: { fadeTime: 2 } },
      async () => {
        await gear.setLevel(level(0.3));
        await expectReturnTo(level(0.3), 1500);
      },
    );

    it(
      'passes over the levels of a fade to off',
      { id: 'last-active-fade-to-off', leansOn: ['fade-to-off'], settings: { fadeTime: 2 } },
      async () => {
        await awaitFade(await gear.setLevel(0), 2);
        await expectReturnTo(254, 1500);
      },
    );

    it(
      'goes to MAX LEVEL after a power-on with the lamp off',
      {
        id: 'last-active-power-on',
        leansOn: ['power-on-off', 'store-max-level'],
        source: 'Beckhoff',
        needs: ['power'],
      },
      async () => {
        await given({ powerOnLevel: 0, maxLevel: level(0.8), level: level(0.3) });
        await bench.powerCycle();
        await expectReturnTo(level(0.8));
      },
    );
  },
);
