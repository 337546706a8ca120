import type { ChildProcess } from 'node:child_process';
import type { Socket } from 'node:net';
import { killChild, startChild } from '../../common/child.ts';
import { BenchFault } from '../../common/errors.ts';
import { visible } from '../../common/format.ts';
import { type Command, invocationOf, whyNotRun } from '../../common/programs.ts';
import { numberIn } from '../../common/spelling.ts';
import type { LightSensor, Switch } from '../seam.ts';

const MOST_OUTPUT = 1024 * 1024;
/** A child that the command leaves running keeps the pipes open, so their end is awaited only this long. */
const LAST_OUTPUT_MS = 100;

/** Returns its standard output. `onOutput` gets its standard error too, as they come, and then there may be any amount. */
export function runCommand(command: Command, onOutput?: (text: string) => unknown): Promise<string> {
  const { argv, cwd, timeoutSeconds } = command;
  const faultOf = (complaint: string): BenchFault =>
    new BenchFault(`The command "${argv.join(' ')}" ${complaint}.`);
  return new Promise((resolve, reject) => {
    let child: ChildProcess;
    try {
      child = startChild(...invocationOf(command), { cwd });
    } catch (error) {
      return reject(faultOf(whyNotRun(error as Error)));
    }
    const output = { stdout: '', stderr: '' };
    let isOver = false;
    const finish = (complaint?: string): void => {
      if (isOver) return;
      isOver = true;
      clearTimeout(timer);
      if (complaint === undefined) return resolve(output.stdout);
      killChild(child);
      reject(faultOf(complaint));
    };
    const ended = (status: number | null, signal: string | null): void => {
      const lastWords = visible(output.stderr.trim().split('\n').at(-1) ?? '').slice(0, 300);
      const how = signal ?? `status ${status}`;
      finish(status === 0 ? undefined : `ended with ${how}${lastWords && `: ${lastWords}`}`);
    };
    let timer = setTimeout(
      () => finish(`did not end within ${timeoutSeconds} s. Raise its timeoutSeconds if it needs longer`),
      timeoutSeconds * 1000,
    );
    for (const name of ['stdout', 'stderr'] as const) {
      // The pipes stay open, or a child left running would die of its next write, but they keep nobody waiting.
      const pipe = (child[name] as Socket).setEncoding('utf8').unref();
      pipe.on('data', (text: string) => {
        if (isOver) return;
        onOutput?.(text);
        output[name] = onOutput ? (output[name] + text).slice(-MOST_OUTPUT) : output[name] + text;
        if (output[name].length > MOST_OUTPUT) finish('printed more than 1 MB');
      });
    }
    child.on('error', (error) => finish(whyNotRun(error)));
    child.on('close', ended).on('exit', (status, signal) => {
      clearTimeout(timer);
      // The immediate comes after a read of the pipes, however late the timer was.
      if (!isOver) timer = setTimeout(() => setImmediate(ended, status, signal), LAST_OUTPUT_MS);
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
      const light = numberIn(text);
      if (light !== undefined) return light;
      throw new BenchFault(
        `The light sensor printed "${visible(text.slice(0, 60))}". It must print one number, such as 412.5, with no thousands separator.`,
      );
    },
  };
}
