import { expect } from 'chai';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { verdictOf } from '../../reports/summary.ts';
import { putBackAfterCutOffRun } from '../../rig/gear/put-back.ts';
import { loadSuites } from '../../rig/runner/load-suites.ts';
import { bundledImagePath } from '../../sim/firmware/bundled.ts';
import { imageFile, slaveThat } from '../../testing/faulty-firmware.ts';
import { rejection, scratch } from '../../testing/outside.ts';
import { outcomesOf, suiteFile } from '../../testing/own-suite.ts';
import { exampleGear } from '../../testing/programs.ts';
import { killedAfter, mortalBench } from '../../tools/killable.ts';
import { quiet, runSuites, twinBench } from '../../tools/twin-job.ts';
import { Gear } from '../dali/gear.ts';
import { readSettings } from '../dali/settings.ts';
import { STORED_NAMES } from '../dali/variables.ts';

const [MAX_LEVEL, ADDRESS, RANDOM_LOW] = [0xfd83, 0xfd86, 0xfd89];
const memoryOf = ({ board }, index = 0) => board.slaves[index].chip.memory;
const own = (body) => [suiteFile(`it('a', async () => { ${body} });`)];

function dropping({ serial }, isDropped) {
  const write = serial.write.bind(serial);
  serial.write = (bytes) => (isDropped(...bytes) ? Promise.resolve() : write(bytes));
}

async function gearWith(slaves, bytes = {}) {
  const { bench, twin } = await twinBench({ slaves }, { asHardware: true });
  for (const [place, byte] of Object.entries(bytes)) memoryOf(twin)[place] = byte;
  return { twin, parts: bench.parts };
}

describe('gear that is swapped after a killed run #long', () => {
  let killed, stateDir;
  const putBackOn = async ({ twin, parts }) => {
    const [bench, progress] = [
      await mortalBench(twin, { ...parts, close: async () => {} }, stateDir).open(),
      quiet(),
    ];
    await putBackAfterCutOffRun(bench, progress);
    return { bench, said: progress.notes.join('\n') };
  };

  beforeEach(async () => {
    [killed, stateDir] = [
      await gearWith([{ address: 0 }, { address: 1 }], { [MAX_LEVEL]: 200, [RANDOM_LOW]: 7 }),
      scratch(),
    ];
    const suites = own("await gear.store('maxLevel', 100); await bench.wait(100_000);");
    // The twin's clock would run on towards the kill while it loads.
    await loadSuites(suites);
    await killedAfter(killed.twin, killed.parts, stateDir, 30_000, (bench) => runSuites(bench, { suites }));
  });

  for (const [what, slave, bytes] of [
    ['settings of its own', { address: 0 }, { [MAX_LEVEL]: 180 }],
    ['a fade rate of its own', { address: 0 }, { [MAX_LEVEL + 1]: 3 }],
    ['another random address', { address: 0 }, { [RANDOM_LOW]: 8 }],
    ['another edition', { address: 0, image: bundledImagePath('slave-dali2') }, {}],
    ['no address', { address: 0 }, { [ADDRESS]: 0xff }],
  ]) {
    it(`gets nothing if it has ${what}, and the old gear gets its settings when it is back`, async () => {
      const other = await gearWith([slave, { address: 1 }], bytes);
      const kept = () => [memoryOf(other.twin)[MAX_LEVEL], memoryOf(other.twin)[ADDRESS]];
      const before = kept();
      const { bench, said } = await putBackOn(other);
      expect(said).to.include('"maxLevel":200');
      // A run on the new gear resets its random address, and must not make it pass for the old.
      expect(verdictOf(await runSuites(bench, { ids: ['reset-scenes'] })).exitStatus).to.equal(0);
      await putBackOn(other);
      expect(kept()).to.deep.equal(before);

      expect(memoryOf(killed.twin)[MAX_LEVEL]).to.equal(100);
      await putBackOn(killed);
      expect([memoryOf(killed.twin)[MAX_LEVEL], memoryOf(killed.twin)[ADDRESS]]).to.deep.equal([200, 0]);
      expect(existsSync(join(stateDir, 'gear.json'))).to.equal(false);
    });
  }
});

describe('a slave that hangs beside a spare with no address #long', () => {
  for (const hasPowerSwitch of [true, false]) {
    it(`is not replaced by it, ${hasPowerSwitch ? 'with' : 'without'} a power switch, in this run or the next`, async function () {
      const slaves = [{ address: 0, image: slaveThat(this, 'hangs on STEP DOWN') }, { address: 1 }, {}];
      const { bench, twin } = await twinBench({ slaves }, { asHardware: !hasPowerSwitch });
      if (!hasPowerSwitch) delete bench.parts.power;
      const spare = () => [...memoryOf(twin, 2).subarray(0xfd80, 0xfd9c)];
      const before = spare();
      const record = await runSuites(bench, { ids: ['step-down', 'on-and-step-up'] });
      const hangs = record.cases.map(({ outcome }) => outcome).slice(0, 2);
      if (hasPowerSwitch) expect(hangs).to.deep.equal(['failed', 'passed']);
      else {
        const next = await runSuites(bench, { ids: ['step-up'] });
        expect([...hangs, next.cases[0].outcome]).to.not.include('passed');
        expect(next.problems[0].message).to.include('is not slave0');
      }
      expect(spare()).to.deep.equal(before);
    });
  }
});

