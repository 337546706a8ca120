import inspector from 'node:inspector';
import { Watchdog } from '../../common/deadline.ts';
import { BenchFault, DeviceFailure } from '../../common/errors.ts';
import { visible, withoutCiCommands } from '../../common/format.ts';
import type { Case, RunRecord } from '../../reports/record.ts';
import { isRunEvent, type JobEvent, recordOf, type RunEvent } from '../../reports/run-events.ts';
import { describeBench, describeOrigin, keyOf, OUTSIDE_TESTS } from '../../reports/summary.ts';
import { readBenchFile } from '../bench/bench-file.ts';
import type { Bench } from '../bench/bench.ts';
import { lock } from '../bench/lock.ts';
import { builtInBench, openBench } from '../bench/open.ts';
import { DEFAULT_OUT, DEFAULT_UNIT } from '../cli/options.ts';
import { Job } from '../job/job.ts';
import { KnownDeviations } from '../recording/known.ts';
import type { Definition } from '../runner/definitions.ts';
import { DEFAULT_IDLE_SECONDS, describeIdleness, HEARTBEAT_MS } from '../supervisor/messages.ts';

const say = (text: string): void =>
  void process.stderr.write(`dali-rig: ${withoutCiCommands(visible(text))}\n`);
const progress = { signal: new AbortController().signal, update: () => undefined, note: say };

/** A worker's job in Mocha's own process, where Mocha picks the tests and there is no supervisor. */
export class JobUnderMocha {
  private readonly events: RunEvent[] = [];
  private readonly job: Job;
  private readonly toldToMocha = new Set<string>();

  private constructor(
    private readonly bench: Bench,
    definitions: Definition[],
    unit: string,
  ) {
    const [known, notes] = [KnownDeviations.read(undefined), definitions.flatMap((each) => each.notes)];
    const tell = (event: JobEvent): unknown => isRunEvent(event) && this.events.push(event);
    this.job = new Job(bench, { definitions, units: [unit], known, notes, progress, tell });
  }

  static async start(
    definitions: Definition[],
    benchFile?: string,
    unit = DEFAULT_UNIT,
  ): Promise<JobUnderMocha> {
    const loaded = benchFile === undefined ? builtInBench() : readBenchFile(benchFile);
    const { bench } = await openBench(loaded, {
      progress,
      outDir: DEFAULT_OUT,
      lock: (ports) => lock(ports, 0, progress),
    });
    try {
      const started = new JobUnderMocha(bench, definitions, unit);
      say(`${describeOrigin(started.record())}: ${describeBench(bench.parts.description)}.`);
      await started.job.start();
      return started;
    } catch (error) {
      await bench.close({ ask: false });
      throw error;
    }
  }

  /** Runs a test on each unit. Throws if the job has stopped. */
  async run(definition: Definition): Promise<Case[]> {
    const { job } = this;
    const seconds = definition.timeoutSeconds ?? DEFAULT_IDLE_SECONDS;
    const results: Case[] = [];
    for (const entry of job.entries.filter((each) => each.definition === definition)) {
      const patienceMs = 1000 * seconds + 2 * HEARTBEAT_MS;
      // A person may be at a breakpoint.
      const watchdog = new Watchdog(
        patienceMs,
        () => inspector.url() ?? job.access?.end(new Error(describeIdleness(seconds))),
      );
      const heart = setInterval(() => job.access?.hasBeenIdle() || watchdog.feed(patienceMs), HEARTBEAT_MS);
      const result = await job.runTest(entry);
      clearInterval(heart);
      watchdog.stop();
      if (!result) throw new BenchFault(this.record().problems.at(0)?.message ?? 'The run has stopped.');
      results.push(result);
      this.toldToMocha.add(keyOf(result));
    }
    return results;
  }

  /** Puts the gear back, frees the bench, and throws what went wrong outside the tests. */
  async finish(): Promise<void> {
    await this.job.putBack();
    for (const instruction of await this.bench.close({ ask: false }))
      say(`Left to do by hand: ${instruction}`);
    await this.job.close();
    const { problems, cases, notes } = this.record();
    notes.forEach(say);
    const failure = cases.find(({ id }) => id === OUTSIDE_TESTS.id);
    if (failure) throw new DeviceFailure(`${failure.unit} failed outside its own tests. ${failure.message}`);
    const untold = cases.find(
      (each) => ['failed', 'error'].includes(each.outcome) && !this.toldToMocha.has(keyOf(each)),
    );
    if (untold)
      throw new (untold.outcome === 'failed' ? DeviceFailure : BenchFault)(
        `A test leans on "${untold.id}", which did not pass on ${untold.unit}. ${untold.message}`,
      );
    if (problems.length > 0) throw new BenchFault(problems[0].message);
  }

  private record(): RunRecord {
    return recordOf({ startedAt: new Date(), bench: this.bench.parts.description }, [this.events]);
  }
}
