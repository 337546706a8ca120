import { expect } from 'chai';
import { Random } from '../../common/random.ts';
import { junitOf } from '../../reports/junit.ts';
import { verdictOf } from '../../reports/summary.ts';
import { benchFile, cli, file } from '../../testing/cli.ts';
import { editedSlave, imageFile, slaveThat } from '../../testing/faulty-firmware.ts';
import { reference } from '../../testing/outside.ts';
import { ONE_SLAVE, suiteFile } from '../../testing/own-suite.ts';
import { runSuites, twinBench } from '../../tools/twin-job.ts';
import { KnownDeviations } from '../recording/known.ts';

const WITH_NEIGHBOUR = [{ address: 0 }, { address: 1 }];
const [STEP_UP, QUERY_DTR] = [0x03, 0x98];
const failures = ({ cases }) => cases.filter(({ outcome }) => outcome === 'failed');
const knownAs = (entry) =>
  KnownDeviations.read(file('known.yaml', { version: 1, deviations: [{ reason: 'r', ...entry }] }));

/** Lets `change` replace each pair that the host writes, or drop it by returning null. */
function tamper({ serial }, change) {
  const write = serial.write.bind(serial);
  serial.write = (bytes) => {
    const changed = change(...bytes);
    return changed === null ? Promise.resolve() : write(changed ? Uint8Array.from(changed) : bytes);
  };
}

/** To the host, frames that only gear 0 misses are a defect of gear 0. */
async function onRealLink(slaves, misses, ids = ['step-up']) {
  const { bench, twin } = await twinBench({ slaves }, { asHardware: true });
  tamper(twin, (address, data) => (misses(address, data) ? null : undefined));
  const record = await runSuites(bench, { ids });
  return {
    record,
    status: verdictOf(record).exitStatus,
    result: record.cases.find(({ id }) => id === ids[0]),
  };
}

