import { once } from 'node:events';
import { existsSync } from 'node:fs';
import type { Argv } from 'yargs';
import { stringify } from 'yaml';
import { InputError, isKind } from '../../../common/errors.ts';
import { readText, writeWhole } from '../../../common/files.ts';
import { columns } from '../../../common/format.ts';
import { readBenchFile } from '../../bench/bench-file.ts';
import { RUNNING } from '../../bench/bench.ts';
import { Panel } from '../../panel/panel.ts';
import { servePanel } from '../../panel/server.ts';
import { serveTwin } from '../../serve/serve.ts';
import {
  type BenchArguments,
  benchOptions,
  jsonOption,
  numberOption,
  pathOption,
  textOption,
} from '../options.ts';
import { command, type Session } from '../session.ts';
import { withBench } from '../with-bench.ts';

const WRITTEN_BY = '# Written by "dali-rig sim serve". It is good for as long as that server runs.';

/** Being told to stop is how a server ends, so that is no error. */
async function untilStopped(signal: AbortSignal): Promise<void> {
  if (!signal.aborted) await once(signal, 'abort');
  if (!isKind(signal.reason, 'Interrupted')) signal.throwIfAborted();
}

export const serveCommand = command(
  (parser: Argv) =>
    parser
      .options({
        bench: {
          ...benchOptions.bench,
          describe: 'A bench file that describes the twin. Without it, the demo board',
        },
        'write-bench': pathOption(
          'write-bench',
          'Write the bench file for the served ports, once they are ready',
        ),
        host: { ...textOption('host', 'The address to listen on'), defaultDescription: '127.0.0.1' },
        port: {
          ...numberOption('port', 0, 65_531, 'The first of five ports in a row'),
          defaultDescription: 'any that are free',
        },
        'luba-port': {
          ...numberOption('luba-port', 0, 65_535, 'The port of the LUBA interface'),
          defaultDescription: 'any that is free',
        },
        'lpc1114-port': {
          ...numberOption('lpc1114-port', 0, 65_535, 'The port of the LPC1114 adapter'),
          defaultDescription: 'any that is free',
        },
        seed: benchOptions.seed,
        vcd: benchOptions.vcd,
        ...jsonOption,
      })
      .example(
        '$0 sim serve --write-bench served.yaml',
        'Then use --bench served.yaml from another terminal',
      ),
  serve,
);

async function serve(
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

export const panelCommand = command(
  (parser: Argv) =>
    parser
      .options({
        ...benchOptions,
        port: {
          ...numberOption('port', 0, 65_535, 'The port on 127.0.0.1'),
          defaultDescription: 'any that is free',
        },
      })
      .example('$0 panel --port 8104', 'The twin, with its lamps, display and knobs drawn'),
  panel,
);

async function panel(session: Session, args: BenchArguments & { port?: number }): Promise<undefined> {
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
