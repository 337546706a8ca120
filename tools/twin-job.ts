import { randomUUID } from 'node:crypto';
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import type { Progress } from '../drivers/seam.ts';
import type { Case, RunRecord } from '../reports/record.ts';
import { isRunEvent, recordOf, type RunEvent } from '../reports/run-events.ts';
import { Bench } from '../rig/bench/bench.ts';
import type { BenchParts } from '../rig/bench/parts.ts';
import type { TwinSection } from '../rig/bench/schema.ts';
import { openTwin, type TwinOptions } from '../rig/bench/twin-parts.ts';
import { Job, type JobOptions } from '../rig/job/job.ts';
import { KnownDeviations } from '../rig/recording/known.ts';
import { loadSuites } from '../rig/runner/load-suites.ts';
import { type Filters, select } from '../rig/runner/selection.ts';
import type { Role } from '../sim/firmware/bundled.ts';
import type { Twin } from '../sim/twin.ts';

/** What the tools and the tests share for running things on a twin in this process. */

let scratchRoot: string | undefined;

/** An empty folder that is removed at exit. */
export function scratch(): string {
  if (scratchRoot === undefined) {
    const root = (scratchRoot = mkdtempSync(join(tmpdir(), 'dali-rig-')));
    process.on('exit', () => rmSync(root, { recursive: true, force: true }));
  }
  return mkdtempSync(join(scratchRoot, 'case-'));
}

/** A file of the reference material, which is not part of this repository. */
export function referenceFile(path: string): string | undefined {
  const folder = process.env.DALI_RIG_REFERENCE;
  return folder && existsSync(join(folder, path)) ? resolve(folder, path) : undefined;
}

export const manualImage = (role: Role): string | undefined => referenceFile(`images/drm004-${role}.s19`);
export const NO_REFERENCE = "needs the manual's images, in the folder that DALI_RIG_REFERENCE names";

export function quiet(signal: AbortSignal = new AbortController().signal): Progress & { notes: string[] } {
  const notes: string[] = [];
  return { signal, notes, update: () => undefined, note: (message) => notes.push(message) };
}

/** Only what a physical bench has: a link that is not exact, and no probe, analyser or generator. */
export function hardwarePartsOf({ twin, parts }: { twin: Twin; parts: BenchParts }): BenchParts {
  twin.hostPort.mayMisbehave = true;
  const waveforms = parts.waveforms === twin.generator ? undefined : parts.waveforms;
  return { ...parts, probe: undefined, analyser: undefined, waveforms };
}

export async function twinBench(
  section: TwinSection = {},
  { asHardware, ...options }: Partial<TwinOptions> & { asHardware?: boolean } = {},
): Promise<{ bench: Bench; twin: Twin }> {
  const opened = await openTwin(
    { contents: { twin: section } },
    { ...options, outDir: options.outDir ?? scratch() },
  );
  return { twin: opened.twin, bench: await Bench.start(asHardware ? hardwarePartsOf(opened) : opened.parts) };
}

/** A worker's job with no supervisor. It leaves the bench open. */
export async function runSuites(
  bench: Bench,
  options: Partial<JobOptions> & Filters & { suites?: string[]; onCase?: (finished: Case) => void } = {},
): Promise<RunRecord> {
  const [startedAt, events] = [new Date(), [] as RunEvent[]];
  bench.journal.run = randomUUID();
  const job = new Job(bench, {
    ...select(await loadSuites(options.suites ?? []), options),
    units: ['slave0'],
    known: KnownDeviations.read(undefined),
    progress: quiet(),
    tell: (event) => {
      if (isRunEvent(event)) events.push(event);
      if (event.type === 'result') options.onCase?.(event.result);
    },
    ...options,
  });
  await job.run();
  await job.close();
  return recordOf({ startedAt, bench: bench.parts.description }, [events]);
}
