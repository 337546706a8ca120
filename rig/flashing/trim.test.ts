import { expect } from 'chai';
import { bestTrim } from '../../sim/kx8/peripherals/clock-generator.ts';
import { cli } from '../../testing/cli.ts';
import { editedSlave, imageFile } from '../../testing/faulty-firmware.ts';
import { reference, rejection } from '../../testing/outside.ts';
import { trimTrial } from '../../tools/benchmark/trials.ts';
import { quiet, runSuites, twinBench } from '../../tools/twin-job.ts';
import { trimUnit } from './trim.ts';

async function trimmed(section, options = {}, name = 'slave0') {
  const { bench, twin } = await twinBench(section);
  const stored = (unit = name) => twin.unit(unit).chip.memory[0xfdff];
  const trim = () => trimUnit(bench, bench.unit(name), { progress: quiet(), ...options });
  return { bench, twin, stored, trim };
}

const untrimmed = (clockError) => ({ slaves: [{ trimmed: false, clockError, address: 0 }] });

describe('trimming', () => {
  for (const clockError of [-0.25, -0.14, -0.125, 0, 0.249, 0.25]) {
    for (const store of ['bus', 'monitor']) {
      it(`stores the nearest value for an error of ${clockError}, by the ${store}`, async () => {
        const { trim, stored } = await trimmed(untrimmed(clockError), { store });
        const result = await trim();
        expect([result.trim, stored(), result.storedBy]).to.deep.equal([
          bestTrim(clockError),
          bestTrim(clockError),
          store,
        ]);
        expect(result.frequencyHz).to.be.within(2385, 2415);
      });
    }
  }

  it('comes within a step with the UART meter, through batching and jitter', async () => {
    for (let seed = 1; seed <= 12; seed++)
      expect((await trimTrial(seed)).stepsOff, `seed ${seed}`).to.be.at.most(1);
  });

  it("trims the manual's firmware", async function () {
    const image = reference(this, 'images/drm004-slave.s19');
    const { trim, stored } = await trimmed(
      { slaves: [{ image, trimmed: false, clockError: 0.08 }] },
      { meter: 'uart' },
    );
    await trim();
    expect(stored()).to.be.closeTo(bestTrim(0.08), 1);
  });

  it('shorts the bus again when the unit misses the first short', async () => {
    const { trim, stored, bench } = await trimmed(untrimmed(0.1));
    const { busShort } = bench.parts;
    const set = busShort.set.bind(busShort);
    let shorts = 0;
    busShort.set = (on) => set(on && ++shorts > 1);
    await trim();
    expect([stored(), shorts]).to.deep.equal([bestTrim(0.1), 2]);
  });

  for (const kind of ['missed-breaks', 'doubled-breaks']) {
    for (const store of ['bus', 'monitor']) {
      it(`recovers from ${kind}, storing by the ${store}`, async () => {
        for (const [seed, clockError] of [-0.2, 0.05, 0.24].entries()) {
          const { trim, stored } = await trimmed(
            { seed, ...untrimmed(clockError), faults: [{ kind }] },
            { store },
          );
          await trim();
          expect(stored()).to.be.closeTo(bestTrim(clockError), 1);
        }
      });
    }
  }

  it('sends a slow 00 through an adapter that has no break', async () => {
    const { trim, stored } = await trimmed({ ...untrimmed(0.1), adapter: { break: false } });
    await trim();
    expect(stored()).to.equal(bestTrim(0.1));
  });

  it('trims the master', async () => {
    const { trim, stored } = await trimmed({ master: { trimmed: false, clockError: -0.05 } }, {}, 'master');
    await trim();
    expect(stored()).to.equal(bestTrim(-0.05));
  });

  it('does not spoil another untrimmed unit', async () => {
    const { trim, stored, bench } = await trimmed({ slaves: [{ trimmed: false }, { trimmed: false }] });
    expect((await trim()).storedBy).to.equal('monitor');
    await bench.close();
    expect(stored('slave1')).to.equal(0xff);
  });

  it('does not spoil an untrimmed unit that it knew nothing of', async () => {
    const { trim, stored, bench } = await trimmed({ slaves: [{ trimmed: false }, { trimmed: false }] });
    for (const name of ['slave0', 'slave1']) bench.parts.store.note(name, { untrimmed: undefined });
    await trim();
    expect(stored('slave1')).to.equal(0xff);
  });

  it('undoes a trim that was stored by accident', async () => {
    const { trim, stored, twin } = await trimmed(untrimmed(0.1));
    twin.unit('slave0').chip.memory[0xfdff] = 0x40;
    await trim();
    expect(stored()).to.equal(bestTrim(0.1));
  });

  it('flashes and trims a whole board on which every power-off pulls the bus low first #long', async () => {
    const blank = (clockError) => ({ image: null, clockError });
    const { bench, stored } = await trimmed({
      master: blank(0.05),
      slaves: [blank(-0.1), blank(0.2)],
      faults: [{ kind: 'slow-supply' }],
    });
    const { cases } = await runSuites(bench, { units: ['all'], prepare: {}, ids: ['level-zero'] });
    expect(cases.filter(({ outcome }) => outcome !== 'passed')).to.deep.equal([]);
    expect(['master', 'slave0', 'slave1'].map((name) => stored(name))).to.deep.equal(
      [0.05, -0.1, 0.2].map(bestTrim),
    );
  });

  it('writes no value when the count and the frequency disagree in the same way each time', async () => {
    const { trim, stored, twin, bench } = await trimmed(untrimmed(0.05), { store: 'monitor' });
    let count = 0;
    bench.activity.on('action', () => (count = 0));
    twin.serial.breakEchoes = () => Number(++count % 4 !== 0);
    expect([(await rejection(trim())).name, stored()]).to.deep.equal(['BenchFault', 0xff]);
  });

  it('sends no break to a unit that is trimmed', async () => {
    const { trim, twin } = await trimmed({ slaves: [{ address: 0, clockError: 0 }] });
    twin.serial.breakEchoes = () => expect.fail('a break was sent');
    expect(await trim()).to.include({ changed: false, trim: 0x80 });
  });

  it('redoes a stored trim, and keeps the settings', async () => {
    const { trim, stored, twin } = await trimmed(
      { slaves: [{ address: 7, clockError: 0.1 }] },
      { retrim: true },
    );
    twin.unit('slave0').chip.memory[0xfdff] = 0x40;
    await trim();
    expect([stored(), twin.unit('slave0').chip.memory[0xfd86]]).to.deep.equal([bestTrim(0.1), 7]);
  });

  for (const [target, message] of [
    ['busShort', /went on streaming/],
    ['slave0.serialCable', /sends no 55 stream.*Check the serial cable/],
  ]) {
    it(`blames the bench for a dead ${target} relay, and stores nothing`, async () => {
      const { trim, stored } = await trimmed({ ...untrimmed(0), faults: [{ kind: 'dead-relay', target }] });
      const error = await rejection(trim());
      expect([error.name, stored()]).to.deep.equal(['BenchFault', 0xff]);
      expect(error.message).to.match(message);
    });
  }

  // Each program first switches the watchdog off. The routine at $1000 waits for a byte.
  for (const [what, code, whereabouts] of [
    ['its own loop', [0x20, 0xfe], 'loops at $E003 with interrupts masked'],
    ['a routine of the ROM', [0xcd, 0x10, 0x00, 0x20, 0xfb], 'is in reset or in its ROM'],
  ]) {
    it(`says where a program is that sends no stream, when it stays in ${what}`, async () => {
      const image = imageFile([
        { address: 0xe000, data: Uint8Array.of(0x6e, 0x01, 0x1f, ...code) },
        { address: 0xfffe, data: Uint8Array.of(0xe0, 0x00) },
      ]);
      const { status, record } = await cli(['run', '--image', image, '--id', 'step-up']);
      expect(status).to.equal(1);
      expect(record().cases.find(({ id }) => id === 'trim').message)
        .to.include('sends no 55 stream')
        .and.include(`slave0 ${whereabouts}.`);
    });
  }

  it('says where a program is that keeps storing a trim unasked #long', async function () {
    const image = editedSlave(this, [
      'ICGTR = 0x40;',
      'rom_data = 0x80; flash_program(TRIM_ADDRESS, 1); for (;;);',
    ]);
    const { record } = await cli(['run', '--image', image, '--id', 'step-up']);
    expect(record().cases.find(({ id }) => id === 'trim').message).to.match(
      /stored a trim unasked.*slave0 \w+ at \$E/,
    );
  });

  it('fails a part that cannot reach the window, and stores nothing', async () => {
    const { trim, stored } = await trimmed(untrimmed(0.3));
    expect([(await rejection(trim())).name, stored()]).to.deep.equal(['DeviceFailure', 0xff]);
  });
});
