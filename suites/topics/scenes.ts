import { bench, describe, expect, gear, it, MASK, measure } from 'dali-rig';
import { awaitFade, expectPartWay } from '../support/fading.ts';
import { SOURCE } from '../support/sources.ts';
import {
  expectLevel,
  expectUnchanged,
  given,
  givenScene,
  level,
  lower,
  storable,
  range,
  SIXTEEN,
  snapshot,
} from '../support/state.ts';

/** Where the range is too narrow for 16 levels, at least each scene differs from the next. */
const levelOf = (scene: number): number =>
  range() >= 18
    ? level((scene + 1) / 18)
    : [0, ...SIXTEEN.map((step) => level(0) + step)][scene % Math.min(17, range() + 2)];

async function givenAllScenes(): Promise<void> {
  for (const scene of SIXTEEN) await givenScene(scene, levelOf(scene));
}

describe('Scenes', { source: SOURCE.manual, leansOn: ['dtr-holds', 'scene-store-all'] }, () => {
  it('stores a level of its own in each of the 16 scenes', { id: 'scene-store-all' }, async () => {
    for (const scene of SIXTEEN) {
      // A scene that holds the level already would prove nothing.
      if ((await gear.query('sceneLevel', scene)) === levelOf(scene)) await givenScene(scene, MASK);
      await gear.storeScene(scene, levelOf(scene));
    }
    for (const scene of SIXTEEN)
      expect(await gear.query('sceneLevel', scene), `scene ${scene}`).to.equal(levelOf(scene));
  });

  it(
    'goes to the level of each of the 16 scenes',
    { id: 'scene-recall-all', leansOn: ['scene-store-and-recall'] },
    async () => {
      await givenAllScenes();
      for (const scene of SIXTEEN) {
        await gear.send('goToScene', scene);
        await expectLevel(levelOf(scene), `ACTUAL LEVEL in scene ${scene}`);
      }
    },
  );

  it('sets just the removed scene to MASK, for each of the 16', { id: 'scene-remove-all' }, async () => {
    await givenAllScenes();
    for (const scene of SIXTEEN) {
      expect(await gear.query('sceneLevel', scene), `scene ${scene} before its removal`).to.equal(
        levelOf(scene),
      );
      await gear.send('removeFromScene', scene);
      expect(await gear.query('sceneLevel', scene), `scene ${scene}`).to.equal(MASK);
    }
  });

  it(
    'stores and recalls a scene',
    { id: 'scene-store-and-recall', leansOn: ['level-direct'], tags: ['smoke'] },
    async () => {
      const wanted = (await gear.query('sceneLevel', 9)) === lower(0.3) ? lower(0.4) || level(0) : lower(0.3);
      await given({ level: wanted === 254 ? 0 : undefined });
      await gear.storeScene(9, wanted);
      await gear.send('goToScene', 9);
      await expectLevel(wanted);
    },
  );

  it(
    'changes nothing else when it stores or removes a scene',
    { id: 'scene-store-only', leansOn: ['scene-remove-all'] },
    async () => {
      const before = await snapshot();
      await givenScene(0, storable(0.2));
      await givenScene(0, MASK);
      await expectUnchanged(before, 'A scene');
    },
  );

  it(
    'keeps its level in a scene that is MASK',
    { id: 'scene-mask', leansOn: ['scene-store-and-recall'], source: SOURCE.levels },
    async () => {
      await givenScene(0, MASK);
      await given({ level: lower(0.5) });
      await gear.insist('goToScene', 0);
      await expectLevel(lower(0.5));
    },
  );

  it(
    'goes on fading in a scene that is MASK',
    {
      id: 'scene-mask-keeps-fade',
      leansOn: ['scene-mask', 'fade-time-2'],
      source: SOURCE.levels,
      editions: [0, 2],
    },
    async () => {
      await givenScene(0, MASK);
      await given({ fadeTime: 2 });
      const start = await gear.setLevel(level(0));
      await bench.within(700, () => gear.insist('goToScene', 0));
      await awaitFade(start, 2);
      measure('the level after the fade', await gear.query('actualLevel'), { min: level(0), max: level(0) });
    },
  );

  it(
    'switches off in a scene that is 0',
    { id: 'scene-zero', leansOn: ['scene-store-and-recall', 'level-zero'], source: SOURCE.levels },
    async () => {
      await givenScene(1, 0);
      await gear.send('goToScene', 1);
      await expectLevel(0);
    },
  );

  it(
    'stores a scene unclamped, and clamps it when it is used',
    { id: 'scene-clamped', leansOn: ['scene-store-and-recall', 'level-above-max'], source: SOURCE.stacks },
    async () => {
      await given({ maxLevel: level(0.6), level: level(0.2) });
      await gear.storeScene(2, level(0.9));
      expect(await gear.query('sceneLevel', 2), 'scene 2').to.equal(level(0.9));
      await gear.send('goToScene', 2);
      await expectLevel(level(0.6));
    },
  );

  it(
    'clamps a scene that is below MIN LEVEL',
    {
      id: 'scene-clamped-to-min',
      leansOn: ['scene-store-and-recall', 'level-below-min'],
      source: SOURCE.stacks,
    },
    async () => {
      await givenScene(3, level(0));
      await given({ minLevel: level(0.4) });
      await gear.send('goToScene', 3);
      await expectLevel(level(0.4));
    },
  );

  it(
    'fades to a scene over the fade time',
    { id: 'scene-fades', leansOn: ['scene-store-and-recall', 'fade-time-3'], source: SOURCE.levels },
    async () => {
      await givenScene(3, level(0));
      await given({ fadeTime: 3 });
      await expectPartWay(await gear.send('goToScene', 3), 254, level(0), 3, 0.5);
    },
  );
});
