import { expect } from 'chai';
import { spawn, spawnSync } from 'node:child_process';
import { createInterface } from 'node:readline';
import { Interrupted } from '../../common/errors.ts';
import { frames } from '../../drivers/dali/frames.ts';
import { sleep } from '../../drivers/time.ts';
import { verdictOf } from '../../reports/summary.ts';
import { file, until } from '../../testing/cli.ts';
import { holdForSockets } from '../../testing/clocks.ts';
import { editedSlave } from '../../testing/faulty-firmware.ts';
import { missing, reference, rejection, scratch } from '../../testing/outside.ts';
import { exampleGear } from '../../testing/programs.ts';
import { quiet, runSuites, twinBench } from '../../tools/twin-job.ts';
import { Bench } from '../bench/bench.ts';
import { lock } from '../bench/lock.ts';
import { imageAt, NOBODY } from '../bench/parts.ts';
import { openPhysical } from '../bench/physical-parts.ts';
import { flashUnit } from '../flashing/flash.ts';
import { addressBus } from '../gear/address-bus.ts';
import { serveTwin } from './serve.ts';

const PYTHON_PROMPT = `
import serial, sys
port = serial.serial_for_url(sys.argv[1] + '?timeout=120', baudrate=9600, stopbits=int(sys.argv[2]), timeout=120)
for line in sys.stdin:
    print(eval(line), flush=True)
`;

const outcomes = ({ cases }) => cases.map(({ outcome }) => outcome);
const messages = ({ cases, problems }) => [...cases, ...problems].map(({ message }) => message).join('\n');

