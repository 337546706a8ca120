/** One measurement of the twin under load, in a process of its own so that its memory can be read: `load.js SLAVES ROUNDS`. */
import { Gear } from '../../drivers/dali/gear.ts';
import { Recorder } from '../../rig/recording/recorder.ts';
import { manualImage, twinBench } from '../twin-job.ts';

export interface Load {
  seconds: number;
  peakMegabytes: number;
  /** The live heap at the end, once the record has been let go. */
  megabytesBesideRecord: number;
}

const [slaves, rounds] = process.argv.slice(2).map(Number);
const image = manualImage('slave');
const { bench } = await twinBench({
  master: { image: manualImage('master') },
  slaves: Array.from({ length: slaves }, (_, address) => ({ image, address })),
});
const recorder = new Recorder(bench, () => undefined);
const gear = new Gear(await bench.connect(), 0);

async function traffic(count: number): Promise<void> {
  for (let round = 0; round < count; round++) {
    await gear.setLevel(100 + (round % 100));
    await gear.query('actualLevel');
  }
}

function heapMegabytes(): number {
  globalThis.gc?.();
  return process.memoryUsage().heapUsed / 1e6;
}

await traffic(20);
const startedAt = performance.now();
await traffic(rounds);
const seconds = (performance.now() - startedAt) / 1000;
const peakMegabytes = (process.resourceUsage().maxRSS * 1024) / 1e6;
recorder.close();
const load: Load = { seconds, peakMegabytes, megabytesBesideRecord: heapMegabytes() };
console.log(JSON.stringify(load));
