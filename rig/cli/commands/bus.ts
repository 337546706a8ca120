import type { Argv } from 'yargs';
import {
  benchOptions,
  flag,
  jsonOption,
  numberOption,
  pathArgument,
  textOption,
  unitOption,
} from '../options.ts';
import { runCommand } from '../session.ts';

const actions = () => import('../actions/bus.ts');

export function busCommands(parser: Argv): void {
  parser.command(
    'send <frames..>',
    'Send frames, and show the answers',
    (command) =>
      command
        .positional('frames', {
          type: 'string',
          array: true,
          demandOption: true,
          describe: 'FF90, or [ADDRESS:]NAME[=VALUE]; also 620ms, power-cycle, lamp-out and lamp-in',
        })
        .options({
          ...benchOptions,
          ...unitOption,
          check: {
            ...flag(
              'Prove the link with a query before the frames, and after a last silence. Turn off with --no-check',
            ),
            default: true,
          },
        })
        .example('$0 send FEE6 07A0', 'All lamps to E6, then ask gear 3 for its level')
        .example('$0 send set-dtr=100 0:store-max-level 0:query-max-level', 'By name')
        .example('$0 send g2:go-to-scene=5 1s 0:query-actual-level', 'With a pause'),
    (args) => runCommand(args, async (session) => (await actions()).send(session, args)),
  );
  parser.command(
    'scan',
    'List the gear on the bus, with its settings',
    (command) =>
      command
        .options(benchOptions)
        .example('$0 scan --bench bench.yaml --json', 'With all 16 scenes of each'),
    (args) => runCommand(args, async (session) => (await actions()).scan(session, args)),
  );
  parser.command(
    'address',
    'Give short addresses to gear that has none, or shares one',
    (command) =>
      command
        .options({ ...benchOptions, all: flag('Address all gear afresh, from 0') })
        .example('$0 address --bench bench.yaml', 'Gear that has an address of its own keeps it'),
    (args) => runCommand(args, async (session) => (await actions()).address(session, args)),
  );
  parser.command(
    'decode <capture>',
    'List the frames in a logic analyser’s file, and their timing faults',
    (command) =>
      command
        .positional('capture', {
          ...pathArgument,
          demandOption: true,
          describe: 'A sigrok session (.sr), VCD, or CSV from PulseView or Saleae Logic',
        })
        .options({
          channel: {
            ...textOption('channel', 'The channel of the bus'),
            defaultDescription: 'the one with most frames',
          },
          edition: {
            ...numberOption('edition', 0, 2, 'Whose limits apply: 0, 1, or 2 for DALI-2'),
            defaultDescription: 'the widest of any',
          },
          skew: {
            ...textOption('skew', 'The microseconds by which the bus and the probe may lengthen a low'),
            defaultDescription: '25',
          },
          'sample-rate': textOption('sample-rate', 'Such as 1MHz, for a file that does not state it'),
          ...jsonOption,
        })
        .example('$0 decode bus.sr', 'It exits with 1 if it finds a fault')
        .example('$0 decode digital.csv --edition 2', 'By the limits of DALI-2'),
    (args) =>
      runCommand(args, async (session) => (await import('../actions/decode.ts')).decode(session, args)),
  );

  parser.command(
    'panel',
    'Serve a web page that works the lamps',
    (command) =>
      command
        .options({
          ...benchOptions,
          port: {
            ...numberOption('port', 0, 65_535, 'The port on 127.0.0.1'),
            defaultDescription: 'any that is free',
          },
        })
        .example('$0 panel --port 8104', 'The twin, with its lamps, display and knobs drawn'),
    (args) =>
      runCommand(args, async (session) => (await import('../actions/serving.ts')).panel(session, args)),
  );
}
