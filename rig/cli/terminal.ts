import { duration, visible, withoutCiCommands } from '../../common/format.ts';

const BAR_WIDTH = 20;
const REDRAW_MS = 50;
const ESTIMATE_AFTER_MS = 3000;

type Stream = { write(text: string): unknown; isTTY?: boolean; columns?: number };
export type Streams = Record<'stdout' | 'stderr', Stream>;

/** `isTTY` is undefined on a pipe, which a library takes as leave to guess. */
const takesEscapes = ({ isTTY = false }: Stream): boolean => isTTY && process.env.TERM !== 'dumb';

/** Results go to standard output, and everything about the work to standard error. */
export class Terminal {
  private status = '';
  private lastFraction = 1;
  private drawnAt = 0;
  private since = { time: 0, fraction: 0 };

  constructor(
    readonly json: boolean,
    private readonly streams: Streams,
  ) {}

  get useColor(): boolean {
    return !process.env.NO_COLOR && takesEscapes(this.json ? this.streams.stderr : this.streams.stdout);
  }

  /** A result for people. With --json it goes to standard error. */
  print(text: string): void {
    this.clear();
    (this.json ? this.streams.stderr : this.streams.stdout).write(`${withoutCiCommands(text)}\n`);
  }

  say(text: string): void {
    this.clear();
    this.streams.stderr.write(`${withoutCiCommands(visible(text))}\n`);
  }

  /** The command's result, in whichever form was asked for. */
  result(value: unknown, text?: string): void {
    this.clear();
    if (this.json) this.streams.stdout.write(`${withoutCiCommands(JSON.stringify(value, null, 2))}\n`);
    else if (text !== undefined) this.print(text);
  }

  /** One line that is redrawn on a terminal. Elsewhere, a plain line for each new activity. */
  progress(activity: string, fraction?: number): void {
    const isNew = activity !== this.status;
    this.status = activity;
    // One bar may run through several activities, as from one unit to the next.
    if (!fraction || (isNew && fraction < this.lastFraction))
      this.since = { time: performance.now(), fraction: fraction ?? 0 };
    this.lastFraction = fraction ?? 1;
    if (!takesEscapes(this.streams.stderr)) return isNew ? this.say(`... ${activity}`) : undefined;
    if (!isNew && this.drawnAt > 0 && performance.now() - this.drawnAt < REDRAW_MS) return;
    this.drawnAt = performance.now();
    const filled = Math.round((fraction ?? 0) * BAR_WIDTH);
    const bar =
      fraction === undefined
        ? ''
        : ` [${'#'.repeat(filled).padEnd(BAR_WIDTH, '.')}] ${Math.round(fraction * 100)} %${this.timeLeft(fraction)}`;
    this.streams.stderr.write(
      `\r\x1b[K${(visible(activity) + bar).slice(0, (this.streams.stderr.columns || 80) - 1)}`,
    );
  }

  private timeLeft(fraction: number): string {
    const [ms, share] = [performance.now() - this.since.time, fraction - this.since.fraction];
    return ms < ESTIMATE_AFTER_MS || share <= 0
      ? ''
      : `, about ${duration(Math.ceil((ms * (1 - fraction)) / share / 1000))} left`;
  }

  clear(): void {
    if (this.drawnAt > 0) this.streams.stderr.write('\r\x1b[K');
    this.drawnAt = 0;
  }
}
