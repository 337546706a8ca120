import type { Argv } from 'yargs';
import {
  benchOptions,
  flag,
  jsonOption,
  numberOption,
  pathArgument,
  pathOption,
  textOption,
} from '../options.ts';
import { runCommand } from '../session.ts';

export function benchCommands(parser: Argv): void {
  parser.command(
    'init [file]',
    'Write a bench file from the serial ports of this machine',
    (command) =>
      command
        .positional('file', { ...pathArgument, default: 'bench.yaml' })
        .options({
          serial: textOption('serial', 'The port on the master’s "Serial" connector'),
          monitor: textOption('monitor', 'The port on the master’s "Monitor" connector'),
          luba: textOption('luba', 'The port of a Lunatone LUBA interface, in place of the master'),
          lpc1114: textOption('lpc1114', 'The port of an LPC1114 adapter, in place of the master'),
          twin: flag('Describe a twin, and not hardware'),
          force: flag('Replace a file that exists'),
          ...jsonOption,
        })
        .example('$0 init', 'Choose among the ports that are found')
        .example('$0 init --serial COM3 --monitor COM4', 'Name them'),
    (args) => runCommand(args, async (session) => (await import('../actions/init.ts')).init(session, args)),
  );
  parser.command(
    'doctor',
    'Check each part of a bench, and say what to fix',
    (command) =>
      command
        .options(benchOptions)
        .example('$0 doctor --bench bench.yaml', 'It works every automatic switch once'),
    (args) =>
      runCommand(args, async (session) => (await import('../actions/doctor.ts')).doctor(session, args)),
  );
  parser.command('sim', 'Work with the twin', (sim) =>
    sim
      .command(
        'serve',
        'Serve a twin in real time, as if it were hardware',
        (command) =>
          command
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
        (args) =>
          runCommand(args, async (session) => (await import('../actions/serving.ts')).serve(session, args)),
      )
      .example('$0 sim serve --write-bench served.yaml', 'Serve the demo board')
      .demandCommand(1, 'Name what to do: serve'),
  );
}
