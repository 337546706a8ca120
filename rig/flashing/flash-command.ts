import { basename, resolve } from 'node:path';
import { BenchFault, isKind } from '../../common/errors.ts';
import { hashOfFile } from '../../common/files.ts';
import type { Command } from '../../common/programs.ts';
import { runCommand } from '../../drivers/instruments/command.ts';
import type { Progress } from '../../drivers/seam.ts';
import type { Bench } from '../bench/bench.ts';
import type { Unit } from '../bench/parts.ts';
import { IMAGE_PLACEHOLDER } from '../bench/schema.ts';

/** Flashing gear that is not a KX8, with the user's own programmer. */

const MOST_OUTPUT = 20_000;

export interface CommandFlash {
  image: { name: string; sha256: string };
  /** The end of all that it printed. */
  output: string;
  /** It is no verdict on the gear. */
  fault?: BenchFault;
}

export async function flashByCommand(
  bench: Bench,
  { name }: Unit,
  command: Command,
  path: string,
  progress: Progress,
): Promise<CommandFlash> {
  const { store } = bench.parts;
  const image = { name: basename(path), sha256: hashOfFile(path) };
  const argv = command.argv.map((word) => word.replaceAll(IMAGE_PLACEHOLDER, () => resolve(path)));
  let output = '';
  const keep = (text: string): string => (output = (output + text).slice(-MOST_OUTPUT));
  progress.update(`running ${basename(argv[0])}`);
  store.note(name, { image: undefined });
  const fault = await runCommand({ ...command, argv }, keep).then(
    () => undefined,
    (error: unknown) => {
      if (isKind(error, 'BenchFault')) return error;
      throw error;
    },
  );
  if (!fault) store.note(name, { image });
  await bench.restarted();
  // A progress bar draws each state over the last.
  return {
    image,
    output: output
      .replace(/^.*\r(?=.)/gm, '')
      .replaceAll('\r', '')
      .trim(),
    fault,
  };
}
