import {
  bench,
  bus,
  describe,
  type Exchange,
  expect,
  type Frame,
  frames,
  gear,
  isDecided,
  it,
  type Limits,
  measure,
} from 'dali-rig';
import { needLampDetection } from '../support/editions.ts';
import { SOURCE } from '../support/sources.ts';
import { givenSelected } from '../support/special.ts';
import { expectLevel, given, level, needRange, range } from '../support/state.ts';

const TE_MS = 1000 / 2400;
/** The backward frame, the master's display, and one byte at 9600 baud. */
const WAY_BACK_MS = 22 * TE_MS + 1.1;
/** The master's clock and its own delays. */
const MASTER_DOUBT_MS = 1.5;

const LIMIT_MS = 22 * TE_MS;
/** Behind 16 ms of latency, ten tries leave good gear undecided about one time in six. */
const MOST_TRIES = 100;

/** From the end of the stop bits to the answer's first edge. */
interface Delay {
  ms: number;
  uncertainty: number;
}

const limitsFor = ({ uncertainty }: Delay): Limits => ({ unit: 'ms', max: LIMIT_MS, uncertainty });
const isConclusive = (delay: Delay): boolean => isDecided(delay.ms, limitsFor(delay));

function delayIn({ frame, heardAt, answeredAt = Infinity, settlingMs }: Exchange): Delay {
  if (settlingMs) {
    const { least, most } = settlingMs;
    return { ms: (least + most) / 2 - (4 + (frame & 1)) * TE_MS, uncertainty: (most - least) / 2 };
  }
  const ms = answeredAt - heardAt - WAY_BACK_MS;
  return { ms, uncertainty: MASTER_DOUBT_MS + (ms + MASTER_DOUBT_MS > LIMIT_MS ? bench.latenessMs : 0) };
}

/** The link can only make an answer seem later, so the quickest counts. The tries fall at different phases of USB's timer. */
async function delayOf(frame: Frame, mostTries = MOST_TRIES): Promise<Delay> {
  let quickest: Delay = { ms: Infinity, uncertainty: 0 };
  for (let tries = 0; tries < 2 || (tries < mostTries && !isConclusive(quickest)); tries++) {
    if (tries > 1) await bench.wait(8 + ((1.7 * tries) % 17));
    const exchange = await bus.sample(frame, 'patiently');
    expect(exchange.answeredAt !== undefined, 'it is answered').to.equal(true);
    if (delayIn(exchange).ms < quickest.ms) quickest = delayIn(exchange);
    // An interface's own times get no better.
    if (exchange.settlingMs && tries > 0) break;
  }
  return quickest;
}

function expectInTime(what: string, delay: Delay): void {
  if (!isConclusive(delay))
    bench.skip('needs finer timing: the answer is within the link’s own delay of the limit');
  measure(`the delay of ${what}`, delay.ms, limitsFor(delay));
}

describe(
  'Answer delay',
  { source: SOURCE.timing, needs: ['answerTiming', 'ownBitLevel'], leansOn: ['query-ballast'] },
  () => {
    it('is at most 22 Te for the queries of stored values', { id: 'answer-delay' }, async () => {
      const delays: Delay[] = [];
      for (const opcode of [
        0x91, 0x93, 0x97, 0x98, 0x99, 0x9a, 0xa0, 0xa1, 0xa2, 0xa3, 0xa4, 0xa5, 0xb0, 0xc0, 0xc2,
      ]) {
        // After one that cannot be decided, only a failure is left to find, and that shows at once.
        const tries = delays.every(isConclusive) ? MOST_TRIES : 2;
        delays.push(await delayOf(frames.opcode(bench.address, opcode), tries));
      }
      expectInTime('the slowest answer', delays.toSorted((a, b) => b.ms - a.ms)[0]);
    });

    it(
      'is at most 22 Te for COMPARE',
      { id: 'answer-delay-compare', leansOn: ['answer-delay', 'compare-equal'] },
      async () => {
        await givenSelected();
        expectInTime('COMPARE', await delayOf(frames.special('compare')));
      },
    );

    it(
      'is at most 22 Te for QUERY STATUS',
      { id: 'answer-delay-status', leansOn: ['answer-delay'], tags: ['smoke'] },
      async () => {
        expectInTime('QUERY STATUS', await delayOf(frames.query(bench.address, 'status')));
      },
    );

    it(
      'is at most 22 Te for QUERY LAMP FAILURE',
      {
        id: 'answer-delay-lamp-failure',
        leansOn: ['answer-delay', 'lamp-failure-query'],
        needs: ['lampOut'],
      },
      async () => {
        await needLampDetection();
        await bench.removeLamp();
        expectInTime('QUERY LAMP FAILURE', await delayOf(frames.query(bench.address, 'lampFailure')));
      },
    );
  },
);

describe('Traffic', { source: SOURCE.timing }, () => {
  it(
    'gets no answer to a command that is not a query',
    { id: 'commands-unanswered', leansOn: ['dtr-holds', 'example-off'], source: SOURCE.manual },
    async () => {
      const commands = [0x00, 0x01, 0x02, 0x03, 0x04, 0x05, 0x06, 0x07, 0x08, 0x21].map((opcode) =>
        frames.opcode(bench.address, opcode),
      );
      for (const frame of [
        ...commands,
        frames.level(bench.address, 254),
        frames.special('setDtr', 0x91),
        frames.special('terminate'),
      ]) {
        expect(await bus.query(frame), 'the answer to a command').to.equal(null);
      }
    },
  );

  it(
    'is followed when frames come 22 Te apart',
    { id: 'frames-back-to-back', leansOn: ['step-up'] },
    async () => {
      needRange(2);
      const steps = Math.min(40, range());
      await given({ level: level(0) });
      for (let count = 0; count < steps; count++) await gear.send('stepUp');
      await expectLevel(level(0) + steps);
    },
  );

  it(
    'is not misread when a frame closely follows QUERY STATUS',
    { id: 'frame-after-status', leansOn: ['dtr-holds', 'group-join-all'] },
    async () => {
      const looksLikeAddToGroup0 = frames.special('setDtr', 0x60);
      for (let pass = 0; pass < 2; pass++) {
        const query = await bus.send(frames.query(bench.address, 'status'), { listen: false });
        const { sentAt } = await bus.send(looksLikeAddToGroup0);
        if (sentAt - query.sentAt > 90) bench.slipped('the second frame was late');
        await bench.wait(250);
        expect(await gear.groups(), 'groups').to.deep.equal([]);
      }
    },
  );
});
