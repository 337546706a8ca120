import {
  bench,
  bus,
  type Command,
  describe,
  encodeAddress,
  expect,
  frames,
  gear,
  it,
  MASK,
  type Setting,
  setUp,
  titleOf,
} from 'dali-rig';
import { SOURCE } from '../support/sources.ts';
import { answersCompare, isInitialised } from '../support/special.ts';
import {
  givenScene,
  level,
  lowest,
  needRange,
  QUERIES,
  range,
  SETTINGS,
  storeTestOf,
} from '../support/state.ts';
import { hex } from '../support/waveforms.ts';

/*
 * A variable that power-on leaves unset often spoils just the first use of a command. Whether a command works at all is
 * another test's rule: these fail by their own only where the second try does what the first did not.
 */

const MAY_BE_NO = [0x92, 0x93, 0x94, 0x95, 0x96, 0x9b];

async function expectAtFirstTry(
  what: string,
  act: () => Promise<unknown>,
  tookEffect: () => Promise<boolean>,
): Promise<void> {
  await act();
  if (await tookEffect()) return;
  await act();
  const isObeyed = await tookEffect();
  await setUp(() => expect(isObeyed, `${what} is obeyed at all`).to.equal(true));
  expect(isObeyed, `the first ${what} after power-on was ignored, and the second obeyed`).to.equal(false);
}

/** Gives a level the 0.7 s that fade time 0 may take. */
async function reaches(isRight: (actual: number) => boolean): Promise<boolean> {
  for (const deadline = bench.now() + 700; bench.now() < deadline; await bench.wait(100))
    if (isRight((await gear.sample('actualLevel')).value)) return true;
  return false;
}

