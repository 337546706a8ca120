import { extname } from 'node:path';
import type { Argv } from 'yargs';
import type { Action, Command } from './session.ts';

/** The module in ./commands exports it under its name, as `runCommand`. It is loaded only when it is named, so that --help stays quick. */
type Entry = [usage: string, summary: string, module: string];

const COMMANDS: Entry[] = [
  ['run [suites..]', 'Flash, trim, address, test and report', 'testing'],
  ['test [suites..]', 'Run the conformance suites on the gear as it is', 'testing'],
  ['flash <image>', 'Program a unit through monitor mode, keeping its trim and settings', 'flashing'],
  ['trim', 'Trim a unit’s clock with break signals, and store the value', 'flashing'],
  ['dump [file]', 'Read a unit’s flash into an S19 file', 'flashing'],
  ['erase', 'Back a unit up, and erase it', 'flashing'],
  ['image <image>', 'Check an image, and show its memory map, vectors and key', 'image'],
  ['send <frames..>', 'Send frames, and show the answers', 'bus'],
  ['scan', 'List the gear on the bus, with its settings', 'bus'],
  ['address', 'Give short addresses to gear that has none, or shares one', 'bus'],
  ['decode <capture>', 'List the frames in a logic analyser’s file, and their timing faults', 'decode'],
  ['panel', 'Serve a web page that works the lamps', 'serving'],
  ['init [file]', 'Write a bench file from the serial ports of this machine', 'init'],
  ['doctor', 'Check each part of a bench, and say what to fix', 'doctor'],
];

const SIM: Entry[] = [['serve', 'Serve a twin in real time, as if it were hardware', 'serving']];

const REPORT: Entry[] = [
  ['merge <records..>', 'Make one run of several, and write its reports', 'reports'],
  [
    'diff <before> <after>',
    'Show what changed between two runs. Exits with 1 if a test got worse',
    'reports',
  ],
  ['pdf [record]', 'Print a conformance report', 'reports'],
];

export async function addCommands(
  parser: Argv,
  words: string[],
  run: (action: Action, args: object) => Promise<void>,
): Promise<void> {
  const loaded = new Map<string, Command>();
  for (const [usage, , module] of [...COMMANDS, ...SIM, ...REPORT]) {
    const [name, path] = [usage.split(' ')[0], `./commands/${module}${extname(import.meta.url)}`];
    if (words.includes(name))
      loaded.set(usage, ((await import(path)) as Record<string, Command>)[`${name}Command`]);
  }
  const add = (to: Argv, entries: Entry[]): Argv => {
    for (const [usage, summary] of entries) {
      const { addOptions, action } = loaded.get(usage) ?? {};
      to.command(usage, summary, addOptions, action && ((args) => run(action, args)));
    }
    return to;
  };
  add(parser, COMMANDS)
    .command('sim', 'Work with the twin', (sim) =>
      add(sim, SIM)
        .example('$0 sim serve --write-bench served.yaml', 'Serve the demo board')
        .demandCommand(1, 'Name what to do: serve'),
    )
    .command('report', 'Work on run records: merge, diff or pdf', (report) =>
      add(report, REPORT)
        .example('$0 report pdf', 'The last run, as rig-out/report.pdf')
        .demandCommand(1, 'Name what to do: merge, diff or pdf'),
    );
}
