import { closeSync, openSync, writeSync } from 'node:fs';
import { writeWhole } from '../common/files.ts';
import type { Board } from './board/board.ts';

const BATCH = 4096;
/** Wires report within one slice of each other, so anything older than this is in its final order. */
const SETTLED_MS = 1;

/** Writes the bus and the serial lines to a Value Change Dump as they move. Returns the function that finishes the file. */
export function recordVcd(board: Board, path: string): () => void {
  const wires = Object.entries({
    dali: board.bus.wire,
    serial_tx: board.serial.fromHost,
    serial_rx: board.serial.toHost,
    monitor: board.monitor.toHost,
  }).map(([name, wire], index) => ({ name, wire, code: String.fromCharCode(0x61 + index) }));
  const variables = wires.map(({ name, code }) => `$var wire 1 ${code} ${name} $end`);
  const initial = wires.map(({ wire, code }) => `${Number(wire.isHigh)}${code}`);
  writeWhole(
    path,
    [
      '$timescale 1 us $end',
      '$scope module twin $end',
      ...variables,
      '$upscope $end',
      '$enddefinitions $end',
      '#0',
      ...initial,
      '',
    ].join('\n'),
  );

  const file = openSync(path, 'a');
  let changes: { time: number; text: string }[] = [];
  let lastMicroseconds = 0;
  const stamp = (time: number): string => {
    const microseconds = Math.round(time * 1000);
    return microseconds > lastMicroseconds ? `#${(lastMicroseconds = microseconds)}\n` : '';
  };
  const flush = (before: number): void => {
    const settled = changes.filter(({ time }) => time < before).sort((a, b) => a.time - b.time);
    changes = changes.filter(({ time }) => time >= before);
    writeSync(file, settled.map(({ time, text }) => stamp(time) + text).join(''));
  };
  const stops = wires.map(({ wire, code }) =>
    wire.listen((high, time) => {
      if (changes.push({ time, text: `${Number(high)}${code}\n` }) >= BATCH) flush(time - SETTLED_MS);
    }),
  );
  return () => {
    for (const stop of stops) stop();
    flush(Infinity);
    writeSync(file, stamp(board.now + 10));
    closeSync(file);
  };
}