describe(
  'The first use after power-on',
  { source: SOURCE.manual, needs: ['power'], leansOn: ['power-on-lights'] },
  () => {
    it(
      'of each query is answered as the next is',
      {
        id: 'first-queries',
        leansOn: ['query-version', 'query-device-type', 'query-physical-min', 'query-random-address'],
      },
      async () => {
        await bench.powerCycle();
        // Past the moment at which slow gear lights its lamp, which changes some answers.
        await bench.wait(200);
        for (const opcode of QUERIES) {
          const ask = async (): Promise<number | null> =>
            (await bus.sample(frames.opcode(bench.address, opcode))).answer;
          const [first, next] = [await ask(), await ask()];
          expect(first, `the first answer to ${hex(opcode)} after power-on`).to.equal(next);
          if (!MAY_BE_NO.includes(opcode))
            await setUp(() => expect(next !== null, `query ${hex(opcode)} is answered`).to.equal(true));
        }
      },
    );

    it(
      'of each level command takes effect',
      {
        id: 'first-level-commands',
        leansOn: [
          'step-up',
          'step-down',
          'on-and-step-up',
          'step-down-and-off',
          'recall-max-from-off',
          'recall-min-from-off',
          'up-dims',
          'down-dims',
          'example-off',
        ],
      },
      async () => {
        needRange(4);
        await bench.powerCycle();
        const middle = level(0.5);
        await expectAtFirstTry(
          'direct level',
          () => gear.setLevel(middle),
          () => reaches((actual) => actual === middle),
        );
        const moves: [Command, string, direction: number][] = [
          ['stepUp', 'STEP UP', 1],
          ['stepDown', 'STEP DOWN', -1],
          ['onAndStepUp', 'ON AND STEP UP', 1],
          ['stepDownAndOff', 'STEP DOWN AND OFF', -1],
          ['recallMaxLevel', 'RECALL MAX LEVEL', 1],
          ['down', 'DOWN', -1],
          ['off', 'OFF', -1],
          ['recallMinLevel', 'RECALL MIN LEVEL', 1],
          ['up', 'UP', 1],
        ];
        for (const [command, name, direction] of moves) {
          // A lamp that preheats has no level yet.
          await reaches((actual) => actual !== MASK);
          const before = (await gear.sample('actualLevel')).value;
          await expectAtFirstTry(
            name,
            () => gear.send(command),
            () => reaches((actual) => Math.sign(actual - before) === direction),
          );
          if (command === 'down') await bench.wait(250);
        }
      },
    );

    it(
      'of each configuration command takes effect',
      {
        id: 'first-configuration',
        leansOn: [
          ...SETTINGS.map(storeTestOf),
          'dtr-actual-level',
          'group-leave-all',
          'scene-remove-all',
          'scene-store-and-recall',
          'reset-fade',
        ],
      },
      async () => {
        await givenScene(2, MASK);
        await bench.powerCycle();
        const holds = (setting: Setting, value: number) => async (): Promise<boolean> =>
          (await gear.query(setting)) === value;
        const sceneIs = (value: number) => async (): Promise<boolean> =>
          (await gear.query('sceneLevel', 2)) === value;
        const isInGroup = async (): Promise<boolean> => (await gear.query('groups0To7')) !== 0;
        const scene = lowest();

        await expectAtFirstTry(
          'SET DTR',
          () => bus.send(frames.special('setDtr', 7)),
          async () => (await gear.query('dtr')) === 7,
        );
        await expectAtFirstTry(
          'STORE ACTUAL LEVEL IN DTR',
          () => gear.send('storeActualLevelInDtr'),
          async () => (await gear.query('dtr')) !== 7,
        );
        await expectAtFirstTry('ADD TO GROUP', () => gear.send('addToGroup', 2), isInGroup);
        await expectAtFirstTry(
          'REMOVE FROM GROUP',
          () => gear.send('removeFromGroup', 2),
          async () => !(await isInGroup()),
        );
        await expectAtFirstTry('STORE SCENE', () => gear.storeScene(2, scene), sceneIs(scene));
        await expectAtFirstTry(
          'GO TO SCENE',
          () => gear.send('goToScene', 2),
          () => reaches((actual) => actual === scene),
        );
        await expectAtFirstTry('REMOVE FROM SCENE', () => gear.send('removeFromScene', 2), sceneIs(MASK));
        const values = {
          ...(range() > 1 && { maxLevel: 253, minLevel: 253 }),
          systemFailureLevel: 253,
          powerOnLevel: 253,
          fadeRate: 3,
          fadeTime: 3,
        };
        for (const [setting, value] of Object.entries(values) as [Setting, number][])
          await expectAtFirstTry(
            `STORE ${titleOf(setting)}`,
            () => gear.store(setting, value),
            holds(setting, value),
          );
        await expectAtFirstTry('RESET', () => gear.send('reset'), holds('fadeTime', 0));
      },
    );

    it(
      'of each addressing command takes effect',
      { id: 'first-addressing', leansOn: ['uninitialised-verify', 'withdraw-selected'] },
      async () => {
        await bench.powerCycle();
        const special =
          (name: Parameters<typeof frames.special>[0], data = 0) =>
          (): Promise<unknown> =>
            bus.send(frames.special(name, data));
        await expectAtFirstTry(
          'INITIALISE',
          special('initialise', encodeAddress(bench.address)),
          isInitialised,
        );
        const before = await gear.randomAddress();
        await expectAtFirstTry(
          'RANDOMISE',
          special('randomise'),
          async () => (await gear.randomAddress()) !== before,
        );
        const address = await gear.randomAddress();
        const search = async (): Promise<void> => {
          await special('searchAddressHigh', address >> 16)();
          await special('searchAddressMiddle', (address >> 8) & 0xff)();
          await special('searchAddressLow', address & 0xff)();
        };
        await expectAtFirstTry(
          'search address',
          search,
          async () => (await bus.query(frames.special('queryShortAddress'))) !== null,
        );
        await expectAtFirstTry('WITHDRAW', special('withdraw'), async () => !(await answersCompare()));
        await expectAtFirstTry('TERMINATE', special('terminate'), async () => !(await isInitialised()));
      },
    );
  },
);
