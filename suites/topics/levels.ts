import { bench, bus, type Command, describe, expect, frames, gear, it, MASK, measure } from 'dali-rig';
import { expectIn } from '../support/editions.ts';
import { SOURCE } from '../support/sources.ts';
import { expectLevel, given, givenRoomToChange, level, lower, needRange, range } from '../support/state.ts';

const SLOW_FADE = 8;
const DIM_MS = 350;

async function afterCommand(command: Command, expected: number): Promise<void> {
  await gear.send(command);
  await expectLevel(expected, 'ACTUAL LEVEL', 0);
}

async function staysAt(expected: number, command: Command): Promise<void> {
  await gear.insist(command);
  await bench.wait(DIM_MS);
  await expectLevel(expected);
}

/** The sources for DALI-2 disagree on a step at a limit. */
async function expectNoLimitError(outside: number): Promise<void> {
  expectIn([0, 1], 'limit error', await gear.query('limitError'), false);
  // Only now, so that gear with no limit error still has its step judged.
  await gear.setLevel(outside);
  if (!(await gear.query('limitError'))) bench.blockedBy(['limit-error-edges']);
}

describe('Direct levels', { source: SOURCE.levels, leansOn: ['level-direct'] }, () => {
  it('goes to the level that is sent', { id: 'level-direct', tags: ['smoke'] }, async () => {
    await givenRoomToChange();
    const levels = [0, 1, range() / 3, (2 * range()) / 3, range() - 1, range()].map(
      (steps) => level(0) + Math.round(steps),
    );
    for (const wanted of new Set(levels.filter((each) => each >= level(0) && each <= 254))) {
      await gear.setLevel(wanted);
      await expectLevel(wanted);
    }
  });

  it('switches off at level 0', { id: 'level-zero', tags: ['smoke'] }, async () => {
    await gear.setLevel(0);
    await expectLevel(0);
  });

  it(
    'lights the lamp with a level sent while off',
    { id: 'level-from-off', leansOn: ['level-zero'] },
    async () => {
      await given({ level: 0 });
      const wanted = lower(0.5) || 254;
      await gear.setLevel(wanted);
      await expectLevel(wanted);
    },
  );

  it('keeps its level when sent MASK', { id: 'level-mask', tags: ['smoke'] }, async () => {
    await given({ level: lower(0.5) });
    await bus.insist(frames.level(bench.address, MASK));
    await expectLevel(lower(0.5));
    expect(await gear.query('limitError'), 'limit error').to.equal(false);
  });

  it(
    'clamps a level above MAX LEVEL',
    { id: 'level-above-max', leansOn: ['store-max-level'], tags: ['smoke'] },
    async () => {
      await given({ maxLevel: level(0.7), level: level(0.3) });
      await gear.setLevel(level(0.7) + 1);
      await expectLevel(level(0.7));
    },
  );

  it(
    'clamps a level below MIN LEVEL',
    { id: 'level-below-min', leansOn: ['store-min-level'], tags: ['smoke'] },
    async () => {
      await given({ minLevel: level(0.3) });
      for (const wanted of [level(0.3) - 1, 1]) {
        await given({ level: 254 });
        await gear.setLevel(wanted);
        await expectLevel(level(0.3));
      }
    },
  );
});

describe('Off and recall', { source: SOURCE.levels }, () => {
  it(
    'switches off at once on OFF, whatever the fade time',
    { id: 'off-immediate', leansOn: ['example-off', 'fade-time-2'], tags: ['smoke'] },
    async () => {
      await given({ fadeTime: SLOW_FADE });
      await afterCommand('off', 0);
    },
  );

  it(
    'goes to MAX LEVEL at once on RECALL MAX LEVEL',
    { id: 'recall-max', leansOn: ['recall-max-from-off', 'store-max-level', 'fade-time-4'] },
    async () => {
      await given({ maxLevel: level(0.7), level: level(0.2), fadeTime: SLOW_FADE });
      await afterCommand('recallMaxLevel', level(0.7));
    },
  );

  it(
    'goes to MIN LEVEL at once on RECALL MIN LEVEL',
    { id: 'recall-min', leansOn: ['recall-min-from-off', 'store-min-level', 'fade-time-4'] },
    async () => {
      await given({ minLevel: level(0.3), fadeTime: SLOW_FADE });
      await afterCommand('recallMinLevel', level(0.3));
    },
  );

  it(
    'lights the lamp on RECALL MAX LEVEL',
    { id: 'recall-max-from-off', leansOn: ['level-zero'], tags: ['smoke'] },
    async () => {
      await given({ level: 0 });
      await afterCommand('recallMaxLevel', 254);
    },
  );

  it(
    'lights the lamp on RECALL MIN LEVEL',
    { id: 'recall-min-from-off', leansOn: ['level-zero'], tags: ['smoke'] },
    async () => {
      await given({ level: 0 });
      await afterCommand('recallMinLevel', bench.physicalMinLevel);
    },
  );
});

