/** Prints every published figure beside its target. Name sections to run only those: core twin start release watch memory scale link suite flash trim cuts. */
import { execFileSync, execSync } from 'node:child_process';
import { cpus } from 'node:os';
import { fileURLToPath } from 'node:url';
import { packageFile } from '../../common/package.ts';
import { frames } from '../../drivers/dali/frames.ts';
import { readImage } from '../../drivers/images/read-image.ts';
import { VECTORS } from '../../drivers/kx8/memory-map.ts';
import { findBrowser, launchBrowser } from '../../reports/pdf.ts';
import type { RunRecord } from '../../reports/record.ts';
import { verdictOf } from '../../reports/summary.ts';
import { DEMO_SLAVES } from '../../rig/bench/twin-parts.ts';
import { KnownDeviations } from '../../rig/recording/known.ts';
import type { Filters } from '../../rig/runner/selection.ts';
import { type Bundled, bundledImagePath } from '../../sim/firmware/bundled.ts';
import { manualImage, NO_REFERENCE, runSuites, twinBench } from '../twin-job.ts';
import { avr8jsMips, bestOf, seconds, shc08Mips, twinMips } from './core.ts';
import { buildPeer, inTurnWith, PEER, programBench } from './last-release.ts';
import type { Load } from './load.ts';
import { fullFlashSeconds, plainFlashSeconds, powerCutTrial, randomImage, trimTrial } from './trials.ts';
import { longRun, watchSeconds } from './whole-command.ts';

/** Bench times are those of the firmware, and not of its stand-in. */
const MASTER_CHIP = { image: bundledImagePath('master') };

let misses = 0;

function show(
  what: string,
  value: number,
  unit: string,
  target: { atMost?: number; atLeast?: number } = {},
): void {
  const { atMost, atLeast } = target;
  const met = value <= (atMost ?? Infinity) && value >= (atLeast ?? -Infinity);
  const limit =
    atMost === undefined ? (atLeast === undefined ? '' : `at least ${atLeast}`) : `at most ${atMost}`;
  if (!met) misses++;
  console.log(
    `${what.padEnd(70)} ${`${Number(value.toPrecision(3))} ${unit}`.padEnd(18)} ${limit}${met ? '' : '  MISSED'}`.trimEnd(),
  );
}

function passed(record: RunRecord): RunRecord {
  if (verdictOf(record).name !== 'passed') throw new Error('A run that was to be timed did not pass.');
  return record;
}

function load(slaves: number, rounds: number): Load {
  const script = fileURLToPath(new URL('load.js', import.meta.url));
  return JSON.parse(
    execFileSync(process.execPath, ['--expose-gc', script, String(slaves), String(rounds)], {
      encoding: 'utf8',
    }),
  ) as Load;
}

async function inTurn<T>(count: number, trial: (seed: number) => Promise<T>): Promise<T[]> {
  const results: T[] = [];
  for (let seed = 1; seed <= count; seed++) results.push(await trial(seed));
  return results;
}

