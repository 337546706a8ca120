import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { packageFile } from '../../common/package.ts';
import type { RunRecord } from '../../reports/record.ts';
import { buildForHost, hostSourcesOf } from '../firmware/host.ts';
import { scratch } from '../twin-job.ts';
import { seconds } from './core.ts';

/** This release against an earlier one, taken in turn, since one build's time varies widely from run to run. */

export const PEER = 'e12cf2c';
export const LONGEST_RUN_MS = 600_000;
export const CLI = 'dist/rig/cli/main.js';

/** Returns its folder. */
export function buildPeer(): string {
  const folder = scratch();
  const archive = execFileSync('git', ['archive', PEER], { cwd: packageFile(), maxBuffer: 1 << 28 });
  execFileSync('tar', ['-x'], { cwd: folder, input: archive });
  execFileSync(process.execPath, ['tools/prepare.js'], { cwd: folder, stdio: 'ignore' });
  return folder;
}

/** The wall seconds of the same command in each, on the peer's suites or each on its own. */
export function inTurnWith(
  peer: string,
  args: string[],
  rounds: number,
  whose: 'theirs' | 'own',
): Record<'theirs' | 'ours', number>[] {
  const suites = readdirSync(join(peer, 'suites', 'topics')).map((name) => basename(name, '.ts'));
  const run = (folder: string): { time: number; outcomes: string } => {
    const cwd = scratch();
    const command = [join(folder, CLI), ...args, ...(whose === 'own' ? [] : suites)];
    const time = seconds(() =>
      execFileSync(process.execPath, command, { cwd, stdio: 'ignore', timeout: LONGEST_RUN_MS }),
    );
    const { cases } = JSON.parse(readFileSync(join(cwd, 'rig-out', 'run.json'), 'utf8')) as RunRecord;
    return {
      time,
      outcomes: cases
        .map(({ id, outcome }) => `${id} ${outcome}`)
        .sort()
        .join(),
    };
  };
  return Array.from({ length: rounds }, (_, round) => {
    const [theirs, ours] =
      round % 2 === 0 ? [peer, packageFile()].map(run) : [packageFile(), peer].map(run).reverse();
    if (whose === 'theirs' && ours.outcomes !== theirs.outcomes)
      throw new Error(`The tests or their outcomes are not those of ${PEER}.`);
    return { theirs: theirs.time, ours: ours.time };
  });
}

/** The example's gear beside a bundled slave. */
export function programBench(): string {
  const path = join(scratch(), 'bench.json');
  const program = [buildForHost(hostSourcesOf('edition0')).path];
  writeFileSync(path, JSON.stringify({ twin: { slaves: [{ program, address: 0 }, { address: 1 }] } }));
  return path;
}
