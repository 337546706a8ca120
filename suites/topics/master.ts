import { bench, bus, describe, expect, frames, gear, it, setUp } from 'dali-rig';
import { expectInitialiseToWork } from '../support/special.ts';
import { expectLevel, given, givenScene, level, lower, needRange } from '../support/state.ts';

const SCENE_MS = 3000;

async function givenDemoScenes(): Promise<number[]> {
  const levels = [level(0.2), level(0.4)];
  for (const [scene, value] of levels.entries()) await givenScene(scene, value);
  return levels;
}

/** Asking ends the demo, so each look takes a new one. */
function levelIntoDemo(ms: number): Promise<number> {
  return bench.within(ms + 400, async () => {
    await bench.waitUntil((await bench.startDemo()) + ms);
    return gear.query('actualLevel');
  });
}

describe(
  'The master',
  { about: 'master', source: 'DRM004, sections 2.6, 3.5.3 and 6.2', needs: ['master'] },
  () => {
    it(
      'repeats a configuration command by itself',
      { id: 'master-repeats-configuration', leansOn: ['level-direct'], tags: ['smoke'] },
      async () => {
        const start = lower(0.5) || 254;
        await given({ level: start });
        await bus.insist(frames.special('setDtr', 0));
        await gear.send('storeActualLevelInDtr');
        expect(await gear.query('dtr'), 'DTR').to.equal(start);
      },
    );

    it('repeats INITIALISE by itself', { id: 'master-repeats-initialise' }, expectInitialiseToWork);

    it('sends a level command once', { id: 'master-sends-once', leansOn: ['level-direct'] }, async () => {
      needRange(4);
      await given({ level: level(0.5) });
      await gear.send('stepUp');
      await bench.wait(100);
      await expectLevel(level(0.5) + 1);
    });

    it('forwards every bit of a frame and of its answer', { id: 'master-forwards' }, async () => {
      for (let bit = 0; bit < 8; bit++) {
        for (const value of [1 << bit, 0xff ^ (1 << bit)]) {
          await bus.send(frames.special('setDtr', value));
          expect(await gear.query('dtr'), 'DTR').to.equal(value);
        }
      }
    });

    it(
      'starts its demo with scene 0 on FF FF',
      { id: 'master-demo-starts', leansOn: ['scene-store-and-recall', 'broadcast-command'] },
      async () => {
        const levels = await givenDemoScenes();
        expect(await levelIntoDemo(200), 'ACTUAL LEVEL').to.equal(levels[0]);
      },
    );

    it(
      'goes to the next scene of the demo every 3 s',
      { id: 'master-demo-advances', leansOn: ['master-demo-starts'] },
      async () => {
        const levels = await givenDemoScenes();
        expect(await levelIntoDemo(SCENE_MS - 500), 'ACTUAL LEVEL after 2.5 s').to.equal(levels[0]);
        expect(await levelIntoDemo(SCENE_MS + 400), 'ACTUAL LEVEL after 3.4 s').to.equal(levels[1]);
      },
    );

    it(
      'ends the demo at the next frame',
      { id: 'master-demo-ends', leansOn: ['master-demo-advances'] },
      async () => {
        const levels = await givenDemoScenes();
        await setUp(async () => expect(await levelIntoDemo(200), 'ACTUAL LEVEL').to.equal(levels[0]));
        await bench.wait(SCENE_MS + 500);
        await expectLevel(levels[0]);
      },
    );
  },
);
