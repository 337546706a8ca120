import { InputError } from '../../common/errors.ts';
import { describeBench } from '../../reports/summary.ts';
import { recordVcd } from '../../sim/vcd.ts';
import { type LoadedBench, readBenchFile } from '../bench/bench-file.ts';
import { builtInBench, openBench, type OpenedBench } from '../bench/open.ts';
import { terminalOperator } from './operator.ts';
import { type BenchArguments, DEFAULT_OUT } from './options.ts';
import type { Session } from './session.ts';

interface Setup {
  /** The twin to use when there is no bench file. */
  builtIn?: LoadedBench;
  outDir?: string;
  realTime?: boolean;
  /** The command puts the twin's reports in its record. */
  reportsNotes?: boolean;
}

/** Opens the bench that the arguments name, and whatever happens leaves it at rest and free. */
export async function withBench<T>(
  session: Session,
  args: BenchArguments,
  setup: Setup,
  job: (opened: OpenedBench) => Promise<T>,
): Promise<T> {
  const { terminal, progress, lastResorts } = session;
  const loaded = args.bench === undefined ? (setup.builtIn ?? builtInBench()) : readBenchFile(args.bench);
  if (loaded.contents.twin === undefined && (args.vcd ?? args.seed) !== undefined) {
    throw new InputError(`--vcd and --seed work only on the twin, and ${args.bench} describes hardware.`);
  }
  const { outDir = DEFAULT_OUT, realTime } = setup;
  const opened = await openBench(loaded, {
    progress,
    outDir,
    realTime,
    seed: args.seed,
    waitSeconds: args.wait,
    operator: terminalOperator(session),
  });
  const { bench, twin } = opened;
  const release = (): Promise<unknown> => bench.switches.release(['busShort', 'lampOut'], { ask: false });
  lastResorts.add(release);
  let finishVcd: (() => void) | undefined;
  try {
    const { description } = bench.parts;
    if (!loaded.file)
      terminal.say(
        `No --bench was given, so this uses the ${describeBench(description)}. No hardware is touched.`,
      );
    else
      terminal.say(
        `Bench: ${describeBench(description)}${description.kind === 'twin' ? '. No hardware is touched.' : ''}`,
      );
    finishVcd = twin && args.vcd !== undefined ? recordVcd(twin.board, args.vcd) : undefined;
    return await job(opened);
  } finally {
    finishVcd?.();
    if (!setup.reportsNotes) for (const note of bench.parts.notes?.() ?? []) progress.note(note);
    const left = await bench.close({ ask: bench.parts.operator.present && !progress.signal.aborted });
    lastResorts.delete(release);
    for (const instruction of left) terminal.say(`Left to do by hand: ${instruction}`);
  }
}
