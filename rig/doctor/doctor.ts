import { BenchFault, isKind } from '../../common/errors.ts';
import { counted } from '../../common/format.ts';
import { findEdition } from '../../drivers/dali/find-edition.ts';
import { frames } from '../../drivers/dali/frames.ts';
import { bringInStep } from '../../drivers/dali/framing.ts';
import { Gear } from '../../drivers/dali/gear.ts';
import { answersCollide, scanAddresses } from '../../drivers/dali/scan.ts';
import { Monitor } from '../../drivers/kx8/monitor.ts';
import { Inbox } from '../../drivers/lines/inbox.ts';
import type { SerialLine } from '../../drivers/seam.ts';
import { UartMeter } from '../../drivers/trim/uart-meter.ts';
import { encode } from '../../drivers/waveforms/manchester.ts';
import { type Bench, RUNNING } from '../bench/bench.ts';
import type { SwitchName } from '../bench/instructions.ts';
import type { Slave, Unit } from '../bench/parts.ts';
import { enterSlavePort } from '../bench/slave-port.ts';
import { retryAfterFaults } from '../blame/without-verdict.ts';
import { unfinishedFlashOf } from '../flashing/journal.ts';
import { LampCheck } from '../gear/lamp-check.ts';

export interface Finding {
  part: string;
  status: 'ok' | 'warning' | 'problem';
  message: string;
}

/** Checks each part of a bench in an order that is safe: no frame is sent until no unit is known to be untrimmed. */
export class Doctor {
  private present: number[] = [];

  constructor(
    private readonly bench: Bench,
    private readonly signal: AbortSignal,
    private readonly report: (finding: Finding) => void,
  ) {}

  async examine(): Promise<void> {
    const { bench } = this;
    await bench.booted();
    const busIsUsable =
      (await this.checkTrims()) &&
      (await this.checkCables()) &&
      (await this.checkInterface()) &&
      (await this.checkLink());
    if (busIsUsable) {
      await this.checkGear();
      await this.checkSwitches();
    } else
      this.report({
        part: 'the rest',
        status: 'warning',
        message: 'The gear and the switches are checked once the above is fixed.',
      });
    await this.checkInstruments();
  }

  /** A check returns what it found to be right, or throws what to fix. */
  private async check(part: string, examine: () => Promise<string>): Promise<boolean> {
    this.signal.throwIfAborted();
    try {
      this.report({ part, status: 'ok', message: await examine() });
      return true;
    } catch (error) {
      if (!isKind(error, 'BenchFault') && !isKind(error, 'DeviceFailure')) throw error;
      this.report({ part, status: 'problem', message: error.message });
      return false;
    }
  }

  /** A fault that a second try does not show is a warning: a run would get past it too. */
  private checkOverBus(part: string, examine: () => Promise<string>): Promise<boolean> {
    return this.check(part, async () => {
      const faults: Error[] = [];
      const found = await retryAfterFaults(this.bench, examine, (fault) => faults.push(fault));
      for (const { message } of faults)
        this.report({ part, status: 'warning', message: `Seen once: ${message}` });
      return found;
    });
  }

  private async streams(line: SerialLine | undefined): Promise<boolean> {
    return line !== undefined && (await new UartMeter(line, this.bench.clock).measure(Infinity)) !== null;
  }

  private async checkTrims(): Promise<boolean> {
    const { bench } = this;
    const { serial, monitor, store } = bench.parts;
    if (!serial) return true;
    return this.check('clock trims', async () => {
      this.refuseUntrimmed();
      if (await this.streams(monitor)) throw swapped('an untrimmed unit streams 55 on the monitor port');
      if (await this.streams(serial)) {
        throw new BenchFault(
          'The unit on the serial cable is untrimmed: it streams 55. Run "dali-rig trim --unit master", or name the slave that the cable is on. Send no frames until then.',
        );
      }
      const reachable = bench.slaves.filter(
        (unit) => this.isAutomatic('serialCable', unit) && this.isAutomatic('power'),
      );
      for (const unit of reachable) {
        await bench.restart({ name: 'serial', unit }, { checkPower: false });
        await bench.powered();
        store.note(unit.name, { untrimmed: await this.streams(serial) });
      }
      if (reachable.length > 0) await bench.restart(RUNNING, { checkPower: false });
      await bench.booted();
      this.refuseUntrimmed();
      return reachable.length === bench.slaves.length
        ? 'No unit streams 55.'
        : 'The master does not stream 55, and no slave is known to be untrimmed.';
    });
  }

