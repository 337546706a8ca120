import { expect } from 'chai';
import { Random } from '../../common/random.ts';
import { Kx8 } from './kx8.ts';
import { RXD, TXD } from './peripherals/sci.ts';
import { IRQ, PTA } from './pins.ts';

const SPIN = [0x9a, 0x20, 0xfe];
const FEED_AND_SPIN = [0x9a, 0xc7, 0xff, 0xff, 0x20, 0xfb];
const [HANDLER, COUNT] = [0xf000, 0x80];
const BUS_CYCLE_MS = 1 / 4915.2;

/** A chip at 19.6608 MHz. Every interrupt counts itself at $80, after running `handler`. The test works the registers. */
function chip({ program = FEED_AND_SPIN, handler = [], clockError = 0 } = {}) {
  const reports = [];
  const kx8 = new Kx8({
    clockError,
    random: new Random(1, 'chip'),
    report: (_, text, kind = 'other') => reports.push(`${kind}: ${text}`),
  });
  kx8.memory.set(program, 0xe000);
  kx8.memory.set([...handler, 0x3c, COUNT, 0x80], HANDLER);
  for (let vector = 0xffdc; vector < 0xfffe; vector += 2) kx8.memory.set([HANDLER >> 8, 0], vector);
  kx8.memory.set([0xe0, 0x00], 0xfffe);
  let now = 0;
  const edges = [];
  kx8.pins.onOutput = (low, high, time) => edges.push({ low, high, time });
  const rig = {
    kx8,
    reports,
    now: () => now,
    // An input that changes nothing brings an idling chip up to the present.
    run: (ms) => (kx8.setInput(0, true, (now += ms) - 0.003), kx8.runUntil(now)),
    read: (address) => kx8.cpu.read(address),
    write: (...pairs) => pairs.forEach(([address, value]) => kx8.cpu.write(address, value)),
    pin: (pin, high) => kx8.setInput(pin, high, now),
    interrupts: () => kx8.memory[COUNT],
    /** The lengths of a pin's levels since the last call. */
    levels: (pin) => {
      const changes = edges
        .splice(0)
        .filter(({ high }, index, all) => index === 0 || (high ^ all[index - 1].high) & pin);
      return changes.slice(1).map(({ time }, index) => ({
        high: (changes[index].high & pin) !== 0,
        ms: time - changes[index].time,
      }));
    },
  };
  kx8.powerOn(0, true);
  rig.run(1);
  rig.write([0x37, 0x40], [COUNT, 0]);
  return rig;
}

