import { InputError } from '../../common/errors.ts';
import { hex } from '../../common/format.ts';
import { nameAmong, withDecimalPoint } from '../../common/spelling.ts';
import type { Bus } from '../../drivers/dali/bus.ts';
import type { Frame } from '../../drivers/dali/frames.ts';
import type { Exchange } from '../../drivers/dali/link.ts';
import { parseFrames } from '../../drivers/dali/names.ts';
import { START_DEMO } from '../../drivers/dali/pair-link.ts';
import { sleepUntil } from '../../drivers/time.ts';
import { type Bench, RUNNING } from '../bench/bench.ts';
import type { Unit } from '../bench/parts.ts';

/** What `send` takes: frames, and between them the things that a person would do. */
export type ScriptStep =
  { frame: Frame; after?: Frame[] } | { pauseMs: number } | { action: (typeof ACTIONS)[number] };

const ACTIONS = ['power-cycle', 'lamp-out', 'lamp-in'] as const;
const LONGEST_PAUSE_MS = 3_600_000;
/** A pause shorter than the slowest answer means that the user does not want it waited for. */
const SLOWEST_ANSWER_MS = 150;

export function parseStep(text: string): ScriptStep {
  const action = nameAmong(text, ACTIONS);
  if (action) return { action };
  const pause = /^(\d+(?:\.\d+)?) ?(ms|s)$/.exec(withDecimalPoint(text.trim().toLowerCase()));
  if (!pause) {
    const parsed = parseFrames(text, ACTIONS);
    return { frame: parsed[parsed.length - 1], after: parsed.slice(0, -1) };
  }
  const pauseMs = Number(pause[1]) * (pause[2] === 's' ? 1000 : 1);
  if (pauseMs > LONGEST_PAUSE_MS) throw new InputError(`The pause ${text} is over the limit of an hour.`);
  return { pauseMs };
}

interface ScriptOptions {
  /** Whose lamp. */
  unit: () => Unit;
  /** Whether to prove the link before the first frame and behind a last silence. */
  check: boolean;
  signal: AbortSignal;
  onExchange: (exchange: Exchange) => void;
}

/** Writes each frame once. A pause counts from the write of the frame before it, or from power-on. */
export async function runScript(
  bench: Bench,
  steps: ScriptStep[],
  { unit, check, signal, onExchange }: ScriptOptions,
): Promise<void> {
  if (bench.parts.serial && steps.some((step) => 'frame' in step && step.frame === START_DEMO)) {
    throw new InputError(
      `${hex(START_DEMO, 4)} is refused, and nothing was sent: the master takes it as the start of its demo mode.`,
    );
  }
  await bench.booted();
  const bus: Bus = check ? await bench.connect() : bench.bus();
  let markedAt = bench.clock.now();
  let isProven = true;
  for (const [index, step] of steps.entries()) {
    signal.throwIfAborted();
    const next = steps.at(index + 1);
    const pauseMs = next && 'pauseMs' in next ? next.pauseMs : undefined;
    if ('pauseMs' in step) await sleepUntil(bench.clock, (markedAt += step.pauseMs), signal);
    else if ('frame' in step) {
      for (const frame of step.after ?? []) onExchange(await bus.send(frame));
      const exchange = await bus.send(
        step.frame,
        (pauseMs ?? Infinity) < SLOWEST_ANSWER_MS ? { listen: false } : {},
      );
      [markedAt, isProven] = [exchange.sentAt, exchange.answer !== null];
      onExchange(exchange);
    } else if (step.action === 'power-cycle') {
      await bench.restart(RUNNING);
      markedAt = bench.poweredAt;
      if (pauseMs === undefined) await bench.booted();
    } else {
      await bench.link().ready();
      await bench.switches.set('lampOut', step.action === 'lamp-out', unit());
      markedAt = bench.clock.now();
    }
  }
  if (check && !isProven) await bus.proveAlive();
}
