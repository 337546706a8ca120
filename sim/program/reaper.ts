import { type ChildProcess, spawn } from 'node:child_process';
import type { Socket } from 'node:net';

/** Windows ends a process's children with it. Elsewhere each program has a process group, which Ctrl-C does not reach. */
export const USES_GROUPS = process.platform !== 'win32';

/** Its input ends however the rig dies, even by SIGKILL. It then kills the groups of the last line. */
const SCRIPT = 'while read -r line; do groups=$line; done; for group in $groups; do kill -9 -$group; done';

const groups = new Set<number>();
let reaper: ChildProcess | undefined;

function tellReaper(): void {
  if (!reaper) {
    reaper = spawn('/bin/sh', ['-c', SCRIPT], { detached: true, stdio: ['pipe', 'ignore', 'ignore'] });
    reaper.on('error', () => undefined).unref();
    (reaper.stdin as Socket).on('error', () => undefined).unref();
  }
  reaper.stdin?.write(`${[...groups].join(' ')}\n`);
}

/** Sees that a program does not outlive this process. Returns the function that kills it now, with all that it started. */
export function supervise(child: ChildProcess): () => void {
  const { pid } = child;
  if (pid === undefined || !USES_GROUPS) return () => void child.kill('SIGKILL');
  groups.add(pid);
  tellReaper();
  return () => {
    if (!groups.delete(pid)) return;
    tellReaper();
    try {
      process.kill(-pid, 'SIGKILL');
    } catch {
      // Nothing was left of it.
    }
  };
}
