import { BenchFault, DeviceFailure } from '../../common/errors.ts';
import { visible } from '../../common/format.ts';
import type { Progress } from '../../drivers/seam.ts';
import type { Case, RunRecord } from '../../reports/record.ts';
import { describeBench, describeOrigin } from '../../reports/summary.ts';
import { readBenchFile } from '../bench/bench-file.ts';
import type { Bench } from '../bench/bench.ts';
import { builtInBench, openBench } from '../bench/open.ts';
import { OUTSIDE_TESTS } from '../blame/blame.ts';
import { emptyRecord } from '../recording/recorder.ts';
import { KnownDeviations } from '../recording/known.ts';
import type { Definition } from '../runner/definitions.ts';
import { runJob } from './run-job.ts';

const say = (text: string): void => void process.stderr.write(`dali-rig: ${visible(text)}\n`);

/** A job whose tests another runner asks for, one at a time. */
export class OnDemandJob {
  private readonly record: Promise<RunRecord>;
  private ask: (definition: Definition | undefined) => void = () => undefined;
  private asked = this.nextRequest();
  private onCase: ((finished: Case) => void) | undefined;

  private constructor(
    private readonly bench: Bench,
    definitions: Definition[],
    unit: string,
    progress: Progress,
  ) {
    this.record = runJob(bench, {
      definitions,
      units: [unit],
      known: KnownDeviations.read(undefined),
      progress,
      nextTest: () => this.asked.finally(() => void (this.asked = this.nextRequest())),
      onCase: (finished) => finished.id !== OUTSIDE_TESTS.id && this.onCase?.(finished),
    });
    // Whoever asks next is told.
    this.record.catch(() => undefined);
  }

  static async start(
    definitions: Definition[],
    { benchFile, unit = 'slave0' }: { benchFile?: string; unit?: string },
  ): Promise<OnDemandJob> {
    const progress: Progress = { signal: new AbortController().signal, update: () => undefined, note: say };
    const loaded = benchFile === undefined ? builtInBench() : readBenchFile(benchFile);
    const { bench } = await openBench(loaded, { progress, outDir: 'rig-out' });
    try {
      if (unit !== 'all') bench.unit(unit);
    } catch (error) {
      await bench.close({ ask: false });
      throw error;
    }
    const { description } = bench.parts;
    say(`${describeOrigin(emptyRecord(description))}: ${describeBench(description)}.`);
    return new OnDemandJob(bench, definitions, unit, progress);
  }

  /** Throws if the job has ended. */
  run(definition: Definition): Promise<Case> {
    const finished = new Promise<Case>((resolve) => (this.onCase = resolve));
    this.ask(definition);
    const ended = this.record.then(({ problems }) => {
      throw new BenchFault(problems.at(0)?.message ?? 'The gear was lost in an earlier test.');
    });
    return Promise.race([finished, ended]);
  }

  /** Puts the gear back, frees the bench, and throws what went wrong outside the tests. */
  async finish(): Promise<void> {
    this.ask(undefined);
    const { problems, cases, notes } = await this.record.finally(async () => {
      for (const instruction of await this.bench.close({ ask: false }))
        say(`Left to do by hand: ${instruction}`);
    });
    notes.forEach(say);
    const failure = cases.find(({ id }) => id === OUTSIDE_TESTS.id);
    if (failure) throw new DeviceFailure(`${failure.unit} failed outside its own tests. ${failure.message}`);
    if (problems.length > 0) throw new BenchFault(problems[0].message);
  }

  private nextRequest(): Promise<Definition | undefined> {
    return new Promise((resolve) => (this.ask = resolve));
  }
}
