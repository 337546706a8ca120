import type { Argv } from 'yargs';
import type { Command } from './session.ts';

/** Each command is loaded only when it is named, so that --help stays quick. */
type Entry = [usage: string, summary: string, load: () => Promise<Command>];

const COMMANDS: Entry[] = [
  [
    'run [suites..]',
    'Flash, trim, address, test and report',
    async () => (await import('./commands/testing.ts')).runCommand,
  ],
  [
    'test [suites..]',
    'Run the conformance suites on the gear as it is',
    async () => (await import('./commands/testing.ts')).testCommand,
  ],
  [
    'flash <image>',
    'Program a unit through monitor mode, keeping its trim and settings',
    async () => (await import('./commands/flashing.ts')).flashCommand,
  ],
  [
    'trim',
    'Trim a unit’s clock with break signals, and store the value',
    async () => (await import('./commands/flashing.ts')).trimCommand,
  ],
  [
    'dump [file]',
    'Read a unit’s flash into an S19 file',
    async () => (await import('./commands/flashing.ts')).dumpCommand,
  ],
  [
    'erase',
    'Back a unit up, and erase it',
    async () => (await import('./commands/flashing.ts')).eraseCommand,
  ],
  [
    'image <image>',
    'Check an image, and show its memory map, vectors and key',
    async () => (await import('./commands/image.ts')).imageCommand,
  ],
  [
    'send <frames..>',
    'Send frames, and show the answers',
    async () => (await import('./commands/bus.ts')).sendCommand,
  ],
  [
    'scan',
    'List the gear on the bus, with its settings',
    async () => (await import('./commands/bus.ts')).scanCommand,
  ],
  [
    'address',
    'Give short addresses to gear that has none, or shares one',
    async () => (await import('./commands/bus.ts')).addressCommand,
  ],
  [
    'decode <capture>',
    'List the frames in a logic analyser’s file, and their timing faults',
    async () => (await import('./commands/decode.ts')).decodeCommand,
  ],
  [
    'panel',
    'Serve a web page that works the lamps',
    async () => (await import('./commands/serving.ts')).panelCommand,
  ],
  [
    'init [file]',
    'Write a bench file from the serial ports of this machine',
    async () => (await import('./commands/init.ts')).initCommand,
  ],
  [
    'doctor',
    'Check each part of a bench, and say what to fix',
    async () => (await import('./commands/doctor.ts')).doctorCommand,
  ],
];

const SIM: Entry[] = [
  [
    'serve',
    'Serve a twin in real time, as if it were hardware',
    async () => (await import('./commands/serving.ts')).serveCommand,
  ],
];

const REPORT: Entry[] = [
  [
    'merge <records..>',
    'Make one run of several, and write its reports',
    async () => (await import('./commands/reports.ts')).mergeCommand,
  ],
  [
    'diff <before> <after>',
    'Show what changed between two runs. Exits with 1 if a test got worse',
    async () => (await import('./commands/reports.ts')).diffCommand,
  ],
  [
    'pdf [record]',
    'Print a conformance report',
    async () => (await import('./commands/reports.ts')).pdfCommand,
  ],
];

export async function addCommands(parser: Argv, words: string[]): Promise<void> {
  const loaded = new Map<string, Command>();
  for (const [usage, , load] of [...COMMANDS, ...SIM, ...REPORT])
    if (words.includes(usage.split(' ')[0])) loaded.set(usage, await load());
  const add = (to: Argv, entries: Entry[]): Argv => {
    for (const [usage, summary] of entries)
      to.command(usage, summary, loaded.get(usage)?.addOptions, loaded.get(usage)?.run);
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
