import { InputError } from '../../common/errors.ts';
import type { Operator } from '../../drivers/instruments/operator.ts';
import type { Cancel, Progress } from '../../drivers/seam.ts';
import { describeEvent } from '../../reports/events.ts';
import { describeBench } from '../../reports/summary.ts';
import { recordVcd } from '../../sim/vcd.ts';
import { type LoadedBench, readBenchFile } from '../bench/bench-file.ts';
import { builtInBench, openBench, type OpenedBench } from '../bench/open.ts';
import { blameOutsideRun } from '../blame/without-verdict.ts';
import type { ExplainedEvent } from '../debug/debugger.ts';
import { putBackAfterCutOffRun } from '../gear/put-back.ts';

const EVENTS_EVERY_MS = 250;
const MOST_EVENTS = 200;

/** What the user of a bench needs of whoever has the terminal. A worker gets it from its supervisor. */
export interface Host {
  progress: Progress;
  operator: Operator;
  say: (text: string) => void;
  lock: (ports: string[], waitSeconds: number) => Promise<Cancel>;
  /** Run if the orderly ending takes too long or is itself interrupted. */
  lastResorts: Set<() => Promise<unknown>>;
}

export interface BenchSetup {
  bench?: string;
  wait?: number;
  seed?: number;
  vcd?: string;
  /** The twin to use when there is no bench file. */
  builtIn?: LoadedBench;
  outDir: string;
  realTime?: boolean;
  /** What the command does to the gear. One that `judges` puts it back, and tells of the twin's events, in its own record. */
  use?: 'reads' | 'changes' | 'judges';
  /** Gets each of the twin's events that is told. */
  onEvent?: (event: ExplainedEvent) => void;
}

/** Opens a bench, and whatever happens leaves it at rest and free. */
export async function useBench<T>(
  { progress, operator, say, lock, lastResorts }: Host,
  {
    bench: file,
    wait = 0,
    seed,
    vcd,
    builtIn = builtInBench(),
    outDir,
    realTime,
    use = 'changes',
    onEvent,
  }: BenchSetup,
  job: (opened: OpenedBench) => Promise<T>,
  open = openBench,
): Promise<T> {
  const loaded = file === undefined ? builtIn : readBenchFile(file);
  if (loaded.contents.twin === undefined && (vcd ?? seed) !== undefined)
    throw new InputError(`--vcd and --seed work only on the twin, and ${file} describes hardware.`);
  const opened = await open(loaded, {
    progress,
    outDir,
    realTime,
    seed,
    operator,
    lock: (ports) => lock(ports, wait),
  });
  const { bench, twin } = opened;
  const release = (): Promise<unknown> => bench.switches.release(['busShort', 'lampOut'], { ask: false });
  lastResorts.add(release);
  const told = new Set<string>();
  const tellEvents = (): void => {
    for (const { firstAt, lastAt, ...event } of bench.debugger?.takeEvents() ?? []) {
      onEvent?.({ ...event, firstAt, lastAt });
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
      say(`No --bench was given, so this uses the ${describeBench(description)}. No hardware is touched.`);
    else
      say(
        `Bench: ${describeBench(description)}${description.kind === 'twin' ? '. No hardware is touched.' : ''}`,
      );
    finishVcd = twin && vcd !== undefined ? recordVcd(twin.board, vcd) : undefined;
    if (use === 'changes') await putBackAfterCutOffRun(bench, progress);
    else if (use === 'reads' && !bench.journal.isEmpty)
      progress.note(
        'An earlier run was cut off, or could not put gear back, and gear may still hold what it changed. The next command that changes gear puts that back.',
      );
    return await job(opened);
  } catch (error) {
    throw blameOutsideRun(bench, error);
  } finally {
    finishVcd?.();
    clearInterval(teller);
    if (use !== 'judges') tellEvents();
    const left = await bench.close({ ask: bench.parts.operator.present && !progress.signal.aborted });
    lastResorts.delete(release);
    for (const instruction of left) say(`Left to do by hand: ${instruction}`);
  }
}
