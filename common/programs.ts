import { existsSync } from 'node:fs';
import { codeOf } from './errors.ts';
import { expandHome } from './files.ts';

/** A program and its arguments. No shell sees them, but for a Windows batch file's, for which cross-spawn escapes them. */
export interface Command {
  argv: string[];
  cwd: string;
  timeoutSeconds: number;
}

const CAUSES: Record<string, string | undefined> = {
  ENOENT: 'was not found. Install it, or give its path',
  EACCES: 'may not be run. Make it executable',
};

/** An argument is known to be a path here only if there is such a file. It may be one for the far end of ssh. */
function withHomeIfPath(argument: string): string {
  return argument.length > 1 && existsSync(expandHome(argument)) ? expandHome(argument) : argument;
}

export function invocationOf({ argv }: Command): [program: string, args: string[]] {
  return [expandHome(argv[0]), argv.slice(1).map(withHomeIfPath)];
}

/** For the error of a spawn. It goes on from the command's name. */
export function whyNotRun(error: Error): string {
  return CAUSES[codeOf(error) ?? ''] ?? `failed: ${error.message}`;
}
