import { InputError, Interrupted, isKind, messageOf } from '../../common/errors.ts';
import { hex } from '../../common/format.ts';
import type { Bus } from '../../drivers/dali/bus.ts';
import { SIXTEEN } from '../../drivers/dali/commands.ts';
import { frames, isSentTwice } from '../../drivers/dali/frames.ts';
import { bringInStep } from '../../drivers/dali/framing.ts';
import { describeFrame, parseFrames } from '../../drivers/dali/names.ts';
import { scanAddresses } from '../../drivers/dali/scan.ts';
import type { Burst } from '../../drivers/seam.ts';
import { Turns } from '../../drivers/time.ts';
import { describeAnswer, describeEntry } from '../../reports/details.ts';
import { describeBench } from '../../reports/summary.ts';
import { BusTap } from '../../sim/host/bus-tap.ts';
import type { OpenedBench } from '../bench/open.ts';
import { logEntryOf } from '../recording/log-entry.ts';
import type { Action } from './actions.ts';
import { type BoardAction, pictureOf, touch } from './board-view.ts';
import type { Lamp, LogLine, PanelState } from './state.ts';

const LOG_LINES = 200;
const MOST_WAITING = 32;
const LOOK_AGAIN_MS = 700;

/**
 * The manual's "DALI demo" application. It sends what table 6-1 says, and asks the gear only after an action, because
 * every frame also overwrites what the master's knobs have set.
 */
export class Panel {
  private lamps: Lamp[] = [];
  private readonly log: LogLine[] = [];
  private activity = '';
  private problem = '';
  private shorted = false;
  private waiting = 0;
  private isSending = false;
  private isClosed = false;
  private cancelLook = (): void => undefined;
  private readonly turns = new Turns();
  private readonly bus: Bus;

  constructor(private readonly opened: OpenedBench) {
    const { bench, twin } = opened;
    this.bus = bench.bus({
      around: (use) => (this.isClosed ? Promise.reject(new Interrupted('The panel has stopped.')) : use()),
    });
    bench.activity.on('exchange', (exchange, probe) => {
      const entry = logEntryOf(exchange, 0, { probe });
      this.note(
        hex(exchange.frame, 4),
        describeEntry(entry),
        describeAnswer({ ...entry, answerMs: undefined }),
      );
    });
    if (twin) new BusTap(twin.board).listen((burst) => this.overhear(burst));
  }

  get state(): PanelState {
    const { bench, twin } = this.opened;
    const { description } = bench.parts;
    const { lamps, log, activity, problem } = this;
    return {
      bench: describeBench(description),
      isTwin: description.kind === 'twin',
      activity,
      problem,
      lamps,
      log,
      board: twin && pictureOf(twin, this.shorted),
    };
  }

  async act(action: Action): Promise<void> {
    if (this.waiting >= MOST_WAITING)
      throw new InputError('Too many requests are waiting for the bus. Try again in a moment.');
    this.waiting++;
    this.cancelLook();
    try {
      await this.turns.take(() => this.perform(action));
      this.problem = '';
    } catch (error) {
      if (!isKind(error, 'InputError')) this.problem = messageOf(error);
      throw error;
    } finally {
      this.waiting--;
    }
  }

  close(): Promise<void> {
    this.isClosed = true;
    this.cancelLook();
    return this.turns.take(() => Promise.resolve());
  }

  private async perform(action: Action): Promise<void> {
    const { bus } = this;
    if (action.action === 'scan') return this.onBus(() => this.scan());
    if (action.action === 'level') {
      await this.onBus(() => bus.send(frames.level(action.address, action.level)));
      await this.follow(this.lamps.filter(({ address }) => address === action.address));
    } else if (action.action === 'fadeTime') {
      await this.onBus(async () => {
        await bus.send(frames.special('setDtr', action.fadeTime));
        await bus.send(frames.command(action.address, 'storeFadeTime'));
        await this.readFadeTimes(this.lamps.filter(({ address }) => address === action.address));
      });
    } else if (action.action === 'frame') await this.sendTyped(action.text);
    else if ('scene' in action)
      await (action.action === 'storeScene' ? this.storeScene(action.scene) : this.recallScene(action.scene));
    else await this.touch(action);
  }

