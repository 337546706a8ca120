import spawn from 'cross-spawn';
import type { ChildProcess, SpawnOptions } from 'node:child_process';
import type { Socket } from 'node:net';

/** The one way to start another process, and the one way to end it. None outlives this process, however that dies. */

const IS_WINDOWS = process.platform === 'win32';

/** A shell that ends process trees: when it is told to, and when its input closes, which even SIGKILL brings about. */
const REAPER = `
end() {
  kill -STOP $1
  for child in $(cat /proc/$1/task/*/children || pgrep -P $1); do end $child; done
  kill -9 -$1
  kill -9 $1
}
while read -r verb pids; do if [ $verb = end ]; then end $pids; else running=$pids; fi; done
for pid in $running; do end $pid; done`;

const running = new Set<number>();
let reaper: ChildProcess | undefined;

function tellReaper(verb: 'running' | 'end', pids: Iterable<number>): void {
  // Windows ends a process's children with it.
  if (IS_WINDOWS) return;
  if (!reaper) {
    reaper = spawn('/bin/sh', ['-c', REAPER], { detached: true, stdio: ['pipe', 'ignore', 'ignore'] });
    reaper.on('error', () => undefined).unref();
    (reaper.stdin as Socket).on('error', () => undefined).unref();
  }
  reaper.stdin?.write(`${verb} ${[...pids].join(' ')}\n`);
}

function forget(pid: number): void {
  if (running.delete(pid)) tellReaper('running', running);
}

/**
 * With `ownGroup`, Ctrl-C does not reach the child, it has no terminal, and what it leaves behind can still be killed.
 * Without, it may ask for a password, and what it leaves behind when it exits runs on.
 */
export function startChild(
  program: string,
  args: string[],
  { ownGroup = false, ...options }: Omit<SpawnOptions, 'detached'> & { ownGroup?: boolean },
): ChildProcess {
  const detached = ownGroup && !IS_WINDOWS;
  const child = spawn(program, args, { ...options, detached });
  const { pid } = child;
  if (pid === undefined) return child;
  tellReaper('running', running.add(pid));
  return detached ? child : child.once('exit', () => forget(pid));
}

/** Kills it with all that it started. */
export function killChild({ pid }: ChildProcess): void {
  if (pid === undefined || !running.has(pid)) return;
  if (IS_WINDOWS)
    spawn('taskkill', ['/pid', String(pid), '/t', '/f'], { stdio: 'ignore' }).on('error', () => undefined);
  tellReaper('end', [pid]);
  forget(pid);
}
