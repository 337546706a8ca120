import type { Twin } from '../../sim/twin.ts';
import type { LoadedBench } from './bench-file.ts';
import { Bench } from './bench.ts';
import type { Lock } from './lock.ts';
import { NOBODY } from './parts.ts';
import { DEMO_SLAVES, openTwin, type TwinOptions } from './twin-parts.ts';

export interface OpenOptions extends TwinOptions {
  lock: Lock;
}

export interface OpenedBench {
  bench: Bench;
  /** For the views that exist only on the twin: the VCD and the panel's drawing. No driver or test sees it. */
  twin?: Twin;
}

/** The demo board, with the named units in the state that gives a command something to do. */
export function builtInBench(
  start: 'ready' | 'blank' | 'untrimmed' = 'ready',
  units: string[] = [],
): LoadedBench {
  const changes = (name: string): object => {
    if (start === 'ready' || !(units.includes(name) || units.includes('all'))) return {};
    return start === 'blank' ? { image: null } : { trimmed: false };
  };
  return {
    contents: {
      twin: {
        master: changes('master'),
        slaves: DEMO_SLAVES.map((slave, index) => ({ ...slave, ...changes(`slave${index}`) })),
      },
    },
  };
}

export async function openBench(loaded: LoadedBench, options: OpenOptions): Promise<OpenedBench> {
  if (loaded.contents.twin !== undefined) {
    const { twin, parts } = await openTwin(loaded, options);
    return { bench: await Bench.start(parts), twin };
  }
  const { openPhysical } = await import('./physical-parts.ts');
  return {
    bench: await Bench.start(await openPhysical(loaded, options.operator ?? NOBODY, options.lock)),
  };
}
