/** Rewrites the list of tests, the bench file's JSON Schema, and the durations by which shards are balanced. */
import { writeFileSync } from 'node:fs';
import { rounded } from '../../common/format.ts';
import { packageFile } from '../../common/package.ts';
import { loadSuites } from '../../rig/runner/load-suites.ts';
import { DURATIONS_PATH } from '../../rig/runner/shards.ts';
import { bundledImagePath } from '../../sim/firmware/bundled.ts';
import { runSuites, twinBench } from '../twin-job.ts';
import { generatedPages } from './pages.ts';

for (const [path, text] of Object.entries(await generatedPages())) writeFileSync(packageFile(path), text);

// Each test is timed on the oldest gear that runs it. One that no KX8 runs is left to the default.
const durations = new Map<string, number>();
for (const name of ['slave', 'slave-dali2'] as const) {
  const { bench } = await twinBench({
    slaves: [{ address: 0, image: bundledImagePath(name) }, { address: 1 }],
  });
  const ids = (await loadSuites([])).map(({ id }) => id).filter((id) => !durations.has(id));
  for (const { id, outcome, benchSeconds } of (await runSuites(bench, { ids })).cases)
    if (outcome !== 'skipped') durations.set(id, rounded(benchSeconds, 1));
}
writeFileSync(DURATIONS_PATH, `${JSON.stringify(Object.fromEntries(durations), null, 2)}\n`);