  private refuseUntrimmed(): void {
    const { bench } = this;
    const cutOff = bench.parts.units.find((unit) => unfinishedFlashOf(bench, unit));
    if (cutOff)
      throw new BenchFault(
        `The last flash of ${cutOff.name} was cut off. Run the same "flash" command again.`,
      );
    const untrimmed = bench.untrimmed.map(({ name }) => name);
    if (untrimmed.length > 0)
      throw new BenchFault(
        `Untrimmed: ${untrimmed.join(', ')}. Run "dali-rig trim --unit ${untrimmed[0]}". Send no frames until then.`,
      );
  }

  /** The monitor connector is one wire, and hands back whatever it is sent. The pair is a harmless query. */
  private async loopsBack(line: SerialLine): Promise<boolean> {
    const { clock } = this.bench;
    const inbox = new Inbox(line, clock);
    await line.write(Uint8Array.of(0x91, 0x91));
    const heard = await inbox.take(3, clock.now() + 60 + line.timing.latencyMs).finally(inbox.close);
    await this.bench.bus().settle();
    return heard.length >= 2 && heard[0].byte === 0x91 && heard[1].byte === 0x91;
  }

  private async checkCables(): Promise<boolean> {
    const { serial, monitor } = this.bench.parts;
    if (!serial) return true;
    return this.check('serial cables', async () => {
      if (await this.loopsBack(serial))
        throw swapped(`${serial.name} hands back what it is sent, as only the Monitor connector does`);
      return monitor && (await this.loopsBack(monitor))
        ? 'The monitor port loops back, and the serial port does not.'
        : 'The serial port does not loop back.';
    });
  }

  private async checkInterface(): Promise<boolean> {
    const { link } = this.bench.parts;
    if (!link?.identify) return true;
    return this.check('the interface', async () => {
      const identity = await link.identify?.();
      await this.bench.bus().send(frames.special('terminate'));
      return `It is ${link.name}, ${identity}. It hears its own frames on the bus.`;
    });
  }

  private checkLink(): Promise<boolean> {
    const { bench } = this;
    return this.check('the link', async () => {
      const bus = bench.bus();
      if (
        await bus.proveAlive().then(
          () => true,
          () => false,
        )
      )
        return `Gear answers through ${bench.link().name}.`;
      if (await bringInStep(bench.bus()))
        return 'Gear answers at the second try: an answer was late, or the pair framing was out of step and is now right.';
      const advice = bench.parts.link
        ? 'Check the bus supply and its wires.'
        : 'Check the 12 V supply, the cable from JP4 to JP5, that the DIP switches are ON, and the bus wires.';
      throw new BenchFault(`No gear answers through ${bench.link().name}. ${advice}`);
    });
  }

  private async checkGear(): Promise<void> {
    const { bench } = this;
    const bus = bench.bus();
    await this.checkOverBus('the bus', async () => {
      this.present = await scanAddresses(bus, 1);
      const unaddressed = await new Gear(bus, 'broadcast').query('missingShortAddress');
      if (unaddressed)
        this.report({
          part: 'the bus',
          status: 'warning',
          message: 'Some gear has no short address. Run "dali-rig address".',
        });
      return `${counted(this.present.length, 'short address answers', 'short addresses answer')}: ${this.present.join(', ') || 'none'}.`;
    });
    for (const { name, address } of bench.slaves) {
      await this.checkOverBus(name, async () => {
        if (!(await new Gear(bus, address).query('ballast')))
          throw new BenchFault(
            `Nothing answers at short address ${address}. Run "dali-rig address", or correct "slaves" in the bench file.`,
          );
        if (await answersCollide(bus, address))
          throw new BenchFault(`More than one gear has short address ${address}. Run "dali-rig address".`);
        const { sentAt, answeredAt = sentAt } = await bus.sample(frames.query(address, 'ballast'));
        return `It answers at short address ${address}, in ${(answeredAt - sentAt).toFixed(0)} ms.`;
      });
    }
  }

  private isAutomatic(name: SwitchName, unit?: Unit): boolean {
    return this.bench.switches.isAutomatic(name, unit);
  }

