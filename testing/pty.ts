import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { until } from './cli.ts';
import { scratch, skip, tool } from './outside.ts';

/** Two pseudo-terminals joined as by a null-modem cable. */
export async function ptyPair(context, folder = scratch()) {
  if (process.platform !== 'linux') skip(context, "needs Linux's pseudo-terminals");
  const [near, far] = ['near', 'far'].map((name) => join(folder, name));
  const socat = spawn(
    tool(context, 'socat'),
    [near, far].map((link) => `pty,raw,echo=0,link=${link}`),
    { stdio: 'ignore' },
  );
  await until(() => existsSync(near) && existsSync(far));
  const close = async () => {
    if (socat.exitCode === null && socat.kill()) await once(socat, 'exit');
  };
  return { near, far, folder, close };
}

export const SETTINGS = { timing: { latencyMs: 16, jitterMs: 2 }, canBreak: true, modemLines: {} };

export function collect(line) {
  const bytes = [];
  line.listen((chunk) => bytes.push(...chunk));
  return bytes;
}

export const EVERY_BYTE = Uint8Array.from({ length: 258 }, (_, index) => Math.min(index, 0xff));
