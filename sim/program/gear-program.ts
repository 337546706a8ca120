import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { InputError } from '../../common/errors.ts';
import { hex } from '../../common/format.ts';
import { type Command, whyNotRun } from '../../common/programs.ts';
import type { Random } from '../../common/random.ts';
import type { Board } from '../board/board.ts';
import { GearProcess, ProgramFailure } from './gear-process.ts';

export interface ProgramSpec {
  command: Command;
  /** The short address that it is given before the twin starts. */
  address?: number;
  /** Awaited at each start, before the first line. */
  awaitDebugger?: (pid: number) => Promise<void>;
}

const REPLIES = {
  none: /^-$/,
  answer: /^(-|[\da-f]{2})$/i,
  light: /^(-|[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d{1,2})?)$/i,
};
/** An interpreter or a sanitiser is slow to start. */
const PATIENCE_AT_START = 4;
/** Time to start, to be given an address, and to store it as late as DALI-2 allows. */
const BEFORE_THE_TWIN_MS = { firstFrame: 2000, total: 35_000 };

/** A gear's program across its power cycles. The board's time stands still while it is asked anything. */
export class GearProgram {
  /** The latest start. It rejects if the program cannot be started at all, which is no fault of the gear's. */
  started: Promise<void> | undefined;
  /** It broke the protocol, and was ended. */
  hasFailed = false;
  private readonly folder = mkdtempSync(join(tmpdir(), 'dali-rig-gear-'));
  private readonly removeFolder = (): void => rmSync(this.folder, { recursive: true, force: true });
  private process: GearProcess | undefined;
  private work: Promise<unknown> = Promise.resolve();
  private poweredAt = 0;
  private lastUs = 0;

  constructor(
    private readonly name: string,
    private readonly board: Board,
    private readonly spec: ProgramSpec,
    private readonly random: Random,
  ) {
    process.on('exit', this.removeFolder);
  }

  powerOn(): void {
    const { now } = this.board;
    const { address } = this.spec;
    const isFirst = this.started === undefined;
    const starting = this.inTurn(async () => {
      [this.hasFailed, this.lastUs] = [false, 0];
      this.poweredAt = isFirst && address !== undefined ? now - BEFORE_THE_TWIN_MS.total : now;
      await this.launch(isFirst);
      if (isFirst && address !== undefined) await this.giveAddress(address);
    });
    this.started = starting;
  }

  powerOff(): Promise<void> {
    void this.tell('idle');
    return this.inTurn(async () => {
      await this.process?.end();
      this.logSanitizerReport();
      this.process?.kill();
      this.process = undefined;
    }, 'other');
  }

  tell(request: string, time = this.board.now): Promise<unknown> {
    return this.inTurn(() => this.ask(time, request, REPLIES.none));
  }

  /** `onAnswer` is called before the board moves on. */
  hear(bits: number, value: number, onAnswer: (answer: number) => void): void {
    const { now } = this.board;
    void this.inTurn(async () => {
      const reply = await this.ask(now, `frame ${bits} ${hex(value, Math.ceil(bits / 4))}`, REPLIES.answer);
      if (reply !== undefined && reply !== '-') onAnswer(parseInt(reply, 16));
    });
  }

  /** Undefined if it cannot say. One that is not running is dark. */
  async light(): Promise<number | undefined> {
    const { now } = this.board;
    let reply: string | undefined;
    await this.inTurn(async () => (reply = await this.ask(now, 'light', REPLIES.light)));
    return reply === '-' ? undefined : Number(reply ?? 0);
  }

  /** A program that then dies has the report in the event of its crash. */
  logSanitizerReport(): void {
    const output = this.process?.takeSanitizerReport();
    if (output === undefined) return;
    const text = "its program made a sanitiser's report";
    this.board.log.add(this.name, this.board.now, text, 'sanitizer-report', undefined, () => ({ output }));
  }

  async close(): Promise<void> {
    await this.powerOff();
    // Nothing is to start it again.
    this.hasFailed = false;
    process.off('exit', this.removeFolder);
    this.removeFolder();
  }

  private async launch(isFirst: boolean): Promise<void> {
    const { command, awaitDebugger } = this.spec;
    const cannotStart = (why: string, log = ''): InputError =>
      new InputError(
        `The program of ${this.name} cannot start: "${command.argv.join(' ')}" ${why}.${log && `\n${log}`}`,
      );
    const env = {
      DALI_RIG_STORAGE: join(this.folder, 'storage'),
      DALI_RIG_SEED: String(this.random.integer(1, 0x7fff_ffff)),
    };
    try {
      this.process = new GearProcess(command, env);
    } catch (error) {
      throw cannotStart(whyNotRun(error as Error));
    }
    const started = this.process;
    if (started.pid !== undefined) await awaitDebugger?.(started.pid);
    await started.ask(0, 'idle', REPLIES.none, PATIENCE_AT_START).catch((error: unknown) => {
      const wasRun = started.pid !== undefined;
      if ((wasRun && !isFirst) || !(error instanceof ProgramFailure) || error.kind !== 'program-crash')
        throw error;
      const why = `${error.what}${wasRun ? ' before its first reply' : ''}`;
      throw cannotStart(why, started.log.trim().split('\n').slice(-20).join('\n'));
    });
  }

  /** As a factory would, with no other gear on the bus. */
  private async giveAddress(address: number): Promise<void> {
    for (const [index, frame] of [0xa301 | (address << 1), 0xff80, 0xff80].entries()) {
      const time = this.poweredAt + BEFORE_THE_TWIN_MS.firstFrame + 30 * index;
      await this.ask(time, `frame 16 ${hex(frame, 4)}`, REPLIES.answer);
    }
  }

  private async ask(time: number, request: string, expected: RegExp): Promise<string | undefined> {
    this.lastUs = Math.max(this.lastUs, Math.round(1000 * (time - this.poweredAt)));
    return this.process?.ask(this.lastUs, request, expected);
  }

  /** A failure is logged, and ends the program. `kindOfHang` lets one that only lingers off with a warning. */
  private inTurn(
    job: () => Promise<unknown>,
    kindOfHang: 'program-hang' | 'other' = 'program-hang',
  ): Promise<void> {
    const turn = this.work.then(job).then(
      () => undefined,
      async (error: unknown) => {
        const failed = this.process;
        this.process = undefined;
        await failed?.abandon();
        if (!(error instanceof ProgramFailure)) throw error;
        this.hasFailed = true;
        const kind = error.kind === 'program-hang' ? kindOfHang : error.kind;
        const output = failed?.log.trim() || undefined;
        this.board.log.add(
          this.name,
          this.board.now,
          `its program ${error.message}`,
          kind,
          undefined,
          () => ({ output }),
        );
      },
    );
    this.work = turn.catch(() => undefined);
    this.board.holdFor(this.work);
    return turn;
  }
}