  /** Manual switches are left alone. */
  private async checkSwitch(
    name: SwitchName,
    unit: Unit | undefined,
    examine: () => Promise<string>,
  ): Promise<boolean> {
    const part = `${unit?.name ?? ''} ${name}`.trim();
    if (this.isAutomatic(name, unit)) return this.check(part, examine);
    if (this.bench.switches.declared(name, unit) && !this.bench.parts.operator.present) {
      this.report({
        part,
        status: 'warning',
        message: 'It needs an operator, and there is no terminal. Tests that need it will be skipped.',
      });
    }
    return false;
  }

  private async checkSwitches(): Promise<void> {
    const { bench } = this;
    await this.checkSwitch('busShort', undefined, async () => {
      await bench.switches.set('busShort', true);
      const silent = await bench
        .bus()
        .isSilent()
        .finally(() => bench.switches.set('busShort', false));
      await bench.reconnect();
      if (!silent)
        throw new BenchFault('Gear still answers with the bus shorted. Check the relay and its wires.');
      return 'It silences the bus.';
    });
    await this.checkWaveforms();
    const answering = bench.slaves.filter(({ address }) => this.present.includes(address));
    for (const unit of answering) {
      await this.checkSwitch('lampOut', unit, async () => {
        const lamp = new LampCheck(
          bench,
          unit,
          unit.edition ?? (await findEdition(bench.bus(), unit.address)).edition,
        );
        await lamp.confirmPresent();
        await lamp.set(true).finally(() => lamp.set(false));
        return 'The lamp goes out and comes back.';
      });
    }
    const powerWorks = await this.checkSwitch('power', undefined, async () => {
      await bench.restart(RUNNING);
      await bench.connect();
      return 'The board goes silent and comes back.';
    });
    if (powerWorks) await this.checkCableSwitches(answering);
  }

  private async checkWaveforms(): Promise<void> {
    const { waveforms, link } = this.bench.parts;
    const address = this.present.at(0);
    if (!link || !waveforms || address === undefined) return;
    await this.checkOverBus('waveforms', async () => {
      if ((await waveforms.send(encode(frames.query(address, 'ballast')))).answer !== null)
        return `Gear ${address} answers a query that is sent as a waveform.`;
      throw new BenchFault(
        `Gear ${address} does not answer a query that is sent as a waveform. Raise the port's jitterMs, which also spaces the adapter's commands.`,
      );
    });
  }

  private async checkCableSwitches(answering: Slave[]): Promise<void> {
    const { bench } = this;
    for (const unit of bench.parts.serial ? answering : []) {
      await this.checkSwitch('serialCable', unit, async () => {
        const bus = await enterSlavePort(
          bench,
          unit,
          this.present.filter((address) => address !== unit.address),
        );
        if (await new Gear(bus, unit.address).query('ballast')) return 'The slave answers on its own port.';
        throw new BenchFault(
          `The slave on this cable does not have short address ${unit.address}. Correct the bench file.`,
        );
      });
    }
    const line = bench.parts.monitor;
    if (!line) return;
    for (const unit of bench.parts.units) {
      await this.checkSwitch('monitorCable', unit, async () => {
        await bench.restart({ name: 'monitor', unit });
        await bench.powered();
        const monitor = new Monitor(line, bench.clock);
        await monitor.enter(new Uint8Array(8).fill(0xff)).finally(monitor.inbox.close);
        return 'The part enters monitor mode.';
      });
    }
  }

  private async checkInstruments(): Promise<void> {
    const { meter, operator } = this.bench.parts;
    if (meter?.manual && !operator.present)
      this.report({
        part: 'meter',
        status: 'warning',
        message: 'It needs an operator, and there is no terminal. Trim with "--meter uart".',
      });
    if (meter && !meter.manual)
      await this.check(
        'meter',
        async () =>
          `It replies${(await meter.measure(Infinity)) ? ' with a reading' : ', and sees no signal, as it should with every unit trimmed'}.`,
      );
    for (const { name, lightSensor } of this.bench.slaves) {
      if (lightSensor)
        await this.check(
          `${name} lightSensor`,
          async () => `It reads ${Number((await lightSensor.read()).toPrecision(4))}.`,
        );
    }
  }
}

function swapped(evidence: string): BenchFault {
  return new BenchFault(
    `The two cables are swapped: ${evidence}. Swap them, or swap "serial" and "monitor" in the bench file.`,
  );
}
