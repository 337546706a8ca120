import { InputError } from '../../common/errors.ts';
import { describeEvent } from '../../reports/events.ts';
import { describeBench } from '../../reports/summary.ts';
import { recordVcd } from '../../sim/vcd.ts';
import { type LoadedBench, readBenchFile } from '../bench/bench-file.ts';
import { builtInBench, openBench, type OpenedBench } from '../bench/open.ts';
import { attributed } from '../blame/without-verdict.ts';
import { putBackAfterCutOffRun } from '../gear/put-back.ts';
import { terminalOperator } from './operator.ts';
import { type BenchArguments, DEFAULT_OUT } from './options.ts';
import type { Session } from './session.ts';

const EVENTS_EVERY_MS = 250;
const MOST_EVENTS = 200;

interface Setup {
  /** The twin to use when there is no bench file. */
  builtIn?: LoadedBench;
  outDir?: string;
  realTime?: boolean;
  /** What the command does to the gear. One that `judges` puts it back, and tells of the twin's events, in its own record. */
  use?: 'reads' | 'changes' | 'judges';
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
  const { outDir = DEFAULT_OUT, realTime, use = 'changes' } = setup;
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
  const told = new Set<string>();
  const tellEvents = (): void => {
    for (const { firstAt, lastAt, ...event } of bench.debugger?.takeEvents() ?? []) {
      const key = `${event.unit} ${event.text}`;
      if (told.has(key) || told.size === MOST_EVENTS) continue;
      told.add(key);
      progress.note(describeEvent({ ...event, firstAtMs: firstAt, lastAtMs: lastAt }));
    }
  };
  // A twin that is served runs until it is stopped, so its events cannot wait for the end.
  const teller = realTime ? setInterval(tellEvents, EVENTS_EVERY_MS) : undefined;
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
    if (use === 'changes') await putBackAfterCutOffRun(bench, progress);
    else if (use === 'reads' && !bench.parts.store.gear.isEmpty)
      progress.note(
        'An earlier command was cut off, and gear may still hold what it changed. The next command that changes gear puts that back.',
      );
    return await job(opened);
  } catch (error) {
    throw attributed(bench, error);
  } finally {
    finishVcd?.();
    clearInterval(teller);
    if (use !== 'judges') tellEvents();
    const left = await bench.close({ ask: bench.parts.operator.present && !progress.signal.aborted });
    lastResorts.delete(release);
    for (const instruction of left) terminal.say(`Left to do by hand: ${instruction}`);
  }
}
