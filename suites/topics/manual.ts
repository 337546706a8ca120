import { bench, bus, describe, expect, frames, gear, it, measure } from 'dali-rig';
import { needLampDetection } from '../support/editions.ts';
import { awaitFade, stepsTaken } from '../support/fading.ts';
import {
  control,
  expectLevel,
  given,
  givenRoomToChange,
  givenScene,
  level,
  lower,
  needRange,
} from '../support/state.ts';

describe("The manual's examples", { source: 'DRM004, table 2-1' }, () => {
  it(
    'sets all lamps to E6 with FE E6',
    { id: 'example-broadcast-level', leansOn: ['broadcast-level'], tags: ['smoke'] },
    async () => {
      await givenRoomToChange();
      await bus.send(0xfee6);
      await expectLevel(Math.max(0xe6, bench.physicalMinLevel));
    },
  );

  it(
    'sets one lamp to 100 % with its address and FE',
    { id: 'example-full-level', leansOn: ['level-direct'] },
    async () => {
      await given({ level: lower(0.5) });
      await bus.send((bench.address << 9) | 0xfe);
      await expectLevel(254);
    },
  );

  it(
    'dims all lamps up with FF 01',
    { id: 'example-dim-up', leansOn: ['fade-rate-7', 'broadcast-command'], tags: ['smoke'] },
    async () => {
      needRange(13);
      const start = Math.min(level(0.5), 254 - 13);
      await given({ level: start });
      await bus.send(0xff01);
      await bench.wait(400);
      measure('steps taken', await stepsTaken('up', start, 12), {
        unit: 'steps',
        nominal: 9,
        min: 6,
        max: 12,
      });
    },
  );

  it('turns one lamp off with its address and 00', { id: 'example-off' }, async () => {
    await bus.send((bench.address << 9) | 0x100);
    await expectLevel(0);
  });

  it(
    'gives no answer to 92 while the lamp works',
    { id: 'example-lamp-works', leansOn: ['lamp-failure-query'] },
    async () => {
      expect(await bus.query(frames.opcode(bench.address, 0x92)), 'the answer').to.equal(null);
      await needLampDetection();
      await bench.removeLamp();
      await control('it is answered with the lamp out', () => gear.query('lampFailure'));
    },
  );
});

// The application broadcasts its scene commands. Here they go to the one gear, to spare the others' scenes.
describe("The manual's PC application", { source: 'DRM004, table 6-1' }, () => {
  it('finds the gear by its status', { id: 'application-finds', leansOn: ['query-ballast'] }, async () => {
    expect((await bus.query(frames.opcode(bench.address, 0x90))) !== null, 'answers').to.equal(true);
  });

  it(
    'sets a fade time and a level, and saves the level as a scene',
    { id: 'application-sets', leansOn: ['fade-time-1', 'dtr-actual-level', 'scene-store-all'] },
    async () => {
      await givenScene(6, 0);
      await gear.store('fadeTime', 1);
      await awaitFade(await gear.setLevel(level(0.6)), 1);
      await gear.send('storeActualLevelInDtr');
      await gear.send('storeScene', 6);
      expect(await gear.query('sceneLevel', 6), 'scene 6').to.equal(level(0.6));
    },
  );

  it(
    'selects a scene and reads back the fade time and the level',
    { id: 'application-selects', leansOn: ['fade-time-1', 'scene-store-and-recall'] },
    async () => {
      await givenScene(6, lower(0.6));
      await given({ fadeTime: 1 });
      await awaitFade(await gear.send('goToScene', 6), 1);
      expect(
        [await gear.query('fadeTime'), await gear.query('actualLevel')],
        'fade time and level',
      ).to.deep.equal([1, lower(0.6)]);
    },
  );
});
