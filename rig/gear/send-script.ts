import { InputError } from '../../common/errors.ts';
import { hex, visible } from '../../common/format.ts';
import { nameAmong, withDecimalPoint } from '../../common/spelling.ts';
import type { Bus } from '../../drivers/dali/bus.ts';
import {
  changesAddress,
  type Frame,
  frames,
  isRepeatedByMaster,
  randomByteAskedBy,
  searchByteSetBy,
  targetOf,
} from '../../drivers/dali/frames.ts';
import type { Exchange, TransmitOptions } from '../../drivers/dali/link.ts';
import { parseFrames } from '../../drivers/dali/names.ts';
import { START_DEMO } from '../../drivers/dali/pair-link.ts';
import { sleepUntil } from '../../drivers/time.ts';
import { type Bench, RUNNING } from '../bench/bench.ts';
import { shortBus } from '../bench/bus-short.ts';
import type { Unit } from '../bench/parts.ts';
import { enterSlavePort } from '../bench/slave-port.ts';
import { isLinkExact } from '../blame/assess.ts';

interface FrameStep {
  frame: Frame;
  after?: Frame[];
  options?: TransmitOptions;
  /** For a byte of the search address: how far it is from that of the random address, which differs from run to run. */
  fromRandom?: number;
}

/** What `send` takes: frames, and between them the things that a person would do. */
export type ScriptStep =
  FrameStep | { pauseMs: number } | { shortMs: number } | { action: (typeof ACTIONS)[number] };

const ACTIONS = ['power-cycle', 'lamp-out', 'lamp-in', 'slave-port'] as const;
const MANNERS = ['once', 'twice', 'listen'] as const;
export const LONGEST_PAUSE_MS = 3_600_000;
/** A pause shorter than the slowest answer means that the user does not want it waited for. */
export const SLOWEST_ANSWER_MS = 150;

function parseTime(text: string): number | undefined {
  const time = /^(\d+(?:\.\d+)?) ?(ms|s)$/.exec(withDecimalPoint(text.trim().toLowerCase()));
  if (!time) return undefined;
  const ms = Number(time[1]) * (time[2] === 's' ? 1000 : 1);
  if (ms > LONGEST_PAUSE_MS) throw new InputError(`The pause ${text} is over the limit of an hour.`);
  return ms;
}

const refused = (text: string, why: string): InputError =>
  new InputError(`Cannot read "${visible(text.slice(0, 100))}": ${why}.`);

function parseFrameStep(text: string): FrameStep {
  const [words, options]: [string[], TransmitOptions] = [text.split(':'), {}];
  for (let manner; words.length > 1 && (manner = nameAmong(words[0], MANNERS)); words.shift())
    options[manner] = true;
  if (options.once && options.twice) throw refused(text, 'write once: or twice:, and not both');
  const [, name = words.join(':'), offset] = /^(.*=)random((?:[+-]\d+)?)$/i.exec(words.join(':')) ?? [];
  const fromRandom = offset === undefined ? undefined : Number(offset);
  const parsed = parseFrames(fromRandom === undefined ? name : `${name}0`, [...ACTIONS, 'bus-short']);
  const frame = parsed[parsed.length - 1];
  if (fromRandom !== undefined && searchByteSetBy(frame) === undefined)
    throw refused(text, 'only search-address-high, -middle and -low take "random"');
  return { frame, after: parsed.slice(0, -1), options, fromRandom };
}

export function parseStep(text: string): ScriptStep {
  const [action, pauseMs] = [nameAmong(text, ACTIONS), parseTime(text)];
  if (action) return { action };
  if (pauseMs !== undefined) return { pauseMs };
  const [name, length = ''] = text.split('=');
  if (!nameAmong(name, ['bus-short'])) return parseFrameStep(text);
  const shortMs = parseTime(length);
  if (!shortMs) throw refused(text, 'it needs a length, as in bus-short=600ms');
  return { shortMs };
}

interface ScriptOptions {
  /** Whose lamp and whose serial port. */
  unit: () => Unit;
  /** Whether to prove the link before the first frame and behind a last silence. */
  check: boolean;
  signal: AbortSignal;
  onExchange: (exchange: Exchange) => void;
}

