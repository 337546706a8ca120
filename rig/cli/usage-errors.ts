import { Parser } from 'yargs/helpers';
import { InputError, messageOf } from '../../common/errors.ts';
import { expandHome } from '../../common/files.ts';
import { nearestName } from '../../common/spelling.ts';
import { LiveReports } from '../../reports/live-reports.ts';
import { DEFAULT_OUT } from './options.ts';
import { reportError } from './session.ts';
import type { Terminal } from './terminal.ts';

function flagAdvice(args: string[], complaint: string, flags: string[]): string {
  const unknown = /^Unknown arguments?: (.*)/.exec(complaint)?.[1].split(', ') ?? [];
  if (args[0] === 'test' && unknown.includes('image'))
    return ' "test" takes the gear as it is, and "run" flashes it first.';
  const meant = args.flatMap((arg) => {
    const [, dashes = '', no = '', name = ''] = /^(--?)(no-)?([^=]+)/.exec(arg) ?? [];
    // After a single dash, each letter is a flag of its own.
    const isUnknown = unknown.includes(dashes === '-' ? name[0] : name);
    const nearest = isUnknown && nearestName(name, flags);
    return nearest ? [`--${no}${nearest}`] : [];
  });
  return meant.length > 0 ? ` Did you mean ${meant.join(' and ')}?` : '';
}

function usageError(args: string[], message: string, flags: string[]): InputError {
  const command =
    args.at(0)?.match(/^[a-z]+$/) && !message.startsWith('Did you mean') && !message.includes(`: ${args[0]}`)
      ? `${args[0]} `
      : '';
  const complaint = message.replace(/^Did you mean/, (asked) => `Unknown command "${args[0]}". ${asked}`);
  return new InputError(
    `${complaint.replace(/[^.?]$/, '$&.')}${flagAdvice(args, message, flags)} See "dali-rig ${command}--help".`,
  );
}

/** The line did not parse, so this reads it again for no more than where its reports would have gone. */
function reportFoldersIn(args: string[]): { bench?: string; out: string }[] {
  const given = Parser(args, { string: ['out', 'bench'], boolean: ['json', 'list'] });
  if (!['run', 'test'].includes(String(given._[0])) || given.list) return [];
  const [out, bench] = [given.out, given.bench].map((value: string | string[] | undefined) =>
    [value ?? []].flat().filter(Boolean).map(expandHome),
  );
  return (out.length > 0 ? out : [DEFAULT_OUT]).map((folder) => ({ bench: bench.at(0), out: folder }));
}

/** Takes the complaint of yargs and the flags of the command that it was reading, and returns the exit status. */
export function reportUsageError(
  terminal: Terminal,
  args: string[],
  message: string,
  flags: string[],
): number {
  const error = usageError(args, message, flags);
  const status = reportError(terminal, error);
  try {
    for (const where of reportFoldersIn(args))
      new LiveReports(where.out, where).finish({ cause: 'input', message: error.message });
  } catch (failure) {
    terminal.say(messageOf(failure));
  }
  return status;
}
