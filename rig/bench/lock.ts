import { createHash } from 'node:crypto';
import { chmodSync, mkdirSync, rmSync } from 'node:fs';
import { connect, createServer, type Server } from 'node:net';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { withDeadline } from '../../common/deadline.ts';
import { BenchFault, codeOf, messageOf } from '../../common/errors.ts';
import { visible } from '../../common/format.ts';
import type { Cancel, Progress } from '../../drivers/seam.ts';
import { sleep, systemClock } from '../../drivers/time.ts';

/* A lock is a listening local socket. The system frees it however its holder dies, and it tells callers who that is. */

const RETRY_MS = 200;
const ASK_MS = 1000;
const USES_SOCKET_FILES = process.platform !== 'linux' && process.platform !== 'win32';
/** Not the temporary folder, which on macOS is each user's own. */
const SOCKET_FOLDER = '/tmp/dali-rig-locks';

const lockFault = (error: unknown): BenchFault =>
  new BenchFault(
    `Cannot take the bench lock: ${messageOf(error)}.${USES_SOCKET_FILES ? ` ${SOCKET_FOLDER} must be a folder with mode 777.` : ''}`,
  );

/** Unlike /tmp itself it is not sticky, so any user can clear away the socket of a holder that died. */
function makeSocketFolder(): void {
  try {
    mkdirSync(SOCKET_FOLDER);
    chmodSync(SOCKET_FOLDER, 0o777);
  } catch (error) {
    if (codeOf(error) !== 'EEXIST') throw lockFault(error);
  }
}

function removeDeadSocket(path: string): void {
  try {
    rmSync(path, { force: true });
  } catch (error) {
    throw lockFault(error);
  }
}

function socketPathOf(resource: string): string {
  const name = `dali-rig-${createHash('sha256').update(resource).digest('hex').slice(0, 24)}`;
  if (USES_SOCKET_FILES) return join(SOCKET_FOLDER, `${name}.sock`);
  return process.platform === 'win32' ? `\\\\.\\pipe\\${name}` : `\0${name}`;
}

function listen(path: string, holder: string): Promise<Server | undefined> {
  const server = createServer((socket) => socket.on('error', () => undefined).end(holder)).unref();
  return new Promise((resolve, reject) => {
    server.once('error', (error) =>
      codeOf(error) === 'EADDRINUSE' ? resolve(undefined) : reject(lockFault(error)),
    );
    // Other users must be able to ask who holds it. Linux's nameless sockets have no permissions to set.
    const forAll = process.platform !== 'linux';
    server.listen({ path, readableAll: forAll, writableAll: forAll }, () => resolve(server));
  });
}

/** Undefined when nobody listens any more. */
function askHolder(path: string): Promise<string | undefined> {
  const socket = connect(path).setEncoding('utf8');
  const holder = new Promise<string | undefined>((resolve, reject) => {
    socket.once('data', (text: string) => resolve(visible(text.slice(0, 300))));
    socket.once('end', () => resolve(undefined));
    socket.once('error', (error) => (codeOf(error) === 'EACCES' ? reject(error) : resolve(undefined)));
  });
  return withDeadline(holder, ASK_MS, '')
    .catch(() => 'a process that is stopped or busy')
    .finally(() => socket.destroy());
}

/** Takes the ports of a bench, and returns what frees them. */
export type Lock = (ports: string[]) => Promise<Cancel>;

/** Locks every port of a bench, or none, so that two files that name one port exclude each other too. */
export async function lock(resources: string[], waitSeconds: number, progress: Progress): Promise<Cancel> {
  const user = process.env.USER ?? process.env.USERNAME ?? 'someone';
  const me = `process ${process.pid} of ${user} on ${hostname()} ("dali-rig ${process.argv.slice(2).join(' ')}", since ${new Date().toISOString()})`;
  const deadline = systemClock.now() + waitSeconds * 1000;
  const paths = [...new Set(resources)].sort().map(socketPathOf);
  for (let vanished = 0; ;) {
    if (USES_SOCKET_FILES) makeSocketFolder();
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
      if (USES_SOCKET_FILES) removeDeadSocket(paths[held.length]);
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
