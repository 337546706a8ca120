import {
  bench,
  bus,
  describe,
  encodeAddress,
  type Exchange,
  expect,
  frames,
  gear,
  it,
  measure,
} from 'dali-rig';
import { advise, DALI_2 } from '../support/editions.ts';
import { calibrate, lightAt, SETTLE_MS } from '../support/light.ts';
import { SOURCE } from '../support/sources.ts';
import { initialise, terminate } from '../support/special.ts';
import { expectLevel, expectUnchanged, given, level, lower, snapshot } from '../support/state.ts';

/** Of full light. */
const CHANGE_PERCENT = 8;
const LOOK_EVERY_MS = 40;
/** Longer than half the period of any blinking. */
const GLANCE_MS = 1500;
/** About a third of full light, so that both brighter and darker can be seen. */
const STEADY_SHARE = 0.85;

/** Follows the light, whose signal is the maker's choice. */
class Watch {
  lastChangeAt = -Infinity;
  longestGapMs = 0;

  constructor(
    private readonly percentOf: (reading: number) => number,
    private percent: number,
    private readonly steadyPercent = percent,
  ) {}

  /** A signal need not blink. */
  get isAway(): boolean {
    return Math.abs(this.percent - this.steadyPercent) > 2 * CHANGE_PERCENT;
  }

  static async steadyLight(): Promise<Watch> {
    const percentOf = await calibrate();
    return new Watch(percentOf, percentOf(await lightAt(level(STEADY_SHARE))));
  }

  /** Whether the light changes from now until then. */
  async changesUntil(time: number): Promise<boolean> {
    const startedAt = bench.now();
    for (let lookedAt = startedAt; lookedAt < time; lookedAt = bench.now()) {
      await bench.wait(LOOK_EVERY_MS);
      const percent = this.percentOf(await bench.light());
      this.longestGapMs = Math.max(this.longestGapMs, bench.now() - lookedAt);
      if (Math.abs(percent - this.percent) > CHANGE_PERCENT)
        [this.percent, this.lastChangeAt] = [percent, bench.now()];
    }
    return this.lastChangeAt > startedAt;
  }

  async identify(): Promise<Exchange> {
    const start = await gear.send('identifyDevice');
    if (!(await this.changesUntil(start.heardAt + GLANCE_MS)))
      bench.skip('needs gear that identifies itself with its light');
    return start;
  }

  /** After a frame. The light is given time to settle first. */
  async isBlinking(): Promise<boolean> {
    await this.changesUntil(bench.now() + 2 * SETTLE_MS);
    return this.changesUntil(bench.now() + GLANCE_MS);
  }

  async measureEnd(start: Exchange): Promise<void> {
    await this.changesUntil(start.heardAt + 12_500);
    const goesOn = this.isAway || (await this.changesUntil(bench.now() + GLANCE_MS));
    expect(goesOn, 'the signal goes on after 12.5 s').to.equal(false);
    const uncertainty = (this.longestGapMs + SETTLE_MS) / 1000;
    measure('the time of the signal', (this.lastChangeAt - start.heardAt) / 1000, {
      unit: 's',
      nominal: 10,
      min: 9 - uncertainty,
      max: 11 + uncertainty,
    });
  }
}

