import { InputError, isKind, messageOf } from '../../common/errors.ts';
import { hexBytes } from '../../common/format.ts';
import { type OpenPart, protectedFlash } from '../../drivers/kx8/contents.ts';
import { FastProgrammer } from '../../drivers/kx8/fast-programmer.ts';
import { KEY, rangeOf } from '../../drivers/kx8/memory-map.ts';
import { Monitor } from '../../drivers/kx8/monitor.ts';
import { PlainProgrammer } from '../../drivers/kx8/plain-programmer.ts';
import type { Progress } from '../../drivers/seam.ts';
import type { Bench } from '../bench/bench.ts';
import type { Unit } from '../bench/parts.ts';
import { unfinishedFlashOf } from './journal.ts';

export interface MonitorOptions {
  progress: Progress;
  /** The user's word for the key that is on the part. */
  key?: Uint8Array;
  /** The key of the image about to be flashed, which may be on the part already. */
  newKey?: Uint8Array;
  /** Permission to erase a part that no key opens, with no backup. */
  eraseLocked?: boolean;
  plain?: boolean;
  /** The job replaces the whole flash, so it can finish one that was cut off. */
  rewrites?: boolean;
}

export interface MonitorSession extends OpenPart {
  method: 'loader' | 'plain';
}

const BLANK_KEY = new Uint8Array(KEY.length).fill(0xff);

/** The key of the image in the bench file, which need not have been built yet. */
function benchFileKey(unit: Unit): Uint8Array | undefined {
  try {
    return unit.image && rangeOf(unit.image.image, KEY);
  } catch (error) {
    if (isKind(error, 'InputError')) return undefined;
    throw error;
  }
}

function keysToTry(bench: Bench, unit: Unit, { key, newKey }: MonitorOptions): Uint8Array[] {
  const lastFlashed = bench.parts.store.notesOn(unit.name).key;
  const unfinished = unfinishedFlashOf(bench, unit);
  const midway = unfinished
    ? [BLANK_KEY, rangeOf(unfinished.before, KEY), rangeOf(unfinished.after, KEY)]
    : [];
  const keys = [
    ...midway,
    key,
    lastFlashed ? Buffer.from(lastFlashed, 'hex') : undefined,
    newKey,
    benchFileKey(unit),
    BLANK_KEY,
  ];
  return [...new Map(keys.flatMap((each) => (each ? [[hexBytes(each), each] as const] : []))).values()];
}

async function unlock(bench: Bench, unit: Unit, monitor: Monitor, options: MonitorOptions): Promise<void> {
  const tryKey = async (key: Uint8Array): ReturnType<Monitor['enter']> => {
    options.progress.signal.throwIfAborted();
    options.progress.update('entering monitor mode');
    await bench.restart({ name: 'monitor', unit });
    await bench.powered();
    return monitor.enter(key);
  };
  const keys = keysToTry(bench, unit, options);
  for (const key of keys) if ((await tryKey(key)) === 'accepted') return;
  // A flash that was cut off at the wrong moment can leave any key at all. The part was backed up before it began.
  const mayErase = options.rewrites && bench.parts.store.notesOn(unit.name).unfinished?.keyInDoubt;
  if (!options.eraseLocked && !mayErase) {
    throw new InputError(
      `Wrong key: ${unit.name} stays locked after ${keys.map((key) => hexBytes(key, '')).join(', ')}. Give the image that is on it with --previous, ` +
        'or its key with --key. To erase it instead, losing its program, settings and trim for good, use "flash" or "erase" with --erase-locked.',
    );
  }
  await new PlainProgrammer(monitor).eraseAll();
  if ((await tryKey(BLANK_KEY)) === 'rejected') throw protectedFlash();
  options.progress.note(`No key opened ${unit.name}, so it was erased unread.`);
}

/**
 * Opens a unit in monitor mode and does a job there. A job that fails is started again from power-on, at last by
 * the plain path, so it must be safe to repeat.
 */
export async function inMonitorMode<T>(
  bench: Bench,
  unit: Unit,
  options: MonitorOptions,
  job: (session: MonitorSession) => Promise<T>,
): Promise<T> {
  const { progress } = options;
  const line = bench.parts.monitor;
  if (!line)
    throw new InputError('This needs the master\'s "Monitor" port. Add "monitor:" to the bench file.');
  bench.switches.require('monitorCable', unit);
  bench.switches.require('power');
  const methods: MonitorSession['method'][] = options.plain
    ? ['plain', 'plain']
    : ['loader', 'loader', 'plain'];
  const monitor = new Monitor(line, bench.clock);
  let entryFailures = 0;
  try {
    for (let attempt = 0; ; attempt++) {
      const method = methods[attempt];
      let entered = false;
      try {
        await unlock(bench, unit, monitor, options);
        entered = true;
        const programmer =
          method === 'loader' ? await FastProgrammer.start(monitor) : new PlainProgrammer(monitor);
        return await job({ programmer, part: unit.part, progress, method }).finally(() => programmer.close());
      } catch (error) {
        const mayPass = isKind(error, 'BenchFault') || isKind(error, 'DeviceFailure');
        if (!mayPass || attempt === methods.length - 1 || (!entered && ++entryFailures === 2)) throw error;
        progress.note(
          `${messageOf(error)} Trying again${methods[attempt + 1] === method ? '' : ' by the plain path'}.`,
        );
      }
    }
  } finally {
    monitor.inbox.close();
  }
}
