import { buffer } from 'node:stream/consumers';
import { type Entry, openPromise, type ZipFile } from 'yauzl';
import { InputError, isKind, messageOf } from '../../common/errors.ts';
import { type Capture, rateIn } from './capture.ts';

/** sigrok's .sr: a zip file of a description and of raw samples, in which channel N is bit N - 1. */

const MOST_GIGABYTES = 64;
const MOST_ENTRIES = 65_536;
const LONGEST_METADATA = 1024 * 1024;

async function entriesOf(zip: ZipFile, path: string): Promise<Entry[]> {
  const entries: Entry[] = [];
  if (zip.entryCount <= MOST_ENTRIES) for await (const entry of zip.eachEntry()) entries.push(entry);
  const bytes = entries.reduce((sum, { uncompressedSize }) => sum + uncompressedSize, 0);
  if (zip.entryCount > MOST_ENTRIES || bytes > MOST_GIGABYTES * 2 ** 30)
    throw new InputError(
      `${path} unpacks to over ${MOST_GIGABYTES} GB. Save a shorter part, or sample more slowly.`,
    );
  return entries;
}

/** Returns the function that takes each piece of the samples. */
function sampleReader(capture: Capture, keys: Map<string, string>, hz: number): (piece: Buffer) => void {
  const unitSize = Number(keys.get('unitsize'));
  const probes = [...keys].flatMap(([key, name]) => {
    const bit = Number(/^probe(\d+)$/.exec(key)?.[1]) - 1;
    return bit >= 0 && bit < 8 * unitSize
      ? { channel: capture.addChannel(name), byte: bit >> 3, mask: 1 << (bit & 7) }
      : [];
  });
  if (probes.length === 0 || !Number.isInteger(unitSize) || unitSize > 32)
    throw new InputError(
      `${capture.path} has no logic channel. Convert an analog one to logic in PulseView.`,
    );
  let [samples, rest] = [0, Buffer.alloc(0)];
  return (piece) => {
    const bytes = Buffer.concat([rest, piece]);
    const count = Math.floor(bytes.length / unitSize);
    const end = count * unitSize;
    const isIdle = count > 0 && bytes.compare(bytes, 0, end - unitSize, unitSize, end) === 0;
    for (let at = 0; at < (isIdle ? unitSize : end); at++) {
      if (at >= unitSize && bytes[at] === bytes[at - unitSize]) continue;
      const index = Math.floor(at / unitSize);
      capture.reach((1000 * (samples + index)) / hz);
      for (const { channel, byte, mask } of probes)
        capture.set(channel, (bytes[index * unitSize + byte] & mask) !== 0);
    }
    samples += count;
    rest = bytes.subarray(end);
    capture.reach((1000 * samples) / hz);
  };
}

async function read(zip: ZipFile, capture: Capture, signal: AbortSignal): Promise<void> {
  const { path } = capture;
  const entries = await entriesOf(zip, path);
  const metadata = entries.find(
    ({ fileName, uncompressedSize }) => fileName === 'metadata' && uncompressedSize < LONGEST_METADATA,
  );
  if (!metadata)
    throw new InputError(
      `${path} is a zip file, but no sigrok session. From Saleae Logic, export the raw data as CSV.`,
    );
  const text = String(await buffer(await zip.openReadStreamPromise(metadata)));
  const [, device = ''] = text.split(/^\[device \d+\]/m);
  const keys = new Map(
    device
      .split('\n')
      .map((line) => [line.split('=', 1)[0].trim(), line.slice(line.indexOf('=') + 1).trim()]),
  );
  const hz = (capture.sampleHz ??= rateIn(keys.get('samplerate') ?? ''));
  if (!hz) throw new InputError(`${path} does not state its sample rate. Give it with --sample-rate.`);
  const take = sampleReader(capture, keys, hz);
  const stem = keys.get('capturefile') ?? 'logic-1';
  const chunks = entries
    .filter(({ fileName }) => fileName === stem || fileName.startsWith(`${stem}-`))
    .sort((a, b) => a.fileName.localeCompare(b.fileName, 'en', { numeric: true }));
  for (const chunk of chunks) {
    for await (const piece of await zip.openReadStreamPromise(chunk)) {
      signal.throwIfAborted();
      take(piece as Buffer);
    }
  }
}

export async function readSigrokSession(capture: Capture, signal: AbortSignal): Promise<void> {
  let zip: ZipFile | undefined;
  try {
    await read((zip = await openPromise(capture.path, { autoClose: false })), capture, signal);
  } catch (error) {
    if (signal.aborted || isKind(error, 'InputError')) throw error;
    throw new InputError(
      `${capture.path} is cut off or damaged (${messageOf(error)}). Save or copy it again.`,
    );
  } finally {
    zip?.close();
  }
}
