import { openBench } from '../rig/bench/open.ts';
import { scratch } from './outside.ts';

export function quiet(signal = new AbortController().signal) {
  const notes = [];
  return { signal, notes, update: () => undefined, note: (message) => notes.push(message) };
}

/** A bench on the twin that the `twin:` section of a bench file describes. */
export function twinBench(twin = {}, options = {}) {
  return openBench({ contents: { twin } }, { outDir: scratch(), progress: quiet(), ...options });
}
