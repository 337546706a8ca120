import {
  bench,
  bus,
  describe,
  encodeAddress,
  expect,
  type Frame,
  frames,
  gear,
  it,
  measure,
  titleOf,
  type ValueQuery,
  setUp,
} from 'dali-rig';
import { SOURCE } from '../support/sources.ts';
import { isInitialised } from '../support/special.ts';
import { expectLevel, level, needRange, range } from '../support/state.ts';

/*
 * Defects that show once in many frames, or once in a while. Every command changes something, and every answer is asked
 * for once and checked. A test stops at the first that is wrong, so that the log ends on it. Nothing is stored.
 */

/** Of each kind of command, so that a defect of every 200th cannot slip through. */
const ROUNDS = 210;
const ANSWERS = 800;
const ROUNDS_PER_RESET_CHECK = 70;
const STEADY: ValueQuery[] = [
  'actualLevel',
  'maxLevel',
  'minLevel',
  'powerOnLevel',
  'systemFailureLevel',
  'fade',
  'version',
  'physicalMinLevel',
  'groups0To7',
  'dtr',
];

const ask = async (name: ValueQuery): Promise<number | null> =>
  (await bus.sample(frames.query(bench.address, name))).answer;

/** Returns a check that fails once the gear has been reset. It lasts until the next level command. */
async function watchPowerFailureFlag(): Promise<() => Promise<void>> {
  await setUp(async () => expect(await gear.query('powerFailure'), 'power failure').to.equal(false));
  return async () => {
    expect(await gear.query('powerFailure'), 'the gear was reset: power failure').to.equal(false);
  };
}

/** Level commands clear the power failure flag, but a reset also ends the initialisation state. */
async function watchInitialisation(): Promise<() => Promise<void>> {
  await bus.send(frames.special('initialise', encodeAddress(bench.address)));
  await setUp(async () => expect(await isInitialised(), 'is in the initialisation state').to.equal(true));
  return async () => {
    expect(await isInitialised(), 'the gear was reset: is in the initialisation state').to.equal(true);
  };
}

/** Takes an answer that was wrong, and finds out whether it was a reset, the answer or the command. */
async function explain(
  command: string | undefined,
  query: ValueQuery,
  answer: number | null,
  expected: number,
  expectNoReset: () => Promise<void>,
): Promise<void> {
  const again = await ask(query);
  // Gear that has just been reset may not be listening yet.
  await bench.wait(700);
  await expectNoReset();
  const what =
    again !== expected
      ? `${command ? `${command} was ignored or misread` : 'a value changed by itself'}: ${titleOf(query)}`
      : `one answer to QUERY ${titleOf(query)} was ${answer === null ? 'lost' : 'wrong'}`;
  expect(answer, what).to.equal(expected);
}

describe('Soak', { source: SOURCE.manual }, () => {
  it(
    `takes ${ROUNDS} DTR values in a row, with no reset`,
    { id: 'soak-dtr', leansOn: ['dtr-holds', 'power-failure-level'], tags: ['smoke', 'soak'] },
    async () => {
      const expectNoReset = await watchPowerFailureFlag();
      for (let round = 1; round <= ROUNDS; round++) {
        const value = (round * 73) & 0xff;
        await bus.send(frames.special('setDtr', value));
        const answer = await ask('dtr');
        if (answer !== value) await explain('SET DTR', 'dtr', answer, value, expectNoReset);
      }
      await expectNoReset();
      measure('commands and answers', 2 * ROUNDS);
    },
  );

  it(
    `gives ${ANSWERS.toLocaleString('en')} right answers in a row, with no reset`,
    { id: 'soak-answers', leansOn: ['power-failure-level'], tags: ['soak'] },
    async () => {
      const expectNoReset = await watchPowerFailureFlag();
      const values = new Map<ValueQuery, number>();
      for (const name of STEADY) values.set(name, await gear.query(name));
      for (let round = 1; round <= ANSWERS / STEADY.length; round++) {
        for (const [name, value] of values) {
          const answer = await ask(name);
          if (answer !== value) await explain(undefined, name, answer, value, expectNoReset);
        }
        if (round % 20 === 0) await expectNoReset();
      }
      measure('answers', ANSWERS);
    },
  );

  it(
    `obeys ${4 * ROUNDS} level and configuration commands in a row, with no reset`,
    {
      id: 'soak-commands',
      leansOn: ['initialise-own-address', 'step-up', 'dtr-actual-level', 'recall-max-from-off'],
      tags: ['soak'],
      timeoutSeconds: 300,
    },
    async () => {
      const expectNoReset = await watchInitialisation();
      const obeys = async (
        what: string,
        frame: Frame,
        query: ValueQuery,
        expected: number,
        fadesFrom = expected,
      ): Promise<void> => {
        await bus.send(frame);
        const answer = await ask(query);
        // A direct level may take its 0.7 s, even at fade time 0.
        const isOnItsWay = answer !== null && answer > expected && answer <= fadesFrom;
        if (isOnItsWay) await expectLevel(expected, `${what} was ignored or misread: ACTUAL LEVEL`);
        else if (answer !== expected) await explain(what, query, answer, expected, expectNoReset);
      };
      const { address } = bench;
      needRange(2);
      for (let round = 1; round <= ROUNDS; round++) {
        const start = level(0) + ((round * 73) % (range() - 1));
        await obeys('a direct level', frames.level(address, start), 'actualLevel', start, 254);
        await obeys('STEP UP', frames.command(address, 'stepUp'), 'actualLevel', start + 1);
        await obeys(
          'STORE ACTUAL LEVEL IN DTR',
          frames.command(address, 'storeActualLevelInDtr'),
          'dtr',
          start + 1,
        );
        await obeys('RECALL MAX LEVEL', frames.command(address, 'recallMaxLevel'), 'actualLevel', 254);
        if (round % ROUNDS_PER_RESET_CHECK === 0) await expectNoReset();
      }
      measure('commands and answers', 8 * ROUNDS);
    },
  );
});
