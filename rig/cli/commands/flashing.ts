import type { Argv } from 'yargs';
import {
  benchOptions,
  choiceOption,
  eraseLockedOption,
  jsonOption,
  keepOptions,
  monitorOptions,
  numberOption,
  pathArgument,
  trimOptions,
  unitOption,
} from '../options.ts';
import { runCommand } from '../session.ts';

const actions = () => import('../actions/flashing.ts');
const image = { ...pathArgument, demandOption: true, describe: 'S-records, Intel HEX or ELF' } as const;
const onUnit = { ...benchOptions, ...unitOption, ...monitorOptions };

export function flashingCommands(parser: Argv): void {
  parser.command(
    'flash <image>',
    'Program a unit through monitor mode, keeping its trim and settings',
    (command) =>
      command
        .positional('image', image)
        .options({ ...onUnit, ...eraseLockedOption, ...keepOptions })
        .example('$0 flash slave.s19 --bench bench.yaml --unit slave2', 'Back up, erase, program and verify')
        .example(
          '$0 flash new.s19 --bench bench.yaml --previous old.s19',
          'When the rig does not know the part’s key',
        ),
    (args) => runCommand(args, async (session) => (await actions()).flash(session, args)),
  );
  parser.command(
    'trim',
    'Trim a unit’s clock with break signals, and store the value',
    (command) =>
      command
        .options({
          ...onUnit,
          ...trimOptions,
          value: numberOption(
            'value',
            0,
            0xfe,
            'Store this trim value through monitor mode, and measure nothing',
          ),
        })
        .example('$0 trim --meter uart', 'With the serial port as the only instrument')
        .example('$0 trim --bench bench.yaml --unit master --retrim', 'Redo the master’s trim'),
    (args) => runCommand(args, async (session) => (await actions()).trim(session, args)),
  );
  parser.command(
    'dump [file]',
    'Read a unit’s flash into an S19 file',
    (command) =>
      command
        .positional('file', { ...pathArgument, defaultDescription: 'rig-out/UNIT.s19' })
        .options(onUnit)
        .example('$0 dump master.s19 --bench bench.yaml --unit master', 'Keep a copy of the master'),
    (args) => runCommand(args, async (session) => (await actions()).dump(session, args)),
  );
  parser.command(
    'erase',
    'Back a unit up, and erase it',
    (command) =>
      command
        .options({ ...onUnit, ...eraseLockedOption })
        .example('$0 erase --bench bench.yaml --unit slave1', 'Leave slave1 blank'),
    (args) => runCommand(args, async (session) => (await actions()).erase(session, args)),
  );
  parser.command(
    'image <image>',
    'Check an image, and show its memory map, vectors and key',
    (command) =>
      command
        .positional('image', image)
        .options({
          part: {
            ...choiceOption('part', ['kx8', 'kx2'], 'The part to fit it to'),
            defaultDescription: 'kx8',
          },
          ...jsonOption,
        })
        .example('$0 image slave.s19 --part kx2', 'Would it fit the smaller part?'),
    (args) => runCommand(args, async (session) => (await import('../actions/image.ts')).image(session, args)),
  );
}
