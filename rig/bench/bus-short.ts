import { BenchFault } from '../../common/errors.ts';
import { sleepUntil } from '../../drivers/time.ts';
import { type Bench } from './bench.ts';

/** The time that it takes to see that no gear answers. */
const CHECK_MS = 200;

/** Holds the bus low, and returns once it can be used again. `overrunMs` is left out where a waveform sender timed it. */
export async function shortBus(
  bench: Bench,
  ms: number,
  { fromPowerOn = false, signal }: { fromPowerOn?: boolean; signal: AbortSignal },
): Promise<{ releasedAt: number; overrunMs?: number }> {
  const { clock, switches, activity } = bench;
  const bus = bench.bus();
  const { waveforms, busShort } = bench.parts;
  const restartsGear = bench.slaves.some(({ busPowered }) => busPowered);
  if (restartsGear) await bench.lateSaves.settle();
  if (fromPowerOn) await bench.restart(bench.state);
  await bench.link().ready();
  const startedAt = clock.now();
  const byWaveform = waveforms && (!busShort || busShort.untimed || busShort.manual);
  if (byWaveform)
    activity.emit(
      'action',
      'waveform',
      `the bus held low for ${ms} ms`,
      await waveforms.send([1000 * ms]),
      ms,
    );
  else {
    try {
      await switches.set('busShort', true);
      activity.emit('action', 'bus-short', undefined, undefined, ms);
      const shortedAt = clock.now();
      if (ms >= CHECK_MS && bench.route === 'bus' && !(await bus.isSilent()))
        throw new BenchFault('The bus was not shorted: gear still answers. Check the busShort switch.');
      await sleepUntil(clock, shortedAt + ms, signal);
    } finally {
      await switches.set('busShort', false);
      activity.emit('action', 'bus-release');
    }
  }
  const releasedAt = clock.now();
  if (restartsGear) await bench.restarted();
  await bus.settle();
  return { releasedAt, overrunMs: byWaveform ? undefined : releasedAt - startedAt - ms };
}
