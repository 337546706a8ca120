import { Anomaly } from '../../drivers/anomaly.ts';
import type { Bus } from '../../drivers/dali/bus.ts';
import { frames } from '../../drivers/dali/frames.ts';
import { bringInStep } from '../../drivers/dali/framing.ts';
import { MASTER_PORT } from '../../drivers/dali/pair-link.ts';
import type { Bench } from './bench.ts';
import type { Unit } from './parts.ts';

/** Moves the serial cable to a slave, and makes sure that it moved: a broadcast meant for one slave must not reach the bus. */
export async function enterSlavePort(bench: Bench, unit: Unit, others: number[]): Promise<Bus> {
  await bench.enter({ name: 'serial', unit });
  await bench.powered();
  const bus = bench.bus();
  if (await bringInStep(bench.bus(), 1000)) {
    for (let attempt = 0; attempt < 3; attempt++) {
      const { sentAt, answeredAt = Infinity } = await bus.sample(frames.query('broadcast', 'ballast'));
      if (answeredAt - sentAt < MASTER_PORT.answerMs.earliest) return bus;
    }
    // The link is too slow for the time to tell, but other gear would answer through the master.
    if (
      others.length > 0 &&
      (await bus.sample(frames.query(others[0], 'ballast'), 'patiently')).answer === null
    )
      return bus;
  }
  throw new Anomaly(
    'no-effect',
    `${unit.name} does not answer on its own serial port.`,
    'Check its serialCable switch, and that its image serves that port.',
  );
}
