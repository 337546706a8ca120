import { randomUUID } from 'node:crypto';
import { withDeadline } from '../../common/deadline.ts';
import type { Cancel } from '../../drivers/seam.ts';
import { LiveReports } from '../../reports/live-reports.ts';
import type { Case, RunRecord } from '../../reports/record.ts';
import { caseOf, isRunEvent, type RunEvent } from '../../reports/run-events.ts';
import { describeUnchecked, keyOf, standingOf } from '../../reports/summary.ts';
import { DEFAULT_OUT } from '../cli/options.ts';
import type { Verdict } from '../job/leaning.ts';
import type { Host } from '../job/use-bench.ts';
import { errorOf, problemOf } from '../recording/outcome.ts';
import type { Assignment, Listed, Message, Request, Worker } from './messages.ts';
import { watchWorker } from './watch-worker.ts';

/** Workers that are lost one after another, with no test finished. */
const MOST_IDLE_LOSSES = 2;
const MOST_TIDY_TRIES = 2;
const GIVING_UP_MS = 1500;
const NOT_AT_REST = 'The bench was not put at rest, and a switch may still be on. Run "dali-rig doctor".';
const BACK_TO_REST =
  'The run lost track of the bench. With the power off, put the serial cable on the master, remove the monitor cable, set the DIP switches to ON, connect every lamp and separate the bus wires. Then switch the power on.';

export interface SupervisorOptions {
  host: Host;
  startWorker: () => Worker;
  /** A worker got a signal that this process may not have. */
  interrupt?: () => void;
  onResult?: (result: Case) => void;
}

/** Owns a run's record and reports. It runs no user's code and no twin: workers do, and it replaces one that is lost. */
export class Supervisor {
  listing: Listed[] = [];
  private readonly reports: LiveReports;
  private readonly working = new Map<Worker, Promise<unknown>>();
  private readonly said = new Set<string>();
  /** Held only for a bench that outlasts its workers. */
  private lock: Promise<Cancel> | undefined;
  private isBenchAtRest = true;
  private readonly runName = randomUUID();
  private hasInstructed = false;

  constructor(
    private readonly assignment: Pick<Assignment, 'task' | 'args' | 'first'>,
    private readonly options: SupervisorOptions,
  ) {
    const { task, args } = assignment;
    this.reports = new LiveReports(task === 'list' ? undefined : (args.out ?? DEFAULT_OUT), args);
  }

  /** Writes the reports. If the run never began, it then throws the reason, as it does whatever `countJobs` throws. */
  async run(countJobs: () => number | Promise<number> = () => 1): Promise<RunRecord> {
    const { lastResorts, progress } = this.options.host;
    lastResorts.add(this.giveUp);
    try {
      const count = await countJobs();
      await Promise.all([...Array(count).keys()].map((index) => this.superviseJob(index, count)));
      const twins = this.reports.events.filter((job) =>
        job.flat().some(({ type }) => type === 'result'),
      ).length;
      const note = `The tests were shared among ${twins} twins, whose bench times and flash wear are added up.`;
      if (twins > 1) this.reports.addNote(note);
    } catch (error) {
      this.reports.addProblem(problemOf(error));
    }
    (await this.lock?.catch(() => undefined))?.();
    lastResorts.delete(this.giveUp);
    const unchecked = this.assignment.args.strict && describeUnchecked(this.reports.record().cases, Infinity);
    if (unchecked)
      this.reports.addProblem({
        cause: 'input',
        message: `--strict gives no verdict with ${unchecked}. Leave those tests out, or give them what they need.`,
      });
    const record = this.reports.finish(
      progress.signal.aborted ? problemOf(progress.signal.reason) : undefined,
    );
    const { problems, cases } = record;
    if (problems.length > 0 && cases.length === 0)
      throw errorOf(problems.find(({ cause }) => cause === 'interrupted') ?? problems[0]);
    return record;
  }