const SECTIONS: Record<string, () => unknown> = {
  core() {
    const [twin, avr, ucsim] = [twinMips(), avr8jsMips(), shc08Mips()];
    show('The core', twin, 'M instr/s');
    show(`  against avr8js, at ${avr.toPrecision(3)}`, twin / avr, 'x', { atLeast: 2 });
    if (ucsim === undefined) console.log('  shc08 is not installed.');
    else show(`  against shc08, at ${ucsim.toPrecision(3)}`, twin / ucsim, 'x', { atLeast: 10 });
  },

  async twin() {
    const image = manualImage('slave');
    if (!image) return console.log(`The twin's speed ${NO_REFERENCE}.`);
    for (const slow of [false, true]) {
      const { bench } = await twinBench({
        master: { image: manualImage('master') },
        slaves: [0, 1, 2, 3].map((address) => ({ image, address })),
      });
      const { benchSeconds, wallSeconds } = passed(
        await runSuites(bench, { slow, skipTags: ['explore'], known: KnownDeviations.read('drm004') }),
      );
      show(
        `Five units on the manual's images, the suite ${slow ? 'with' : 'less'} its timer tests`,
        benchSeconds / wallSeconds,
        'x real time',
        { atLeast: 20 },
      );
    }
  },

  start() {
    const command = (...args: string[]): number =>
      bestOf(5, () => execFileSync(process.execPath, [packageFile('dist/rig/cli/main.js'), ...args]));
    show(
      'npm start, with the timer tests and explore',
      seconds(() => execSync('npm start', { cwd: packageFile(), stdio: 'ignore' })),
      's',
    );
    show('--help', command('--help'), 's', { atMost: 0.3 });
    show('image', command('image', bundledImagePath('slave')), 's', { atMost: 0.3 });
  },

  release() {
    const peer = buildPeer();
    for (const [what, args, atMost, suites = 'theirs'] of [
      ['The whole job of npm start', ['run', '--jobs=2'], 1.5, 'own'],
      ['The main job, with one job', ['run', '--jobs=1'], 0.5],
      ['The main job, with two', ['run', '--jobs=2'], 0.5],
      ['A program slave beside a bundled one', ['test', `--bench=${programBench()}`], 0.333],
    ] as const) {
      const rounds = inTurnWith(peer, [...args], 3, suites);
      // Only runs that were next to each other met the same load on the host.
      const ratios = rounds.map(({ ours, theirs }) => ours / theirs).sort((a, b) => a - b);
      show(`${what}, against ${PEER}`, ratios[1], 'x the time', { atMost });
      console.log(
        `  ${rounds.map(({ ours, theirs }) => `${ours.toFixed(1)} s for ${theirs.toFixed(1)}`).join(', ')}`,
      );
    }
  },

  async watch() {
    const times = (await inTurn(3, watchSeconds)).sort((a, b) => a - b);
    show('From a saved image to the smoke verdict under --watch', times[1], 's', { atMost: 1.5 });
  },

  async memory() {
    const { frames: count, megabytes, page } = longRun();
    show('A long run', count, 'frames', { atLeast: 50_000 });
    show('  its peak memory', megabytes, 'MB', { atMost: 300 });
    show('  its HTML report', page.megabytes, 'MB');
    if (!findBrowser()) return console.log('  Chromium is not installed.');
    const browser = await launchBrowser();
    const tab = await browser.newPage();
    const startedAt = performance.now();
    await tab.goto(page.url);
    show('  which a browser opens in', (performance.now() - startedAt) / 1000, 's', { atMost: 1 });
    await browser.close();
  },

  scale() {
    const [four, many, long] = [load(4, 200), load(64, 200), load(4, 2000)];
    show('64 slaves against 4, on the same traffic', many.seconds / four.seconds, 'x the time', {
      atMost: 16,
    });
    show('  peak memory with 64', many.peakMegabytes, 'MB', { atMost: 200 });
    show(
      'Ten times the traffic: growth of the heap beside the record',
      long.megabytesBesideRecord - four.megabytesBesideRecord,
      'MB',
      { atMost: 1 },
    );
  },

  async link() {
    const { bench } = await twinBench({ master: MASTER_CHIP, adapter: { latencyMs: 1 } });
    const bus = await bench.connect();
    for (const [what, frame, atMost] of [
      ['An answered query', frames.query(0, 'actualLevel'), 40],
      ['A plain frame', frames.level(0, 200), 28],
    ] as const) {
      const exchanges = await inTurn(201, () => bus.send(frame));
      show(
        `${what}, in bench time at 1 ms latency`,
        (exchanges[200].sentAt - exchanges[0].sentAt) / 200,
        'ms',
        { atMost },
      );
    }
  },

  async suite() {
    for (const [what, name, filters, atMost, mostStores] of [
      ['Edition 0, less the timers and the bit level', 'slave', { skipTags: ['bit-level'] }, 780, 550],
      ['The bit level', 'slave', { tags: ['bit-level'] }],
      ['The smoke tests of edition 0', 'slave', { tags: ['smoke'] }, 60, 25],
      ['DALI-2, less the timers', 'slave-dali2', {}, 1800],
      ['The smoke tests of DALI-2', 'slave-dali2', { tags: ['smoke'] }, 90],
    ] as [string, Bundled, Filters, number?, number?][]) {
      const slaves = DEMO_SLAVES.map((slave, index) => ({
        ...slave,
        image: bundledImagePath(index === 0 ? name : 'slave'),
      }));
      const { benchSeconds, units } = passed(
        await runSuites((await twinBench({ master: MASTER_CHIP, slaves })).bench, {
          slow: false,
          ...filters,
        }),
      );
      show(`${what}, in bench time`, benchSeconds, 's', { atMost });
      show('  flash stores', units[0].stores, '', { atMost: mostStores });
    }
  },

  async flash() {
    for (const [latencyMs, atMost] of [
      [0, 16],
      [16, 20],
    ]) {
      const [blank, full] = await fullFlashSeconds(latencyMs);
      show(`Flashing 7,680 bytes at ${latencyMs} ms latency, in bench time`, blank, 's', { atMost });
      show('  over another full image, with its backup', full, 's', { atMost });
    }
    const slave = manualImage('slave');
    for (const [what, image, atMost] of [
      ['522 bytes', randomImage(1, 522 - VECTORS.length), 15],
      ["the manual's slave", slave && readImage(slave), 50],
    ] as const) {
      if (!image) return console.log(`Flashing ${what} ${NO_REFERENCE}.`);
      const blank = (latencyMs: number): Promise<number> => plainFlashSeconds(image, latencyMs, 'blank');
      show(`Flashing ${what} with --plain on a blank part, in bench time`, await blank(0), 's', { atMost });
      show('  at 1 ms latency', await blank(1), 's', { atMost });
      show('  at 16 ms latency', await blank(16), 's');
      show('  over the bundled slave, with its backup', await plainFlashSeconds(image, 0, 'programmed'), 's');
    }
  },

  async trim() {
    const trials = await inTurn(500, trimTrial);
    const times = trials.map((trial) => trial.seconds).sort((a, b) => a - b);
    show(
      `Trimming 500 parts${manualImage('slave') ? ' on both firmwares' : ''} by UART: within one step of the best`,
      trials.filter(({ stepsOff }) => stepsOff <= 1).length,
      '',
      { atLeast: 500 },
    );
    show('  at the best value itself', trials.filter(({ stepsOff }) => stepsOff === 0).length, '');
    show('  median bench time', times[250], 's', { atMost: 10 });
    show('  longest', times[499], 's');
  },

  async cuts() {
    for (const [count, plain] of [
      [200, false],
      [40, true],
    ] as const) {
      const trials = await inTurn(count, (seed) => powerCutTrial(seed, plain));
      show(
        `${count} power cuts in a ${plain ? 'plain ' : ''}flash: good parts after the same command again`,
        trials.filter(({ wasCut, good }) => wasCut && good).length,
        '',
        { atLeast: count },
      );
      show(
        '  cuts that fell inside an erase or a programming pulse',
        trials.filter(({ midPulse }) => midPulse).length,
        '',
      );
    }
  },
};

const wanted = process.argv.slice(2);
const unknown = wanted.find((name) => !Object.hasOwn(SECTIONS, name));
if (unknown) console.error(`There is no section "${unknown}". Use ${Object.keys(SECTIONS).join(', ')}.`);
else {
  console.log(`Node ${process.version} on ${cpus().length} cores of ${cpus()[0].model}`);
  for (const name of wanted.length > 0 ? wanted : Object.keys(SECTIONS)) await SECTIONS[name]();
}
process.exitCode = unknown ? 2 : Number(misses > 0);