function checkScript({ parts }: Bench, steps: ScriptStep[]): void {
  const refuse = (frame: Frame, why: string): never => {
    throw new InputError(`${hex(frame, 4)} is refused, and nothing was sent: ${why}.`);
  };
  const asked = new Set<number | undefined>();
  let isThroughMaster = parts.serial !== undefined;
  for (const step of steps) {
    if ('action' in step && step.action === 'slave-port') isThroughMaster = false;
    if (!('frame' in step)) continue;
    const { frame, options, fromRandom } = step;
    if (isThroughMaster && frame === START_DEMO)
      refuse(frame, 'the master takes it as the start of its demo mode');
    if (isThroughMaster && options?.once && isRepeatedByMaster(frame))
      refuse(frame, 'the master cannot send it once. Put slave-port before it');
    if (fromRandom !== undefined && !asked.has(searchByteSetBy(frame)))
      refuse(frame, '"random" needs that byte read first, as by 0:query-random-address-high');
    asked.add(randomByteAskedBy(frame));
  }
}

/** Only on an exact link does silence show it, and only from gear that should still be at its address. */
async function hasHung(bench: Bench, unit: Unit, steps: ScriptStep[]): Promise<boolean> {
  if (unit.role !== 'slave' || !isLinkExact(bench) || !bench.debugger?.whereabouts(unit.name)) return false;
  const isShared = bench.slaves.some((other) => other !== unit && other.address === unit.address);
  if (isShared || steps.some((step) => 'frame' in step && changesAddress(step.frame))) return false;
  const bus = bench.bus();
  await bench.booted();
  for (const frame of [
    frames.query(unit.address, 'ballast'),
    frames.query('broadcast', 'missingShortAddress'),
  ])
    if ((await bus.send(frame, { listen: 'patiently' })).answer !== null) return false;
  return true;
}

/**
 * Writes each frame once. A pause counts from the write of the frame before it, from power-on, or from the end of a
 * short. Returns the unit that has hung, if one has.
 */
export async function runScript(
  bench: Bench,
  steps: ScriptStep[],
  { unit, check, signal, onExchange }: ScriptOptions,
): Promise<Unit | undefined> {
  checkScript(bench, steps);
  await bench.booted();
  const bus: Bus = check ? await bench.connect() : bench.bus();
  const randomBytes = new Map<number | undefined, number | null>();
  let markedAt = bench.clock.now();
  let last: Exchange | undefined;
  for (const [index, step] of steps.entries()) {
    signal.throwIfAborted();
    const next = steps.at(index + 1);
    const pauseMs = next && 'pauseMs' in next ? next.pauseMs : undefined;
    if ('pauseMs' in step) await sleepUntil(bench.clock, (markedAt += step.pauseMs), signal);
    else if ('shortMs' in step) markedAt = (await shortBus(bench, step.shortMs, { signal })).releasedAt;
    else if ('frame' in step) {
      const { frame, after = [], options, fromRandom } = step;
      for (const each of after) onExchange(await bus.send(each));
      const data = fromRandom === undefined ? 0 : (randomBytes.get(searchByteSetBy(frame)) ?? 0) + fromRandom;
      last = await bus.send(frame + Math.min(0xff, Math.max(0, data)), {
        ...((pauseMs ?? Infinity) < SLOWEST_ANSWER_MS && { listen: false }),
        ...options,
      });
      randomBytes.set(randomByteAskedBy(frame), last.answer);
      markedAt = last.sentAt;
      onExchange(last);
    } else if (step.action === 'power-cycle') {
      await bench.restart(bench.state.name === 'serial' ? bench.state : RUNNING);
      markedAt = bench.poweredAt;
      if (pauseMs === undefined) await bench.booted();
      else if (pauseMs >= bench.parts.powerOnMs) await bench.powered();
    } else if (step.action === 'slave-port') {
      // An interface can send a lone copy over the bus.
      if (bench.parts.link) continue;
      if (unit().role !== 'slave') throw new InputError('slave-port needs a slave. Name one with --unit.');
      const others = bench.slaves.filter((each) => each !== unit()).map(({ address }) => address);
      await enterSlavePort(bench, unit(), others);
      await bench.booted();
      markedAt = bench.poweredAt;
    } else {
      await bench.link().ready();
      await bench.switches.set('lampOut', step.action === 'lamp-out', unit());
      markedAt = bench.clock.now();
    }
  }
  if (!check || last?.answer !== null) return undefined;
  const asked = bench.slaves.find(({ address }) => address === targetOf(last.frame)) ?? bench.slaves.at(0);
  if (asked && (await hasHung(bench, asked, steps))) return asked;
  await bus.proveAlive();
  return undefined;
}
