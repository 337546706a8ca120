import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { copyFileSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { pathToFileURL } from 'node:url';
import { packageFile } from '../../common/package.ts';
import type { RunRecord } from '../../reports/record.ts';
import { bundledImagePath } from '../../sim/firmware/bundled.ts';
import { scratch } from '../twin-job.ts';
import { CLI, LONGEST_RUN_MS } from './last-release.ts';

/** Figures of the command with its worker. */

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
  let [savedAt, elapsedMs] = [NaN, NaN];
  for await (const line of createInterface({ input: child.stdout })) {
    if (/^\d+ passed, 0 failed/.test(line)) elapsedMs = performance.now() - savedAt;
    if (!line.startsWith('Reports:')) continue;
    if (!isNaN(savedAt)) break;
    await new Promise((resolve) => setTimeout(resolve, 2000));
    copyFileSync(bundledImagePath('slave'), join(cwd, 'slave.s19'));
    savedAt = performance.now();
  }
  if (child.kill()) await once(child, 'close');
  if (isNaN(elapsedMs)) throw new Error('The saved image was not passed under --watch.');
  return elapsedMs / 1000;
}

/** Half of its frames are in a test that fails, and so in the reports. */
const LONG_SUITE = `
  import { expect, gear, it } from 'dali-rig';
  for (const wanted of [254, 0])
    it('wants ' + wanted, { timeoutSeconds: 3600 }, async () => {
      for (let count = 0; count < 25_000; count++) await gear.setLevel(100 + (count % 100));
      expect(await gear.query('maxLevel')).to.equal(wanted);
    });`;
const PEAK_AT_EXIT = `process.on('exit', () => require('fs').appendFileSync('peaks', process.resourceUsage().maxRSS + ' '));`;

/** `megabytes` adds up the peaks of the supervisor and the worker. */
export function longRun(): { frames: number; megabytes: number; page: { url: string; megabytes: number } } {
  const cwd = scratch();
  writeFileSync(join(cwd, 'long.mjs'), LONG_SUITE);
  writeFileSync(join(cwd, 'peak.cjs'), `if (require('worker_threads').isMainThread) ${PEAK_AT_EXIT}`);
  const args = ['--require', './peak.cjs', packageFile(CLI), 'test', 'long.mjs'];
  if (spawnSync(process.execPath, args, { cwd, timeout: LONGEST_RUN_MS }).status !== 1)
    throw new Error('The long run did not fail its one test.');
  const read = (name: string): string => readFileSync(join(cwd, name), 'utf8');
  const { cases } = JSON.parse(read('rig-out/run.json')) as RunRecord;
  const peaks = read('peaks').trim().split(' ').map(Number);
  if (peaks.length !== 2) throw new Error('The long run did not have one supervisor and one worker.');
  const page = join(cwd, 'rig-out', 'report.html');
  return {
    frames: cases.flatMap(({ log }) => log).length,
    megabytes: ((peaks[0] + peaks[1]) * 1024) / 1e6,
    page: { url: pathToFileURL(page).href, megabytes: statSync(page).size / 1e6 },
  };
}