describe('Steps', { source: SOURCE.levels, leansOn: ['level-direct'] }, () => {
  const steps = [
    { command: 'stepUp', name: 'STEP UP', id: 'step-up', change: 1 },
    { command: 'stepDown', name: 'STEP DOWN', id: 'step-down', change: -1 },
    { command: 'onAndStepUp', name: 'ON AND STEP UP', id: 'on-and-step-up', change: 1 },
    { command: 'stepDownAndOff', name: 'STEP DOWN AND OFF', id: 'step-down-and-off', change: -1 },
  ] as const;

  for (const { command, name, id, change } of steps) {
    it(`moves one level ${change > 0 ? 'up' : 'down'} on ${name}`, { id, tags: ['smoke'] }, async () => {
      needRange(1);
      const starts = [change > 0 ? level(0) : level(0) + 1, level(0) + Math.round(range() / 2), 253];
      for (const start of starts.filter(
        (each) => Math.min(each, each + change) >= level(0) && each + change <= 254,
      )) {
        await given({ level: start });
        await afterCommand(command, start + change);
      }
    });
  }

  it(
    'steps without fading',
    {
      id: 'step-immediate',
      leansOn: [...steps.map((step) => step.id), 'fade-time-4'],
      source: SOURCE.manual,
    },
    async () => {
      needRange(3);
      let expected = level(0.5);
      await given({ level: expected, fadeTime: SLOW_FADE });
      for (const { command, change } of steps) await afterCommand(command, (expected += change));
    },
  );

  for (const { command, name, id } of steps.filter(({ change }) => change > 0)) {
    it(
      `stays at MAX LEVEL on ${name}, with no limit error`,
      { id: `${id}-at-max`, leansOn: [id, 'store-max-level'] },
      async () => {
        await given({ maxLevel: level(0.7), level: level(0.7) });
        await staysAt(level(0.7), command);
        await expectNoLimitError(level(0.7) + 1);
      },
    );
  }

  it(
    'stays at MIN LEVEL on STEP DOWN, with no limit error',
    { id: 'step-down-at-min', leansOn: ['step-down', 'store-min-level'] },
    async () => {
      await given({ minLevel: level(0.3), level: level(0.3) });
      await staysAt(level(0.3), 'stepDown');
      await expectNoLimitError(level(0.3) - 1);
    },
  );

  it(
    'switches off on STEP DOWN AND OFF at MIN LEVEL',
    { id: 'step-down-and-off-at-min', leansOn: ['step-down-and-off', 'store-min-level'] },
    async () => {
      await given({ minLevel: level(0.3), level: level(0.3) });
      await afterCommand('stepDownAndOff', 0);
    },
  );

  it(
    'lights the lamp at MIN LEVEL on ON AND STEP UP',
    { id: 'on-and-step-up-from-off', leansOn: ['level-zero', 'store-min-level'] },
    async () => {
      await given({ minLevel: level(0.3), level: 0 });
      await afterCommand('onAndStepUp', level(0.3));
    },
  );

  for (const { command, name, id } of steps.filter((step) => step.command !== 'onAndStepUp')) {
    it(
      `stays off on ${name}`,
      { id: `${id}-while-off`, leansOn: [id, 'level-zero', 'step-up-while-off'] },
      async () => {
        await given({ level: 0 });
        await staysAt(0, command);
      },
    );
  }
});

describe('Up and down', { source: SOURCE.levels, leansOn: ['level-direct'] }, () => {
  for (const command of ['up', 'down'] as const) {
    it(`dims ${command} on ${command.toUpperCase()}`, { id: `${command}-dims` }, async () => {
      needRange(1);
      const start = command === 'up' ? level(0) : 254;
      await given({ level: start });
      await gear.send(command);
      await bench.wait(DIM_MS);
      const limits = command === 'up' ? { min: start + 1, max: 254 } : { min: level(0), max: start - 1 };
      measure(`the level after ${command.toUpperCase()}`, await gear.query('actualLevel'), limits);
    });

    it(
      `stays off on ${command.toUpperCase()}`,
      { id: `${command}-while-off`, leansOn: [`${command}-dims`, 'step-up-while-off'] },
      async () => {
        await given({ level: 0 });
        await staysAt(0, command);
      },
    );
  }

  it(
    'stops at MAX LEVEL on UP',
    { id: 'up-stops-at-max', leansOn: ['up-dims', 'store-max-level'] },
    async () => {
      await given({ maxLevel: level(0.7), level: Math.max(level(0), level(0.7) - 3) });
      await staysAt(level(0.7), 'up');
      await staysAt(level(0.7), 'up');
    },
  );

  it(
    'stops at MIN LEVEL on DOWN, and stays on',
    { id: 'down-stops-at-min', leansOn: ['down-dims', 'store-min-level'] },
    async () => {
      await given({ minLevel: level(0.3), level: Math.min(254, level(0.3) + 3) });
      await staysAt(level(0.3), 'down');
      await staysAt(level(0.3), 'down');
    },
  );

  it(
    'ends a fast UP that starts one step from the limit',
    { id: 'up-near-limit', leansOn: ['up-dims', 'status-fading'] },
    async () => {
      needRange(1);
      await given({ fadeRate: 1, level: 253 });
      await gear.insist('up');
      await bench.wait(1000);
      expect((await gear.status()).fading, 'still fading after a second').to.equal(false);
      await expectLevel(254);
    },
  );
});
