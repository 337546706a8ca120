import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { stringify } from 'yaml';
import { InputError, isKind } from '../../../common/errors.ts';
import { readText, writeWhole } from '../../../common/files.ts';
import { columns } from '../../../common/format.ts';
import { readBenchFile } from '../../bench/bench-file.ts';
import { RUNNING } from '../../bench/bench.ts';
import { Panel } from '../../panel/panel.ts';
import { servePanel } from '../../panel/server.ts';
import { serveTwin } from '../../serve/serve.ts';
import type { BenchArguments } from '../options.ts';
import type { Session } from '../session.ts';
import { withBench } from '../with-bench.ts';

const WRITTEN_BY = '# Written by "dali-rig sim serve". It is good for as long as that server runs.';

/** Being told to stop is how a server ends, so that is no error. */
async function untilStopped(signal: AbortSignal): Promise<void> {
  if (!signal.aborted) await once(signal, 'abort');
  if (!isKind(signal.reason, 'Interrupted')) signal.throwIfAborted();
}

export async function serve(
  session: Session,
  args: BenchArguments & {
    writeBench?: string;
    host?: string;
    port?: number;
    lubaPort?: number;
    lpc1114Port?: number;
  },
): Promise<undefined> {
  const { writeBench, host = '127.0.0.1', port = 0 } = args;
  if (args.bench !== undefined && readBenchFile(args.bench).contents.twin === undefined)
    throw new InputError(
      `${args.bench} describes hardware. "sim serve" needs a file with a "twin:" section.`,
    );
  const existing =
    writeBench !== undefined && existsSync(writeBench) ? readText(writeBench, 'bench file', 1) : '';
  if (existing !== '' && !existing.startsWith(WRITTEN_BY))
    throw new InputError(`${writeBench} exists, and "sim serve" did not write it. Name another file.`);
  await withBench(session, args, { realTime: true }, async ({ bench, twin }) => {
    if (!twin) return;
    const served = await serveTwin(twin, bench.parts, host, port, {
      luba: args.lubaPort,
      lpc1114: args.lpc1114Port,
    });
    try {
      await bench.enter(RUNNING);
      await bench.booted();
      if (writeBench !== undefined)
        writeWhole(writeBench, `${WRITTEN_BY}\n${stringify(served.benchFile, { lineWidth: 0 })}`);
      const ready = `${columns(Object.entries(served.endpoints))}\n${writeBench === undefined ? '' : `Wrote ${writeBench}. `}Ready. Stop with Ctrl-C.`;
      session.terminal.result({ ...served.endpoints, benchFile: writeBench }, ready);
      await untilStopped(session.progress.signal);
    } finally {
      served.close();
    }
  });
}

export async function panel(session: Session, args: BenchArguments & { port?: number }): Promise<undefined> {
  await withBench(session, args, { realTime: true }, async (opened) => {
    const model = new Panel(opened);
    const server = await servePanel(model, args.port ?? 0);
    try {
      const url = `http://127.0.0.1:${server.port}/`;
      session.terminal.result({ url }, `The panel is at ${url}. Stop with Ctrl-C.`);
      void model.act({ action: 'scan' }).catch(() => undefined);
      await untilStopped(session.progress.signal);
    } finally {
      server.close();
      await model.close();
    }
  });
}
