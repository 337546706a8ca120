import { once } from 'node:events';
import { extname } from 'node:path';
import { createInterface } from 'node:readline';
import type { Readable } from 'node:stream';
import { fileURLToPath } from 'node:url';
import { killChild, startChild } from '../../common/child.ts';
import { messageOf } from '../../common/errors.ts';
import type { Message, Worker } from './messages.ts';

const MAIN = fileURLToPath(new URL(`../worker/main${extname(import.meta.url)}`, import.meta.url));

/** With `keepsStdoutClean`, what a suite prints goes to standard error. */
export function startWorkerProcess(keepsStdoutClean: boolean): Worker {
  // A debugger's port is this process's, so the worker takes a free one. More room for young objects only costs memory.
  const flags = ['--max-semi-space-size=8', ...process.execArgv, '--inspect-port=0'];
  const child = startChild(process.execPath, [...flags, MAIN], {
    stdio: [0, keepsStdoutClean ? 2 : 1, 2, 'pipe', 'ipc'],
  });
  const ended = once(child, 'close').then(
    ([status, signal]) => (status ?? signal) as number | string,
    messageOf,
  );
  return {
    order: (order) => child.connected && child.send(order, () => undefined),
    kill: () => killChild(child),
    listen(onMessage) {
      createInterface({ input: child.stdio[3] as Readable }).on('line', (line) => {
        // A worker that is killed may leave half a line.
        if (line.endsWith('\t')) onMessage(JSON.parse(line) as Message);
      });
      return ended;
    },
  };
}