describe('blame', () => {
  describe('on an exact link', () => {
    it('blames no master for the frames that a long test has pushed out of the capture #long', async () => {
      const suite = suiteFile(`it('is long', { timeoutSeconds: 600 }, async () => {
      for (let count = 0; count < 16_000; count++) await gear.setLevel(0xff);
      expect(await gear.query('maxLevel')).to.equal(7);
    });`);
      const { cases } = (await cli(['test', suite, '--bench', benchFile(ONE_SLAVE)])).record();
      expect(cases.map(({ unit, outcome }) => `${unit} ${outcome}`)).to.deep.equal(['slave0 failed']);
    });

    it('takes the first failure for the verdict', async () => {
      const suite = file(
        'own.mjs',
        "import { expect } from 'dali-rig'; let runs = 0; it('a', () => expect(runs++).to.not.equal(0));",
      );
      const [result] = (await runSuites((await twinBench()).bench, { suites: [suite] })).cases;
      expect([result.outcome, result.otherAttempts]).to.deep.equal(['failed', []]);
      expect(result.evidence).to.include('exact');
    });

    it('fails the test during which a write went nowhere, with its time, count and address in JUnit', async () => {
      const { bench, twin } = await twinBench({ slaves: WITH_NEIGHBOUR });
      tamper(twin, (address, data) => {
        if (address === 1 && data === STEP_UP)
          for (const value of [0, 1]) twin.board.slaves[0].chip.cpu.write(0x0800, value);
      });
      const record = await runSuites(bench, { ids: ['level-zero', 'step-up'] });
      expect(failures(record).map(({ id }) => id)).to.deep.equal(['step-up']);
      expect(failures(record)[0].events[0]).to.include({ kind: 'wild-write', address: 0x0800, fails: true });
      expect(junitOf(record)).to.match(/\$0800.*\d+ times.* \d+\.\d+ s/);
    });

    it("reports a neighbour's fault under the neighbour", async () => {
      const { bench, twin } = await twinBench({ slaves: WITH_NEIGHBOUR });
      tamper(twin, (_, data) => void (data === STEP_UP && twin.board.slaves[1].chip.cpu.write(0x0800, 0)));
      const record = await runSuites(bench, { ids: ['step-up'] });
      expect(record.cases.map(({ unit, outcome }) => `${unit} ${outcome}`)).to.have.members([
        'slave0 passed',
        'slave1 failed',
      ]);
    });

    it('reports a frame that never reached the bus under the master', async () => {
      const { bench, twin } = await twinBench({ slaves: WITH_NEIGHBOUR });
      tamper(twin, (address, data) => (address === 1 && data === STEP_UP ? null : undefined));
      const [{ unit, message }, ...more] = failures(await runSuites(bench, { ids: ['step-up'] }));
      expect([unit, more]).to.deep.equal(['master', []]);
      expect(message).to.match(/did not put .*STEP UP.* on the bus/);
    });

    it('lets no known deviation hide a hang that follows it #long', async function () {
      const suite = file(
        'own.mjs',
        `import { expect, gear, it } from 'dali-rig';
        it('a', { id: 'a' }, async () => { await gear.send('stepDown'); expect(2).to.equal(1); });`,
      );
      const known = knownAs({ id: 'a', seen: 'expected 2 to equal 1' });
      const statusWith = async (image) => {
        const { bench } = await twinBench({ slaves: [{ image, address: 0 }, { address: 1 }] });
        return verdictOf(await runSuites(bench, { suites: [suite], known })).exitStatus;
      };
      expect([
        await statusWith(undefined),
        await statusWith(slaveThat(this, 'hangs on STEP DOWN')),
      ]).to.deep.equal([0, 1]);
    });

    it('fails gear that takes no short address, and does not take it for two gear #long', async function () {
      const image = editedSlave(this, ['encoded == NO_ADDRESS', 'encoded != NO_ADDRESS']);
      const { bench } = await twinBench({ slaves: [{ image, address: 0 }, { address: 1 }] });
      const record = await runSuites(bench, { ids: ['address-store'] });
      expect(failures(record).map(({ id }) => id)).to.include('address-store');
      expect(junitOf(record)).to.not.include('More than one gear');
    });

    const programs = [
      ['meets an illegal opcode', [0x32], /illegal opcode at \$E000/],
      ['starves its watchdog', [0x20, 0xfe], /watchdog/],
      [
        'loops before it enables interrupts',
        [0xc7, 0xff, 0xff, 0x20, 0xfb],
        /loops at \$E00\d with interrupts/,
      ],
    ];
    for (const [what, code, message] of programs) {
      const image = () =>
        imageFile([
          { address: 0xe000, data: Uint8Array.from(code) },
          { address: 0xfffe, data: Uint8Array.of(0xe0, 0x00) },
        ]);
      const benches = {
        slave0: () => ({ slaves: [{ image: image(), address: 0 }] }),
        master: () => ({ master: { image: image() }, slaves: WITH_NEIGHBOUR }),
      };
      for (const [unit, section] of Object.entries(benches)) {
        it(`fails ${unit} if it ${what}, and speaks of no cable #long`, async () => {
          const record = await runSuites((await twinBench(section())).bench, { ids: ['step-up'] });
          expect([verdictOf(record).exitStatus, failures(record).map((each) => each.unit)]).to.deep.equal([
            1,
            [unit],
          ]);
          expect(junitOf(record)).to.match(message).and.not.include('cable');
        });
      }
    }
  });

  describe('on a real link', () => {
    it('gives the device a failure that comes at the same frame each time', async () => {
      const { result } = await onRealLink(
        WITH_NEIGHBOUR,
        (address, data) => address === 1 && data === STEP_UP,
      );
      expect([result.outcome, result.otherAttempts.length]).to.deep.equal(['failed', 2]);
      expect(result.evidence).to.include('same frame 3 times');
    });

    it('gives the device a lost answer that always follows a lone configuration command', async () => {
      const { bench, twin } = await twinBench({ slaves: WITH_NEIGHBOUR }, { asHardware: true });
      let followsLoneCommand = false;
      tamper(twin, (address, data) => {
        const isLoneCommand = bench.route === 'slave port' && address === 1 && data === 0x80;
        const isSwallowed = followsLoneCommand && !isLoneCommand;
        followsLoneCommand = isLoneCommand;
        return isSwallowed ? null : undefined;
      });
      const [result] = (await runSuites(bench, { ids: ['once-short-address'] })).cases;
      expect([result.outcome, result.evidence]).to.deep.equal([
        'failed',
        'It came at the same frame 3 times running.',
      ]);
    });

    it('passes a test that failed once only with the evidence of clean traffic #long', async () => {
      let steps = 0;
      const { result } = await onRealLink(
        WITH_NEIGHBOUR,
        (address, data) => address === 1 && data === STEP_UP && ++steps === 1,
      );
      expect([result.outcome, result.otherAttempts[0].outcome]).to.deep.equal(['passed', 'failed']);
      expect(result.evidence).to.match(/1 of 21 runs.*1,000 rounds.*none wrong/);
    });

    it('gives the device a failure that comes back only after each power cycle', async () => {
      const { bench, twin } = await twinBench({ slaves: WITH_NEIGHBOUR }, { asHardware: true });
      let missedSince;
      tamper(twin, (address, data) => {
        if (address !== 1 || data !== STEP_UP || missedSince === bench.poweredAt) return undefined;
        missedSince = bench.poweredAt;
        return null;
      });
      const [result] = (await runSuites(bench, { ids: ['step-up'] })).cases;
      expect(`${result.outcome}: ${result.evidence}`).to.match(/^failed: .*each time after a power cycle/);
    });

    it('lets no known deviation excuse an earlier failure of another kind #long', async () => {
      const suite = file(
        'own.mjs',
        `import { it, measure } from 'dali-rig';
        let runs = 0;
        it('a', { id: 'a' }, () => measure('time', runs++ % 2 ? 1.05 : 50 + runs, { max: 1 }));`,
      );
      const known = knownAs({ id: 'a', seen: 'time is above its limit', bounds: { max: 1.1 } });
      const { bench } = await twinBench({ slaves: WITH_NEIGHBOUR }, { asHardware: true });
      expect(verdictOf(await runSuites(bench, { suites: [suite], known })).exitStatus).to.equal(1);
    });

    it('never clears a lost store with traffic that stores nothing', async () => {
      let stores = 0;
      const { status, result } = await onRealLink(
        WITH_NEIGHBOUR,
        (address, data) => address === 1 && data === 0x2a && ++stores === 1,
        ['store-max-level'],
      );
      expect([status, result.outcome]).to.deep.equal([3, 'error']);
      expect(result.evidence).to.include('a store may have been lost');
    });

    const oneQueryIn = (n, addresses) => {
      const random = new Random(1, 'misses');
      return (address, data) =>
        data === QUERY_DTR && addresses.includes(address >> 1) && random.chance(1 / n);
    };

    it('fails gear that misses frames which its neighbour does not #long', async () => {
      const { status, result } = await onRealLink(WITH_NEIGHBOUR, oneQueryIn(40, [0]), ['soak-dtr']);
      expect([status, result.outcome]).to.deep.equal([1, 'failed']);
      expect(result.evidence).to.match(/intermittent defect.*gear 1 got none wrong/);
    });

    for (const [what, slaves, addresses] of [
      ['its neighbour misses as many', WITH_NEIGHBOUR, [0, 1]],
      ['there is no other gear to compare with', [{ address: 0 }], [0]],
    ]) {
      it(`gives no verdict on gear that misses frames where ${what}`, async () => {
        const { status, record } = await onRealLink(slaves, oneQueryIn(40, addresses), ['soak-dtr']);
        expect([status, failures(record).length]).to.deep.equal([3, 0]);
      });
    }
  });

  describe('with firmware that is built with a defect #long', () => {
    const defects = [
      ['ignores 1 direct level in 200', 'soak-commands', /direct level was ignored/],
      ['flips a bit in 1 answer in 200', 'soak-answers', /one answer to QUERY .* was wrong|gave .* and then/],
      [
        'ignores the first ADD TO GROUP after power-on',
        'first-configuration',
        /first ADD TO GROUP|ADD TO GROUP 0/,
      ],
      ['jumps to its start after 20 s', 'soak-answers', /the gear was reset/],
      ['hangs on STEP DOWN', 'step-down', /stopped answering after STEP DOWN/],
      ['QUERY DTR clears the DTR', 'queries-change-nothing', /DTR/],
    ];
    for (const [name, id, message] of defects) {
      it(`fails, on either kind of link, gear that ${name}`, async function () {
        const image = slaveThat(this, name);
        for (const asHardware of [false, true]) {
          const { bench } = await twinBench(
            { slaves: [{ image, address: 0 }, { address: 1 }] },
            { asHardware },
          );
          const record = await runSuites(bench, { ids: [id], bail: true });
          expect(
            failures(record)
              .map((each) => `${each.unit}: ${each.message}`)
              .join('\n'),
            `asHardware: ${asHardware}`,
          )
            .to.match(/^slave0: /)
            .and.match(message);
        }
      });
    }
  });

  describe('with the faulty images of the reference material #long', () => {
    const images = [
      ['drops-1-command-in-200', 'soak', /ignored|lost|nothing/],
      ['wrong-1-answer-in-200', 'soak', /wrong|and then/],
      ['ignores-first-add-to-group', 'groups', /GROUP/],
      ['watchdog-every-20-s', 'soak', /watchdog/],
      ['wild-writes', 'soak', /\$0800/],
      ['narrow-range-bad-step', 'levels', /STEP UP/],
      ['query-clears-dtr', 'status', /DTR/],
      ['hangs-on-step-up', 'levels', /stopped answering after STEP UP/],
      ['never-starts', 'levels', /loops at/],
      ['illegal-opcode', 'levels', /illegal opcode/],
      ['watchdog-loop', 'levels', /watchdog/],
    ];
    for (const [name, suite, message] of images) {
      it(`exits with 1 for ${name}, alone on the bus`, async function () {
        const image = reference(this, `cases/firmware/${name}.s19`);
        const bench = benchFile({ twin: { slaves: [{ image, address: 0 }] } });
        const { status, read } = await cli(['test', suite, '--bench', bench, '--bail']);
        expect(status).to.equal(1);
        expect(/<failure[^]*?<\/failure>/.exec(read('rig-out/junit.xml'))[0]).to.match(message);
      });
    }
  });
});
