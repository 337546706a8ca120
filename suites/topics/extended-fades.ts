import { bench, describe, expect, gear, it, MASK } from 'dali-rig';
import { DALI_2 } from '../support/editions.ts';
import { measureFadeTime } from '../support/fade-time.ts';
import { expectPartWay, expectPartWayOf, LONGEST } from '../support/fading.ts';
import { SOURCE } from '../support/sources.ts';
import {
  expectLevel,
  expectSetting,
  expectUnchanged,
  given,
  givenLater,
  givenScene,
  level,
  lowest,
  snapshot,
} from '../support/state.ts';

const UNIT_MS = [0, 100, 1000, 10_000, 60_000];
/** No source confirms it. */
const ADVISED_SHARE = 0.05;
const TWO_SECONDS = 0x21;
const LONGEST_CODE = 0x4f;

const msOf = (code: number): number => ((code & 0x0f) + 1) * UNIT_MS[code >> 4];

describe(
  'The extended fade time',
  { source: SOURCE.dali2Library, editions: DALI_2, leansOn: ['dtr-holds', 'extended-fade-range'] },
  () => {
    it(
      'is stored up to 4F, and as 00 above that',
      { id: 'extended-fade-range', tags: ['smoke'] },
      async () => {
        for (const value of [0x0a, 0x50, LONGEST_CODE, MASK]) {
          await gear.store('extendedFadeTime', value);
          await expectSetting(
            'extendedFadeTime',
            value > LONGEST_CODE ? 0 : value,
            `after storing ${value}, `,
          );
        }
      },
    );

    it('changes nothing else when it is stored', { id: 'extended-fade-only' }, async () => {
      const before = await snapshot();
      before.delete('EXTENDED FADE TIME');
      await givenLater('extendedFadeTime', 0x35);
      await expectUnchanged(before, 'SET EXTENDED FADE TIME');
    });

    for (const code of [0x17, 0x1f, TWO_SECONDS, 0x30, 0x40]) {
      const name = code.toString(16).toUpperCase();
      it(
        `takes ${msOf(code) / 1000} s at ${name}`,
        {
          id: `extended-fade-${name.toLowerCase()}`,
          leansOn: [code === TWO_SECONDS ? 'level-direct' : 'extended-fade-21'],
          settings: { extendedFadeTime: code },
        },
        () => measureFadeTime(`Extended fade time ${name}`, msOf(code), ADVISED_SHARE),
      );
    }

    it(
      'takes 16 minutes at 4F',
      {
        id: 'extended-fade-longest',
        leansOn: ['extended-fade-40'],
        settings: { extendedFadeTime: LONGEST_CODE },
        tags: ['slow'],
        timeoutSeconds: 21 * 60,
      },
      async () => {
        const start = await gear.setLevel(level(0));
        await expectPartWayOf(msOf(LONGEST_CODE), start, 254, level(0), 0.7);
        await bench.waitUntil(start.heardAt + msOf(LONGEST_CODE) * LONGEST);
        await expectLevel(level(0));
      },
    );

    it(
      'is no fade while its unit is 0',
      {
        id: 'extended-fade-none',
        leansOn: ['extended-fade-21', 'fade-time-0'],
        settings: { extendedFadeTime: 0x0f },
      },
      async () => {
        await gear.setLevel(lowest());
        await bench.within(1100, () => expectLevel(lowest()));
      },
    );

    describe('of 2 s', { settings: { extendedFadeTime: TWO_SECONDS }, leansOn: ['extended-fade-21'] }, () => {
      it(
        'gives way to a fade time that is not 0',
        { id: 'extended-fade-yields', leansOn: ['fade-time-1'] },
        async () => {
          await given({ fadeTime: 1 });
          await expectPartWay(await gear.setLevel(level(0)), 254, level(0), 1, 0.6);
        },
      );

      it(
        'holds for a scene, and not for OFF',
        { id: 'extended-fade-scene', leansOn: ['scene-fades', 'example-off'] },
        async () => {
          await givenScene(3, level(0));
          await expectPartWayOf(2000, await gear.send('goToScene', 3), 254, level(0), 0.4);
          await gear.send('off');
          await expectLevel(0, 'ACTUAL LEVEL after OFF', 0);
        },
      );

      it(
        'can be changed with no effect on a running fade',
        { id: 'extended-fade-change', source: 'python-dali' },
        async () => {
          const start = await gear.setLevel(level(0));
          await bench.within(900, () => givenLater('extendedFadeTime', 0x3f));
          await expectPartWayOf(2000, start, 254, level(0), 0.6);
        },
      );
    });

    it(
      'ends the reset state, and is cleared by RESET',
      {
        id: 'extended-fade-reset',
        leansOn: ['reset-state-after-reset', 'reset-state-ends'],
        source: SOURCE.atmel,
      },
      async () => {
        await gear.send('reset');
        await givenLater('extendedFadeTime', TWO_SECONDS);
        expect(await gear.query('resetState'), 'reset state').to.equal(false);
        await gear.send('reset');
        await expectSetting('extendedFadeTime', 0, 'after RESET, ');
      },
    );

    it(
      'outlasts a power cycle',
      { id: 'extended-fade-persists', leansOn: ['save-unasked'], needs: ['power'] },
      async () => {
        await givenLater('extendedFadeTime', 0x2c);
        await bench.powerCycle();
        await expectSetting('extendedFadeTime', 0x2c, 'after a power cycle, ');
      },
    );
  },
);