describe('a served twin', () => {
  let endings = [];

  afterEach(async () => {
    for (const end of endings.reverse()) await end();
    endings = [];
  });

  async function serve(slaves = [{ address: 0 }, { address: 1 }]) {
    const { bench, twin } = await twinBench({ slaves });
    await bench.booted();
    const served = await serveTwin(twin, bench.parts, '127.0.0.1', 0);
    endings.push(served.close);
    return { twin, ...served };
  }

  describe('through the drivers of a physical bench, which share its virtual clock', () => {
    async function onBench({ board, clock }, contents, job) {
      const { drained, release } = holdForSockets(board);
      try {
        const bench = await Bench.start(
          await openPhysical({ contents }, NOBODY, (ports) => lock(ports, 0, quiet()), clock),
        );
        return await job(bench).finally(() => bench.close());
      } finally {
        await until(drained).finally(release);
      }
    }

    it('is flashed, trimmed, addressed and tested through its bench file alone', async () => {
      const { twin, benchFile } = await serve([{ image: null, clockError: -0.1 }, { address: 1 }]);
      const ids = [
        'level-direct',
        'max-below-min',
        'bus-failure-acts',
        'lamp-failure-query',
        'power-on-lights',
        'once-initialise',
      ];
      const record = await onBench(twin, benchFile, (bench) => runSuites(bench, { ids, prepare: {} }));
      expect(outcomes(record), messages(record)).to.deep.equal(Array(9).fill('passed'));
      expect(record.units[0].trim).to.be.closeTo(77, 1);
      expect(record.benches[0]).to.include({ kind: 'twin', virtualTime: false });
    });

    for (const name of ['luba', 'lpc1114']) {
      it(`is tested through its ${name} port, where a command flashes the gear #long`, async () => {
        const { twin, endpoints } = await serve();
        const image = file('my $& gear.bin', 'any bytes');
        const flash = [
          process.execPath,
          '-p',
          '`wrote ${fs.readFileSync(process.argv[1].slice(2))}`',
          'w:{image}',
        ];
        const contents = { [name]: endpoints[name], slaves: [{ address: 1, flash }], stateDir: scratch() };
        const job = { ids: ['max-below-min', 'once-initialise'], prepare: { image: imageAt(image) } };
        const record = await onBench(twin, contents, (bench) => runSuites(bench, job));
        expect(
          record.cases.map(({ id, outcome }) => `${id} ${outcome}`).sort(),
          messages(record),
        ).to.deep.equal(['address', 'flash', 'max-below-min', 'once-initialise'].map((id) => `${id} passed`));
        expect([record.cases[0].output, record.units[0].image.name]).to.deep.equal([
          'wrote any bytes',
          'my $& gear.bin',
        ]);
      });
    }

    it('gives no verdict on gear whose flash command fails, and keeps its output', async () => {
      const { twin, endpoints } = await serve();
      const flash = [process.execPath, '-e', 'console.error("no probe found"); process.exit(1)', '{image}'];
      const contents = { luba: endpoints.luba, slaves: [{ address: 1, flash }], stateDir: scratch() };
      const job = { ids: ['max-below-min'], prepare: { image: imageAt(file('gear.bin', 'x')) } };
      const record = await onBench(twin, contents, (bench) => runSuites(bench, job));
      expect([
        verdictOf(record).exitStatus,
        ...outcomes(record),
        record.cases[0].output,
        record.units.at(0)?.image,
      ]).to.deep.equal([3, 'error', 'not-run', 'not-run', 'no probe found', undefined]);
    });

    it('has a program slave that is tested through its bench file #long', async function () {
      const { twin, benchFile } = await serve([{ program: [exampleGear(this)], address: 0 }]);
      endings.push(() => twin.close());
      const ids = ['bus-failure-acts', 'lamp-failure-query', 'power-on-lights', 'once-initialise'];
      const record = await onBench(twin, benchFile, (bench) => runSuites(bench, { ids }));
      expect(outcomes(record), messages(record)).to.deep.equal(Array(4).fill('passed'));
    });

    it('is tested through its daliserver endpoint, with no master', async () => {
      const { twin, endpoints } = await serve();
      const contents = { daliserver: endpoints.daliserver, slaves: [{ address: 1 }], stateDir: scratch() };
      const ids = ['max-below-min', 'once-initialise', 'master-sends-once'];
      const record = await onBench(twin, contents, (bench) => runSuites(bench, { ids }));
      expect(outcomes(record), messages(record)).to.deep.equal(['skipped', 'passed', 'passed']);
    });

    describe('through daliserver', () => {
      async function behindDaliserver(slaves, job) {
        const { twin, endpoints } = await serve(slaves);
        const contents = { daliserver: endpoints.daliserver, slaves: [{ address: 0 }], stateDir: scratch() };
        return onBench(twin, contents, job);
      }

      it('has every send-twice test run #long', async () => {
        const record = await behindDaliserver(undefined, (bench) =>
          runSuites(bench, { suites: ['send-twice'] }),
        );
        const skipped = record.cases.filter(({ outcome }) => outcome !== 'passed');
        expect(
          skipped.map(({ id }) => id),
          messages(record),
        ).to.deep.equal([]);
      });

      it('has a fade of 0.5 s told from one of 0.707 s #long', async function () {
        const fade = async (image) =>
          (
            await behindDaliserver([{ image, address: 0 }], (bench) =>
              runSuites(bench, { ids: ['fade-time-1'] }),
            )
          ).cases[0].outcome;
        expect([await fade(undefined), await fade(editedSlave(this, ['{0, 71,', '{0, 51,']))]).to.deep.equal([
          'passed',
          'failed',
        ]);
      });

      it('is commissioned although its answers collide #long', async function () {
        const image = reference(this, 'images/drm004-slave.s19');
        const { assigned } = await behindDaliserver([{}, { image }, {}], (bench) =>
          addressBus(bench, false, quiet()),
        );
        expect(assigned).to.deep.equal([0, 1, 2]);
      });
    });

    it('fails at once where a step needs a person and there is no terminal', async () => {
      const { twin, benchFile } = await serve();
      const { serial, monitor, stateDir, slaves } = benchFile;
      const error = await rejection(
        onBench(twin, { serial, monitor, stateDir, slaves: [{ image: slaves[0].image }] }, (bench) =>
          flashUnit(bench, bench.slaves[0], bench.slaves[0].image, { progress: quiet() }),
        ),
      );
      expect(`${error.name}: ${error.message}`).to.match(
        /^BenchFault: .*needs a person.*JP2 on slave0 to JP6/,
      );
    });

    it('has its bus short released and its gear put back when the run is interrupted', async () => {
      const { twin, benchFile } = await serve();
      const suite = file(
        'own.mjs',
        `import { bench, gear } from 'dali-rig';
        it('first', () => {});
        it('shorts', async () => { await gear.store('maxLevel', 99); await bench.shortBus(100_000); });
        it('last', () => {});`,
      );
      const controller = new AbortController();
      const { set } = twin.busShort;
      twin.busShort.set = (on) => {
        if (on) twin.clock.after(500, () => controller.abort(new Interrupted('Interrupted.')));
        return set(on);
      };
      const record = await onBench(twin, benchFile, (bench) =>
        runSuites(bench, { suites: [suite], progress: quiet(controller.signal) }),
      );
      expect(outcomes(record)).to.deep.equal(['passed', 'not-run', 'not-run']);
      // With no switches in this file, nothing but the interrupted run can have released the short.
      const { answer } = await onBench(
        twin,
        { serial: benchFile.serial, stateDir: scratch() },
        async (bench) => (await bench.connect()).send(frames.query(0, 'maxLevel')),
      );
      expect(answer).to.equal(254);
    });
  });

  describe('through pyserial, which acts while the virtual clock stands still #long', () => {
    async function connect(context, stopBits) {
      const python =
        ['/usr/bin/python3', 'python3'].find(
          (each) => spawnSync(each, ['-c', 'import serial']).status === 0,
        ) ?? missing(context, 'pyserial');
      const { twin, endpoints } = await serve();
      const child = spawn(python, ['-c', PYTHON_PROMPT, endpoints.serial, String(stopBits)], {
        stdio: ['pipe', 'pipe', 'inherit'],
      });
      endings.push(() => child.kill());
      const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
      const evaluate = async (code) => {
        child.stdin.write(`${code}\n`);
        return (await lines.next()).value ?? expect.fail(`Python ended at ${code}`);
      };
      const act = async (code, waitMs) => {
        // Setting RTS waits for the server's reply, so what went before has arrived.
        await evaluate(`${code}, setattr(port, 'rts', False)`);
        await sleep(twin.clock, waitMs);
      };
      const ask = async (pair) => {
        await act(`port.write(bytes.fromhex('${pair}'))`, 200);
        return evaluate('port.read(1).hex()');
      };
      return { twin, act, ask };
    }

    it('takes two breaks as the frame that switches lamp 0 off', async function () {
      const { act, ask } = await connect(this, 1);
      expect(await ask('01a0')).to.equal('fe');
      for (let count = 0; count < 2; count++) {
        await act("setattr(port, 'break_condition', True)", 20);
        await act("setattr(port, 'break_condition', False)", 200);
      }
      expect(await ask('01a0')).to.equal('00');
    });

    for (const stopBits of [1, 2]) {
      it(`puts bytes ${9 + stopBits} bits apart on the wire when asked for 8N${stopBits}`, async function () {
        const { twin, ask } = await connect(this, stopBits);
        const falls = [];
        twin.board.serial.fromHost.listen((high, time) => high || falls.push(time));
        expect(await ask('ff91')).to.equal('ff');
        expect((falls[1] - falls[0]) * 9.6).to.be.closeTo(9 + stopBits, 0.001);
      });
    }
  });
});
