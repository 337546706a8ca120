import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { copyFileSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { packageFile } from '../../common/package.ts';
import { bundledImagePath } from '../../sim/firmware/bundled.ts';
import { scratch } from '../twin-job.ts';
import { seconds } from './core.ts';

/** This release against the first, taken in turn, since one build's time varies widely from run to run. */

const FIRST_RELEASE = 'fe954d5';
const LONGEST_RUN_MS = 600_000;
const CLI = 'dist/rig/cli/main.js';

/** Returns its folder. It borrows this release's packages. */
export function buildFirstRelease(): string {
  const folder = scratch();
  const archive = execFileSync('git', ['archive', FIRST_RELEASE], { cwd: packageFile(), maxBuffer: 1 << 28 });
  execFileSync('tar', ['-x'], { cwd: folder, input: archive });
  symlinkSync(packageFile('node_modules'), join(folder, 'node_modules'));
  execFileSync(process.execPath, ['tools/prepare.js', '--installed'], { cwd: folder });
  return folder;
}

/** In wall seconds. */
export type Round = Record<'first' | 'oneJob' | 'twoJobs', number>;

export function inTurnWith(firstRelease: string, args: string[], rounds: number): Round[] {
  const time = (folder: string, ...more: string[]): number =>
    seconds(() =>
      execFileSync(process.execPath, [join(folder, CLI), ...args, ...more], {
        cwd: scratch(),
        stdio: 'ignore',
        timeout: LONGEST_RUN_MS,
      }),
    );
  return Array.from({ length: rounds }, () => ({
    oneJob: time(packageFile()),
    first: time(firstRelease),
    twoJobs: time(packageFile(), '--jobs', '2'),
  }));
}

/** The first release's tests, less the timers, on five units with these images. */
export function firstReleaseTests(master: string, slave: string): string[] {
  const bench = join(scratch(), 'bench.json');
  writeFileSync(
    bench,
    JSON.stringify({
      twin: { master: { image: master }, slaves: [0, 1, 2, 3].map((address) => ({ image: slave, address })) },
    }),
  );
  const ids = readFileSync(packageFile('testing/released', FIRST_RELEASE, 'test-ids.txt'), 'utf8')
    .trim()
    .split('\n');
  return ['test', '--bench', bench, '--known', 'drm004', '--no-slow', '--id', ids.join()];
}

/** From a saved image to the verdict of the smoke tests under --watch. */
export async function watchSeconds(): Promise<number> {
  const cwd = scratch();
  copyFileSync(bundledImagePath('slave-edition1'), join(cwd, 'slave.s19'));
  const child = spawn(
    process.execPath,
    [packageFile(CLI), 'run', '--image', 'slave.s19', '--tag', 'smoke', '--watch'],
    {
      cwd,
      stdio: ['ignore', 'pipe', 'ignore'],
      timeout: LONGEST_RUN_MS,
    },
  );
  let savedAt: number | undefined;
  for await (const line of createInterface({ input: child.stdout })) {
    if (!line.startsWith('Reports:')) continue;
    if (savedAt !== undefined) break;
    await new Promise((resolve) => setTimeout(resolve, 2000));
    copyFileSync(bundledImagePath('slave'), join(cwd, 'slave.s19'));
    savedAt = performance.now();
  }
  const elapsed = (performance.now() - (savedAt ?? NaN)) / 1000;
  if (child.kill()) await once(child, 'close');
  return elapsed;
}
