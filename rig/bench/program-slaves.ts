import { createHash } from 'node:crypto';
import { existsSync, readFileSync, statSync } from 'node:fs';
import { basename } from 'node:path';
import { BenchFault } from '../../common/errors.ts';
import { hashOfFile } from '../../common/files.ts';
import type { Operator } from '../../drivers/instruments/operator.ts';
import type { Progress } from '../../drivers/seam.ts';
import { sleep, systemClock } from '../../drivers/time.ts';
import type { ProgramSpec } from '../../sim/program/gear-program.ts';
import { folderOf, type LoadedBench, pathFrom } from './bench-file.ts';
import type { TwinSlaveSection } from './schema.ts';

/** A program slave's entry in a bench file. */

export interface Person {
  operator?: Operator;
  progress?: Progress;
}

const DEFAULT_REPLY_SECONDS = 5;
/** For a debugger to attach, and for each stay at a breakpoint. */
const DEBUGGING_SECONDS = 3600;

/** Only Linux tells. */
function isTraced(pid: number): boolean {
  const status = `/proc/${pid}/status`;
  if (process.platform !== 'linux') throw new BenchFault('waitForDebugger needs a terminal on this system.');
  return !existsSync(status) || !/^TracerPid:\s*0$/m.test(readFileSync(status, 'utf8'));
}

async function awaitDebugger(unit: string, pid: number, { operator, progress }: Person): Promise<void> {
  const request = `Attach a debugger to the program of ${unit}, as with "gdb -p ${pid}".`;
  if (operator?.present) return operator.instruct(request);
  progress?.note(request);
  for (
    const deadline = systemClock.now() + 1000 * DEBUGGING_SECONDS;
    !isTraced(pid);
    await sleep(systemClock, 100, progress?.signal)
  ) {
    if (systemClock.now() > deadline) throw new BenchFault(`No debugger came within an hour. ${request}`);
  }
}

/** Those of its words that are files: the executable, or a script. */
export function filesOfProgram(bench: LoadedBench, argv: string[]): string[] {
  return argv
    .map((word) => pathFrom(bench, word))
    .filter((path) => existsSync(path) && statSync(path).isFile());
}

/** Stands for the image in reports. */
export function identityOfProgram(
  bench: LoadedBench,
  argv: string[],
): { name: string; sha256: string } | undefined {
  const files = filesOfProgram(bench, argv);
  const hashes = files.map(hashOfFile);
  const sha256 = hashes.length === 1 ? hashes[0] : createHash('sha256').update(hashes.join()).digest('hex');
  return files.length === 0 ? undefined : { name: basename(files[files.length - 1]), sha256 };
}

export function programOf(
  bench: LoadedBench,
  unit: string,
  section: TwinSlaveSection,
  person: Person,
): ProgramSpec | undefined {
  const { program, address, waitForDebugger, timeoutSeconds = DEFAULT_REPLY_SECONDS } = section;
  if (!program) return undefined;
  const [executable, ...args] = program;
  // A program beside the bench file needs no "./".
  const argv = [filesOfProgram(bench, [executable]).at(0) ?? executable, ...args];
  return {
    command: {
      argv,
      cwd: folderOf(bench),
      timeoutSeconds: waitForDebugger ? DEBUGGING_SECONDS : timeoutSeconds,
    },
    address,
    awaitDebugger: waitForDebugger ? (pid) => awaitDebugger(unit, pid, person) : undefined,
  };
}
