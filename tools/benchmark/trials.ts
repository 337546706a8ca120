import { isKind } from '../../common/errors.ts';
import { Random } from '../../common/random.ts';
import type { Image } from '../../drivers/images/image.ts';
import { sleep } from '../../drivers/time.ts';
import { Bench } from '../../rig/bench/bench.ts';
import { UnitStore } from '../../rig/bench/unit-store.ts';
import { flashUnit } from '../../rig/flashing/flash.ts';
import { trimUnit } from '../../rig/flashing/trim.ts';
import { bestTrim } from '../../sim/kx8/peripherals/clock-generator.ts';
import { manualImage, quiet, scratch, twinBench } from '../twin-job.ts';

/** Seeded trials of flashing and trimming. The benchmark runs hundreds, and the tests a few. */

const FTDI = { latencyMs: 16, jitterMs: 2 };

/** Bytes that are never FF, from $E000, with a key of their own. It starts with a loop, so it is safe to run. */
export function randomImage(seed: number, length: number): Image {
  const random = new Random(seed, 'image');
  const bytes = (count: number): number[] => Array.from({ length: count }, () => random.integer(0, 0xfe));
  const feedWatchdogForEver = [0xc7, 0xff, 0xff, 0x20, 0xfb];
  return [
    {
      address: 0xe000,
      data: Uint8Array.from([...feedWatchdogForEver, ...bytes(length - feedWatchdogForEver.length)]),
    },
    { address: 0xffdc, data: Uint8Array.from([...bytes(34), 0xe0, 0x00]) },
  ];
}

/** Bench seconds to flash a full image: on a blank part, and then over another full image, with its backup. */
export async function fullFlashSeconds(latencyMs: number): Promise<number[]> {
  const { bench } = await twinBench({
    adapter: { latencyMs, jitterMs: latencyMs ? 1 : 0 },
    slaves: [{ image: null }],
  });
  const flash = (seed: number) =>
    flashUnit(
      bench,
      bench.unit('slave0'),
      { path: '', image: randomImage(seed, 7680) },
      { progress: quiet() },
    );
  return [(await flash(1)).benchSeconds, (await flash(2)).benchSeconds];
}

/** Bench seconds to flash an image by the plain path, on a blank part or over the bundled slave. */
export async function plainFlashSeconds(
  image: Image,
  latencyMs: number,
  part: 'blank' | 'programmed',
): Promise<number> {
  const { bench } = await twinBench({
    adapter: { latencyMs },
    slaves: [part === 'blank' ? { image: null } : { address: 0 }],
  });
  const options = { progress: quiet(), plain: true };
  return (await flashUnit(bench, bench.unit('slave0'), { path: '', image }, options)).benchSeconds;
}

export async function trimTrial(seed: number): Promise<{ stepsOff: number; seconds: number }> {
  const clockError = new Random(seed, 'clock').between(-0.25, 0.25);
  const image = seed % 2 === 0 ? manualImage('slave') : undefined;
  const framingErrors = seed % 4 < 2 ? 'pass' : 'drop';
  const { bench, twin } = await twinBench({
    seed,
    adapter: { ...FTDI, framingErrors },
    slaves: [{ image, clockError, trimmed: false }],
  });
  const { benchSeconds } = await trimUnit(bench, bench.unit('slave0'), { progress: quiet(), meter: 'uart' });
  const stored = twin.board.slaves[0].chip.memory[0xfdff];
  return {
    stepsOff: stored === 0xff ? Infinity : Math.abs(stored - bestTrim(clockError)),
    seconds: benchSeconds,
  };
}

/** Cuts the power during a flash, and then flashes again as a new process would, with only what is on disk. */
export async function powerCutTrial(
  seed: number,
  plain = false,
): Promise<{ wasCut: boolean; midPulse: boolean; good: boolean }> {
  const random = new Random(seed, 'cut');
  const [stateDir, image] = [scratch(), { path: '', image: randomImage(seed, 2000) }];
  const { bench, twin } = await twinBench({ seed, slaves: [{ address: 9 }] });
  const { memory, flash } = twin.board.slaves[0].chip;
  memory.set(
    [77, 78, 3, 200, 4, 5, 9, 1, 2, 3, 0x81, 0x18, ...Array.from({ length: 16 }, () => random.byte())],
    0xfd80,
  );
  const kept = (): string => [...memory.subarray(0xfd80, 0xfdc0), memory[0xfdff]].join();
  const before = kept();
  const command = async (): Promise<unknown> => {
    const fresh = await Bench.start({ ...bench.parts, store: new UnitStore(stateDir, stateDir) });
    return flashUnit(fresh, fresh.unit('slave0'), image, { progress: quiet(), plain });
  };

  // Half of the cuts fall anywhere. The others fall inside a pulse of high voltage, more often in the erase or the last few.
  let pulsesLeft =
    seed % 2 === 0 ? random.pick([1, 2, random.integer(3, 68), random.integer(66, 70)]) : Infinity;
  let midPulse = false;
  const cut = (): void => {
    midPulse = flash.busy;
    twin.cutSupply(true);
  };
  const control = flash.registers[0xfe08];
  const write = control.write?.bind(control);
  control.write = (value) => {
    write?.(value);
    const startsPulse = (value & 0x08) !== 0 && (value & 0x03) !== 0;
    if (startsPulse && --pulsesLeft === 0)
      twin.board.events.at(twin.board.now + random.between(0.1, value & 0x02 ? 3.5 : 0.6), cut);
  };
  if (pulsesLeft === Infinity) twin.board.events.at(random.between(1000, plain ? 35_000 : 6200), cut);

  const wasCut = await command().then(
    () => false,
    (error: unknown) => isKind(error, 'BenchFault'),
  );
  await sleep(twin.clock, 1000);
  twin.cutSupply(false);
  await command();
  const holdsImage = image.image.every(({ address, data }) =>
    data.every((byte, offset) => memory[address + offset] === byte),
  );
  const restIsBlank = memory.subarray(0xe000 + 2000, 0xfd80).every((byte) => byte === 0xff);
  return {
    wasCut,
    midPulse,
    good: holdsImage && restIsBlank && memory[0xff7e] === 0xfe && kept() === before,
  };
}