describe('IDENTIFY DEVICE', { source: `python-dali; ${SOURCE.dali2Models}`, editions: DALI_2 }, () => {
  it(
    'changes no variable',
    {
      id: 'identify-changes-nothing',
      leansOn: ['level-direct', 'fade-stopped-by-identify'],
      source: SOURCE.oxidali,
    },
    async () => {
      await given({ level: lower(0.5) });
      const before = await snapshot();
      await gear.send('identifyDevice');
      await expectUnchanged(before, 'IDENTIFY DEVICE');
    },
  );

  describe('signals', { needs: ['lightSensor'], leansOn: ['light-grows', 'identify-10-seconds'] }, () => {
    it('for 10 s', { id: 'identify-10-seconds' }, async () => {
      const watch = await Watch.steadyLight();
      await watch.measureEnd(await watch.identify());
    });

    it('for 10 s more when it comes again', { id: 'identify-restarts' }, async () => {
      const watch = await Watch.steadyLight();
      await watch.changesUntil((await watch.identify()).heardAt + 4000);
      await watch.measureEnd(await gear.send('identifyDevice'));
    });

    it('until any other instruction', { id: 'identify-ended' }, async () => {
      const watch = await Watch.steadyLight();
      const instructions = {
        TERMINATE: frames.special('terminate'),
        'a level': frames.level(bench.address, level(STEADY_SHARE)),
        'STORE ACTUAL LEVEL IN DTR': frames.command(bench.address, 'storeActualLevelInDtr'),
      };
      for (const [name, frame] of Object.entries(instructions)) {
        await watch.identify();
        await bus.send(frame);
        expect((await watch.isBlinking()) || watch.isAway, `the signal goes on after ${name}`).to.equal(
          false,
        );
      }
    });

    it(
      'on through INITIALISE and the recalls',
      {
        id: 'identify-goes-on',
        leansOn: ['recall-max-from-off', 'recall-min-from-off', 'initialise-own-address'],
      },
      async () => {
        const watch = await Watch.steadyLight();
        await watch.identify();
        if (!(await watch.isBlinking())) bench.skip('needs gear that identifies itself by blinking');
        const { address } = bench;
        const exceptions = {
          'RECALL MAX LEVEL': frames.command(address, 'recallMaxLevel'),
          'RECALL MIN LEVEL': frames.command(address, 'recallMinLevel'),
          INITIALISE: frames.special('initialise', encodeAddress(address)),
        };
        for (const [name, frame] of Object.entries(exceptions)) {
          await gear.send('identifyDevice');
          await bus.send(frame);
          expect(await watch.isBlinking(), `the signal goes on after ${name}`).to.equal(true);
        }
        await gear.send('identifyDevice');
        await gear.sample('maxLevel');
        advise('the signal goes on after a query', await watch.isBlinking());
      },
    );
  });
});

describe(
  'A recall in the initialisation state',
  { source: 'Atmel’s DALI-2 slave; TI MSPM0 SDK', editions: DALI_2, needs: ['lightSensor'] },
  () => {
    it(
      'takes the light past the limits, and leaves the level at them',
      {
        id: 'recall-initialised',
        leansOn: ['light-grows', 'recall-max', 'recall-min', 'terminate', 'initialise-own-address'],
      },
      async () => {
        const percentOf = await calibrate();
        const ends = { recallMaxLevel: 100, recallMinLevel: percentOf(await lightAt(level(0))) };
        const limits = { recallMaxLevel: level(0.9), recallMinLevel: level(0.8) };
        const inside = {
          recallMaxLevel: percentOf(await lightAt(level(0.9))),
          recallMinLevel: percentOf(await lightAt(level(0.8))),
        };
        await given({ maxLevel: level(0.9), minLevel: level(0.8) });
        /** 0 at the limit's light, and 1 at the end of the range. */
        const expectWay = async (
          command: keyof typeof ends,
          when: string,
          range: { min?: number; max?: number },
        ): Promise<void> => {
          await bench.wait(SETTLE_MS);
          const way = (percentOf(await bench.light()) - inside[command]) / (ends[command] - inside[command]);
          measure(`the share of the way from the limit to the end of the range, ${when}`, way, range);
        };
        for (const command of ['recallMaxLevel', 'recallMinLevel'] as const) {
          await gear.send(command);
          await expectWay(command, 'outside the initialisation state', { max: 0.3 });
          await initialise();
          await gear.send(command);
          await expectWay(command, 'in the initialisation state', { min: 0.7 });
          await expectLevel(limits[command]);
          await gear.setLevel(limits[command]);
          await expectWay(command, 'after a level', { max: 0.3, min: -0.3 });
          await gear.send(command);
          await terminate();
          await expectWay(command, 'after TERMINATE', { max: 0.3 });
        }
      },
    );
  },
);
