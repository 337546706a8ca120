import { execFile } from 'node:child_process';
import { BenchFault } from '../../common/errors.ts';
import { visible } from '../../common/format.ts';
import type { LightSensor, Switch } from '../seam.ts';

/** A program and its arguments. No shell sees them. */
export interface Command {
  argv: string[];
  cwd: string;
  timeoutSeconds: number;
}

const MOST_OUTPUT_BYTES = 1024 * 1024;

export function runCommand({ argv, cwd, timeoutSeconds }: Command): Promise<string> {
  const options = {
    cwd,
    timeout: timeoutSeconds * 1000,
    killSignal: 'SIGKILL' as const,
    maxBuffer: MOST_OUTPUT_BYTES,
  };
  return new Promise((resolve, reject) => {
    const child = execFile(argv[0], argv.slice(1), options, (error, stdout, stderr) => {
      if (!error) return resolve(stdout);
      const lastWords = visible(stderr.trim().split('\n').at(-1) ?? '').slice(0, 300);
      let cause =
        typeof error.code === 'number'
          ? `ended with status ${error.code}${lastWords && `: ${lastWords}`}`
          : `failed: ${error.message}`;
      if (error.code === 'ENOENT') cause = 'was not found. Install it, or give its path';
      else if (error.killed)
        cause = `did not end within ${timeoutSeconds} s. Raise its timeoutSeconds if it needs longer`;
      reject(new BenchFault(`The command "${argv.join(' ')}" ${cause}.`));
    });
    child.stdin?.end();
  });
}

export function commandSwitch(on: Command, off: Command): Switch {
  return { untimed: true, set: async (state) => void (await runCommand(state ? on : off)) };
}

export function commandLightSensor(command: Command): LightSensor {
  return {
    async read(): Promise<number> {
      const text = (await runCommand(command)).trim();
      if (text !== '' && Number.isFinite(Number(text))) return Number(text);
      throw new BenchFault(
        `The light sensor printed "${visible(text.slice(0, 60))}". It must print one number, such as 412.5.`,
      );
    },
  };
}