describe('a slave that never answers', () => {
  it('does not get the results of a spare that the bench lists', async () => {
    const image = imageFile([
      { address: 0xe000, data: Uint8Array.of(0xc7, 0xff, 0xff, 0x20, 0xfb) },
      { address: 0xfffe, data: Uint8Array.of(0xe0, 0x00) },
    ]);
    const { bench, twin } = await twinBench({ interface: 'luba', slaves: [{ address: 0, image }, {}] });
    const { problems, cases } = await runSuites(bench, { ids: ['level-zero'] });
    expect([cases[0].outcome, memoryOf(twin, 1)[ADDRESS]]).to.deep.equal(['not-run', 0xff]);
    expect(problems[0].message).to.include('may be slave1');
  });
});

describe('a setting that the gear will not take back', () => {
  it('stays in the journal and fails the run, until a later command puts it back', async () => {
    const { twin, parts } = await gearWith([{ address: 0 }, { address: 1 }], { [MAX_LEVEL]: 200 });
    let refuses = true;
    dropping(twin, (address, data) => refuses && address === 1 && data === 0x2a);
    memoryOf(twin)[MAX_LEVEL - 1] = 20;
    const bench = await mortalBench(twin, parts, scratch()).open();
    const record = await runSuites(bench, { ids: ['level-zero'] });
    expect([verdictOf(record).exitStatus, record.cases.at(-1).message]).to.deep.equal([
      1,
      'Gear 0 did not take back its maxLevel.',
    ]);
    expect(bench.journal.entries.saved.map(({ settings }) => settings)).to.deep.equal([{ maxLevel: 200 }]);
    refuses = false;
    await putBackAfterCutOffRun(bench, quiet());
    expect([memoryOf(twin)[MAX_LEVEL], bench.journal.isEmpty]).to.deep.equal([200, true]);
  });
});

describe('a store', () => {
  it('is not sent when the DTR does not hold its value, unless no gear is there', async () => {
    const { bench, twin } = await twinBench({ slaves: [{ address: 0 }] });
    const [bus, sent] = [await bench.connect(), []];
    await bus.send(0xa305);
    dropping(twin, (address) => address === 0xa3);
    bench.activity.on('exchange', ({ frame, copies }) => copies === 2 && sent.push(frame));
    const gear = new Gear(bus, 0);
    for (const store of [
      () => gear.store('maxLevel', 200),
      () => gear.storeScene(1, 200),
      () => gear.storeShortAddress(9),
    ])
      expect((await rejection(store())).message).to.include('nothing is stored');
    await new Gear(bus, 7).store('maxLevel', 200);
    expect(sent).to.deep.equal([0x0f2a]);
  });
});

describe("a test's broadcasts", () => {
  it('cost a neighbour none of its later settings, its memory or its level #long', async function () {
    const slaves = [{ address: 0 }, { address: 1, program: [exampleGear(this, 'EDITION=dali2')] }];
    const { bench } = await twinBench({ slaves, interface: 'luba' });
    const neighbour = new Gear(await bench.connect(), 1);
    await neighbour.setLevel(130);
    for (const [name, value] of Object.entries({
      extendedFadeTime: 0x2a,
      dimmingCurve: 1,
      fastFadeTime: 9,
      fadeTime: 2,
    }))
      await neighbour.store(name, value);
    const contents = async () => [
      await readSettings(neighbour, STORED_NAMES),
      await neighbour.memory(1).contents(),
      await neighbour.query('actualLevel'),
    ];
    const before = await contents();
    const suites = own(`const all = bench.gearAt('broadcast');
      await all.send('reset');
      for (const [location, byte] of [[2, 0x55], [3, 77]]) await all.memory(1).write(location, byte);
      expect([await bench.otherGear().memory(1).read(3), await bench.otherGear().query('dimmingCurve')]).to.deep.equal([77, 0]);`);
    const record = await runSuites(bench, { suites });
    await new Promise((resolve) => bench.clock.after(2000, resolve));
    expect([verdictOf(record).name, await contents().finally(() => bench.close())]).to.deep.equal([
      'passed',
      before,
    ]);
  });

  for (const [what, other, body] of [
    [
      'gear that has no address',
      {},
      "await bench.gearAt('broadcast').send('reset').catch(() => {}); expect(1).to.equal(2);",
    ],
    ['the same, as a waveform', {}, 'for (const copy of [1, 2]) await wire.send(waveforms.frame(0xff20));'],
    ['the address of such gear', {}, 'for (const frame of [0xa5ff, 0xb70b]) await bus.send(frame);'],
    ["a neighbour's address", { address: 1 }, "await bench.gearAt('broadcast').storeShortAddress(9);"],
  ]) {
    it(`are held back, and the test skipped, where they would change ${what}`, async () => {
      const { bench, twin } = await twinBench({ slaves: [{ address: 0 }, other] });
      memoryOf(twin, 1).set([254, 254, 1, 200, 7, 0, other.address ?? 0xff], 0xfd80);
      const record = await runSuites(bench, { suites: own(body) });
      expect([outcomesOf(record).a, memoryOf(twin, 1)[MAX_LEVEL], memoryOf(twin, 1)[ADDRESS]]).to.deep.equal([
        'skipped',
        200,
        other.address ?? 0xff,
      ]);
    });
  }
});