describe('the KX8', () => {
  describe('clock and resets', () => {
    for (const [clockError, trim, ticks] of [
      [0, 0x80, 192],
      [0.25, 0x80, 240],
      [0.25, 0xff, 192],
      [0, 0x00, 255],
    ]) {
      it(`ticks ${ticks} times in 20 ms with an error of ${clockError} and a trim of ${trim}`, () => {
        const { write, run, interrupts } = chip({ clockError, handler: [0x16, 0x1c] });
        write([0x38, trim], [0x1c, 0x2e]);
        run(19.96);
        expect(interrupts()).to.be.closeTo(ticks, 1);
      });
    }

    it('is reset by the COP after 13.3 ms unfed, and says so in SRSR', () => {
      const { run, read, write, reports } = chip({ program: SPIN });
      write([0xffff, 0]);
      read(0xfe01);
      run(13.2);
      expect(reports).to.deep.equal([]);
      run(0.3);
      expect([reports, read(0xfe01), read(0xfe01)]).to.deep.equal([
        ['watchdog-reset: the chip was reset because the COP watchdog timed out'],
        0x20,
        0,
      ]);
    });

    it('takes only the first write to CONFIG1', () => {
      const { run, write, reports } = chip({ program: SPIN });
      write([0x1f, 0x01], [0x1f, 0x00]);
      run(100);
      expect(reports).to.deep.equal(['other: a second write to a CONFIG register was ignored']);
    });

    for (const [what, program, report] of [
      [
        'an illegal opcode',
        [0x32],
        'illegal-opcode: the chip was reset because it met an illegal opcode at $E000',
      ],
      [
        'STOP, which is illegal until enabled',
        [0x8e],
        'illegal-opcode: the chip was reset because it met an illegal opcode at $E000',
      ],
      [
        'a jump into nothing',
        [0xcc, 0x80, 0x00],
        'illegal-address: the chip was reset because no code can be fetched from $8000',
      ],
      [
        'a read of an unmodelled register',
        [0xc6, 0xfe, 0x09, ...FEED_AND_SPIN],
        'other: read of $FE09, which is not modelled',
      ],
      [
        'a write to an unmodelled register',
        [0xb7, 0x39, ...FEED_AND_SPIN],
        'other: write to $0039, which is not modelled',
      ],
    ]) {
      it(`reports ${what}`, () => expect(chip({ program }).reports[0]).to.equal(report));
    }
  });

  describe('pin interrupts', () => {
    it('latch an edge on IRQ1 while masked, until acknowledged', () => {
      const { pin, run, write, interrupts } = chip();
      for (const [unmask, expected] of [
        [0x04, 0],
        [0x00, 1],
      ]) {
        write([0x1d, 0x02]);
        pin(IRQ, false);
        run(1);
        pin(IRQ, true);
        write([0x1d, unmask]);
        run(1);
        expect(interrupts()).to.equal(expected);
      }
    });

    it('come from enabled keyboard pins alone', () => {
      const { pin, run, write, interrupts } = chip();
      write([0x1b, 0x01]);
      for (const bit of [1, 0]) {
        pin(PTA(bit), false);
        run(1);
        expect(interrupts()).to.equal(1 - bit);
      }
    });
  });

  describe('SCI', () => {
    const BIT_MS = 1000 / 9600;
    const open = (rig) => rig.write([0x19, 0x05], [0x13, 0x40], [0x14, 0x0c]);
    const receive = (rig, byte, baud) => {
      for (let bit = 0; bit < 10; bit++) {
        rig.pin(RXD, ((0x200 | (byte << 1)) >> bit) & 1);
        rig.run(1000 / baud);
      }
      rig.run(1);
      return { status: rig.read(0x16) & 0x2a, data: rig.read(0x18) };
    };

    it('sends an idle character and then the byte, at its bit time', () => {
      const rig = chip();
      open(rig);
      rig.read(0x16);
      rig.write([0x18, 0x0f]);
      rig.run(3);
      expect(rig.levels(TXD).map(({ ms }) => Math.round(ms / BIT_MS))).to.deep.equal([10, 1, 4, 4]);
    });

    it('receives at its own rate, and garbles at another', () => {
      const rig = chip();
      open(rig);
      expect(receive(rig, 0x5a, 9600)).to.deep.equal({ status: 0x20, data: 0x5a });
      expect(receive(rig, 0x5a, 4800).data).to.not.equal(0x5a);
    });

    it('takes a break for a 00 with a framing error', () => {
      const rig = chip();
      open(rig);
      expect(receive(rig, 0, 1200)).to.deep.equal({ status: 0x22, data: 0 });
    });
  });

  describe('TIM', () => {
    it('changes a buffered PWM only at the end of a period', () => {
      const { write, run, levels } = chip();
      write([0x23, 0x03], [0x24, 0xff], [0x26, 0x01], [0x27, 0x00], [0x25, 0x3a], [0x20, 0x06]);
      run(27);
      levels(PTA(2));
      run(13.4);
      write([0x29, 0x02], [0x2a, 0x00]);
      run(30);
      const pulses = levels(PTA(2)).filter(({ high }) => high);
      expect(pulses.map(({ ms }) => Math.round(ms / (64 * BUS_CYCLE_MS)))).to.deep.equal(
        [0x100, 0x200, 0x200].slice(0, pulses.length),
      );
      expect(pulses).to.have.length.above(1);
    });

    it('captures the count at a falling edge', () => {
      const { write, run, pin, read } = chip();
      write([0x20, 0x06], [0x28, 0x08]);
      run(10);
      pin(PTA(3), false);
      run(5);
      expect(read(0x28) & 0x80).to.equal(0x80);
      expect((read(0x29) << 8) | read(0x2a)).to.be.closeTo(768, 1);
    });

    it('clears its overflow flag only after a read', () => {
      const { write, run, read } = chip();
      write([0x20, 0x00]);
      run(14);
      write([0x20, 0x20]);
      expect(read(0x20)).to.equal(0xa0);
      write([0x20, 0x20]);
      expect(read(0x20)).to.equal(0x20);
    });
  });

  it('converts in 17 ADC clocks', () => {
    const { kx8, write, run, read } = chip();
    kx8.adc.input = (channel) => channel / 4;
    write([0x3e, 0x90], [0x3c, 0x02]);
    run(16 * 16 * BUS_CYCLE_MS);
    expect(read(0x3c)).to.equal(0x02);
    run(2 * 16 * BUS_CYCLE_MS);
    expect([read(0x3c), read(0x3d), read(0x3c)]).to.deep.equal([0x82, 128, 0x02]);
  });

  describe('flash', () => {
    const [PGM, ERASE, MASS, HVEN] = [1, 2, 4, 8];

    /** The program is moved to RAM first, since code cannot run from flash while it is written. */
    function flashChip(protection = 0xff) {
      const rig = chip({ program: [0x45, 0x20, 0xfe, 0x35, 0x90, 0xbc, 0x90] });
      rig.write([0x1f, 0x01]);
      rig.kx8.memory[0xff7e] = protection;
      rig.kx8.memory.fill(0x0f, 0xfd40, 0xfe00);
      rig.pulse = (mode, address, ms, { value, readsFlbpr = true } = {}) => {
        rig.write([0xfe08, mode]);
        if (readsFlbpr) rig.read(0xff7e);
        rig.write([address, 0]);
        rig.run(0.02);
        rig.write([0xfe08, mode | HVEN]);
        if (value !== undefined) rig.write([address, value]);
        rig.run(ms);
        rig.write([0xfe08, 0]);
        return rig.kx8.memory[address];
      };
      return rig;
    }

    it('only clears bits', () =>
      expect(flashChip().pulse(PGM, 0xfd80, 0.035, { value: 0xf5 })).to.equal(0x05));

    it('does nothing if FLBPR was not read', () =>
      expect(flashChip().pulse(PGM, 0xfd80, 0.035, { value: 0, readsFlbpr: false })).to.equal(0x0f));

    it('erases one page of 64, counts it, and spares protected vectors', () => {
      const { pulse, kx8 } = flashChip(0xfe);
      pulse(ERASE, 0xfd90, 4);
      expect([0xfd7f, 0xfd80, 0xfdbf, 0xfdc0, 0xfffe].map((address) => kx8.memory[address])).to.deep.equal([
        0x0f, 0xff, 0xff, 0x0f, 0xe0,
      ]);
      expect(kx8.flash.erasePulses).to.equal(1);
    });

    it('takes unprotected vectors with any page', () => {
      const { pulse, kx8 } = flashChip();
      pulse(ERASE, 0xfd90, 4);
      expect(kx8.memory[0xfffe]).to.equal(0xff);
    });

    it('refuses a protected page, and a mass erase while anything is protected', () => {
      expect(flashChip(0xf6).pulse(ERASE, 0xfd80, 4)).to.equal(0x0f);
      expect(flashChip(0xfe).pulse(ERASE | MASS, 0xfd80, 5)).to.equal(0x0f);
      expect(flashChip().pulse(ERASE | MASS, 0xfd80, 5)).to.equal(0xff);
    });

    it('leaves a page half erased when the pulse is cut short', () => {
      const { pulse, kx8 } = flashChip(0xfe);
      pulse(ERASE, 0xfd80, 0.3);
      expect(new Set(kx8.memory.subarray(0xfd80, 0xfdc0)).size).to.be.above(4);
    });
  });
});
