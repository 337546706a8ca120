import { bench, describe, type Exchange, expect, gear, it } from 'dali-rig';
import { DALI_2, LATER, needSaveCommand } from '../support/editions.ts';
import { awaitFade, expectStopped, sampleAt } from '../support/fading.ts';
import { SOURCE } from '../support/sources.ts';
import { control, expectLevel, given, level, needRange } from '../support/state.ts';

const FOUR_SECONDS = 6;

async function givenFade(): Promise<void> {
  needRange(20);
  await given({ level: level(0.8), fadeTime: FOUR_SECONDS });
  await gear.setLevel(level(0.2));
  await bench.wait(300);
  await control('the fade is running', async () => (await gear.status()).fading);
}

describe(
  'A fade',
  { source: SOURCE.later, editions: LATER, leansOn: ['fade-time-4', 'status-fading'] },
  () => {
    it('is stopped by a step', { id: 'fade-stopped-by-step', leansOn: ['step-down'] }, async () => {
      await givenFade();
      await bench.within(2000, () => gear.send('stepDown'));
      await expectStopped('STEP DOWN', level(0.2));
    });
  },
);

describe(
  'A fade in DALI-2',
  { source: SOURCE.atmel, editions: DALI_2, leansOn: ['fade-time-4', 'status-fading'] },
  () => {
    async function startOneSecondFade(from: number, to: number): Promise<Exchange> {
      await given({ level: from, fadeTime: 2 });
      return bench.within(750, async () => {
        const start = await gear.setLevel(to);
        const { value } = await sampleAt(start.sentAt + 500);
        if (to === 0) expect(value, 'ACTUAL LEVEL half way through the fade').to.equal(from);
        expect((await gear.sample('status')).value & 0x10, 'status bit 4, fading, half way through').to.equal(
          0x10,
        );
        return start;
      });
    }

    it(
      'from MIN LEVEL to off takes the whole fade time',
      { id: 'fade-min-to-off', leansOn: ['fade-time-2', 'fade-to-off'] },
      async () => {
        await awaitFade(await startOneSecondFade(level(0), 0), 2);
        await expectLevel(0);
      },
    );

    it(
      'from off to MIN LEVEL takes the whole fade time',
      { id: 'fade-off-to-min', leansOn: ['fade-time-2', 'fade-from-off'] },
      async () => {
        await awaitFade(await startOneSecondFade(0, level(0)), 2);
        await expectLevel(level(0));
      },
    );

    for (const [setting, name, id, share] of [
      ['maxLevel', 'MAX LEVEL', 'fade-stopped-by-max', 0.9],
      ['minLevel', 'MIN LEVEL', 'fade-stopped-by-min', 0.1],
    ] as const) {
      it(
        `stops where it is on a new ${name}`,
        { id, leansOn: ['store-max-level', 'store-min-level'] },
        async () => {
          await givenFade();
          await bench.within(2000, () => given({ [setting]: level(share) }));
          await expectStopped(`a new ${name}`, level(0.2));
        },
      );
    }

    it('stops on SAVE PERSISTENT VARIABLES', { id: 'fade-stopped-by-save' }, async () => {
      needSaveCommand();
      await givenFade();
      await bench.within(2000, () => gear.send('savePersistentVariables'));
      await expectStopped('SAVE PERSISTENT VARIABLES', level(0.2));
    });

    it('stops on IDENTIFY DEVICE', { id: 'fade-stopped-by-identify' }, async () => {
      await givenFade();
      await bench.within(2000, () => gear.send('identifyDevice'));
      await expectStopped('IDENTIFY DEVICE', level(0.2));
    });
  },
);