  private async superviseJob(index: number, count: number): Promise<void> {
    const { host } = this.options;
    const workers: RunEvent[][] = (this.reports.events[index] = []);
    const share = count > 1 ? { index: index + 1, count } : undefined;
    for (let idleLosses = 0; idleLosses < MOST_IDLE_LOSSES && !host.progress.signal.aborted;) {
      const earlier = { runs: {} as Record<string, number>, benchMs: 0, results: [] as Verdict[] };
      for (const event of workers.flat()) {
        if (event.type === 'bench') earlier.benchMs += event.benchMs;
        if (event.type !== 'result') continue;
        const { unit, id, outcome, blockedBy } = event.result;
        earlier.runs[keyOf(event.result)] = (earlier.runs[keyOf(event.result)] ?? 0) + 1;
        earlier.results.push({ unit, id, outcome, blockedBy });
      }
      const own = workers[workers.push([]) - 1];
      if (!(await this.isWorkerLost({ ...this.assignment, share, earlier }, own, index === 0))) break;
      const results = own.flatMap((event) => (event.type === 'result' ? event.result : []));
      const hasBailed = this.assignment.args.bail && results.some((each) => standingOf(each) === 'failed');
      // What ends one worker before it has a plan would end the next.
      if (hasBailed || !own.some(({ type }) => type === 'plan')) break;
      idleLosses = results.some((each) => !earlier.runs[keyOf(each)] || each.repeats) ? 0 : idleLosses + 1;
    }
    for (let tries = 0; tries < MOST_TIDY_TRIES && !this.isBenchAtRest; tries++)
      await this.isWorkerLost({ ...this.assignment, task: 'tidy' }, workers[workers.push([]) - 1], true);
    if (!this.isBenchAtRest) this.reports.addProblem({ cause: 'bench', message: NOT_AT_REST });
  }

  private async isWorkerLost(
    work: Omit<Assignment, 'hasOperator' | 'runName'>,
    events: RunEvent[],
    showsProgress: boolean,
  ): Promise<boolean> {
    const { host, startWorker, onResult, interrupt } = this.options;
    const { signal, update } = host.progress;
    const worker = startWorker();
    const onMessage = (message: Message): void => {
      if (isRunEvent(message)) events.push(message);
      if (message.type === 'result' || message.type === 'plan')
        this.reports.update({
          urgent: message.type === 'plan' || standingOf(message.result) === 'failed',
        });
      if (message.type === 'result' && this.isNews(message.result)) onResult?.(message.result);
      else if (message.type === 'progress' && showsProgress) update(message.activity, message.fraction);
      else if (message.type === 'say' && !this.said.has(message.text)) {
        this.said.add(message.text);
        host.say(message.text);
      } else if (message.type === 'coverage') this.reports.writeCoverage(message.lcov);
      else if (message.type === 'listing') this.listing = message.tests;
      else if (message.type === 'signal' && !signal.aborted) interrupt?.();
      else if (message.type === 'done') this.isBenchAtRest ||= message.isBenchAtRest ?? false;
      else if (message.type === 'lock' || message.type === 'instruct' || message.type === 'ask')
        this.serve(message).then(
          (value) => worker.order({ type: 'reply', value }),
          (error: unknown) => worker.order({ type: 'reply', problem: problemOf(error) }),
        );
    };
    const assignment = {
      ...work,
      runName: this.runName,
      hasOperator: host.operator.present && !signal.aborted,
    };
    const watched = watchWorker(worker, assignment, work.task === 'tidy' ? undefined : signal, onMessage);
    this.working.set(worker, watched);
    const loss = await watched;
    this.working.delete(worker);
    if (!loss) return false;

    const { planned, ...problem } = loss;
    this.isBenchAtRest = this.lock === undefined;
    if (planned && !signal.aborted)
      onMessage({ type: 'result', result: caseOf(planned, { outcome: 'error', ...problem }) });
    else if (!signal.aborted) events.push({ type: 'problem', problem });
    if (work.args.coverage || work.args.vcd)
      this.reports.addNote('The coverage and the VCD file hold only what came after the last lost worker.');
    // Only this worker knew where the switches that a person works were left.
    if (this.hasInstructed && !signal.aborted)
      await host.operator.instruct(BACK_TO_REST).catch(() => host.say(BACK_TO_REST));
    return true;
  }

  /** Each worker may run a test that its own lean on. */
  private isNews(result: Case): boolean {
    const key = `${keyOf(result)} ${result.outcome} ${result.symptom}`;
    if (result.outcome === 'not-run' || (this.said.has(key) && !result.repeats)) return false;
    this.said.add(key);
    return true;
  }

  private async serve(request: Request): Promise<string | void> {
    const { operator, lock } = this.options.host;
    if (request.type === 'lock') return void (await (this.lock ??= lock(request.ports, request.waitSeconds)));
    this.hasInstructed = true;
    return request.type === 'ask'
      ? operator.ask(request.text, () => undefined)
      : operator.instruct(request.text);
  }

  private readonly giveUp = async (): Promise<void> => {
    for (const worker of this.working.keys()) worker.order({ type: 'give-up' });
    this.reports.finish(problemOf(this.options.host.progress.signal.reason));
    await withDeadline(Promise.all(this.working.values()), GIVING_UP_MS, '').catch(
      () => this.lock && this.options.host.say(NOT_AT_REST),
    );
  };
}
