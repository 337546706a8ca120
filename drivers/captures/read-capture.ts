import { existsSync, statSync } from 'node:fs';
import { InputError } from '../../common/errors.ts';
import { linesOf, piecesOf } from '../../common/text-stream.ts';
import { Capture } from './capture.ts';
import { CsvReader } from './csv.ts';
import { readSigrokSession } from './sigrok-session.ts';
import { VcdReader } from './vcd.ts';

/** A file with no channel after so many lines is no capture. */
const LONGEST_PREAMBLE = 10_000;

async function isZip(path: string): Promise<boolean> {
  for await (const piece of piecesOf(path, 'capture')) return piece.toString('latin1', 0, 4) === 'PK\x03\x04';
  return false;
}

async function readText(capture: Capture, signal: AbortSignal): Promise<void> {
  let reader: VcdReader | CsvReader | undefined;
  let number = 0;
  for await (const lines of linesOf(capture.path, 'capture')) {
    signal.throwIfAborted();
    for (const line of lines) {
      if (++number > LONGEST_PREAMBLE && capture.channels.length === 0) return;
      // sigrok may put its rate before either.
      if (!reader && /^(\s*$|META )/.test(line)) new CsvReader(capture).take(line, number);
      else
        (reader ??= line.trimStart().startsWith('$') ? new VcdReader(capture) : new CsvReader(capture)).take(
          line,
          number,
        );
    }
  }
  if (reader instanceof CsvReader) reader.finish();
}

/** Goes by the contents, and not by the name. `sampleHz` overrides the file's own rate. */
export async function readCapture(path: string, signal: AbortSignal, sampleHz?: number): Promise<Capture> {
  if (existsSync(path) && (statSync(path).isFIFO() || statSync(path).isCharacterDevice()))
    throw new InputError(
      `${path} is a pipe or a device, and a capture is read more than once. Save it to a file first.`,
    );
  const capture = Object.assign(new Capture(path), { sampleHz });
  await ((await isZip(path)) ? readSigrokSession : readText)(capture, signal);
  if (capture.channels.length === 0 || Number.isNaN(capture.startMs))
    throw new InputError(
      `${path} holds no samples. Give a sigrok session (.sr), a VCD file, or CSV from PulseView or Saleae Logic.`,
    );
  return capture;
}
