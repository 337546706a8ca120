import yargs from 'yargs';
import { messageOf } from '../../common/errors.ts';
import { VERSION } from '../../common/package.ts';
import { addCommands } from './command-list.ts';
import { reportError, runSession, type Surroundings } from './session.ts';
import { Terminal } from './terminal.ts';

/** Returns the exit status. */
export async function runCommandLine(args: string[], surroundings: Surroundings): Promise<number> {
  let knownFlags: string[] | undefined;
  const parser = yargs(args)
    .scriptName('dali-rig')
    .locale('en')
    .usage('$0 <command>\n\nTests DALI gear on a DRM004 bench, or on a software twin of one.')
    .version(VERSION)
    .alias('help', 'h')
    // A frame such as 0191 or 1e10 is not a number.
    .parserConfiguration({ 'parse-numbers': false, 'parse-positional-numbers': false, 'dot-notation': false })
    .strict()
    .recommendCommands()
    .demandCommand(1, 'Name a command')
    .epilogue(
      'Exit status: 0 passed, 1 the device failed, 2 bad usage or input, 3 a bench fault, 130 interrupted.',
    )
    .fail((message: string | null, error: Error | undefined) => {
      // By the time the error is caught, yargs has forgotten the command's flags.
      knownFlags ??= Object.keys((parser as unknown as { getOptions(): { key: object } }).getOptions().key);
      throw new Error(message ?? error?.message);
    });
  parser.wrap(Math.min(110, parser.terminalWidth() || 110));

  let status = 0;
  await addCommands(parser, args, async (...job) => void (status = await runSession(surroundings, ...job)));
  parser.completion('completion', 'Print a completion script for bash or zsh');

  try {
    // With a callback, yargs hands its help over, where it would print it and exit.
    await parser.parseAsync(args, {}, (_error, _argv, help) => {
      if (help) surroundings.stdout.write(`${help}\n`);
    });
    return status;
  } catch (error) {
    const terminal = new Terminal(args.includes('--json'), surroundings);
    return knownFlags
      ? (await import('./usage-errors.ts')).reportUsageError(terminal, args, messageOf(error), knownFlags)
      : reportError(terminal, error);
  }
}