  private async scan(): Promise<void> {
    const { bench } = this.opened;
    try {
      this.activity = 'Looking for gear';
      await bench.connect();
      const addresses = await scanAddresses(this.bus, 1);
      const lamps: Lamp[] = [];
      for (const address of addresses) {
        this.activity = `Reading gear ${address}`;
        await this.bus.sample(frames.query(address, 'status'));
        const lamp: Lamp = {
          address,
          level: await this.ask(address, 'actualLevel'),
          fadeTime: null,
          scenes: [],
        };
        await this.readFadeTimes([lamp]);
        await this.readScenes([lamp], SIXTEEN);
        lamps.push(lamp);
      }
      this.lamps = lamps;
    } finally {
      this.activity = '';
    }
  }

  private storeScene(scene: number): Promise<void> {
    return this.onBus(async () => {
      await this.bus.send(frames.command('broadcast', 'storeActualLevelInDtr'));
      await this.bus.send(frames.command('broadcast', 'storeScene', scene));
      await this.readScenes(this.lamps, [scene]);
    });
  }

  private async recallScene(scene: number): Promise<void> {
    await this.onBus(async () => {
      await this.bus.send(frames.command('broadcast', 'goToScene', scene));
      await this.readFadeTimes(this.lamps);
    });
    await this.follow(this.lamps);
  }

  private async sendTyped(text: string): Promise<void> {
    const [first, ...rest] = parseFrames(text);
    const { frame, answer, listened } = await this.onBus(async () => {
      let exchange = await this.bus.send(first);
      for (const next of rest) exchange = await this.bus.send(next);
      return exchange;
    });
    if (answer === null && listened) await this.onBus(() => this.bus.proveAlive());
    if (isSentTwice(frame)) await this.onBus(() => this.readFadeTimes(this.lamps));
    if (!listened) await this.follow(this.lamps);
  }

  private async touch(action: BoardAction): Promise<void> {
    const { twin } = this.opened;
    if (!twin) throw new InputError('Only a twin has a board to work from here.');
    await touch(twin, action);
    if (action.action === 'busShort') this.shorted = action.on;
  }

  /** Reads levels, and again shortly for as long as they move. A fade may not have moved yet at the first look. */
  private async follow(lamps: Lamp[], isFirstLook = true): Promise<void> {
    const moving: Lamp[] = [];
    await this.onBus(async () => {
      for (const lamp of lamps) {
        const level = await this.ask(lamp.address, 'actualLevel');
        if (lamp.fadeTime && (isFirstLook || level !== lamp.level)) moving.push(lamp);
        lamp.level = level;
      }
    });
    if (moving.length === 0 || this.waiting > 1) return;
    const lookAgain = (): void =>
      void this.turns.take(() => this.follow(moving, false)).catch(() => undefined);
    this.cancelLook = this.opened.bench.clock.after(LOOK_AGAIN_MS, lookAgain);
  }

  private async ask(address: number, name: 'actualLevel' | 'fade'): Promise<number | null> {
    return (await this.bus.sample(frames.query(address, name))).answer;
  }

  private async readFadeTimes(lamps: Lamp[]): Promise<void> {
    for (const lamp of lamps) {
      const fade = await this.ask(lamp.address, 'fade');
      lamp.fadeTime = fade === null ? null : fade >> 4;
    }
  }

  private async readScenes(lamps: Lamp[], scenes: readonly number[]): Promise<void> {
    for (const lamp of lamps) {
      for (const scene of scenes)
        lamp.scenes[scene] =
          (await this.bus.sample(frames.query(lamp.address, 'sceneLevel', scene))).answer ?? 0xff;
    }
  }

  /** Between actions the master's button may have brought answers that nobody here asked for. */
  private async onBus<T>(job: () => Promise<T>): Promise<T> {
    const link = this.opened.bench.link();
    link.discard();
    this.isSending = true;
    try {
      if (this.problem) await bringInStep(this.opened.bench.bus());
      return await job();
    } finally {
      await link.ready();
      this.isSending = false;
    }
  }

  private overhear({ bits, value }: Burst): void {
    const last = this.log.at(-1);
    if (this.isSending) return;
    if (bits === 16) this.note(hex(value, 4), `${describeFrame(value)} (from the master)`, '');
    else if (bits === 8 && last?.answer === '')
      last.answer = describeAnswer({ atMs: 0, text: '', answer: value });
  }

  private note(frame: string, text: string, answer: string): void {
    const id = (this.log.at(-1)?.id ?? 0) + 1;
    if (this.log.push({ id, seconds: this.opened.bench.clock.now() / 1000, frame, text, answer }) > LOG_LINES)
      this.log.shift();
  }
}
