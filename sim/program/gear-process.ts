import type { ChildProcess } from 'node:child_process';
import { killChild, startChild } from '../../common/child.ts';
import { Watchdog, withDeadline } from '../../common/deadline.ts';
import { visible } from '../../common/format.ts';
import { type Command, invocationOf, whyNotRun } from '../../common/programs.ts';

/** Room for a sanitiser's report. */
const MOST_LOG = 8000;
const LONGEST_REPLY = 200;
/** A child of the program may keep its pipes open. */
const LAST_OUTPUT_MS = 100;

/** A program's breach of the protocol. The message goes on from "its program". */
export class ProgramFailure extends Error {
  constructor(
    readonly kind: 'program-crash' | 'program-hang' | 'program-nonsense',
    /** What it did, less when. */
    readonly what: string,
    when = '',
  ) {
    super(`${what} ${when}`.trim());
  }
}

/** How UBSan begins a finding, and how the other sanitisers do. Some go on afterwards, and exit with 0. */
const SANITIZER_FINDING = /^.*: runtime error: .*\n|^.*\b(ERROR|WARNING): \w+Sanitizer: .*\n/m;

const quoted = (text: string): string => `"${visible(text.slice(0, 60))}"`;

/** One life of a gear's program, from power-on to power-off: a line in, and a line out. */
export class GearProcess {
  /** The end of its standard error. */
  log = '';
  private readonly child: ChildProcess;
  /** How it ended, or undefined for status 0. */
  private readonly ended: Promise<string | undefined>;
  private hasEnded = false;
  private unread = '';
  private unsearched = '';
  private finding: string | undefined;
  private onOutput: (() => void) | undefined;

  constructor(
    private readonly command: Command,
    env: Record<string, string>,
  ) {
    const child = startChild(...invocationOf(command), {
      cwd: command.cwd,
      env: { ...process.env, ...env },
      ownGroup: true,
    });
    this.child = child;
    child.stdin?.on('error', () => undefined);
    child.stderr?.setEncoding('utf8').on('data', (text: string) => this.noteLog(text));
    child.stdout?.setEncoding('utf8').on('data', (text: string) => {
      this.unread = (this.unread + text).slice(0, 2 * LONGEST_REPLY);
      this.onOutput?.();
    });
    this.ended = new Promise<string | undefined>((resolve) => {
      const ended = (status: number | null, signal: string | null): void =>
        resolve(
          signal ? `was killed by ${signal}` : status === 0 ? undefined : `ended with status ${status}`,
        );
      child.on('error', (error) => resolve(whyNotRun(error))).on('close', ended);
      child.on('exit', (...how) => setTimeout(() => setImmediate(ended, ...how), LAST_OUTPUT_MS).unref());
    }).finally(() => {
      this.hasEnded = true;
      this.onOutput?.();
    });
  }

  get pid(): number | undefined {
    return this.child.pid;
  }

  /** `patience` multiplies the time that it is given. */
  async ask(microseconds: number, request: string, expected: RegExp, patience = 1): Promise<string> {
    if (this.unread.trim() !== '')
      throw new ProgramFailure('program-nonsense', `printed ${quoted(this.unread.trim())} unasked`);
    this.child.stdin?.write(`${microseconds} ${request}\n`);
    const seconds = patience * this.command.timeoutSeconds;
    if (!(await this.outputWithin(seconds)))
      throw new ProgramFailure('program-hang', `did not reply to "${request}" within ${seconds} s`);
    if (!this.hasLine())
      throw new ProgramFailure('program-crash', (await this.ended) ?? 'ended', `at "${request}"`);
    const [line] = this.unread.split('\n', 1);
    this.unread = this.unread.slice(line.length + 1);
    if (expected.test(line.trim())) return line.trim();
    throw new ProgramFailure('program-nonsense', `replied ${quoted(line.trim())} to "${request}"`);
  }

  /** Closes its input, and waits for it. */
  async end(): Promise<void> {
    this.child.stdin?.end();
    const { timeoutSeconds } = this.command;
    if (!(await this.outputWithin(timeoutSeconds, () => this.hasEnded)))
      throw new ProgramFailure('program-hang', `did not end within ${timeoutSeconds} s of power-off`);
    const how = await this.ended;
    if (how) throw new ProgramFailure('program-crash', how, 'at power-off');
  }

  /** What it has logged from a sanitiser's first finding since the last call. */
  takeSanitizerReport(): string | undefined {
    const report = this.finding?.trim();
    this.finding = undefined;
    return report;
  }

  kill(): void {
    killChild(this.child);
  }

  /** Kills it, and waits for the last of its log. */
  async abandon(): Promise<void> {
    this.kill();
    await withDeadline(this.ended, 1000, '').catch(() => undefined);
  }

  private noteLog(text: string): void {
    this.log = (this.log + text).slice(-MOST_LOG);
    const lines = this.unsearched + text;
    const start = this.finding === undefined ? lines.search(SANITIZER_FINDING) : -1;
    if (this.finding !== undefined) this.finding = (this.finding + text).slice(0, MOST_LOG);
    else if (start >= 0) this.finding = lines.slice(start, start + MOST_LOG);
    this.unsearched = lines.slice(lines.lastIndexOf('\n') + 1).slice(-MOST_LOG);
  }

  private hasLine(): boolean {
    return this.unread.includes('\n') || this.unread.length > LONGEST_REPLY;
  }

  private outputWithin(seconds: number, isThere = () => this.hasLine() || this.hasEnded): Promise<boolean> {
    return new Promise((resolve) => {
      const watchdog = new Watchdog(1000 * seconds, () => resolve(false));
      this.onOutput = () => isThere() && (watchdog.stop(), resolve(true));
      this.onOutput();
    });
  }
}
