import { Anomaly } from '../../drivers/anomaly.ts';
import { MASK } from '../../drivers/dali/commands.ts';
import { type Edition, LAMP_NOTICED_MS } from '../../drivers/dali/editions.ts';
import { frames } from '../../drivers/dali/frames.ts';
import { Gear } from '../../drivers/dali/gear.ts';
import { sleep } from '../../drivers/time.ts';
import type { Bench } from '../bench/bench.ts';
import type { Slave } from '../bench/parts.ts';

/** For a filament to go dark. */
const SETTLE_MS = 500;
const LAMP_FAILURE_BIT = 0x02;

/** A lamp relay that has died looks just like gear that is wrong about its lamp, so every move is checked by other means. */
export class LampCheck {
  private readonly gear: Gear;
  private litReading: number | undefined;

  constructor(
    private readonly bench: Bench,
    private readonly unit: Slave,
    private readonly edition: Edition,
  ) {
    this.gear = new Gear(bench.bus(), unit.address);
  }

  /** With no lamp, most level tests would fail through no fault of the gear. */
  async confirmPresent(): Promise<void> {
    await this.light();
    // A lamp that is preheating looks the same for a while.
    if (await this.awaitGear(false)) return;
    if (this.unit.lightSensor && (await this.sensorSeesLamp())) return;
    throw new Anomaly(
      'no-effect',
      `${this.unit.name} reports a lamp failure before any test.`,
      'Connect a working lamp to it.',
    );
  }

  async set(removed: boolean): Promise<void> {
    const { bench, unit } = this;
    if (removed === bench.switches.isMoved('lampOut', unit)) return;
    await this.light();
    if (removed) this.litReading = await unit.lightSensor?.read();
    await bench.switches.set('lampOut', removed, unit);
    bench.activity.emit('action', removed ? 'lamp-out' : 'lamp-in', unit.name);
    await sleep(bench.clock, SETTLE_MS);
    const reading = await unit.lightSensor?.read();
    const asExpected = reading === undefined ? undefined : reading < (this.litReading ?? 0) / 2 === removed;
    // Under a MAX LEVEL that is low, or has been lowered meanwhile, little light says nothing.
    const sensorAgrees =
      asExpected === false && (await this.gear.query('maxLevel')) < 254 ? undefined : asExpected;
    const gearAgrees = sensorAgrees !== false && (await this.awaitGear(removed));
    if (sensorAgrees ?? (gearAgrees || unit.lampOut?.manual)) return;
    const evidence =
      sensorAgrees === false
        ? 'the light sensor shows no change'
        : 'the gear shows no change, and without a light sensor the bench cannot tell whose fault that is';
    throw new Anomaly(
      'no-effect',
      `The lamp of ${unit.name} did not ${removed ? 'go out' : 'come back'}: ${evidence}.`,
      'Check its lampOut switch.',
    );
  }

  private async light(): Promise<void> {
    await this.gear.send('recallMaxLevel');
    await sleep(this.bench.clock, SETTLE_MS);
  }

  private async sensorSeesLamp(): Promise<boolean> {
    const lit = (await this.unit.lightSensor?.read()) ?? 0;
    await this.gear.send('off');
    await sleep(this.bench.clock, SETTLE_MS);
    return ((await this.unit.lightSensor?.read()) ?? 0) < lit / 2;
  }

  private async awaitGear(removed: boolean): Promise<boolean> {
    const deadline = this.bench.clock.now() + LAMP_NOTICED_MS[this.edition];
    while ((await this.gearSeesFailure()) !== removed) {
      if (this.bench.clock.now() > deadline) return false;
      await sleep(this.bench.clock, SETTLE_MS);
    }
    return true;
  }

  /** Each is asked once, since the gear may notice at any moment. */
  private async gearSeesFailure(): Promise<boolean> {
    const ask = async (name: 'lampFailure' | 'status' | 'actualLevel'): Promise<number | null> =>
      (await this.bench.bus().sample(frames.query(this.unit.address, name))).answer;
    return (
      (await ask('lampFailure')) !== null ||
      (((await ask('status')) ?? 0) & LAMP_FAILURE_BIT) !== 0 ||
      (await ask('actualLevel')) === MASK
    );
  }
}
