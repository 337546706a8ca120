import { createHash } from 'node:crypto';
import { rmSync } from 'node:fs';
import { connect, createServer, type Server } from 'node:net';
import { hostname, tmpdir } from 'node:os';
import { join } from 'node:path';
import { BenchFault, codeOf, messageOf } from '../../common/errors.ts';
import { visible } from '../../common/format.ts';
import type { Cancel, Progress } from '../../drivers/seam.ts';
import { sleep, systemClock } from '../../drivers/time.ts';

/* A lock is a listening local socket. The system frees it however its holder dies, and it tells callers who that is. */

const RETRY_MS = 200;
const ASK_MS = 1000;
const USES_SOCKET_FILES = process.platform !== 'linux' && process.platform !== 'win32';

function socketPathOf(resource: string): string {
  const name = `dali-rig-${createHash('sha256').update(resource).digest('hex').slice(0, 24)}`;
  if (USES_SOCKET_FILES) return join(tmpdir(), `${name}.sock`);
  return process.platform === 'win32' ? `\\\\.\\pipe\\${name}` : `\0${name}`;
}

function listen(path: string, holder: string): Promise<Server | undefined> {
  const server = createServer((socket) => socket.on('error', () => undefined).end(holder)).unref();
  return new Promise((resolve, reject) => {
    server.once('error', (error) =>
      codeOf(error) === 'EADDRINUSE'
        ? resolve(undefined)
        : reject(new BenchFault(`Cannot take the bench lock: ${messageOf(error)}.`)),
    );
    server.listen(path, () => resolve(server));
  });
}

/** Undefined when nobody listens any more. */
function askHolder(path: string): Promise<string | undefined> {
  return new Promise((resolve) => {
    const socket = connect(path).setEncoding('utf8');
    const finish = (holder?: string): void => {
      socket.destroy();
      resolve(holder);
    };
    socket.once('data', (text: string) => finish(visible(text.slice(0, 300))));
    socket.once('end', finish).once('error', () => finish());
    socket.setTimeout(ASK_MS, () => finish('a process that is stopped or busy'));
  });
}

/** Locks every port of a bench, or none, so that two files that name one port exclude each other too. */
export async function lock(resources: string[], waitSeconds: number, progress: Progress): Promise<Cancel> {
  const user = process.env.USER ?? process.env.USERNAME ?? 'someone';
  const me = `process ${process.pid} of ${user} on ${hostname()} ("dali-rig ${process.argv.slice(2).join(' ')}", since ${new Date().toISOString()})`;
  const deadline = systemClock.now() + waitSeconds * 1000;
  const paths = [...new Set(resources)].sort().map(socketPathOf);
  for (let vanished = 0; ;) {
    const held: Server[] = [];
    const release = (): void => held.forEach((server) => server.close());
    for (const path of paths) {
      const server = await listen(path, me);
      if (!server) break;
      held.push(server);
    }
    if (held.length === paths.length) return release;
    release();
    const holder = await askHolder(paths[held.length]);
    if (holder === undefined && vanished++ < paths.length + 2) {
      if (USES_SOCKET_FILES) rmSync(paths[held.length], { force: true });
      continue;
    }
    if (systemClock.now() >= deadline)
      throw new BenchFault(
        `The bench is in use by ${holder ?? 'another process'}. Wait for it with --wait SECONDS.`,
      );
    progress.update(`waiting for ${holder ?? 'the bench'}`);
    await sleep(systemClock, RETRY_MS, progress.signal);
  }
}
